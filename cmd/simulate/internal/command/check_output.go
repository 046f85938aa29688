package command

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/internal/report"
	"github.com/longlines-fdm/longlines/measure"
)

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

func limitText(l measure.Limit) string {
	return fmt.Sprintf("%s %g %s", map[measure.Bound]string{measure.AtMost: "≤", measure.AtLeast: "≥"}[l.Bound], l.Value, l.Unit)
}

// boundSign says that the truth lies on the good side of a figure that is only the meter's floor.
func boundSign(r measure.Result) string {
	if r.Basis != measure.FloorBound {
		return ""
	}
	return map[measure.Bound]string{measure.AtMost: "≤ ", measure.AtLeast: "≥ "}[r.Bound]
}

func basisText(r measure.Result) string {
	if r.UncertaintyDB == 0 {
		return string(r.Basis)
	}
	return fmt.Sprintf("%s ±%.1f dB", r.Basis, r.UncertaintyDB)
}

func checkSheet(results []measure.Result) sheet {
	rows := make([]checkRow, len(results))
	for i, r := range results {
		rows[i] = checkRow{r.Clause, r.Name, limitText(r.Limit), boundSign(r) + sheetNumber(r.Measured), r.Where, r.Margin, r.Source, "FAIL", basisText(r)}
		if r.Pass {
			rows[i].Verdict = "pass"
		}
	}
	return newSheet(rows...)
}

func checkTally(r measure.Report) string {
	var text strings.Builder
	for i, skip := range r.Skipped {
		if i == 0 || r.Skipped[i-1].Reason != skip.Reason {
			text.WriteString("Not checked: ")
		}
		if i+1 < len(r.Skipped) && r.Skipped[i+1].Reason == skip.Reason {
			text.WriteString(skip.Kind + ", ")
		} else {
			fmt.Fprintf(&text, "%s, since %s.\n", skip.Kind, skip.Reason)
		}
	}
	return fmt.Sprintf("%s%d of %d checks pass.", &text, len(r.Results)-len(r.Failures()), len(r.Results))
}

// A checkResult is what check prints.
type checkResult struct {
	Pass bool `json:"pass"`
	measure.Report
}

func (a *app) printChecks(r measure.Report, csv bool) error {
	switch {
	case a.json:
		return printJSON(a.stdout, checkResult{r.Err() == nil, r})
	case csv:
		return newSheet(r.Results...).writeCSV(a.stdout)
	}
	if err := checkSheet(r.Results).writeTable(a.stdout); err != nil {
		return err
	}
	_, err := fmt.Fprintf(a.stdout, "\n%s\n", checkTally(r))
	return err
}

// checkDocument returns the report and its figures, failures first.
func checkDocument(r measure.Report, title string, s longlines.Scenario) (report.Document, []report.Figure) {
	rows := checkSheet(r.Results)
	last := len(rows.columns) - 1 // the table has verdicts of its own
	table := report.Table{Columns: rows.columns[:last]}
	for i, cells := range rows.texts() {
		table.Rows = append(table.Rows, report.Row{Cells: cells[:last], Verdict: report.VerdictOf(r.Results[i].Pass)})
	}
	missed := report.Section{Heading: "Curves that miss their masks", Verdict: report.Fail}
	met := report.Section{Heading: "Curves within their masks", Verdict: report.Pass}
	var failing, passing []report.Figure
	for _, c := range r.Curves {
		if figure := maskFigure(c); slices.ContainsFunc(c.Edges, func(e measure.Edge) bool { return !e.Pass }) {
			missed.Parts, failing = append(missed.Parts, figure), append(failing, figure)
		} else {
			met.Parts, passing = append(met.Parts, figure), append(passing, figure)
		}
	}
	limits := report.Section{Heading: "Limits", Verdict: report.VerdictOf(r.Err() == nil), Parts: []report.Part{report.Text(checkTally(r)), table}}
	return report.Document{Title: "Check", Subtitle: title, Sections: []report.Section{missed, limits, met, scenarioSection(s)}}, append(failing, passing...)
}

// maskFigure fits the scale to the limits and to the points that decide them, so that a deep
// stop band does not flatten the pass band.
func maskFigure(c measure.Curve) report.Figure {
	f := report.Figure{
		Title: c.Title, Curves: []report.Curve{{Name: "measured", X: c.X, Y: c.Y}},
		X: report.Axis{Label: c.XAxis.Label, Unit: c.XAxis.Unit}, Y: report.Axis{Label: c.YAxis.Label, Unit: c.YAxis.Unit},
	}
	if c.Before != nil {
		f.Curves = []report.Curve{{Name: "now", X: c.X, Y: c.Y}, {Name: "baseline", X: c.X, Y: c.Before, Dashed: true}}
		f.Limits = []report.Limit{
			{Name: "tolerance", Upper: true, X: c.X, Y: floats.AddTo(make([]float64, len(c.X)), c.Before, c.Allowed)},
			{Name: "tolerance", X: c.X, Y: floats.SubTo(make([]float64, len(c.X)), c.Before, c.Allowed)},
		}
		return f
	}
	const pointWidth = 0.005 // of the axis, so that a limit at one frequency shows
	halfWidth := pointWidth * (slices.Max(c.X) - slices.Min(c.X))
	var least, most float64
	for _, e := range c.Edges {
		least, most = min(least, e.Value), max(most, e.Value)
		for i, x := range c.X {
			if e.From <= x && x <= e.To && (c.Y[i] > e.Value) == (e.Bound == measure.AtMost) {
				least, most = min(least, c.Y[i]), max(most, c.Y[i])
			}
		}
		from, to := max(e.From, slices.Min(c.X)), min(e.To, slices.Max(c.X))
		if from == to {
			from, to = from-halfWidth, to+halfWidth
		}
		f.Limits = append(f.Limits, report.Limit{Name: e.Clause, Upper: e.Bound == measure.AtMost, X: []float64{from, to}, Y: []float64{e.Value, e.Value}})
	}
	if margin := cmp.Or(most-least, 1) / 2; len(c.Edges) > 0 && slices.Max(c.Y)-slices.Min(c.Y) > 20*margin {
		f.Y.Min, f.Y.Max = least-margin, most+margin
	}
	return f
}
