package command

import (
	"cmp"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/internal/report"
	"github.com/longlines-fdm/longlines/measure"
)

// columnAxis letters an axis from a column or a key, whose name ends in its unit.
func columnAxis(name string) report.Axis {
	labels := map[string]string{
		"in": "level sent", "npr": "noise power ratio", "line": "line frequency", "delay": "group delay",
		"in phase": "impulse response", "sideband": "sidebands below the tone", "ratio": "crosstalk ratio",
	}
	words := strings.Split(name, "_")
	unit := report.UnitOf(name)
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

// figure draws column y against column x, with a curve for each value of the other columns that it has.
func (s sheet) figure(x, y string, series ...string) report.Figure {
	f := report.Figure{X: columnAxis(x), Y: columnAxis(y)}
	f.Title = f.Y.Label
	xAt, yAt := slices.Index(s.columns, x), slices.Index(s.columns, y)
	curves := map[string]int{}
	for _, row := range s.rows {
		var words []string
		for _, column := range series {
			switch at := slices.Index(s.columns, column); {
			case at < 0:
			case strings.HasSuffix(column, "channel"):
				words = append(words, "channel "+row[at].text)
			case row[at].isNumber:
				words = append(words, row[at].text+" "+cmp.Or(columnAxis(column).Unit, column))
			default:
				words = append(words, row[at].text)
			}
		}
		name := strings.Join(words, ", ")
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

// sweepFigure draws a column of a sweep against its first key.
func sweepFigure(w measure.Sweep, all sheet, y, series string) report.Figure {
	var values []string
	for _, p := range w.Points {
		values = slices.Compact(append(values, p.Values[0]))
	}
	words := slices.ContainsFunc(all.rows, func(row []sheetCell) bool { return !row[0].isNumber })
	for i := 0; i < len(all.rows) && words; i++ {
		all.rows[i][0].number, all.rows[i][0].isNumber = float64(slices.Index(values, all.rows[i][0].text)), false
	}
	f := all.figure(w.Keys[0], y, append(slices.Clone(w.Keys[1:]), series)...)
	if words {
		f.X = report.Axis{Label: w.Keys[0], Names: values}
	}
	for i := range f.Curves {
		f.Curves[i].Scatter = words || len(f.Curves[i].X) > len(values)
	}
	return f
}

// overlayFigures draws the curves of every point on the same axes.
func overlayFigures(w measure.Sweep, points []measured) []report.Figure {
	figures := slices.Clone(points[0].figures)
	for i := range figures {
		figures[i].Curves = nil
		for j, p := range points {
			for _, c := range p.figures[i].Curves {
				if c.Name = strings.TrimSpace(strings.ReplaceAll(w.Points[j].Label, "=", " = ") + " " + c.Name); len(points)*len(p.figures[i].Curves) > mostNamedCurves {
					c.Name = ""
				}
				figures[i].Curves = append(figures[i].Curves, c)
			}
		}
	}
	return figures
}
