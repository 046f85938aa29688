package command

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/linefile"
)

type muxFlags struct {
	direction, output, format string
	inputs                    []string
	seconds                   float64
}

func newMuxCommand(a *app) *cobra.Command {
	var flags muxFlags
	cmd := &cobra.Command{
		Use:   "mux --in N=FILE... -o FILE",
		Short: "Put voice files on the channels of a line file",
		Long: `Put voice files on the channels of a line file, with its pilots and ideal equipment.

In a line file a full-scale sine is +40 dBm0. It is WAV, or SigMF if its name ends in
.sigmf-data. The terminal's delay is not removed.`,
		Example: `  simulate mux --system group --in 1=alice.wav --in 2=bob.wav -o group.wav
  simulate mux --system 960 --in 9.1.7=builtin:a --seconds 2 -o line.sigmf-data`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return a.multiplex(cmd, flags) },
	}
	a.addSystemFlag(cmd)
	addDirectionFlag(cmd, &flags.direction)
	a.addRawFlag(cmd)
	addFormatFlag(cmd, &flags.format)
	cmd.Flags().StringArrayVar(&flags.inputs, "in", nil, "a channel and its recording, as `N=FILE`")
	cmd.Flags().Float64Var(&flags.seconds, "seconds", 0, "write `T` seconds (default: until the input ends)")
	cmd.Flags().StringVarP(&flags.output, "output", "o", "", "the line `FILE` to write")
	_ = cmd.MarkFlagRequired("output") // fails only for a flag that does not exist
	cmd.MarkFlagsOneRequired("in", "seconds")
	return cmd
}

func (a *app) multiplex(cmd *cobra.Command, flags muxFlags) error {
	frames, err := secondsInFrames(cmd, flags.seconds)
	if err != nil {
		return err
	}
	terminal, err := a.loadTerminal(nil)
	if err != nil {
		return err
	}
	if terminal.Plan, err = planFor(terminal.Plan, flags.direction); err != nil {
		return err
	}
	inputs := &recordings{app: a}
	defer inputs.close()
	var voices []linefile.Voice
	var paths []string
	for _, in := range flags.inputs {
		name, path, _ := strings.Cut(in, "=")
		if path == "" {
			return fmt.Errorf("--in %s: write the channel and the file, such as 7=voice.wav", in)
		}
		c, err := terminal.Plan.Find(name)
		if err != nil {
			return fmt.Errorf("--in %s: %w", in, err)
		}
		voice, err := inputs.openVoice(path)
		if err != nil {
			return err
		}
		voices, paths = append(voices, linefile.Voice{Channel: c.Number, Reader: voice}), append(paths, path)
	}
	sender, err := linefile.NewSender(terminal, voices)
	if err != nil {
		return err
	}
	files, err := a.newOutputs(flags.format, paths, func() float64 { return cmp.Or(flags.seconds, inputs.seconds()) })
	if err != nil {
		return err
	}
	defer files.abort()
	line, err := files.create(flags.output, sender.RateHz())
	if err != nil {
		return err
	}
	bar := a.newProgress("Multiplexing", int64(files.seconds()*channel.RateHz))
	frames, err = sender.Run(cmd.Context(), line, frames, bar.add)
	bar.clear()
	if err != nil {
		return err
	}
	return files.finish(frames, sender.RateHz())
}
