package command

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/longlines-fdm/longlines/cmd/simulate/internal/live"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/soundcard"
)

type listenFlags struct {
	card                soundcard.Options
	files               [2]string
	ear                 string
	microphone, devices bool
	volumeDB            float64
	seconds, bufferMs   float64
}

func newListenCommand(a *app) *cobra.Command {
	var f listenFlags
	cmd := &cobra.Command{
		Use:   "listen [SCENARIO]",
		Short: "Listen live on the sound card, and talk into the call",
		Long: `Play the call on the sound card as it is simulated. It starts with the scenario "echo"
unless another is named. The voices repeat until you stop it. With --mic, wear headphones.
This needs a build with the tag portaudio; "simulate serve" does not.

` + listenKeysHelp,
		Example: `  simulate listen
  simulate listen --mic --set route.extra_delay_ms=150
  simulate listen canceller --as both --a me.wav --b you.wav
  simulate listen --devices`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if f.devices {
				return a.printSoundDevices()
			}
			if cmd.Flags().Changed("seconds") && !(f.seconds > 0 && f.seconds <= 1e7) {
				return fmt.Errorf("--seconds is %g: use more than 0, up to 10000000", f.seconds)
			}
			if !cmd.Flags().Changed("as") {
				f.ear = ""
			}
			return a.listen(cmd.Context(), args, f)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&f.ear, "as", "a", "listen as `PARTY` a or b, or to both in stereo; the key ear changes the default")
	flags.BoolVar(&f.microphone, "mic", false, "talk into the microphone, as the party that you listen as")
	flags.StringVar(&f.files[0], "a", "", "what A says, as a `FILE`")
	flags.StringVar(&f.files[1], "b", "", "what B says, as a `FILE`")
	flags.Float64Var(&f.volumeDB, "volume", 6, "raise the sound by `DB`, before the limiter")
	flags.Float64Var(&f.seconds, "seconds", 0, "stop after `T` seconds")
	flags.BoolVar(&f.devices, "devices", false, "list the sound devices")
	flags.StringVar(&f.card.Input, "input-device", "", "the microphone's `DEVICE`, by number or name; implies --mic")
	flags.StringVar(&f.card.Output, "output-device", "", "the `DEVICE` to play on, by number or name")
	flags.IntVar(&f.card.RateHz, "rate", 0, "the sample rate in `HZ` (default: the device's own)")
	flags.Float64Var(&f.bufferMs, "buffer", 0, "hold `MS` of sound in hand (default: 40 with a microphone, else 100)")
	a.addRawFlag(cmd)
	return cmd
}

func (a *app) listen(ctx context.Context, args []string, f listenFlags) error {
	if f.bufferMs != 0 && !(f.bufferMs >= 10 && f.bufferMs <= 2000) {
		return fmt.Errorf("--buffer is %g: use 10 to 2000 ms", f.bufferMs)
	}
	f.card.Buffer = time.Duration(f.bufferMs * float64(time.Millisecond))
	f.card.Duration = time.Duration(f.seconds * float64(time.Second))
	engine, err := a.newListenEngine(args, f)
	if err != nil {
		return err
	}
	defer engine.Close()

	ctx, quit := context.WithCancel(ctx)
	defer quit()
	panel := &listenPanel{app: a, engine: engine, quit: quit}
	f.card.Progress = panel.show
	report, err := soundcard.Play(ctx, engine, f.card)
	panel.close()
	if err != nil {
		return err
	}
	if report.Overloaded() {
		a.warnf("this machine could not keep up: %s", report.Advice)
	} else if report.Underruns > 0 {
		a.warnf("the sound had gaps: raise --buffer, or %s", report.Advice)
	}
	if a.json {
		return printJSON(a.stdout, report)
	}
	_, err = fmt.Fprintf(a.stdout, "Played %.1f s on %s at %d Hz. Underruns: %d. Buffering: %.0f ms.\n",
		report.Seconds, report.Device, report.RateHz, report.Underruns, report.BufferingMs)
	return err
}

func (a *app) newListenEngine(args []string, f listenFlags) (*live.Engine, error) {
	programme, _, err := a.loadProgramme(args)
	if err != nil {
		return nil, err
	}
	monitor := live.Monitor{Ear: cmp.Or(live.Ear(strings.ToLower(f.ear)), programme.Ear()), Voice: live.Recorded, VolumeDB: f.volumeDB}
	if f.microphone || f.card.Input != "" {
		monitor.Voice = live.Microphone
		if isB := monitor.Ear == live.EarB; isB && f.files[1] != "" || !isB && f.files[0] != "" {
			return nil, errors.New("the microphone and a file both speak for the party that you listen as: give the file to the other")
		}
	}
	options, files := live.Options{Threads: a.threads}, recordings{app: a}
	defer files.close()
	for i, path := range f.files {
		if path == "" {
			continue
		}
		voice, err := files.openVoice(path)
		if err == nil {
			options.Voices[i], err = live.Record(voice)
		}
		if err != nil {
			return nil, err
		}
	}
	return live.New(programme, monitor, options)
}

type deviceList struct {
	Devices []soundcard.Device `json:"devices"`
}

func (a *app) printSoundDevices() error {
	devices, err := soundcard.Devices()
	switch {
	case err != nil:
		return err
	case a.json:
		return printJSON(a.stdout, deviceList{devices})
	case len(devices) == 0:
		return errors.New(`there is no sound device: connect one, or write files with "simulate call"`)
	}
	table := tabwriter.NewWriter(a.stdout, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "NUMBER\tNAME\tINPUTS\tOUTPUTS\tRATE\tDEFAULT")
	for _, d := range devices {
		var roles []string
		if d.DefaultInput {
			roles = append(roles, "input")
		}
		if d.DefaultOutput {
			roles = append(roles, "output")
		}
		fmt.Fprintf(table, "%d\t%s\t%d\t%d\t%d Hz\t%s\n", d.Number, d.Name, d.Inputs, d.Outputs, d.RateHz, cmp.Or(strings.Join(roles, ", "), "-"))
	}
	return table.Flush()
}
