package command

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/internal/files/audio"
)

func newPipeCommand(a *app) *cobra.Command {
	var samples string
	cmd := &cobra.Command{
		Use:   "pipe [SCENARIO]",
		Short: "Hold a call on standard input and output, in lock step with another program",
		Long: `Read what A and B say from standard input, and write what they hear to standard output.
Both are two interleaved channels at 8 kHz with no header: A's sample, and then B's.

Every whole frame is answered at once, so a program may write any number and then wait for
as many. The samples are those that "call" gives. It ends when either stream is closed.`,
		Example: `  sox -M alice.wav bob.wav -t s16 -r 8000 - | simulate pipe long-haul > heard.raw
  head -c 64000 /dev/zero | simulate pipe --samples f32le > idle.raw`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return a.pipe(cmd.Context(), args, samples) },
	}
	cmd.Flags().StringVar(&samples, "samples", "s16le", "read and write samples of `TYPE` s16le, f32le, alaw or ulaw")
	return cmd
}

func (a *app) pipe(ctx context.Context, args []string, samples string) error {
	coder, known := map[string]audio.Coder{"s16le": audio.S16LE, "f32le": audio.F32LE, "alaw": audio.ALaw, "ulaw": audio.MuLaw}[strings.ToLower(samples)]
	switch {
	case !known:
		return fmt.Errorf("--samples is %q: use s16le, f32le, alaw or ulaw", samples)
	case slices.Contains(args, standardStream):
		return errors.New("standard input carries the voices: name a file for the scenario")
	case a.json:
		return errors.New("standard output carries what the parties hear: leave out --json")
	case isTerminal(a.stdout):
		return errors.New("standard output is a terminal: redirect it, or run pipe from your own program")
	}
	s, err := a.loadScenario(args)
	if err != nil {
		return err
	}
	defer s.close()
	out := rawStream(a.stdout)
	if file, isFile := out.(*os.File); isFile {
		info, _ := file.Stat()
		if err := refuseSameFile("standard output", info, append(s.files(), standardStream)); err != nil {
			return err
		}
	}
	sim, err := longlines.NewContext(ctx, s.Scenario, longlines.Options{Threads: a.threads, OpenTalker: s.openTalker, OnAlarm: a.printFirstAlarms(&progress{}, "")})
	if err != nil {
		return err
	}
	in := newReadAhead(os.Stdin)
	defer in.stop()
	defer context.AfterFunc(ctx, in.stop)()
	clipped, err := answerFrames(out, in, coder, sim)
	if clipped > 0 {
		a.warnf("%d samples were clipped: --samples f32le keeps them", clipped)
	}
	return cmp.Or(err, sim.Close())
}

// answerFrames writes a frame of what A and B hear for each whole frame of what they say.
func answerFrames(out io.Writer, in io.Reader, coder audio.Coder, sim *longlines.Simulator) (clipped int64, err error) {
	const mostFrames = 256
	frameBytes := 2 * coder.Bytes()
	data, answer := make([]byte, mostFrames*frameBytes), make([]byte, 0, mostFrames*frameBytes)
	pairs, a, b := make([]float32, 2*mostFrames), make([]float32, mostFrames), make([]float32, mostFrames)
	for held := 0; ; {
		n, err := io.ReadAtLeast(in, data[held:], frameBytes-held)
		if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			return clipped, nil
		} else if err != nil {
			return clipped, err
		}
		frames := (held + n) / frameBytes
		pairs = coder.Decode(pairs[:0], data[:frames*frameBytes])
		held = copy(data, data[frames*frameBytes:held+n])

		a, b = a[:frames], b[:frames]
		for i := range frames {
			a[i], b[i] = pairs[2*i], pairs[2*i+1]
		}
		if err := sim.Process(a, b, a, b); err != nil {
			return clipped, err
		}
		for i := range frames {
			pairs[2*i], pairs[2*i+1] = a[i], b[i]
		}
		coded, over := coder.Encode(answer, pairs)
		clipped += over
		if _, err := out.Write(coded); err != nil {
			return clipped, err
		}
	}
}
