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

type measureFlags struct {
	testSetFlags
	stage     string
	impulse   bool
	levelDBm0 float64
	sweep     sweepFlag
	file      string
	line      bool
}

func newMeasureCommand(a *app) *cobra.Command {
	var listOfKinds string
	for _, kind := range measure.Measurements() {
		listOfKinds += fmt.Sprintf("\n  %-10s %s", kind.Name, kind.About)
	}

	var f measureFlags
	cmd := &cobra.Command{
		Use:   "measure KIND [SCENARIO]",
		Short: "Make one measurement, with signals",
		Long:  "Send a test signal through the simulator, and read what arrives. The kinds are:\n" + listOfKinds,
		Example: `  simulate measure noise --channel bottom,middle,top --set traffic.load=noise
  simulate measure response --stage send --plot send.svg
  simulate measure npr --sweep traffic.level_db=-8:8:4 --plot npr.svg
  simulate measure noise --file recording.wav`,
		ValidArgs: measurementNames(),
		Args:      cobra.ArbitraryArgs,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) < 1 || len(args) > 2 {
				return errors.New("give a kind of measurement, and perhaps a scenario. The kinds are:" + listOfKinds)
			}
			return a.measure(cmd, args[0], args[1:], f)
		},
	}
	f.register(cmd)
	a.addRawFlag(cmd)

	flags := cmd.Flags()
	flags.StringVar(&f.stage, "stage", string(measure.Route),
		"for response, the `STAGE`: route, pair, send, receive, hybrid, or the place of a filter, such as through.group")
	flags.BoolVar(&f.impulse, "impulse", false, "for response, list the impulse response instead")
	flags.Float64Var(&f.ToneHz, "frequency", 0, "the test tone's frequency in `HZ`")
	flags.Float64Var(&f.levelDBm0, "level", 0, "the test tone's level, or the threshold for impulses, in `DBM0`")
	flags.Var(&f.sweep, "sweep", sweepUsage)
	flags.StringVar(&f.file, "file", "", "read a recording in `FILE`, with no simulator")
	flags.BoolVar(&f.line, "line", false, "for level, the recording is a line file")
	return cmd
}

// measure makes one kind of measurement on a scenario, on each point of a sweep, or on a recording,
// and delivers the result.
func (a *app) measure(cmd *cobra.Command, kindName string, scenarioArgs []string, flags measureFlags) error {
	kind, err := findMeasurement(kindName)
	if err != nil {
		return err
	}
	if err := kind.checkFlags(cmd, flags.file != ""); err != nil {
		return err
	}
	if cmd.Flags().Changed("level") {
		flags.Level = new(level.DBm0(flags.levelDBm0))
	}

	s, err := a.loadScenario(scenarioArgs)
	if err != nil {
		return err
	}
	defer s.inputs.close()
	sweep, err := flags.sweep.expand(cmd.Context(), s.Scenario, newReadingsLimit(kind, flags.Channels))
	if err != nil {
		return err
	}
	inputs := slices.Concat(s.files(), sweepFiles(sweep), []string{flags.file})
	if err := flags.prepare(a, cmd, inputs); err != nil {
		return err
	}

	isEcho := kind.Name == "echo"
	usesEnds := isEcho || strings.EqualFold(flags.stage, string(measure.Hybrid))
	if !usesEnds {
		a.warnOfSettingsAtEnds()
	}
	a.warnOfUnusedCancellers(isEcho)

	result, measureErr := a.runMeasurement(cmd.Context(), kind, s, sweep, flags)
	if result.isEmpty() {
		return measureErr
	}
	// A sweep that has failed in part still gives the points that it has finished.
	if len(result.sheet.Rows) == 0 {
		a.warnf("there is nothing to read: %s", kind.whyEmpty())
	}
	document := measurementDocument(result, kind, s, flags.file)
	if err := a.deliver(result, document, flags.testSetFlags); err != nil {
		return err
	}
	return measureErr
}

// warnOfSettingsAtEnds warns of each --set that changes an end or the pad, for a measurement that
// passes through neither.
func (a *app) warnOfSettingsAtEnds() {
	for _, setting := range a.sets {
		key := keyOfSetting(setting)
		ofAnEnd := strings.HasPrefix(key, "a.") || strings.HasPrefix(key, "b.")
		ofThePad := strings.HasPrefix(key, "circuit.loss_")
		if ofAnEnd || ofThePad {
			a.warnf("%s has no effect on this result: it is measured between the four-wire points, with no pad", key)
		}
	}
}

// runMeasurement measures the recording, the sweep or else the scenario, behind a spinner. Only a
// sweep can return both a result and an error.
func (a *app) runMeasurement(
	ctx context.Context, kind measurement, s loadedScenario, sweep measure.Sweep, flags measureFlags,
) (resultForms, error) {
	spinner := a.newSpinner("Measuring", &flags.Options)
	defer spinner.clear()

	if flags.file != "" {
		return kind.fileMeter.read(ctx, s, flags)
	}
	if flags.sweep == nil {
		return kind.run(ctx, s.Scenario, flags)
	}

	flags.Threads = 1 // The points run side by side.
	measurePoint := func(ctx context.Context, point longlines.Scenario) (resultForms, error) {
		return kind.run(ctx, point, flags)
	}
	return a.runSweep(ctx, sweep, strings.Fields(kind.Headline), kind.Series, measurePoint)
}

// measurementDocument returns the report of a measurement: its figures, its table and, unless it
// was made on the recording in file, its scenario.
func measurementDocument(result resultForms, kind measurement, s loadedScenario, file string) report.Document {
	table := report.Table{Columns: result.sheet.Columns}
	for _, cells := range result.sheet.Texts() {
		table.Rows = append(table.Rows, report.Row{Cells: cells})
	}
	parts := append(figureParts(result.figures), table)

	sections := []report.Section{{Heading: "Results", Parts: parts}}
	if file == "" {
		sections = append(sections, scenarioSection(s.Scenario))
	}
	return report.Document{
		Title:    "Measurement: " + kind.About,
		Subtitle: cmp.Or(file, s.Title, s.name),
		Sections: sections,
	}
}
