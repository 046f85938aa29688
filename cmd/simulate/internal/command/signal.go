package command

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/testsignals"
)

type signalFlags struct {
	levelDBm0, seconds        float64
	frequencyHz, fromHz, toHz float64
	seed                      uint64
	output, format            string
}

func signalKinds() []string { return []string{"tone", "sweep", "white", "g227", "css", "silence"} }

func newSignalCommand(a *app) *cobra.Command {
	var flags signalFlags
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
		RunE:      func(cmd *cobra.Command, args []string) error { return a.writeSignal(cmd, args[0], flags) },
	}
	cmd.Flags().Float64Var(&flags.levelDBm0, "level", -10, "the mean power, in `DBM0`")
	cmd.Flags().Float64Var(&flags.seconds, "seconds", 5, "the length, `T` seconds")
	cmd.Flags().Float64Var(&flags.frequencyHz, "frequency", 1020, "the tone's frequency, in `HZ`")
	cmd.Flags().Float64Var(&flags.fromHz, "from", 100, "where the sweep starts, in `HZ`")
	cmd.Flags().Float64Var(&flags.toHz, "to", 3900, "where the sweep ends, in `HZ`")
	cmd.Flags().Uint64Var(&flags.seed, "seed", 1, "the number `N` that picks the noise")
	cmd.Flags().StringVarP(&flags.output, "output", "o", "", "the `FILE` to write")
	_ = cmd.MarkFlagRequired("output") // fails only for a flag that does not exist
	addFormatFlag(cmd, &flags.format)
	return cmd
}

func (f signalFlags) signal(kind string) (testsignals.Signal, error) {
	const quietest, loudest = -150, 40
	if !(f.levelDBm0 >= quietest && f.levelDBm0 <= loudest) {
		return nil, fmt.Errorf("--level is %g: use %d to %d dBm0", f.levelDBm0, quietest, loudest)
	}
	for i, hz := range []float64{f.frequencyHz, f.fromHz, f.toHz} {
		if !(hz > 0 && hz < channel.RateHz/2) {
			return nil, fmt.Errorf("--%s is %g: use more than 0 and less than %d Hz", []string{"frequency", "from", "to"}[i], hz, channel.RateHz/2)
		}
	}
	switch l := level.DBm0(f.levelDBm0); strings.ToLower(kind) {
	case "tone":
		return testsignals.Tone(f.frequencyHz, l), nil
	case "sweep":
		return testsignals.Sweep(f.fromHz, f.toHz, f.seconds, l), nil
	case "white":
		return testsignals.White(l, f.seed), nil
	case "g227":
		return testsignals.G227(l, f.seed), nil
	case "css":
		return testsignals.CompositeSource(l, f.seed), nil
	case "silence":
		return silentSignal{}, nil
	}
	return nil, fmt.Errorf("no signal is called %q: use one of %s", kind, strings.Join(signalKinds(), ", "))
}

type silentSignal struct{}

func (silentSignal) Fill(dst []float32) { clear(dst) }

func (a *app) writeSignal(cmd *cobra.Command, kind string, flags signalFlags) error {
	frames, err := secondsInFrames(cmd, flags.seconds)
	if err != nil {
		return err
	}
	signal, err := flags.signal(kind)
	if err != nil {
		return err
	}
	files, err := a.newOutputs(flags.format, nil, func() float64 { return flags.seconds })
	if err != nil {
		return err
	}
	defer files.abort()
	w, err := files.create(flags.output, channel.RateHz)
	if err != nil {
		return err
	}
	var done int64
	for chunk := make([]float32, channel.RateHz); done < frames && cmd.Context().Err() == nil; done += int64(len(chunk)) {
		chunk = chunk[:min(int64(len(chunk)), frames-done)]
		signal.Fill(chunk)
		if err := w.Write(chunk); err != nil {
			return err
		}
	}
	return files.finish(done, channel.RateHz)
}
