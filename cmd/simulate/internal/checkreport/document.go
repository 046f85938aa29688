package checkreport

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/longlines-fdm/longlines/cmd/simulate/internal/sheet"
	"github.com/longlines-fdm/longlines/internal/report"
	"github.com/longlines-fdm/longlines/measure"
)

// These design values keep the top of a report short. The table below it has every limit.
const (
	maxFailureFindings = 10
	maxClosestFindings = 5
)

// Answer returns the section that a report opens with: the verdict, and what qualifies it. The parts that describe
// the plant come directly under the verdict.
func (s Summary) Answer(plant ...report.Part) report.Section {
	yield := YieldOf(s.Points)
	section := report.Section{
		Heading: strings.TrimSuffix(s.Headline(), "."),
		Verdict: report.VerdictOf(yield.Passed == yield.Points),
	}
	for _, remark := range s.Remarks() {
		section.Parts = append(section.Parts, report.Text(remark))
	}
	section.Parts = append(section.Parts, plant...)
	return section
}

// Sections returns the body of a report: the limits that are missed, those that come closest, a table of them all,
// and the whole curves.
func (s Summary) Sections() []report.Section {
	var missed, closest []report.Part
	var unlisted int
	for _, standing := range s.Standings {
		switch {
		case !standing.Pass && len(missed) < maxFailureFindings:
			missed = append(missed, s.finding(standing))
		case !standing.Pass:
			unlisted++
		case standing.rankedShare() > 0 && len(closest) < maxClosestFindings:
			closest = append(closest, s.finding(standing))
		}
	}
	if unlisted > 0 {
		missed = append(missed, report.Text(fmt.Sprintf("The table below has %d more.", unlisted)))
	}

	const usedNote = "“Used” is the share of its allowance that a result takes: that of the quantity where zero is " +
		"ideal, and that of the power for a level or a ratio in decibels."
	var curves []report.Part
	for _, figure := range s.Figures() {
		curves = append(curves, figure)
	}
	return []report.Section{
		{Heading: "Limits that are missed", Parts: missed},
		{Heading: "Limits that use most of their allowance", Parts: closest},
		{Heading: "Every limit", Parts: []report.Part{s.limitTable(), report.Text(usedNote)}},
		{Heading: "Whole curves", Parts: curves},
	}
}

// finding describes the standing against one limit, beside its plot if it has a curve.
func (s Summary) finding(standing Standing) report.Finding {
	finding := report.Finding{
		Title:   standing.Name,
		Source:  standing.Clause,
		Verdict: report.VerdictOf(standing.Pass),
		Share:   UsedShare(standing.Result),
	}
	add := func(name, value string) {
		if value != "" {
			finding.Facts = append(finding.Facts, report.Fact{Name: name, Value: value})
		}
	}

	if s.isSweep() {
		add("Missed by", fmt.Sprintf("%d of %d points", standing.Missed, len(s.Points)))
		add("Worst point", strings.ReplaceAll(standing.WorstPoint, "=", " = "))
	}
	add("Margin", marginText(standing.Result))
	add("Measured", MeasuredText(standing.Result)+" "+standing.Unit)
	add("Limit", sheet.FormatLimit(standing.Limit))
	add("Where", standing.Where)
	add("Used", usedText(standing.Result))
	add("Basis", BasisText(standing.Result))

	if figure, ok := s.limitFigure(standing); ok {
		finding.Picture = figure
	}
	return finding
}

// limitTable lists every limit, in their order of rank.
func (s Summary) limitTable() report.Table {
	table := report.Table{
		Columns: []string{"check", "margin", "used", "measured", "limit", "where", "clause", "source", "basis"},
		Stacks:  true,
	}
	if s.isSweep() {
		table.Columns = append(table.Columns, "missed by", "worst point")
	}

	for _, standing := range s.Standings {
		cells := []string{
			standing.Name,
			marginText(standing.Result),
			usedText(standing.Result),
			MeasuredText(standing.Result),
			sheet.FormatLimit(standing.Limit),
			standing.Where,
			standing.Clause,
			string(standing.Source),
			BasisText(standing.Result),
		}
		if s.isSweep() {
			cells = append(cells, strconv.Itoa(standing.Missed), standing.WorstPoint)
		}
		table.Rows = append(table.Rows, report.Row{Cells: cells, Verdict: report.VerdictOf(standing.Pass)})
	}
	return table
}

// YieldSection returns a table of the yields at each value of a grid's keys. It has no parts if there are none.
func YieldSection(yields []ValueYield) report.Section {
	if len(yields) == 0 {
		return report.Section{}
	}
	table := report.Table{Columns: []string{"setting", "yield", "points that pass", "95 % confidence"}, Stacks: true}
	for _, yield := range yields {
		table.Rows = append(table.Rows, report.Row{Cells: []string{
			yield.Setting,
			fmt.Sprintf("%.1f %%", yield.Percent),
			fmt.Sprintf("%d of %d", yield.Passed, yield.Points),
			yield.interval(),
		}})
	}
	return report.Section{Heading: "Yield at each setting", Parts: []report.Part{table}}
}

// PointTable lists the points of a sweep, each with the limit that it fares worst against.
func (s Summary) PointTable() report.Table {
	table := report.Table{Columns: []string{"point", "margin", "worst check", "limit", "limits missed"}, Stacks: true}
	for _, point := range s.Points {
		row := report.Row{Verdict: report.VerdictOf(point.Passes())}
		if point.Failure != nil {
			row.Cells = []string{point.Label, "", point.Failure.Error(), "", ""}
		} else {
			worst := Summarise(point).Standings[0]
			row.Cells = []string{
				point.Label,
				marginText(worst.Result),
				worst.Clause + ", " + worst.Name,
				sheet.FormatLimit(worst.Limit),
				strconv.Itoa(len(point.Failures())),
			}
		}
		table.Rows = append(table.Rows, row)
	}
	return table
}

// MeasuredText shows a result's figure without its unit, and marks one that is only a bound.
func MeasuredText(result measure.Result) string {
	return sheet.BoundPrefix(result) + sheet.FormatNumber(result.Measured)
}

// BasisText says what kind of figure a result is, with any uncertainty.
func BasisText(result measure.Result) string {
	if result.UncertaintyDB == 0 {
		return string(result.Basis)
	}
	return fmt.Sprintf("%s ±%.1f dB", result.Basis, result.UncertaintyDB)
}

// marginText shows a result's margin with its unit. That between two levels is in plain decibels.
func marginText(result measure.Result) string {
	unit := result.Unit
	if strings.HasPrefix(unit, "dB") {
		unit = "dB"
	}
	text := sheet.FormatNumber(result.Margin) + " " + unit
	if result.Basis == measure.FloorBound {
		return "≥ " + text
	}
	return text
}

// usedText shows the share of its allowance that a result uses.
func usedText(result measure.Result) string {
	// maxPercent is the most that is worth a figure.
	const maxPercent = 999

	percent := 100 * UsedShare(result)
	switch {
	case percent > maxPercent:
		return fmt.Sprintf("> %d %%", maxPercent)
	case result.Basis == measure.FloorBound:
		return fmt.Sprintf("≤ %.0f %%", max(percent, 1))
	default:
		return fmt.Sprintf("%.0f %%", percent)
	}
}
