package command

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/cmd/simulate/internal/checkreport"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/output"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/sheet"
	"github.com/longlines-fdm/longlines/internal/files/atomicfile"
	"github.com/longlines-fdm/longlines/internal/report"
	"github.com/longlines-fdm/longlines/measure"
)

// A checkResult is what check prints as JSON.
type checkResult struct {
	Pass bool `json:"pass"`
	measure.Report
}

// printChecks prints the results of checks as JSON, as CSV, or as a table with a tally.
func (a *app) printChecks(results measure.Report, csv bool) error {
	if a.json {
		return a.printJSON(checkResult{Pass: results.Err() == nil, Report: results})
	}
	if csv {
		return sheet.New(results.Results...).WriteCSV(a.stdout)
	}

	rows := make([]checkRow, len(results.Results))
	for i, result := range results.Results {
		rows[i] = newCheckRow(result)
	}
	if err := sheet.New(rows...).WriteTable(a.stdout); err != nil {
		return err
	}
	return a.printTally(checkreport.Summarise(checkreport.Point{Report: results}))
}

// printTally ends a table of checks with what was not checked, and how many pass.
func (a *app) printTally(summary checkreport.Summary) error {
	lines := append(summary.Remarks(), summary.Headline())
	return a.printText("\n" + strings.Join(lines, "\n") + "\n")
}

// A checkRow is a result as people read it.
type checkRow struct {
	Clause   string         `json:"clause"`
	Name     string         `json:"check"`
	Limit    string         `json:"limit"`
	Measured string         `json:"measured"`
	Where    string         `json:"where"`
	Margin   float64        `json:"margin"`
	Source   measure.Source `json:"source"`
	Verdict  string         `json:"verdict"`
	Basis    string         `json:"basis"`
}

func newCheckRow(result measure.Result) checkRow {
	verdict := "FAIL"
	if result.Pass {
		verdict = "pass"
	}
	return checkRow{
		Clause:   result.Clause,
		Name:     result.Name,
		Limit:    sheet.FormatLimit(result.Limit),
		Measured: checkreport.MeasuredText(result),
		Where:    result.Where,
		Margin:   result.Margin,
		Source:   result.Source,
		Verdict:  verdict,
		Basis:    checkreport.BasisText(result),
	}
}

// saveJUnit writes the JUnit file, if it is wanted, by a function that is given the name of its suite.
func (f checkFlags) saveJUnit(s loadedScenario, write func(w io.Writer, name string) error) error {
	if f.junit == "" {
		return nil
	}
	return atomicfile.Write(f.junit, func(w io.Writer) error { return write(w, cmp.Or(s.Title, s.name)) })
}

// saveReport writes the report and the plot of a check, if they are wanted. The sweep has no keys if
// there is none.
func (f checkFlags) saveReport(summary checkreport.Summary, s loadedScenario, sweep measure.Sweep) error {
	if f.report == "" && f.plot == "" {
		return nil
	}

	plant := append(s.description(), f.description())
	opening := []report.Section{summary.Answer(plant...)}
	closing := []report.Section{scenarioSection(s.Scenario)}
	if len(sweep.Keys) > 0 {
		opening = append(opening, checkreport.YieldSection(summary.YieldsByValue(sweep)))
		points := report.Section{Heading: "Every point", Parts: []report.Part{summary.PointTable()}}
		closing = slices.Insert(closing, 0, points)
	}
	document := report.Document{
		Title:    output.CheckReportTitle,
		Subtitle: cmp.Or(s.Title, s.name),
		Sections: slices.Concat(opening, summary.Sections(), closing),
	}
	return f.saveDocuments(document, summary.Figures())
}

// description says whose limits were checked, and over what sweep.
func (f checkFlags) description() report.Text {
	var limits []string
	if f.mask != "" {
		limits = append(limits, f.mask)
	}
	if f.baseline != "" {
		limits = append(limits, f.baseline)
	}
	if len(f.only) > 0 {
		limits = append(limits, fmt.Sprintf("those of the Recommendations (%s)", strings.Join(f.only, ", ")))
	} else if f.wantsUsualChecks() {
		limits = append(limits, "those of the Recommendations")
	}

	text := "Limits: " + strings.Join(limits, ", ") + "."
	if f.sweep != nil {
		text += " Sweep: " + shortened(f.sweep.String()) + "."
	}
	return report.Text(text)
}
