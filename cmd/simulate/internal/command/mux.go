package command

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/linefile"
	"github.com/longlines-fdm/longlines/group"
)

type muxFlags struct {
	inputs    []string // each as N=FILE
	seconds   float64
	direction string
	output    string
	format    string
}

func newMuxCommand(a *app) *cobra.Command {
	var f muxFlags
	cmd := &cobra.Command{
		Use:   "mux --in N=FILE... -o FILE",
		Short: "Put voice files on the channels of a line file",
		Long: `Put voice files on the channels of a line file, with its pilots and ideal equipment.

In a line file a full-scale sine is +40 dBm0. It is WAV, or SigMF if its name ends in
.sigmf-data. The terminal's delay is not removed.`,
		Example: `  simulate mux --system group --in 1=alice.wav --in 2=bob.wav -o group.wav
  simulate mux --system 960 --in 9.1.7=builtin:a --seconds 2 -o line.sigmf-data`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return a.multiplex(cmd, f) },
	}
	a.addSystemFlag(cmd)
	addDirectionFlag(cmd, &f.direction)
	a.addRawFlag(cmd)
	addFormatFlag(cmd, &f.format)

	flags := cmd.Flags()
	flags.StringArrayVar(&f.inputs, "in", nil, "a channel and its recording, as `N=FILE`")
	flags.Float64Var(&f.seconds, "seconds", 0, "write `T` seconds (default: until the input ends)")
	flags.StringVarP(&f.output, "output", "o", "", "the line `FILE` to write")
	_ = cmd.MarkFlagRequired("output") // fails only for a flag that does not exist
	cmd.MarkFlagsOneRequired("in", "seconds")
	return cmd
}

// multiplex modulates the voice files on to their channels, and writes the line signal.
func (a *app) multiplex(cmd *cobra.Command, flags muxFlags) error {
	wantedFrames, err := secondsInFrames(cmd, flags.seconds)
	if err != nil {
		return err
	}
	s, err := a.loadScenario(nil)
	if err != nil {
		return err
	}
	terminal, err := s.terminalForDirection(flags.direction)
	if err != nil {
		return err
	}

	defer s.inputs.close()
	voices, paths, err := flags.openVoices(s.inputs, terminal.Plan)
	if err != nil {
		return err
	}
	sender, err := linefile.NewSender(terminal, voices)
	if err != nil {
		return err
	}

	seconds := flags.seconds
	if seconds == 0 {
		seconds = s.inputs.longestSeconds()
	}
	recordings, err := a.newRecordings(flags.format, paths, func() float64 { return seconds })
	if err != nil {
		return err
	}
	defer recordings.Abort()
	line, err := recordings.Create(flags.output, sender.RateHz())
	if err != nil {
		return err
	}

	bar := a.newProgress("Multiplexing", int64(seconds*channel.RateHz))
	frames, err := sender.Run(cmd.Context(), line, wantedFrames, bar.add)
	bar.clear()
	if err != nil {
		return err
	}
	return a.finishRecordings(recordings, frames, sender.RateHz())
}

// openVoices opens the recording of each --in, and finds its channel in a plan. It also returns their paths.
func (f muxFlags) openVoices(inputs *inputRecordings, plan *group.Plan) ([]linefile.Voice, []string, error) {
	var voices []linefile.Voice
	var paths []string
	for _, in := range f.inputs {
		channelName, path, _ := strings.Cut(in, "=")
		if path == "" {
			return nil, nil, fmt.Errorf("--in %s: write the channel and the file, such as 7=voice.wav", in)
		}
		c, err := plan.Find(channelName)
		if err != nil {
			return nil, nil, fmt.Errorf("--in %s: %w", in, err)
		}
		reader, err := inputs.openVoice(path)
		if err != nil {
			return nil, nil, err
		}
		voices = append(voices, linefile.Voice{Channel: c.Number, Reader: reader})
		paths = append(paths, path)
	}
	return voices, paths, nil
}
