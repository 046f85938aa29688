package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/audio"
	"github.com/longlines-fdm/longlines/internal/linefile"
	"github.com/longlines-fdm/longlines/level"
)

type demuxFlags struct {
	system, direction, out, format string
	channels                       []string
}

func newDemuxCommand(a *app) *cobra.Command {
	var flags demuxFlags
	cmd := &cobra.Command{
		Use:   "demux FILE --channel N...",
		Short: "Take channels off a line file",
		Long: `Take channels off a line file, and write each as DIR/N.wav.

The file may come from any program, at any rate that holds the wanted channels. It may be
a complex recording of part of the line, as an SDR makes: SigMF, or bare samples with
--raw TYPE:RATE@CENTRE_HZ. A full-scale sine in it is +40 dBm0. It needs no pilots, and
its level is not regulated.`,
		Example: `  simulate demux --system group group.wav --channel 1 --channel 2
  simulate demux --system 960 line.sigmf-data --channel 9.1.7 --out - | play -
  simulate demux --system 960 capture.iq --raw cu8:240000@2200000 --channel 9.1.7`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return a.demultiplex(cmd.Context(), args[0], flags) },
	}
	addSystemFlag(cmd, &flags.system)
	addDirectionFlag(cmd, &flags.direction)
	addFormatFlag(cmd, &flags.format)
	a.addRawFlag(cmd)
	cmd.Flags().StringSliceVar(&flags.channels, "channel", nil, "a channel `N` to recover, by number or path")
	cmd.Flags().StringVar(&flags.out, "out", "out", "write into the folder `DIR`, or one channel to -")
	return cmd
}

func (a *app) demultiplex(ctx context.Context, path string, flags demuxFlags) error {
	terminal, err := a.loadTerminal(flags.system, nil)
	if err != nil {
		return err
	}
	if terminal.Plan, err = planFor(terminal.Plan, flags.direction); err != nil {
		return err
	}
	if len(flags.channels) == 0 {
		return errors.New("no channel is wanted: add --channel N")
	}
	channels := make([]group.Channel, len(flags.channels))
	for i, name := range flags.channels {
		if channels[i], err = terminal.Plan.Find(name); err != nil {
			return fmt.Errorf("--channel %s: %w", name, err)
		}
	}
	line, err := a.raw.OpenLine(a.stdin(path), path)
	if err != nil {
		return err
	}
	line.WatchLevel(level.Line)
	input := &recordings{app: a, open: []*audio.Reader{line}}
	defer input.close()
	receiver, err := linefile.NewReceiver(terminal, line, channels)
	if err != nil {
		return err
	}
	files, err := a.newOutputs(flags.format, []string{path}, input.seconds)
	if err != nil {
		return err
	}
	defer files.abort()
	sinks := make([]longlines.Sink, len(channels))
	for i, name := range flags.channels {
		if flags.out == standardStream && len(channels) == 1 {
			sinks[i], err = files.create(standardStream, channel.RateHz)
		} else {
			sinks[i], err = files.createIn(flags.out, name, channel.RateHz)
		}
		if err != nil {
			return err
		}
	}
	bar := a.newProgress("Demultiplexing", int64(input.seconds()*channel.RateHz))
	frames, err := receiver.Run(ctx, sinks, bar.add)
	bar.clear()
	if err != nil {
		return err
	}
	return files.finish(frames, channel.RateHz)
}
