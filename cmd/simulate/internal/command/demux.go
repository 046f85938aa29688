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
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/output"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/measure"
)

type demuxFlags struct {
	channels  []string
	direction string
	out       string
	format    string
}

func newDemuxCommand(a *app) *cobra.Command {
	var f demuxFlags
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
		RunE: func(cmd *cobra.Command, args []string) error { return a.demultiplex(cmd.Context(), args[0], f) },
	}
	a.addSystemFlag(cmd)
	addDirectionFlag(cmd, &f.direction)
	addFormatFlag(cmd, &f.format)
	a.addRawFlag(cmd)
	cmd.Flags().StringSliceVar(&f.channels, "channel", nil, channelsUsage)
	cmd.Flags().StringVar(&f.out, "out", "out", "write into the folder `DIR`, or one channel to -")
	return cmd
}

// demultiplex demodulates the wanted channels of the line file at path, each into a recording.
func (a *app) demultiplex(ctx context.Context, path string, flags demuxFlags) error {
	s, err := a.loadScenario(nil)
	if err != nil {
		return err
	}
	terminal, err := s.terminalForDirection(flags.direction)
	if err != nil {
		return err
	}
	wanted, err := flags.findChannels(s.Scenario, terminal.Plan)
	if err != nil {
		return err
	}

	defer s.inputs.close()
	line, err := s.inputs.openLine(path)
	if err != nil {
		return err
	}
	receiver, err := linefile.NewReceiver(terminal, line, wanted.channels)
	if err != nil {
		return err
	}

	recordings, err := a.newRecordings(flags.format, []string{path}, s.inputs.longestSeconds)
	if err != nil {
		return err
	}
	defer recordings.Abort()
	var anyActive bool
	sinks, err := createChannelSinks(recordings, flags.out, wanted.names, &anyActive)
	if err != nil {
		return err
	}

	bar := a.newProgress("Demultiplexing", int64(s.inputs.longestSeconds()*channel.RateHz))
	frames, err := receiver.Run(ctx, sinks, bar.add)
	bar.clear()
	if err != nil {
		return err
	}
	hasTwoBands := terminal.Plan.Return() != terminal.Plan
	if !anyActive && hasTwoBands {
		a.warnf("the channels are empty, and %s has a band for each direction: try the other --direction",
			s.SystemName())
	}
	return a.finishRecordings(recordings, frames, channel.RateHz)
}

// namedChannels are channels, each with the name of its file.
type namedChannels struct {
	names    []string
	channels []group.Channel
}

// add adds a channel, unless that name is taken.
func (n *namedChannels) add(name string, c group.Channel) {
	if slices.Contains(n.names, name) {
		return
	}
	n.names = append(n.names, name)
	n.channels = append(n.channels, c)
}

// findChannels returns the channels that --channel names. One that is given alone keeps the name
// that it was given by; those of a range or a word take their numbers.
func (f demuxFlags) findChannels(s longlines.Scenario, plan *group.Plan) (namedChannels, error) {
	if len(f.channels) == 0 {
		return namedChannels{}, errors.New("no channel is wanted: add --channel N")
	}
	all := plan.Channels()
	direction := longlines.Direction(strings.ToLower(f.direction))

	var wanted namedChannels
	for _, name := range f.channels {
		single, err := plan.Find(name)
		if err == nil {
			wanted.add(name, single)
			continue
		}
		places, err := measure.Channels(s, measure.Options{Channels: []string{name}, Direction: direction})
		if err != nil {
			return namedChannels{}, fmt.Errorf("--channel %s: %w", name, err)
		}
		for _, place := range places {
			wanted.add(strconv.Itoa(place.Channel), all[place.Channel-1])
		}
	}
	return wanted, nil
}

// createChannelSinks starts a voice recording of each name in the folder out, or of a lone channel
// on standard output. The sinks set *anyActive once a signal has passed through any of them.
func createChannelSinks(
	recordings *output.Recordings, out string, names []string, anyActive *bool,
) ([]longlines.Sink, error) {
	toStdout := out == standardStream && len(names) == 1
	var sinks []longlines.Sink
	for _, name := range names {
		var file longlines.Sink
		var err error
		if toStdout {
			file, err = recordings.Create(standardStream, channel.RateHz)
		} else {
			file, err = recordings.CreateIn(out, name, channel.RateHz)
		}
		if err != nil {
			return nil, err
		}
		sinks = append(sinks, &activityDetector{next: file, active: anyActive})
	}
	return sinks, nil
}

// What counts as a signal in a channel. These are design values.
const (
	// activityThreshold is above what the pilots leak into an empty channel.
	activityThreshold level.DBm0 = -60
	// startTransientSamples, 50 ms, are ignored, since the pilots start with a click.
	startTransientSamples = 400
)

// An activityDetector is a sink that passes a voice signal on, and notes whether there was anything in it.
type activityDetector struct {
	next    longlines.Sink
	active  *bool // set by the first chunk above activityThreshold
	samples int   // written so far
}

func (d *activityDetector) Write(samples []float32) error {
	transientLeft := max(startTransientSamples-d.samples, 0)
	if !*d.active && len(samples) > transientLeft {
		*d.active = level.Voice.Measure(samples[transientLeft:]) > activityThreshold
	}
	d.samples += len(samples)
	return d.next.Write(samples)
}
