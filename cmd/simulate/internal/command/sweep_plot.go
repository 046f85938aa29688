package command

import (
	"cmp"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/internal/report"
)

// columnAxis letters an axis from a column or a key, whose name ends in its unit.
func columnAxis(name string) report.Axis {
	units := map[string]string{
		"hz": "Hz", "db": "dB", "dbm0": "dBm0", "dbm0p": "dBm0p", "pw0p": "pW0p", "ms": "ms", "deg": "degrees", "km": "km", "c": "°C", "mv": "mV",
	}
	labels := map[string]string{
		"in": "level sent", "npr": "noise power ratio", "line": "line frequency", "delay": "group delay",
		"in phase": "impulse response", "sideband": "sidebands below the tone", "ratio": "crosstalk ratio",
	}
	words := strings.Split(name, "_")
	unit := units[words[len(words)-1]]
	if unit != "" {
		words = words[:len(words)-1]
	}
	label := strings.Join(words, " ")
	if strings.Contains(name, ".") {
		return report.Axis{Label: name, Unit: unit}
	}
	label = cmp.Or(labels[label], label)
	return report.Axis{Label: strings.ToUpper(label[:1]) + label[1:], Unit: unit}
}

// mostNamedCurves is as many as a legend can tell apart.
const mostNamedCurves = 12

// figure draws column y against column x, with a curve for each value of the column series, if there is one.
func (s sheet) figure(x, y, series string) report.Figure {
	f := report.Figure{X: columnAxis(x), Y: columnAxis(y)}
	f.Title = f.Y.Label
	xAt, yAt, seriesAt := slices.Index(s.columns, x), slices.Index(s.columns, y), slices.Index(s.columns, series)
	curves := map[string]int{}
	for _, row := range s.rows {
		var name string
		if seriesAt >= 0 {
			if name = row[seriesAt].text; strings.HasSuffix(series, "channel") {
				name = "channel " + name
			} else if row[seriesAt].isNumber {
				name += " " + columnAxis(series).Unit
			}
		}
		if _, known := curves[name]; !known {
			curves[name], f.Curves = len(f.Curves), append(f.Curves, report.Curve{Name: name})
		}
		c := &f.Curves[curves[name]]
		c.X, c.Y = append(c.X, row[xAt].number), append(c.Y, row[yAt].number)
	}
	for i := 0; i < len(f.Curves) && (len(f.Curves) == 1 || len(f.Curves) > mostNamedCurves); i++ {
		f.Curves[i].Name = ""
	}
	return f
}

// sweepFigure draws a measurement's headline against the key.
func sweepFigure(w sweep, sheets []sheet, kind measurement) report.Figure {
	all := w.join(sheets)
	words := slices.ContainsFunc(all.rows, func(row []sheetCell) bool { return !row[0].isNumber })
	for i := 0; i < len(all.rows) && words; i++ {
		all.rows[i][0].number = float64(slices.Index(w.values, all.rows[i][0].text))
	}
	f := all.figure(w.key, kind.headline, kind.series)
	if words {
		f.X = report.Axis{Label: w.key, Names: w.values}
	}
	for i := range f.Curves {
		f.Curves[i].Scatter = words || len(f.Curves[i].X) > len(w.values)
	}
	return f
}

// overlayFigures draws the curves of every point on the same axes.
func overlayFigures(w sweep, points []measured) []report.Figure {
	figures := slices.Clone(points[0].figures)
	for i := range figures {
		figures[i].Curves = nil
		for j, p := range points {
			for _, c := range p.figures[i].Curves {
				if c.Name = strings.TrimSpace(w.key + " = " + w.values[j] + " " + c.Name); len(points)*len(p.figures[i].Curves) > mostNamedCurves {
					c.Name = ""
				}
				figures[i].Curves = append(figures[i].Curves, c)
			}
		}
	}
	return figures
}
