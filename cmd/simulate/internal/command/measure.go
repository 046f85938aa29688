package command

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/internal/report"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/measure"
)

// testSetFlags are those that measure and check share.
type testSetFlags struct {
	measure.Options
	report, plot string
	csv          bool
}

func (f *testSetFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringSliceVar(&f.Channels, "channel", nil, "the `CHANNELS`: numbers, paths, ranges such as 1-12, bottom, middle, top or all")
	flags.StringVar((*string)(&f.Direction), "direction", "", "send the signals `ab` or ba (default: ab; check takes both where their bands differ)")
	flags.Float64Var(&f.Seconds, "seconds", 0, "let each meter read for `T` seconds")
	flags.BoolVar(&f.csv, "csv", false, "print CSV")
	flags.StringVar(&f.report, "report", "", "write a report as one HTML `FILE`")
	flags.StringVar(&f.plot, "plot", "", "draw the curves in an SVG or PNG `FILE`")
}

// prepare refuses what would fail only after a long measurement.
func (f *testSetFlags) prepare(a *app, cmd *cobra.Command, inputs []string, outputs ...string) error {
	f.Threads, f.Direction = a.threads, longlines.Direction(strings.ToLower(string(f.Direction)))
	if f.csv && a.json {
		return errors.New("--csv and --json cannot share standard output: choose one")
	}
	if cmd.Flags().Changed("seconds") && f.Seconds == 0 {
		return errors.New("--seconds is 0: give a time, or leave it out")
	}
	if f.plot != "" {
		if err := report.CheckPictureName(f.plot); err != nil {
			return err
		}
	}
	outputs = append(outputs, f.report, f.plot)
	for i, path := range outputs {
		if slices.ContainsFunc(outputs[:i], func(other string) bool { return sameOutput(path, other) }) {
			return fmt.Errorf("two outputs are both named %s: give each a name of its own", path)
		}
		if path == standardStream {
			return errors.New("the results take standard output (-): name a file for the other outputs")
		}
		if err := a.checkOutput(path, inputs); err != nil {
			return err
		}
	}
	return nil
}

// spin shows a spinner while the simulator runs, and returns the function that clears it.
func (f *testSetFlags) spin(a *app, label string) (stop func()) {
	bar := a.newProgress(label, 0)
	f.Progress = func(float64) { bar.add(1) }
	return bar.clear
}

// saveDocuments writes the plot and the report, if they are wanted.
func (f *testSetFlags) saveDocuments(document report.Document, figures []report.Figure) error {
	if f.report != "" {
		if err := document.Save(f.report); err != nil {
			return err
		}
	}
	if f.plot == "" {
		return nil
	}
	if len(figures) == 0 {
		return errors.New("--plot has no curve to draw: measure several channels, or add --sweep")
	}
	pictures := make([]report.Picture, len(figures))
	for i, figure := range figures {
		pictures[i] = figure
	}
	return report.Save(f.plot, pictures...)
}

func scenarioSection(s longlines.Scenario) report.Section {
	return report.Section{Heading: "The scenario", Parts: []report.Part{report.Code(s.TOML())}}
}

type measureFlags struct {
	testSetFlags
	stage, file   string
	sweep         sweepFlag
	levelDBm0     float64
	impulse, line bool
}

func newMeasureCommand(a *app) *cobra.Command {
	var f measureFlags
	var kinds strings.Builder
	var names []string
	for _, k := range measure.Measurements() {
		names = append(names, k.Name)
		fmt.Fprintf(&kinds, "\n  %-10s %s", k.Name, k.About)
	}
	cmd := &cobra.Command{
		Use:   "measure KIND [SCENARIO]",
		Short: "Make one measurement, with signals",
		Long:  "Send a test signal through the simulator, and read what arrives. The kinds are:\n" + kinds.String(),
		Example: `  simulate measure noise --channel bottom,middle,top --set traffic.load=noise
  simulate measure response --stage send --plot send.svg
  simulate measure npr --sweep traffic.level_db=-8:8:4 --plot npr.svg
  simulate measure noise --file recording.wav`,
		ValidArgs: names,
		Args:      cobra.ArbitraryArgs,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) < 1 || len(args) > 2 {
				return errors.New("give a kind of measurement, and perhaps a scenario. The kinds are:" + kinds.String())
			}
			return a.measure(cmd, args, f)
		},
	}
	f.register(cmd)
	a.addRawFlag(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.stage, "stage", string(measure.Route), "for response, the `STAGE`: route, pair, send, receive, hybrid, or the place of a filter, such as through.group")
	flags.BoolVar(&f.impulse, "impulse", false, "for response, list the impulse response instead")
	flags.Float64Var(&f.ToneHz, "frequency", 0, "the test tone's frequency in `HZ`")
	flags.Float64Var(&f.levelDBm0, "level", 0, "the test tone's level, or the threshold for impulses, in `DBM0`")
	flags.Var(&f.sweep, "sweep", sweepUsage)
	flags.StringVar(&f.file, "file", "", "read a recording in `FILE`, with no simulator")
	flags.BoolVar(&f.line, "line", false, "for level, the recording is a line file")
	return cmd
}

func (a *app) measure(cmd *cobra.Command, args []string, f measureFlags) error {
	kind, err := findMeasurement(args[0])
	if err != nil {
		return err
	}
	takes := "system csv report plot sweep " + kind.Takes
	if f.file != "" {
		takes = "system csv report plot raw " + kind.file.takes
	}
	for _, name := range strings.Fields("file raw channel direction seconds stage impulse frequency level sweep line") {
		if cmd.Flags().Changed(name) && !slices.Contains(strings.Fields(takes), name) {
			return fmt.Errorf("measure %s has no use for --%s here: it takes --%s", kind.Name, name, strings.Join(strings.Fields(takes), ", --"))
		}
	}
	if cmd.Flags().Changed("level") {
		f.Level = new(level.DBm0(f.levelDBm0))
	}
	s, err := a.loadScenario(args[1:])
	if err != nil {
		return err
	}
	defer s.close()
	w, files, err := f.sweep.points(s.Scenario, boundReadings(kind, f.Channels))
	if err != nil {
		return err
	}
	if err := f.prepare(a, cmd, slices.Concat(s.files(), files, []string{f.file})); err != nil {
		return err
	}

	for _, setting := range a.sets {
		key := keyOfSetting(setting)
		ofEnds := strings.HasPrefix(key, "a.") || strings.HasPrefix(key, "b.") || strings.HasPrefix(key, "circuit.loss_")
		if ofEnds && kind.Name != "echo" && !strings.EqualFold(f.stage, string(measure.Hybrid)) {
			a.warnf("%s has no effect on this result: it is measured between the four-wire points, with no pad", key)
		}
	}
	a.warnOfIdleCancellers(kind.Name == "echo")
	var m measured
	var failure error
	stop := f.spin(a, "Measuring")
	switch {
	case f.file != "":
		m, failure = kind.file.read(cmd.Context(), s, f)
	case f.sweep != nil:
		f.Threads = 1
		m, failure = a.runSweep(cmd.Context(), w, strings.Fields(kind.Headline), kind.Series, func(ctx context.Context, s longlines.Scenario) (measured, error) { return kind.run(ctx, s, f) })
	default:
		m, failure = kind.run(cmd.Context(), s.Scenario, f)
	}
	// A sweep still gives the points that it has finished.
	if stop(); failure != nil && (f.sweep == nil || m.json == nil) {
		return failure
	}
	if len(m.sheet.rows) == 0 {
		a.warnf("there is nothing to read: %s", kind.whyEmpty())
	}
	return cmp.Or(a.printSheet(m, f.csv), f.saveDocuments(m.document(kind, s, f), m.figures), failure)
}

func (m measured) document(kind measurement, s loadedScenario, f measureFlags) report.Document {
	results := report.Section{Heading: "Results"}
	for _, figure := range m.figures {
		results.Parts = append(results.Parts, figure)
	}
	table := report.Table{Columns: m.sheet.columns}
	for _, row := range m.sheet.texts() {
		table.Rows = append(table.Rows, report.Row{Cells: row})
	}
	results.Parts = append(results.Parts, table)
	document := report.Document{Title: "Measurement: " + kind.About, Subtitle: cmp.Or(f.file, s.Title, s.name), Sections: []report.Section{results}}
	if f.file == "" {
		document.Sections = append(document.Sections, scenarioSection(s.Scenario))
	}
	return document
}

func (a *app) printSheet(m measured, csv bool) error {
	switch {
	case a.json:
		return printJSON(a.stdout, m.json)
	case csv:
		return m.sheet.writeCSV(a.stdout)
	}
	return m.sheet.writeTable(a.stdout)
}
