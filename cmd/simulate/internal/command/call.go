package command

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/call"
	"github.com/longlines-fdm/longlines/internal/files/audio"
	"github.com/longlines-fdm/longlines/internal/signal/voices"
	"github.com/longlines-fdm/longlines/line"
)

type callFlags struct {
	voices          [2]string
	seconds         float64
	out, format     string
	plot, raw       string
	taps            []string
	stems, noReport bool
}

func (f *callFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.voices[0], "a", "", "the `FILE` of what A says")
	flags.StringVar(&f.voices[1], "b", "", "the `FILE` of what B says")
	flags.Float64Var(&f.seconds, "seconds", 0, "run for `T` seconds (default: until the input and its echoes end)")
	flags.StringVar(&f.out, "out", "out", "write into the folder `DIR`")
	flags.StringSliceVar(&f.taps, "tap", nil, "also record a `POINT`, such as b.receive, channel.488, group.9.1@b or line.ab")
	flags.BoolVar(&f.stems, "stems", false, "also write each party's speech, echo, crosstalk and noise apart")
	flags.BoolVar(&f.noReport, "no-report", false, "do not write report.html")
	flags.StringVar(&f.plot, "plot", "", "draw the line's spectrum and what each party heard in `FILE`, as .svg or .png")
	addFormatFlag(cmd, &f.format)
}

func newCallCommand(a *app) *cobra.Command {
	var flags callFlags
	cmd := &cobra.Command{
		Use:   "call [SCENARIO]",
		Short: "Hold a two-way call, and write what each party hears",
		Long: `Hold a two-way call. a.wav is what A hears, and b.wav what B hears, at the level of the
line; the folder listen has louder copies to play. report.html has players, spectrograms,
the line's spectrum, the levels and the echo path.

SCENARIO is a TOML file or the name of a built-in one. With no voice file the built-in
voices talk; with only one, the other party is silent. Ctrl-C keeps what has been simulated.`,
		Example: `  simulate call crosstalk --stems
  simulate call --a alice.wav --b bob.wav --set route.extra_delay_ms=270
  simulate call mine.toml --seconds 1 --tap line.ab --out line`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return a.holdCall(cmd, args, flags) },
	}
	flags.register(cmd)
	a.addRawFlag(cmd)
	return cmd
}

// A callResult is what call prints.
type callResult struct {
	Scenario string `json:"scenario"`
	System   string `json:"system"`
	call.Result
	Files []string `json:"files"`
}

func (a *app) holdCall(cmd *cobra.Command, args []string, flags callFlags) error {
	frames, err := secondsInFrames(cmd, flags.seconds)
	if err != nil {
		return err
	}
	for i, name := range flags.taps {
		flags.taps[i] = strings.ToLower(strings.TrimSpace(name))
	}
	s, err := a.loadScenario(args)
	if err != nil {
		return err
	}
	defer s.close()
	config := call.Config{Scenario: s.Scenario, Frames: frames, Stems: flags.stems}
	if config.Voices, err = s.openParties(cmd, flags.voices); err != nil {
		return err
	}
	// The echoes take about two round trips, of which the cable's part is small.
	expectedS := func() float64 {
		if frames > 0 || s.seconds() == 0 {
			return flags.seconds
		}
		return s.seconds() + 4*s.Route.ExtraDelayMs/1000 + 0.3
	}
	files, err := a.newOutputs(flags.format, append(s.files(), flags.voices[:]...), expectedS)
	if err != nil {
		return err
	}
	defer files.abort()

	config.CopyDir = filepath.Join(flags.out, copiesFolder)
	config.OpenCopy = func(name string) (longlines.Sink, error) { return files.createCopy(config.CopyDir, name) }

	var bar progress
	config.Options = longlines.Options{
		Threads: a.threads, OpenTalker: s.openTalker, Taps: flags.taps,
		OpenTap: func(name string, rateHz int) (longlines.Sink, error) { return files.createIn(flags.out, name, rateHz) },
		OnAlarm: a.printFirstAlarms(&bar, fmt.Sprintf(": --json lists the first %d", call.MaxAlarms)),
	}
	flags.raw = a.raw.String()
	reporter, err := a.newCallReporter(&config, flags, files.inputs)
	if err != nil {
		return err
	}
	if !a.json && s.Title != "" {
		fmt.Fprintf(a.stdout, "%s: %s\n", s.name, s.Title)
	}
	if s.Route.Model == line.Exact && isTerminal(a.stderr) {
		fmt.Fprintln(a.stderr, "Settling every repeater, which takes minutes on a long route.")
	}
	c, err := call.New(cmd.Context(), config)
	if err != nil {
		return err
	}
	defer c.Close()
	bar = a.newProgress("Calling", int64(expectedS()*channel.RateHz))
	result, err := c.Run(cmd.Context(), bar.add)
	bar.clear()
	if err != nil {
		return err
	}
	if err := files.commit(int64(math.Round(result.Seconds * channel.RateHz))); err != nil {
		return err
	}
	if frames == 0 && cmd.Context().Err() == nil {
		a.warnOfLateEvents(s.Events, result.Seconds)
	}
	reports, err := reporter.save(s.Scenario, result)
	if err != nil {
		return err
	}
	written := slices.Concat(files.paths, reports)
	a.setAsideEarlier(flags.out, written, files.inputs)
	a.setAsideEarlier(config.CopyDir, written, files.inputs)
	return a.printCall(s, callResult{s.name, s.SystemName(), result, written}, config.CopyDir)
}

// copiesFolder is where the listening copies go, within the folder of the call.
const copiesFolder = "listen"

// createCopy starts a recording that any player can read, whatever the format of the others.
func (o *outputs) createCopy(dir, name string) (*audio.Writer, error) {
	defer func(format audio.Format) { o.format = format }(o.format)
	o.format = audio.S16
	return o.createIn(dir, name, channel.RateHz)
}

// openParties opens what A and B say: the built-in conversation, unless a file is given.
func (s loadedScenario) openParties(cmd *cobra.Command, paths [2]string) (sources [2]longlines.Source, err error) {
	given := cmd.Flags().Changed
	for i, party := range []string{"a", "b"} {
		switch {
		case given(party) && paths[i] == "":
			return sources, fmt.Errorf("--%s is empty: name a file", party)
		case given(party) || !given("a") && !given("b"):
			if sources[i], err = s.openVoice(cmp.Or(paths[i], voices.Prefix+party)); err != nil {
				return sources, fmt.Errorf("--%s: %w", party, err)
			}
		}
	}
	return sources, nil
}

func (a *app) warnOfLateEvents(events []longlines.Event, endS float64) {
	for _, e := range events {
		if e.AtS >= endS {
			a.warnf("the call ended at %.1f s, before the event at %g s: --seconds makes it longer", endS, e.AtS)
			return
		}
	}
}

func (a *app) printCall(s loadedScenario, r callResult, copyDir string) error {
	if a.json {
		return printJSON(a.stdout, r)
	}
	var text strings.Builder
	fmt.Fprintf(&text, "Channel %d (%s) of system %s, %.1f ms one way.\n", r.Channel, r.Path, r.System, r.OneWayMs)
	fmt.Fprintf(&text, "Simulated %.1f s at %.2f times real time.\n\n", r.Seconds, r.Realtime)
	hearers := map[string]string{"a.wav": "  what A hears", "b.wav": "  what B hears", reportName: "  open it in a browser"}
	for _, path := range r.Files {
		if filepath.Dir(path) != copyDir {
			fmt.Fprintf(&text, "  %s%s\n", path, hearers[filepath.Base(path)])
		}
	}
	fmt.Fprintf(&text, "  %s%c  copies to play, with a gain of %+.1f dB\n", copyDir, filepath.Separator, r.ListenGainDB)
	if s.Listen != "" {
		fmt.Fprintf(&text, "\nListen: %s\n", s.Listen)
	}
	_, err := io.WriteString(a.stdout, text.String())
	return err
}
