package command

import (
	"context"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/testsignals"
)

const (
	// minSignalDBm0 is far below the noise of any channel. It is a design value.
	minSignalDBm0 = -150
	// maxSignalDBm0 is full scale on the line.
	maxSignalDBm0 = 40
	// voiceNyquistHz is the frequency that a test signal must stay below.
	voiceNyquistHz = channel.RateHz / 2
)

type signalFlags struct {
	levelDBm0    float64
	seconds      float64
	frequencyHz  float64
	fromHz, toHz float64
	seed         uint64
	output       string
	format       string
}

func signalKinds() []string {
	return []string{"tone", "sweep", "white", "g227", "css", "silence"}
}

func newSignalCommand(a *app) *cobra.Command {
	var f signalFlags
	cmd := &cobra.Command{
		Use:   "signal KIND -o FILE",
		Short: "Write a test signal as a voice file",
		Long: `Write a test signal as a voice file. KIND is one of:

  tone     a sine at --frequency
  sweep    a sine that glides evenly between --from and --to
  white    Gaussian noise, flat from 0 to 4 kHz
  g227     the conventional telephone signal: noise with the spectrum of speech
  css      the composite source signal of G.168: bursts that stand for speech
  silence  nothing, for a call in which only the line is heard`,
		Example: `  simulate signal tone --frequency 800 --level 0 -o tone.wav
  simulate signal g227 --seconds 3 -o - | simulate call --a -`,
		Args:      cobra.ExactArgs(1),
		ValidArgs: signalKinds(),
		RunE:      func(cmd *cobra.Command, args []string) error { return a.writeSignal(cmd, args[0], f) },
	}
	flags := cmd.Flags()
	flags.Float64Var(&f.levelDBm0, "level", -10, "the mean power, in `DBM0`")
	flags.Float64Var(&f.seconds, "seconds", 5, "the length, `T` seconds")
	flags.Float64Var(&f.frequencyHz, "frequency", 1020, "the tone's frequency, in `HZ`")
	flags.Float64Var(&f.fromHz, "from", 100, "where the sweep starts, in `HZ`")
	flags.Float64Var(&f.toHz, "to", 3900, "where the sweep ends, in `HZ`")
	flags.Uint64Var(&f.seed, "seed", 1, "the number `N` that picks the noise")
	flags.StringVarP(&f.output, "output", "o", "", "the `FILE` to write")
	_ = cmd.MarkFlagRequired("output") // fails only for a flag that does not exist
	addFormatFlag(cmd, &f.format)
	return cmd
}

// writeSignal writes a kind of test signal as a voice recording. Ctrl-C keeps what has been made.
func (a *app) writeSignal(cmd *cobra.Command, kind string, flags signalFlags) error {
	wantedFrames, err := secondsInFrames(cmd, flags.seconds)
	if err != nil {
		return err
	}
	if err := flags.checkRanges(); err != nil {
		return err
	}
	signal, err := flags.newSignal(kind)
	if err != nil {
		return err
	}

	recordings, err := a.newRecordings(flags.format, nil, func() float64 { return flags.seconds })
	if err != nil {
		return err
	}
	defer recordings.Abort()
	file, err := recordings.Create(flags.output, channel.RateHz)
	if err != nil {
		return err
	}
	frames, err := generate(cmd.Context(), file, signal, wantedFrames)
	if err != nil {
		return err
	}
	return a.finishRecordings(recordings, frames, channel.RateHz)
}

// checkRanges refuses a level or a frequency that is out of range, or is NaN.
func (f signalFlags) checkRanges() error {
	levelInRange := f.levelDBm0 >= minSignalDBm0 && f.levelDBm0 <= maxSignalDBm0
	if !levelInRange {
		return fmt.Errorf("--level is %g: use %d to %d dBm0", f.levelDBm0, minSignalDBm0, maxSignalDBm0)
	}
	if err := checkVoiceFrequency("frequency", f.frequencyHz); err != nil {
		return err
	}
	if err := checkVoiceFrequency("from", f.fromHz); err != nil {
		return err
	}
	return checkVoiceFrequency("to", f.toHz)
}

// checkVoiceFrequency refuses a flag's frequency unless a voice file can hold it.
func checkVoiceFrequency(flag string, hz float64) error {
	if hz > 0 && hz < voiceNyquistHz {
		return nil
	}
	return fmt.Errorf("--%s is %g: use more than 0 and less than %d Hz", flag, hz, voiceNyquistHz)
}

// newSignal returns the generator of a kind of signal, set as the flags say.
func (f signalFlags) newSignal(kind string) (testsignals.Signal, error) {
	power := level.DBm0(f.levelDBm0)
	switch strings.ToLower(kind) {
	case "tone":
		return testsignals.Tone(f.frequencyHz, power), nil
	case "sweep":
		return testsignals.Sweep(f.fromHz, f.toHz, f.seconds, power), nil
	case "white":
		return testsignals.White(power, f.seed), nil
	case "g227":
		return testsignals.G227(power, f.seed), nil
	case "css":
		return testsignals.CompositeSource(power, f.seed), nil
	case "silence":
		return silentSignal{}, nil
	default:
		return nil, fmt.Errorf("no signal is called %q: use one of %s", kind, strings.Join(signalKinds(), ", "))
	}
}

type silentSignal struct{}

func (silentSignal) Fill(dst []float32) {
	clear(dst)
}

// generate writes so many frames of a signal, a second at a time. It returns the frames written,
// and stops early without an error if the context ends.
func generate(ctx context.Context, dst longlines.Sink, signal testsignals.Signal, frames int64) (int64, error) {
	buffer := make([]float32, channel.RateHz)
	var done int64
	for done < frames && ctx.Err() == nil {
		chunk := buffer[:min(channel.RateHz, frames-done)]
		signal.Fill(chunk)
		if err := dst.Write(chunk); err != nil {
			return done, err
		}
		done += int64(len(chunk))
	}
	return done, nil
}
