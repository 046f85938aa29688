package command

import (
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/output"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/sheet"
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
	if err := checkSheet(results.Results).WriteTable(a.stdout); err != nil {
		return err
	}
	return a.printText("\n" + checkTally(results) + "\n")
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

// checkSheet returns the results of checks as people read them.
func checkSheet(results []measure.Result) sheet.Sheet {
	rows := make([]checkRow, len(results))
	for i, result := range results {
		rows[i] = newCheckRow(result)
	}
	return sheet.New(rows...)
}

func newCheckRow(result measure.Result) checkRow {
	verdict := "FAIL"
	if result.Pass {
		verdict = "pass"
	}
	basis := string(result.Basis)
	if result.UncertaintyDB != 0 {
		basis += fmt.Sprintf(" ±%.1f dB", result.UncertaintyDB)
	}
	return checkRow{
		Clause:   result.Clause,
		Name:     result.Name,
		Limit:    sheet.FormatLimit(result.Limit),
		Measured: sheet.BoundPrefix(result) + sheet.FormatNumber(result.Measured),
		Where:    result.Where,
		Margin:   result.Margin,
		Source:   result.Source,
		Verdict:  verdict,
		Basis:    basis,
	}
}

// checkTally says what was not checked, and how many checks pass. Consecutive kinds that were skipped
// for one reason share a line.
func checkTally(results measure.Report) string {
	var text strings.Builder
	var kinds []string
	for i, skipped := range results.Skipped {
		kinds = append(kinds, skipped.Kind)
		nextHasSameReason := i+1 < len(results.Skipped) && results.Skipped[i+1].Reason == skipped.Reason
		if !nextHasSameReason {
			fmt.Fprintf(&text, "Not checked: %s, since %s.\n", strings.Join(kinds, ", "), skipped.Reason)
			kinds = nil
		}
	}

	checks := len(results.Results)
	passes := checks - len(results.Failures())
	fmt.Fprintf(&text, "%d of %d checks pass.", passes, checks)
	return text.String()
}

// checkDocument returns the report of a check, and its figures alone for a plot. In both, the curves
// that fail come first.
func checkDocument(results measure.Report, title string, s longlines.Scenario) (report.Document, []report.Figure) {
	var failing, passing []report.Figure
	for _, curve := range results.Curves {
		fails := slices.ContainsFunc(curve.Edges, func(edge measure.Edge) bool { return !edge.Pass })
		if fails {
			failing = append(failing, curveFigure(curve))
		} else {
			passing = append(passing, curveFigure(curve))
		}
	}

	limits := []report.Part{report.Text(checkTally(results)), checkTable(results.Results)}
	document := report.Document{
		Title:    output.CheckReportTitle,
		Subtitle: title,
		Sections: []report.Section{
			{Heading: "Curves that miss their masks", Verdict: report.Fail, Parts: figureParts(failing)},
			{Heading: "Limits", Verdict: report.VerdictOf(results.Err() == nil), Parts: limits},
			{Heading: "Curves within their masks", Verdict: report.Pass, Parts: figureParts(passing)},
			scenarioSection(s),
		},
	}
	return document, slices.Concat(failing, passing)
}

// checkTable returns the results as a report's table, in which each row carries its verdict. It has
// all the columns of checkSheet but the last.
func checkTable(results []measure.Result) report.Table {
	rows := checkSheet(results)
	last := len(rows.Columns) - 1
	table := report.Table{Columns: rows.Columns[:last]}
	for i, cells := range rows.Texts() {
		table.Rows = append(table.Rows, report.Row{Cells: cells[:last], Verdict: report.VerdictOf(results[i].Pass)})
	}
	return table
}

// curveFigure draws a measured curve against its mask, or against its baseline if it has one.
func curveFigure(curve measure.Curve) report.Figure {
	figure := report.Figure{
		Title: curve.Title,
		X:     report.Axis{Label: curve.XAxis.Label, Unit: curve.XAxis.Unit},
		Y:     report.Axis{Label: curve.YAxis.Label, Unit: curve.YAxis.Unit},
	}
	if curve.Before != nil {
		figure.Curves = []report.Curve{
			{Name: "now", X: curve.X, Y: curve.Y},
			{Name: "baseline", X: curve.X, Y: curve.Before, Dashed: true},
		}
		figure.Limits = toleranceLimits(curve)
		return figure
	}

	figure.Curves = []report.Curve{{Name: "measured", X: curve.X, Y: curve.Y}}
	figure.Limits = maskLimits(curve)
	figure.Y.Min, figure.Y.Max = maskScale(curve)
	return figure
}

// toleranceLimits returns the two lines, above and below its baseline, that a curve must keep between.
func toleranceLimits(curve measure.Curve) []report.Limit {
	upper := slices.Clone(curve.Before)
	floats.Add(upper, curve.Allowed)
	lower := slices.Clone(curve.Before)
	floats.Sub(lower, curve.Allowed)
	return []report.Limit{
		{Name: "tolerance", Upper: true, X: curve.X, Y: upper},
		{Name: "tolerance", X: curve.X, Y: lower},
	}
}

// maskLimits returns a level line for each edge of a curve's mask, cut to the range that was measured.
func maskLimits(curve measure.Curve) []report.Limit {
	// A limit at one frequency is drawn this share of the axis to each side, so that it shows.
	const pointHalfWidth = 0.005
	firstX, lastX := slices.Min(curve.X), slices.Max(curve.X)
	halfWidth := pointHalfWidth * (lastX - firstX)

	var limits []report.Limit
	for _, edge := range curve.Edges {
		from, to := max(edge.From, firstX), min(edge.To, lastX)
		if from == to {
			from -= halfWidth
			to += halfWidth
		}
		limits = append(limits, report.Limit{
			Name:  edge.Clause,
			Upper: edge.Bound == measure.AtMost,
			X:     []float64{from, to},
			Y:     []float64{edge.Value, edge.Value},
		})
	}
	return limits
}

// maskScale returns the range of a figure's vertical axis, so that a deep stop band does not flatten
// the pass band. The range holds zero, the limits and the points that break them, with half as much
// again on each side. Both ends are zero, which fits the axis to the data, if the whole curve is not
// much taller than that.
func maskScale(curve measure.Curve) (bottom, top float64) {
	// maxHeightInMargins lets the limits take up as little as a tenth of the figure. It is a design value.
	const maxHeightInMargins = 20
	if len(curve.Edges) == 0 {
		return 0, 0
	}

	var least, most float64
	for _, edge := range curve.Edges {
		for _, y := range append(violations(curve, edge), edge.Value) {
			least = min(least, y)
			most = max(most, y)
		}
	}
	height := most - least
	if height == 0 {
		height = 1
	}
	margin := height / 2

	curveHeight := slices.Max(curve.Y) - slices.Min(curve.Y)
	if curveHeight > maxHeightInMargins*margin {
		return least - margin, most + margin
	}
	return 0, 0
}

// violations returns the values of a curve that lie on the forbidden side of one edge of its mask.
func violations(curve measure.Curve, edge measure.Edge) []float64 {
	isUpperLimit := edge.Bound == measure.AtMost
	var values []float64
	for i, x := range curve.X {
		inRange := edge.From <= x && x <= edge.To
		isAbove := curve.Y[i] > edge.Value
		if inRange && isAbove == isUpperLimit {
			values = append(values, curve.Y[i])
		}
	}
	return values
}
