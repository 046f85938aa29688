package command

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/output"
	"github.com/longlines-fdm/longlines/internal/files/audio"
)

// maxPipeChunkFrames, 32 ms, is the most that pipe simulates before it writes an answer. It is a design value.
const maxPipeChunkFrames = 256

func newPipeCommand(a *app) *cobra.Command {
	var sampleType string
	var taps []string
	cmd := &cobra.Command{
		Use:   "pipe [SCENARIO]",
		Short: "Hold a call on standard input and output, in lock step with another program",
		Long: `Read what A and B say from standard input, and write what they hear to standard output.
Both are two interleaved channels at 8 kHz with no header: A's sample, and then B's.
Each [[call]] of the scenario adds its own A and B to the frame, in order.
Each --tap then adds a sample to the frames that are written.

Every whole frame is answered at once, so a program may write any number and then wait for
as many. The samples are those that "call" gives. It ends when either stream is closed.`,
		Example: `  sox -M alice.wav bob.wav -t s16 -r 8000 - | simulate pipe long-haul > heard.raw
  head -c 64000 /dev/zero | simulate pipe --samples f32le > idle.raw`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.pipe(cmd.Context(), args, sampleType, newPipeTaps(taps))
		},
	}
	cmd.Flags().StringVar(&sampleType, "samples", "s16le", "read and write samples of `TYPE` s16le, f32le, alaw or ulaw")
	cmd.Flags().StringSliceVar(&taps, "tap", nil,
		"also write a voice `POINT` in each frame, such as b.hybrid, channel.488 or b.receive@station.2")
	return cmd
}

// pipe holds a call between standard input and standard output, until either is closed.
func (a *app) pipe(ctx context.Context, args []string, sampleType string, taps *pipeTaps) error {
	coder, err := findCoder(sampleType)
	if err != nil {
		return err
	}
	if err := a.checkStreamsAreFree(args); err != nil {
		return err
	}
	s, err := a.loadScenario(args)
	if err != nil {
		return err
	}
	defer s.inputs.close()
	a.warnOfUnmeasuredSpeech(s.Scenario, 1)
	out := rawStream(a.stdout)
	if err := output.CheckStandardOutput(out, append(s.files(), standardStream)); err != nil {
		return err
	}
	options := a.streamingOptions(s)
	options.Taps = taps.names
	options.OpenTap = taps.open
	simulator, err := longlines.NewContext(ctx, s.Scenario, options)
	if err != nil {
		return err
	}

	in := newReadAhead(os.Stdin)
	defer in.stop()
	stopWatching := context.AfterFunc(ctx, in.stop) // Ctrl-C ends the input, even if it has stalled.
	defer stopWatching()

	clipped, err := answerFrames(out, in, coder, simulator, taps)
	if clipped > 0 {
		a.warnf("%d samples were clipped: --samples f32le keeps them", clipped)
	}
	if err != nil {
		simulator.Close()
		return err
	}
	return simulator.Close()
}

// streamingOptions returns the simulator's options for a command that has no progress bar.
func (a *app) streamingOptions(s loadedScenario) longlines.Options {
	return longlines.Options{
		Threads:    a.threads,
		OpenTalker: s.openTalker,
		OnAlarm:    a.newAlarmPrinter(&progress{}, ""),
	}
}

// warnOfUnmeasuredSpeech warns if any of the first so many calls states a speech level. Their parties speak live.
func (a *app) warnOfUnmeasuredSpeech(s longlines.Scenario, liveCalls int) {
	isStated := s.A.SpeechDBm0 != nil || s.B.SpeechDBm0 != nil
	for _, call := range s.Calls[:min(liveCalls-1, len(s.Calls))] {
		isStated = isStated || call.A["speech_dbm0"] != "" || call.B["speech_dbm0"] != ""
	}
	if isStated {
		a.warnf("speech_dbm0 has no effect on a party who speaks live, since that level cannot be measured beforehand")
	}
}

// findCoder returns the coder of the type of sample that --samples names.
func findCoder(sampleType string) (audio.Coder, error) {
	switch strings.ToLower(sampleType) {
	case "s16le":
		return audio.S16LE, nil
	case "f32le":
		return audio.F32LE, nil
	case "alaw":
		return audio.ALaw, nil
	case "ulaw":
		return audio.MuLaw, nil
	default:
		return audio.Coder{}, fmt.Errorf("--samples is %q: use s16le, f32le, alaw or ulaw", sampleType)
	}
}

// checkStreamsAreFree refuses any other use of standard input and output, which pipe needs for samples.
func (a *app) checkStreamsAreFree(args []string) error {
	switch {
	case slices.Contains(args, standardStream):
		return errors.New("standard input carries the voices: name a file for the scenario")
	case a.json:
		return errors.New("standard output carries what the parties hear: leave out --json")
	case isTerminal(a.stdout):
		return errors.New("standard output is a terminal: redirect it, or run pipe from your own program")
	default:
		return nil
	}
}

// answerFrames writes a frame of what every party hears for each whole frame of what they say, until the
// input ends. It never waits for more than one frame, so the other program may wait for each answer.
// It returns the number of samples that the coder had to clip.
func answerFrames(
	out io.Writer, in io.Reader, coder audio.Coder, simulator *longlines.Simulator, taps *pipeTaps,
) (int64, error) {
	parties := 2 * (1 + len(simulator.Scenario().Calls))
	frameBytes := parties * coder.Bytes()
	input := make([]byte, maxPipeChunkFrames*frameBytes)
	answer := make([]byte, maxPipeChunkFrames*(parties+len(taps.names))*coder.Bytes())
	samples := make([]float32, maxPipeChunkFrames*parties)

	var clipped int64
	var heldBytes int // the part of a frame that is left at the start of input
	for {
		n, err := io.ReadAtLeast(in, input[heldBytes:], frameBytes-heldBytes)
		if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			return clipped, nil
		}
		if err != nil {
			return clipped, err
		}
		available := heldBytes + n
		frames := available / frameBytes
		wholeBytes := frames * frameBytes
		samples = coder.Decode(samples[:0], input[:wholeBytes])
		heldBytes = copy(input, input[wholeBytes:available])

		if err := simulator.ProcessCalls(samples, samples); err != nil {
			return clipped, err
		}

		encoded, clippedNow := coder.Encode(answer[:0], taps.extend(samples, parties))
		clipped += clippedNow
		if _, err := out.Write(encoded); err != nil {
			return clipped, err
		}
	}
}
