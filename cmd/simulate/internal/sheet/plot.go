package sheet

import (
	"cmp"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/internal/report"
	"github.com/longlines-fdm/longlines/measure"
)

// maxNamedCurves is as many as a legend can tell apart.
const maxNamedCurves = 12

// Figure draws one column against another. There is a curve for each combination of values in the
// series columns, of which any that the sheet lacks are ignored.
func (s Sheet) Figure(xColumn, yColumn string, seriesColumns ...string) report.Figure {
	xIndex := slices.Index(s.Columns, xColumn)
	yIndex := slices.Index(s.Columns, yColumn)

	var curves []report.Curve
	indexOfCurve := map[string]int{}
	for _, row := range s.Rows {
		name := s.curveName(row, seriesColumns)
		if _, known := indexOfCurve[name]; !known {
			indexOfCurve[name] = len(curves)
			curves = append(curves, report.Curve{Name: name})
		}
		curve := &curves[indexOfCurve[name]]
		curve.X = append(curve.X, row[xIndex].Number)
		curve.Y = append(curve.Y, row[yIndex].Number)
	}

	needsLegend := len(curves) > 1 && len(curves) <= maxNamedCurves
	if !needsLegend {
		for i := range curves {
			curves[i].Name = ""
		}
	}

	yAxis := columnAxis(yColumn)
	return report.Figure{Title: yAxis.Label, X: columnAxis(xColumn), Y: yAxis, Curves: curves}
}

// curveName names the curve that a row belongs to, from its values in the series columns. An
// example is "500 km, channel 7".
func (s Sheet) curveName(row []Cell, seriesColumns []string) string {
	var parts []string
	for _, column := range seriesColumns {
		index := slices.Index(s.Columns, column)
		if index < 0 {
			continue
		}
		cell := row[index]
		switch {
		case strings.HasSuffix(column, "channel"):
			parts = append(parts, "channel "+cell.Text)
		case cell.IsNumber:
			unit := cmp.Or(report.UnitOf(column), column)
			parts = append(parts, cell.Text+" "+unit)
		default:
			parts = append(parts, cell.Text)
		}
	}
	return strings.Join(parts, ", ")
}

// columnAxis letters an axis from the name of a column, which ends in its unit: "loss_db" gives
// "Loss" in dB. A scenario's dotted key is kept as the user typed it.
func columnAxis(name string) report.Axis {
	unit := report.UnitOf(name)
	if strings.Contains(name, ".") {
		return report.Axis{Label: name, Unit: unit}
	}

	words := strings.Split(name, "_")
	if unit != "" {
		words = words[:len(words)-1]
	}
	label := spellOut(strings.Join(words, " "))
	capitalised := strings.ToUpper(label[:1]) + label[1:]
	return report.Axis{Label: capitalised, Unit: unit}
}

// spellOut returns the full name of a quantity whose column has too short a one for an axis.
func spellOut(quantity string) string {
	switch quantity {
	case "in":
		return "level sent"
	case "npr":
		return "noise power ratio"
	case "line":
		return "line frequency"
	case "delay":
		return "group delay"
	case "in phase":
		return "impulse response"
	case "sideband":
		return "sidebands below the tone"
	case "ratio":
		return "crosstalk ratio"
	default:
		return quantity
	}
}

// SweepFigure draws a column of a sheet that [Join] has made against the sweep's first key. There is
// a curve for each value of the other keys and of the series column.
//
// If any value of the first key is a word, the axis lists the values by name.
func (s Sheet) SweepFigure(sweep measure.Sweep, yColumn, seriesColumn string) report.Figure {
	firstKey := sweep.Keys[0]
	var values []string
	for _, point := range sweep.Points {
		values = append(values, point.Values[0])
	}
	values = slices.Compact(values) // The first key changes slowest, so its repeats are together.

	categorical := slices.ContainsFunc(s.Rows, func(row []Cell) bool { return !row[0].IsNumber })
	if categorical {
		s.Rows = slices.Clone(s.Rows) // The caller's sheet shares them.
		for i, row := range s.Rows {
			place := Cell{Text: row[0].Text, Number: float64(slices.Index(values, row[0].Text))}
			s.Rows[i] = slices.Concat([]Cell{place}, row[1:])
		}
	}

	seriesColumns := append(slices.Clone(sweep.Keys[1:]), seriesColumn)
	figure := s.Figure(firstKey, yColumn, seriesColumns...)
	if categorical {
		figure.X = report.Axis{Label: firstKey, Names: values}
	}
	for i, curve := range figure.Curves {
		// A line would mean nothing between words, or through several points at one value.
		figure.Curves[i].Scatter = categorical || len(curve.X) > len(values)
	}
	return figure
}

// Overlay draws the curves of all of a sweep's points on the same axes, each named after its point.
// Every point must have the same list of figures, and the result is one such list.
func Overlay(sweep measure.Sweep, figuresOfPoints [][]report.Figure) []report.Figure {
	overlaid := slices.Clone(figuresOfPoints[0])
	for i := range overlaid {
		var curves []report.Curve
		for p, figures := range figuresOfPoints {
			label := strings.ReplaceAll(sweep.Points[p].Label, "=", " = ")
			fitsLegend := len(figuresOfPoints)*len(figures[i].Curves) <= maxNamedCurves
			for _, curve := range figures[i].Curves {
				if fitsLegend {
					curve.Name = strings.TrimSpace(label + " " + curve.Name)
				} else {
					curve.Name = ""
				}
				curves = append(curves, curve)
			}
		}
		overlaid[i].Curves = curves
	}
	return overlaid
}
