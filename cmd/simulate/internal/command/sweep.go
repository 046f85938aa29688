package command

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/measure"
)

const sweepUsage = "repeat for each value of a key: `key=from:to:step`, key=a,b,c or system=all. Several make a grid"

// A sweepFlag gathers the axes of a sweep.
type sweepFlag []string

func (f *sweepFlag) String() string { return strings.Join(*f, " ") }
func (*sweepFlag) Type() string     { return "string" }

func (f *sweepFlag) Set(axis string) error {
	if axis != "" {
		*f = append(*f, axis)
	}
	return nil
}

// points checks every point before any is run, and returns the files that they name. If admit is
// set, it may refuse the sweep at each point.
func (f sweepFlag) points(base longlines.Scenario, admit func(w measure.Sweep, i int) error) (w measure.Sweep, files []string, err error) {
	w, err = measure.NewSweep(base, f...)
	for i := 0; i < len(w.Points) && f != nil && err == nil; i++ {
		p := w.Points[i]
		if files, err = append(files, p.Files...), p.Scenario.Validate(); err == nil && admit != nil {
			err = admit(w, i)
		}
		if err != nil {
			err = fmt.Errorf("the sweep at %s: %w", p.Label, err)
		}
	}
	return w, files, err
}

// boundReadings bounds the results that a sweep holds until its end.
func boundReadings(kind measurement, channels []string) func(measure.Sweep, int) error {
	most, total := 50000, 0
	if kind.Headline == "" {
		most = 1000 // each reading is a curve
	}
	return func(w measure.Sweep, i int) error {
		places, err := measure.Channels(w.Points[i].Scenario, measure.Options{Channels: channels})
		toCome := (len(w.Points) - i - 1) * len(places)
		if slices.Contains(w.Keys, "system") { // whose points differ in size
			toCome = 0
		}
		if total += len(places); total+toCome > most {
			return fmt.Errorf("it would read %d channels at each of %d points: choose fewer, to make at most %d readings", len(places), len(w.Points), most)
		}
		return err
	}
}

// A sweepResult is a sweep as --json prints it.
type sweepResult struct {
	Keys   string   `json:"sweep"`
	Rows   sheet    `json:"rows"`
	Failed []string `json:"failed,omitempty"`
}

// runSweep gathers the points that give a result, and returns the errors of the others. It draws
// each headline against the first key or, if there is none, the points' own curves.
func (a *app) runSweep(ctx context.Context, w measure.Sweep, headlines []string, series string, run func(context.Context, longlines.Scenario) (measured, error)) (measured, error) {
	all, errs := measure.RunSweep(ctx, w, run)
	done, result := measure.Sweep{Keys: w.Keys}, sweepResult{Keys: strings.Join(w.Keys, ",")}
	var points []measured
	var sheets []sheet
	for i, m := range all {
		if errs[i] == nil {
			done.Points, points, sheets = append(done.Points, w.Points[i]), append(points, m), append(sheets, *cmp.Or(m.summary, &m.sheet))
		} else if ctx.Err() == nil {
			result.Failed = append(result.Failed, errs[i].Error())
		}
	}
	failure := cmp.Or(ctx.Err(), errors.Join(errs...))
	if len(points) == 0 {
		return measured{}, failure
	}
	a.warnOfIdleAxes(done, points)
	result.Rows = joinSheets(done, sheets)
	m := measured{json: result, sheet: result.Rows}
	for _, y := range headlines {
		m.figures = append(m.figures, sweepFigure(done, result.Rows, y, series))
	}
	if len(headlines) == 0 {
		m.figures = overlayFigures(done, points)
	}
	return m, failure
}

// warnOfIdleAxes names each key whose values all gave the very same results. A run repeats
// exactly, so that key has been left out.
func (a *app) warnOfIdleAxes(w measure.Sweep, points []measured) {
	for k, key := range w.Keys {
		firsts, compared, differs := map[string]int{}, false, false
		for i, p := range w.Points {
			others := fmt.Sprintf("%q", slices.Delete(slices.Clone(p.Values), k, k+1))
			if first, seen := firsts[others]; !seen {
				firsts[others] = i
			} else if p.Values[k] != w.Points[first].Values[k] {
				compared, differs = true, differs || !reflect.DeepEqual(points[i].json, points[first].json)
			}
		}
		if compared && !differs {
			a.warnf("%s has no effect on this result: each of its values gives the same", key)
		}
	}
}

// joinSheets stacks the sheets of the points, which have the same columns, behind a column for each key.
func joinSheets(w measure.Sweep, sheets []sheet) sheet {
	all := sheet{columns: slices.Concat(w.Keys, sheets[0].columns)}
	for i, s := range sheets {
		var values []sheetCell
		for k, text := range w.Points[i].Values {
			x, err := strconv.ParseFloat(text, 64)
			values = append(values, sheetCell{text, x, err == nil && w.Keys[k] != "system" && !math.IsInf(x, 0) && !math.IsNaN(x)})
		}
		for _, row := range s.rows {
			all.rows = append(all.rows, slices.Concat(values, row))
		}
	}
	return all
}
