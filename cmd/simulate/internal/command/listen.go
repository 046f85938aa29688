package command

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/longlines-fdm/longlines/cmd/simulate/internal/live"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/sheet"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/soundcard"
)

// The range of --buffer. These are design values.
const (
	// minBufferMs is about the least that a sound card can be kept fed with.
	minBufferMs = 10
	// maxBufferMs is as long as a listener would wait for a key to take effect.
	maxBufferMs = 2000
)

type listenFlags struct {
	card       soundcard.Options
	voices     [2]string // the files of A and B
	ear        string    // or empty, for the scenario's own
	microphone bool
	devices    bool
	volumeDB   float64
	seconds    float64
	bufferMs   float64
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
			if err := f.prepare(cmd); err != nil {
				return err
			}
			return a.listen(cmd.Context(), args, f)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&f.ear, "as", "a", "listen as `PARTY` a or b, or to both in stereo; the key ear changes the default")
	flags.BoolVar(&f.microphone, "mic", false, "talk into the microphone, as the party that you listen as")
	flags.StringVar(&f.voices[0], "a", "", "what A says, as a `FILE`")
	flags.StringVar(&f.voices[1], "b", "", "what B says, as a `FILE`")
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

// prepare checks the flags that are times, and puts them in the sound card's options.
func (f *listenFlags) prepare(cmd *cobra.Command) error {
	if cmd.Flags().Changed("seconds") && !isValidSeconds(f.seconds) {
		return fmt.Errorf("--seconds is %g: use more than 0, up to %.0f", f.seconds, maxSeconds)
	}
	bufferInRange := f.bufferMs >= minBufferMs && f.bufferMs <= maxBufferMs
	if f.bufferMs != 0 && !bufferInRange {
		return fmt.Errorf("--buffer is %g: use %d to %d ms", f.bufferMs, minBufferMs, maxBufferMs)
	}
	f.card.Duration = time.Duration(f.seconds * float64(time.Second))
	f.card.Buffer = time.Duration(f.bufferMs * float64(time.Millisecond))

	if !cmd.Flags().Changed("as") {
		f.ear = "" // The flag's default must not hide the scenario's key.
	}
	return nil
}

// listen plays a call on the sound card until its time is up or the user quits, and says how that went.
func (a *app) listen(ctx context.Context, args []string, flags listenFlags) error {
	engine, err := a.newListenEngine(args, flags)
	if err != nil {
		return err
	}
	defer engine.Close()

	ctx, quit := context.WithCancel(ctx)
	defer quit()
	panel := &listenPanel{screen: a.stderr, engine: engine, quit: quit}
	flags.card.Progress = panel.show
	played, err := soundcard.Play(ctx, engine, flags.card)
	panel.close()
	if err != nil {
		return err
	}

	if played.Overloaded() {
		a.warnf("this machine could not keep up: %s", played.Advice)
	} else if played.Underruns > 0 {
		a.warnf("the sound had gaps: raise --buffer, or %s", played.Advice)
	}
	if played.InputGaps > 0 {
		a.warnf("the microphone's signal had gaps (%d): raise --buffer, or %s", played.InputGaps, played.Advice)
	}
	text := fmt.Sprintf("Played %.1f s on %s at %d Hz. Underruns: %d. Buffering: %.0f ms.\n",
		played.Seconds, played.Device, played.RateHz, played.Underruns, played.BufferingMs)
	return a.printResult(played, text)
}

// newListenEngine starts the live simulator of a scenario, with the ear and the voices that the flags choose.
func (a *app) newListenEngine(args []string, flags listenFlags) (*live.Engine, error) {
	programme, _, err := a.loadProgramme(args)
	if err != nil {
		return nil, err
	}
	monitor, err := flags.monitor(programme.Ear())
	if err != nil {
		return nil, err
	}

	inputs := &inputRecordings{app: a}
	defer inputs.close()
	options := live.Options{Threads: a.threads}
	for party, path := range flags.voices {
		if path == "" {
			continue
		}
		voice, err := inputs.openVoice(path)
		if err != nil {
			return nil, err
		}
		options.Voices[party], err = live.Record(voice)
		if err != nil {
			return nil, err
		}
	}
	return live.New(programme, monitor, options)
}

// monitor returns how the user listens and talks. The microphone speaks for B if B is the party
// listened as, and otherwise for A.
func (f listenFlags) monitor(scenarioEar live.Ear) (live.Monitor, error) {
	ear := cmp.Or(live.Ear(strings.ToLower(f.ear)), scenarioEar)
	usesMicrophone := f.microphone || f.card.Input != ""
	if !usesMicrophone {
		return live.Monitor{Ear: ear, Voice: live.Recorded, VolumeDB: f.volumeDB}, nil
	}

	ownFile := f.voices[0]
	if ear == live.EarB {
		ownFile = f.voices[1]
	}
	if ownFile != "" {
		return live.Monitor{}, errors.New(
			"the microphone and a file both speak for the party that you listen as: give the file to the other")
	}
	return live.Monitor{Ear: ear, Voice: live.Microphone, VolumeDB: f.volumeDB}, nil
}

// A deviceList is what listen --devices prints as JSON.
type deviceList struct {
	Devices []soundcard.Device `json:"devices"`
}

// printSoundDevices lists the devices that --input-device and --output-device can name.
func (a *app) printSoundDevices() error {
	devices, err := soundcard.Devices()
	if err != nil {
		return err
	}
	if a.json {
		return a.printJSON(deviceList{Devices: devices})
	}
	if len(devices) == 0 {
		return errors.New(`there is no sound device: connect one, or write files with "simulate call"`)
	}

	table := sheet.NewTableWriter(a.stdout)
	fmt.Fprintln(table, "NUMBER\tNAME\tINPUTS\tOUTPUTS\tRATE\tDEFAULT")
	for _, device := range devices {
		fmt.Fprintf(table, "%d\t%s\t%d\t%d\t%d Hz\t%s\n",
			device.Number, device.Name, device.Inputs, device.Outputs, device.RateHz, defaultRoles(device))
	}
	return table.Flush()
}

// defaultRoles says what a sound device is the default for.
func defaultRoles(device soundcard.Device) string {
	switch {
	case device.DefaultInput && device.DefaultOutput:
		return "input, output"
	case device.DefaultInput:
		return "input"
	case device.DefaultOutput:
		return "output"
	default:
		return "-"
	}
}
