package command

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/output"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/sheet"
	"github.com/longlines-fdm/longlines/internal/report"
	"github.com/longlines-fdm/longlines/measure"
)

// testSetFlags are those that measure and check share.
type testSetFlags struct {
	measure.Options
	csv    bool
	report string
	plot   string
}

func (f *testSetFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringSliceVar(&f.Channels, "channel", nil, channelsUsage)
	flags.StringVar((*string)(&f.Direction), "direction", "",
		"send the signals `ab` or ba (default: ab; check takes both where their bands differ)")
	flags.Float64Var(&f.Seconds, "seconds", 0, "let each meter read for `T` seconds")
	flags.BoolVar(&f.csv, "csv", false, "print CSV")
	flags.StringVar(&f.report, "report", "", "write a report as one HTML `FILE`")
	flags.StringVar(&f.plot, "plot", "", "draw the curves in an SVG or PNG `FILE`")
}

// prepare completes the options, and refuses what would fail only after a long measurement. The
// outputs are any that the command writes besides the report and the plot.
func (f *testSetFlags) prepare(a *app, cmd *cobra.Command, inputs []string, outputs ...string) error {
	f.Threads = a.threads
	f.Direction = longlines.Direction(strings.ToLower(string(f.Direction)))

	if f.csv && a.json {
		return errors.New("--csv and --json cannot share standard output: choose one")
	}
	if cmd.Flags().Changed("seconds") && f.Seconds == 0 {
		return errors.New("--seconds is 0: give a time, or leave it out")
	}
	if err := checkPlotName(f.plot); err != nil {
		return err
	}
	return a.checkResultFiles(append(outputs, f.report, f.plot), inputs)
}

// checkResultFiles refuses outputs that would replace one another or an input, or that would share
// standard output with the results. An empty path is an output that is not wanted.
func (a *app) checkResultFiles(paths, inputs []string) error {
	for i, path := range paths {
		repeated := slices.ContainsFunc(paths[:i], func(earlier string) bool { return output.SamePlace(path, earlier) })
		if repeated {
			return fmt.Errorf("two outputs are both named %s: give each a name of its own", path)
		}
		if path == standardStream {
			return errors.New("the results take standard output (-): name a file for the other outputs")
		}
		if err := a.guard.Check(path, inputs); err != nil {
			return err
		}
	}
	return nil
}

// resultForms are one result in each of the forms that it may be wanted in.
type resultForms struct {
	json    any
	sheet   sheet.Sheet
	summary *sheet.Sheet // takes the sheet's place in a sweep, if the sheet is too long
	figures []report.Figure
}

// isEmpty reports whether there is no result at all, as after a failure.
func (r resultForms) isEmpty() bool {
	return r.json == nil
}

// deliver prints a result, and writes its report and its plot if they are wanted. The files are
// written even if printing fails, since the result may have taken long to get.
func (a *app) deliver(result resultForms, document report.Document, flags testSetFlags) error {
	var printErr error
	switch {
	case a.json:
		printErr = a.printJSON(result.json)
	case flags.csv:
		printErr = result.sheet.WriteCSV(a.stdout)
	default:
		printErr = result.sheet.WriteTable(a.stdout)
	}

	saveErr := flags.saveDocuments(document, result.figures)
	if printErr != nil {
		return printErr
	}
	return saveErr
}

// saveDocuments writes the report and the plot, if they are wanted.
func (f *testSetFlags) saveDocuments(document report.Document, figures []report.Figure) error {
	if f.report != "" {
		if err := document.Save(f.report); err != nil {
			return err
		}
	}
	return savePlot(f.plot, figures)
}

// checkPlotName refuses a --plot whose name asks for no known format. An empty one is not wanted.
func checkPlotName(path string) error {
	if path == "" {
		return nil
	}
	return report.CheckPictureName(path)
}

// savePlot draws figures, one under another, in the file that --plot names, if it names one.
func savePlot(path string, figures []report.Figure) error {
	if path == "" {
		return nil
	}
	if len(figures) == 0 {
		return errors.New("--plot has no curve to draw: measure several channels, or add --sweep")
	}
	pictures := make([]report.Picture, len(figures))
	for i, figure := range figures {
		pictures[i] = figure
	}
	return report.Save(path, pictures...)
}

// figureParts returns figures as the parts of a report's section.
func figureParts(figures []report.Figure) []report.Part {
	var parts []report.Part
	for _, figure := range figures {
		parts = append(parts, figure)
	}
	return parts
}

// scenarioSection ends a report with the scenario's text, from which the run can be repeated.
func scenarioSection(s longlines.Scenario) report.Section {
	return report.Section{Heading: "The scenario", Parts: []report.Part{report.Code(s.TOML())}}
}
