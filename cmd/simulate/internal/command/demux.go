package command

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/linefile"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/files/audio"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/measure"
)

type demuxFlags struct {
	direction, out, format string
	channels               []string
}

func newDemuxCommand(a *app) *cobra.Command {
	var flags demuxFlags
	cmd := &cobra.Command{
		Use:   "demux FILE --channel N...",
		Short: "Take channels off a line file",
		Long: `Take channels off a line file, and write each as DIR/N.wav.

The file may come from any program, at any rate that holds the wanted channels. It may be
a complex recording of part of the line, as an SDR makes: SigMF, a WAV of I and Q, or bare
samples. --raw TYPE:RATE@CENTRE_HZ gives the centre where the file does not. A full-scale
sine in it is +40 dBm0. It needs no pilots, and its level is not regulated.`,
		Example: `  simulate demux --system group group.wav --channel 1 --channel 2
  simulate demux --system 960 line.sigmf-data --channel 9.1.7 --out - | play -
  simulate demux --system 960 capture.iq --raw cu8:240000@2200000 --channel 9.1.7`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return a.demultiplex(cmd.Context(), args[0], flags) },
	}
	a.addSystemFlag(cmd)
	addDirectionFlag(cmd, &flags.direction)
	addFormatFlag(cmd, &flags.format)
	a.addRawFlag(cmd)
	cmd.Flags().StringSliceVar(&flags.channels, "channel", nil, "the `CHANNELS`: numbers, paths, ranges such as 1-12, bottom, middle, top or all")
	cmd.Flags().StringVar(&flags.out, "out", "out", "write into the folder `DIR`, or one channel to -")
	return cmd
}

func (a *app) demultiplex(ctx context.Context, path string, flags demuxFlags) error {
	s, err := a.loadScenario(nil)
	if err != nil {
		return err
	}
	terminal, err := s.IdealTerminal()
	if err != nil {
		return err
	}
	if terminal.Plan, err = planFor(terminal.Plan, flags.direction); err != nil {
		return err
	}
	if len(flags.channels) == 0 {
		return errors.New("no channel is wanted: add --channel N")
	}
	names, channels, err := flags.findChannels(s.Scenario, terminal.Plan)
	if err != nil {
		return err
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
	var heard bool
	for i, name := range names {
		var file *audio.Writer
		if flags.out == standardStream && len(channels) == 1 {
			file, err = files.create(standardStream, channel.RateHz)
		} else {
			file, err = files.createIn(flags.out, name, channel.RateHz)
		}
		if err != nil {
			return err
		}
		sinks[i] = &watchedSink{Sink: file, heard: &heard}
	}
	bar := a.newProgress("Demultiplexing", int64(input.seconds()*channel.RateHz))
	frames, err := receiver.Run(ctx, sinks, bar.add)
	bar.clear()
	if err != nil {
		return err
	}
	if !heard && terminal.Plan.Return() != terminal.Plan {
		a.warnf("the channels are empty, and %s has a band for each direction: try the other --direction", s.SystemName())
	}
	return files.finish(frames, channel.RateHz)
}

// findChannels returns the wanted channels and the names of their files. One that is given
// alone keeps the name that it was given by; those of a range or a word take their numbers.
func (f demuxFlags) findChannels(s longlines.Scenario, plan *group.Plan) (names []string, channels []group.Channel, err error) {
	all := plan.Channels()
	add := func(name string, c group.Channel) {
		if !slices.Contains(names, name) {
			names, channels = append(names, name), append(channels, c)
		}
	}
	for _, name := range f.channels {
		if c, err := plan.Find(name); err == nil {
			add(name, c)
			continue
		}
		places, err := measure.Channels(s, measure.Options{Channels: []string{name}, Direction: longlines.Direction(strings.ToLower(f.direction))})
		if err != nil {
			return nil, nil, fmt.Errorf("--channel %s: %w", name, err)
		}
		for _, p := range places {
			add(strconv.Itoa(p.Channel), all[p.Channel-1])
		}
	}
	return names, channels, nil
}

// A watchedSink notes whether anything louder than the pilots' remains passes through it.
type watchedSink struct {
	longlines.Sink
	heard   *bool
	samples int
}

func (w *watchedSink) Write(samples []float32) error {
	const empty, clickSamples = -60, 400 // the pilots start with a click
	if settled := samples[min(max(clickSamples-w.samples, 0), len(samples)):]; !*w.heard && len(settled) > 0 {
		*w.heard = level.Voice.Measure(settled) > empty
	}
	w.samples += len(samples)
	return w.Sink.Write(samples)
}
