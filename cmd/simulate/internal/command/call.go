package command

import (
	"context"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/call"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/output"
	"github.com/longlines-fdm/longlines/internal/signal/voices"
	"github.com/longlines-fdm/longlines/line"
)

// copiesFolder is where the listening copies go, within the folder of the call.
const copiesFolder = "listen"

type callFlags struct {
	voiceA, voiceB string
	seconds        float64
	out            string
	format         string
	taps           []string
	stems          bool
	sources        bool
	noReport       bool
	plot           string
	listenGainDB   *float64 // nil unless it is stated
}

// register declares the flags, which the bare command has too.
func (f *callFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.voiceA, "a", "", "the `FILE` of what A says")
	flags.StringVar(&f.voiceB, "b", "", "the `FILE` of what B says")
	flags.Float64Var(&f.seconds, "seconds", 0, "run for `T` seconds (default: until the input and its echoes end)")
	flags.StringVar(&f.out, "out", "out", "write into the folder `DIR`")
	flags.StringSliceVar(&f.taps, "tap", nil,
		"also record a `POINT`, such as b.receive, channel.488, group.9.1@b, line.ab or b.receive@station.2")
	flags.BoolVar(&f.stems, "stems", false, "also write each party's speech, echo, crosstalk and noise apart")
	flags.BoolVar(&f.sources, "sources", false, "also write and rank each cause of what the parties hear, such as thermal")
	flags.BoolVar(&f.noReport, "no-report", false, "do not write report.html")
	flags.StringVar(&f.plot, "plot", "", "draw the line's spectrum and what each party heard in `FILE`, as .svg or .png")
	addListenGainFlag(cmd, &f.listenGainDB)
	addFormatFlag(cmd, &f.format)
}

func newCallCommand(a *app) *cobra.Command {
	var f callFlags
	cmd := &cobra.Command{
		Use:   "call [SCENARIO]",
		Short: "Hold a two-way call, and write what each party hears",
		Long: `Hold a two-way call. a.wav is what A hears, and b.wav what B hears, at the level of the
line; the folder listen has louder copies to play. report.html has players, spectrograms,
the line's spectrum, the levels and the echo path. Each [[call]] of the scenario has its
own a.wav and b.wav in calls/N, where N is its channel.

SCENARIO is a TOML file or the name of a built-in one. With no voice file the built-in
voices talk; with only one, the other party is silent. Ctrl-C keeps what has been simulated.`,
		Example: `  simulate call crosstalk --sources
  simulate call --a alice.wav --b bob.wav --set route.extra_delay_ms=270
  simulate call mine.toml --seconds 1 --tap line.ab --out line`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return a.holdCall(cmd, args, f) },
	}
	f.register(cmd)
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

// A callJob is one run of the command call, with its inputs open and no output written yet.
type callJob struct {
	app        *app
	flags      callFlags
	scenario   loadedScenario
	voicePaths [2]string // empty for a silent party
	voices     [2]longlines.Source
	frames     int64 // the length of the run, or 0 to wait for the echoes
	recordings *output.Recordings
	bar        progress
}

// holdCall opens the inputs of a call, and runs it.
func (a *app) holdCall(cmd *cobra.Command, args []string, flags callFlags) error {
	frames, err := secondsInFrames(cmd, flags.seconds)
	if err != nil {
		return err
	}
	s, err := a.loadScenario(args)
	if err != nil {
		return err
	}
	defer s.inputs.close()

	job := &callJob{app: a, flags: flags, scenario: s, frames: frames, voicePaths: partyPaths(cmd, flags)}
	job.voices, err = openParties(cmd, s.inputs, job.voicePaths)
	if err != nil {
		return err
	}
	job.warnOfSilentSpeech()
	inputs := append(s.files(), flags.voiceA, flags.voiceB)
	job.recordings, err = a.newRecordings(flags.format, inputs, job.expectedSeconds)
	if err != nil {
		return err
	}
	defer job.recordings.Abort()

	return job.run(cmd.Context())
}

// partyPaths returns the recordings of what A and B say. That is the built-in conversation if no file
// is given; otherwise a party who has no file is silent.
func partyPaths(cmd *cobra.Command, flags callFlags) [2]string {
	if !cmd.Flags().Changed("a") && !cmd.Flags().Changed("b") {
		return [2]string{voices.Prefix + "a", voices.Prefix + "b"}
	}
	return [2]string{flags.voiceA, flags.voiceB}
}

// openParties opens the recordings of A and B.
func openParties(cmd *cobra.Command, inputs *inputRecordings, paths [2]string) ([2]longlines.Source, error) {
	var sources [2]longlines.Source
	for i, party := range []string{"a", "b"} {
		if err := checkFileFlags(cmd, party); err != nil {
			return sources, err
		}
		if paths[i] == "" {
			continue
		}
		voice, err := inputs.openVoice(paths[i])
		if err != nil {
			return sources, fmt.Errorf("--%s: %w", party, err)
		}
		sources[i] = voice
	}
	return sources, nil
}

// warnOfSilentSpeech warns of a speech level that is stated for a party who has no recording, unless a further call
// may inherit it.
func (j *callJob) warnOfSilentSpeech() {
	for party, end := range []longlines.End{j.scenario.A, j.scenario.B} {
		if end.SpeechDBm0 != nil && j.voicePaths[party] == "" && len(j.scenario.Calls) == 0 {
			j.app.warnf("%c.speech_dbm0 has no effect: that party is silent, so give --%[1]c", "ab"[party])
		}
	}
}

// expectedSeconds estimates the length of the call, for the progress bar and the warnings of large
// files. It is 0 if a recording's length is not known.
func (j *callJob) expectedSeconds() float64 {
	const (
		// echoCrossings is two round trips, which is about how long the echoes take.
		echoCrossings = 4
		// cableAllowanceS covers the cable's part of that, which is small beside any extra delay.
		cableAllowanceS = 0.3
	)
	if j.frames > 0 {
		return j.flags.seconds
	}
	inputSeconds := j.scenario.inputs.longestSeconds()
	if inputSeconds == 0 {
		return 0
	}
	oneWayMs := j.scenario.Route.ExtraDelayMs
	if roundTripMs := j.scenario.Circuit.RoundTripMs; roundTripMs != nil {
		oneWayMs = *roundTripMs / 2
	}
	return inputSeconds + echoCrossings*oneWayMs/1000 + cableAllowanceS
}

// copiesDir returns the folder of the listening copies.
func (j *callJob) copiesDir() string {
	return filepath.Join(j.flags.out, copiesFolder)
}

// sourcesDir returns the folder of the sources.
func (j *callJob) sourcesDir() string {
	return filepath.Join(j.flags.out, call.SourcesFolder)
}

// run simulates the call, completes its recordings and its report, and prints what was written.
func (j *callJob) run(ctx context.Context) error {
	config := j.config()
	reporter, err := j.app.newCallReporter(j.flags, j.recordings.Inputs())
	if err != nil {
		return err
	}
	reporter.attach(&config)

	result, err := j.simulate(ctx, config)
	if err != nil {
		return err
	}
	frames := int64(math.Round(result.Seconds * channel.RateHz))
	if err := j.recordings.Commit(frames); err != nil {
		return err
	}
	endedByItself := j.frames == 0 && ctx.Err() == nil
	if endedByItself {
		j.app.warnOfLateEvents(j.scenario.Events, result.Seconds)
	}

	reports, err := reporter.save(j.scenario.Scenario, result)
	if err != nil {
		return err
	}
	written := slices.Concat(j.recordings.Paths(), reports)
	j.app.guard.SetAsideEarlierCall(j.flags.out, written, j.recordings.Inputs())
	j.app.guard.SetAsideEarlierCall(j.copiesDir(), written, j.recordings.Inputs())
	j.app.guard.SetAsideEarlierCall(j.sourcesDir(), written, j.recordings.Inputs())

	printed := callResult{Scenario: j.scenario.name, System: j.scenario.SystemName(), Result: result, Files: written}
	return j.app.printResult(printed, j.summary(printed))
}

// tapNames returns the names of taps as the simulator takes them, whatever their case and spaces.
func tapNames(typed []string) []string {
	var names []string
	for _, name := range typed {
		names = append(names, strings.ToLower(strings.TrimSpace(name)))
	}
	return names
}

// config describes the call to package call, with every output going to the job's recordings.
func (j *callJob) config() call.Config {
	openTap := func(name string, rateHz int) (longlines.Sink, error) {
		return j.recordings.CreateIn(j.flags.out, name, rateHz)
	}
	openCopy := func(name string) (longlines.Sink, error) {
		return j.recordings.CreateListeningCopy(j.copiesDir(), name)
	}
	alarmAdvice := fmt.Sprintf(": --json lists the first %d", call.MaxAlarms)

	return call.Config{
		Scenario: j.scenario.Scenario,
		Options: longlines.Options{
			Threads:    j.app.threads,
			OpenTalker: j.scenario.openTalker,
			OpenSpeech: j.scenario.speechOpener(j.voicePaths),
			Taps:       tapNames(j.flags.taps),
			OpenTap:    openTap,
			OnAlarm:    j.app.newAlarmPrinter(&j.bar, alarmAdvice),
		},
		Voices:   j.voices,
		Frames:   j.frames,
		Stems:    j.flags.stems,
		Sources:  j.flags.sources,
		OpenCopy: openCopy,
		CopyDir:  j.copiesDir(),

		ListenGainDB: j.flags.listenGainDB,
	}
}

// simulate announces the call, builds its plant, and runs it behind a progress bar.
func (j *callJob) simulate(ctx context.Context, config call.Config) (call.Result, error) {
	if !j.app.json && j.scenario.Title != "" {
		fmt.Fprintf(j.app.stdout, "%s: %s\n", j.scenario.name, j.scenario.Title)
	}
	if j.scenario.Route.Model == line.Exact && isTerminal(j.app.stderr) {
		fmt.Fprintln(j.app.stderr, "Settling every repeater, which takes minutes on a long route.")
	}

	c, err := call.New(ctx, config)
	if err != nil {
		return call.Result{}, err
	}
	defer c.Close()

	j.bar = j.app.newProgress("Calling", int64(j.expectedSeconds()*channel.RateHz))
	defer j.bar.clear()
	return c.Run(ctx, j.bar.add)
}

// warnOfLateEvents names the first event, if any, that a call of this length never reached.
func (a *app) warnOfLateEvents(events []longlines.Event, callSeconds float64) {
	for _, event := range events {
		if event.AtS >= callSeconds {
			a.warnf("the call ended at %.1f s, before the event at %g s: --seconds makes it longer",
				callSeconds, event.AtS)
			return
		}
	}
}

// summary tells a person what was simulated, where the files are, and what to listen for. The
// listening copies share one line, and so do the further calls.
func (j *callJob) summary(r callResult) string {
	var text strings.Builder
	fmt.Fprintf(&text, "Channel %d (%s) of system %s, %.1f ms one way.\n", r.Channel, r.Path, r.System, r.OneWayMs)
	text.WriteString(describeConditions(r.Conditions[0], j.scenario.Scenario))
	fmt.Fprintf(&text, "Simulated %.1f s at %.2f times real time.\n\n", r.Seconds, r.Realtime)
	callsDir := filepath.Join(j.flags.out, output.CallsFolder)
	for _, path := range r.Files {
		if dir := filepath.Dir(path); dir != j.copiesDir() && dir != j.sourcesDir() && filepath.Dir(dir) != callsDir {
			fmt.Fprintf(&text, "  %s%s\n", path, callFileRemark(path))
		}
	}
	if len(r.Conditions) > 1 {
		fmt.Fprintf(&text, "  %s%c  a folder for each further call, by its channel\n", callsDir, filepath.Separator)
	}
	fmt.Fprintf(&text, "  %s%c  copies to play, with a gain of %+.1f dB\n",
		j.copiesDir(), filepath.Separator, r.ListenGainDB)
	if r.Sources != nil {
		fmt.Fprintf(&text, "  %s%c  each source alone, at the level of the line\n", j.sourcesDir(), filepath.Separator)
		text.WriteString(describeSources("A", r.Sources.A) + describeSources("B", r.Sources.B))
	}
	if j.scenario.Listen != "" {
		fmt.Fprintf(&text, "\nListen: %s\n", j.scenario.Listen)
	}
	return text.String()
}

// describeSources gives a line for each source that a party could hear, the loudest first.
func describeSources(party string, ranking []call.SourceLevel) string {
	// quietest is far below hearing. The report and the JSON list the fainter ones too.
	const quietest = -100

	var text strings.Builder
	fmt.Fprintf(&text, "\n%s hears, in dBm0p:\n", party)
	for _, source := range ranking {
		if source.DBm0p > quietest {
			fmt.Fprintf(&text, "  %-12s %6.1f  %s (%s)\n", source.Name, source.DBm0p, source.Meaning, source.Key)
		}
	}
	return text.String()
}

// describeConditions gives a line for the echo that each party of the scenario's own call hears, and one for each
// subscriber that was drawn. It is empty unless the scenario states a condition of the echo or draws a subscriber.
func describeConditions(c longlines.Conditions, s longlines.Scenario) string {
	statesEcho := s.Circuit.RoundTripMs != nil
	for _, end := range []longlines.End{s.A, s.B} {
		statesEcho = statesEcho || end.EchoLossDB != nil || end.TELRDB != nil
	}
	if !statesEcho && c.A.Subscriber == "" && c.B.Subscriber == "" {
		return ""
	}

	var text strings.Builder
	parties := []longlines.PartyConditions{c.A, c.B}
	for i, name := range []string{"A", "B"} {
		party, far := parties[i], parties[1-i]
		writeSubscriber(&text, name, party.Subscriber)
		if party.TELRDB != nil && far.EchoLossDB != nil {
			fmt.Fprintf(&text, "%s's echo, as calculated: TELR %.1f dB, echo loss %.1f dB, round trip %.1f ms.\n",
				name, *party.TELRDB, *far.EchoLossDB, party.RoundTripMs)
		}
	}
	return text.String()
}

// callFileRemark returns what follows a file's path in the summary of a call, if anything does.
func callFileRemark(path string) string {
	switch filepath.Base(path) {
	case "a.wav":
		return "  what A hears"
	case "b.wav":
		return "  what B hears"
	case output.CallReportName:
		return "  open it in a browser"
	default:
		return ""
	}
}
