package command

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/sheet"
	"github.com/longlines-fdm/longlines/internal/report"
	"github.com/longlines-fdm/longlines/measure"
)

const sweepUsage = "repeat for each value of a key: `key=from:to:step`, key=a,b,c or system=all. Several make a grid"

// A sweep holds its results in memory until its end. These design values bound them.
const (
	// maxSweepReadings is for a measurement that gives a row for each channel at each point.
	maxSweepReadings = 50000
	// maxSweepCurves is for one that gives a whole curve.
	maxSweepCurves = 1000
)

// A sweepFlag gathers the axes of a sweep, one for each --sweep. It is nil if there are none.
type sweepFlag []string

func (f *sweepFlag) String() string { return strings.Join(*f, " ") }

func (*sweepFlag) Type() string { return "string" }

// Set adds an axis, unless it is empty.
func (f *sweepFlag) Set(axis string) error {
	if axis != "" {
		*f = append(*f, axis)
	}
	return nil
}

// A pointCheck may refuse a sweep at the point of an index. It is called for each point in order.
type pointCheck func(sweep measure.Sweep, index int) error

// expand returns the grid of scenarios that the axes make of a base. It validates every point before
// any is run, and then gives it to check, if that is not nil. With no axes there are no points.
func (f sweepFlag) expand(ctx context.Context, base longlines.Scenario, check pointCheck) (measure.Sweep, error) {
	if f == nil {
		return measure.Sweep{}, nil
	}
	return interruptible(func(ctx context.Context, base longlines.Scenario) (measure.Sweep, error) {
		sweep, err := measure.NewSweep(base, f...)
		if err != nil {
			return measure.Sweep{}, err
		}
		return sweep, validatePoints(ctx, sweep, check)
	})(ctx, base)
}

// validatePoints returns the error of the first point of a sweep that is not valid, or that check refuses.
func validatePoints(ctx context.Context, sweep measure.Sweep, check pointCheck) error {
	_, errs := measure.RunSweep(ctx, sweep, func(_ context.Context, point longlines.Scenario) (struct{}, error) {
		return struct{}{}, point.Validate()
	})
	for i, point := range sweep.Points {
		if errs[i] != nil {
			return errs[i]
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		if check == nil {
			continue
		}
		if err := check(sweep, i); err != nil {
			return fmt.Errorf("the sweep at %s: %w", point.Label, err)
		}
	}
	return nil
}

// interruptible returns a form of some work on a scenario that returns as soon as its context ends. Parts
// of that work, such as reading and fitting filters, do not look at the context. They are left to run
// until the program exits, so they must write no file.
func interruptible[T any](
	work func(context.Context, longlines.Scenario) (T, error),
) func(context.Context, longlines.Scenario) (T, error) {
	type outcome struct {
		result T
		err    error
	}
	return func(ctx context.Context, s longlines.Scenario) (T, error) {
		done := make(chan outcome, 1)
		go func() {
			result, err := work(ctx, s)
			done <- outcome{result: result, err: err}
		}()

		select {
		case finished := <-done:
			return finished.result, finished.err
		case <-ctx.Done():
			var none T
			return none, ctx.Err()
		}
	}
}

// sweepFiles lists the files that a sweep's values name, which no output may replace.
func sweepFiles(sweep measure.Sweep) []string {
	var paths []string
	for _, point := range sweep.Points {
		paths = append(paths, point.Files...)
	}
	return paths
}

// newReadingsLimit returns a check that refuses a sweep of a measurement on these channels if it would
// make too many readings. So as to refuse early, it takes the points to come to be the size of the
// present one, unless the system is swept.
func newReadingsLimit(kind measurement, channels []string) pointCheck {
	limit := maxSweepReadings
	if kind.Headline == "" { // each reading is a curve
		limit = maxSweepCurves
	}

	var readings int
	return func(sweep measure.Sweep, index int) error {
		places, err := measure.Channels(sweep.Points[index].Scenario, measure.Options{Channels: channels})
		if err != nil {
			return err
		}
		readings += len(places)

		expected := readings
		if !slices.Contains(sweep.Keys, "system") {
			pointsToCome := len(sweep.Points) - index - 1
			expected += pointsToCome * len(places)
		}
		if expected > limit {
			return fmt.Errorf("it would read %d channels at each of %d points: choose fewer, to make at most %d readings",
				len(places), len(sweep.Points), limit)
		}
		return nil
	}
}

// A sweepResult is a sweep as --json prints it.
type sweepResult struct {
	Keys   string      `json:"sweep"`
	Rows   sheet.Sheet `json:"rows"`
	Failed []string    `json:"failed,omitempty"`
}

// runSweep evaluates every point of a sweep. It returns one result for all the points that gave
// any, together with the errors of the others. The headlines and the series are as for sweepFigures.
func (a *app) runSweep(
	ctx context.Context, sweep measure.Sweep, headlines []string, series string,
	evaluate func(context.Context, longlines.Scenario) (resultForms, error),
) (resultForms, error) {
	outcomes, errs := measure.RunSweep(ctx, sweep, interruptible(evaluate))
	sweepErr := errors.Join(errs...)
	interrupted := ctx.Err() != nil
	if interrupted {
		sweepErr = ctx.Err() // which explains them all
	}

	finished := measure.Sweep{Keys: sweep.Keys}
	var results []resultForms // one for each finished point
	var failed []string
	for i, err := range errs {
		if err == nil {
			finished.Points = append(finished.Points, sweep.Points[i])
			results = append(results, outcomes[i])
		} else if !interrupted {
			failed = append(failed, err.Error())
		}
	}
	if len(results) == 0 {
		return resultForms{}, sweepErr
	}
	a.warnOfIneffectiveKeys(finished, results)

	rows := sheet.Join(finished, sweepSheets(results))
	return resultForms{
		json:    sweepResult{Keys: strings.Join(sweep.Keys, ","), Rows: rows, Failed: failed},
		sheet:   rows,
		figures: sweepFigures(finished, results, rows, headlines, series),
	}, sweepErr
}

// sweepSheets returns the rows that each result gives to a sweep: its summary if it has one, or else its sheet.
func sweepSheets(results []resultForms) []sheet.Sheet {
	sheets := make([]sheet.Sheet, len(results))
	for i, result := range results {
		sheets[i] = result.sheet
		if result.summary != nil {
			sheets[i] = *result.summary
		}
	}
	return sheets
}

// sweepFigures draws each headline column of a sweep's rows against its first key, with a curve for
// each value of the series column. If there is no headline, it overlays the points' own curves.
func sweepFigures(
	sweep measure.Sweep, results []resultForms, rows sheet.Sheet, headlines []string, series string,
) []report.Figure {
	if len(headlines) == 0 {
		var figuresOfPoints [][]report.Figure
		for _, result := range results {
			figuresOfPoints = append(figuresOfPoints, result.figures)
		}
		return sheet.Overlay(sweep, figuresOfPoints)
	}

	var figures []report.Figure
	for _, headline := range headlines {
		figures = append(figures, rows.SweepFigure(sweep, headline, series))
	}
	return figures
}

// warnOfIneffectiveKeys names each swept key whose values all gave the very same results. A run
// repeats exactly, so that key has been left out.
func (a *app) warnOfIneffectiveKeys(sweep measure.Sweep, results []resultForms) {
	for axis, key := range sweep.Keys {
		if hasNoEffect(sweep, axis, results) {
			a.warnf("%s has no effect on this result: each of its values gives the same", key)
		}
	}
}

// hasNoEffect reports whether a sweep shows that the key on one axis changes nothing. It groups the
// points by their values on the other axes, and compares each with the first of its group. It is
// false if no two points differ in that key alone.
func hasNoEffect(sweep measure.Sweep, axis int, results []resultForms) bool {
	firstOfGroup := map[string]int{}
	compared := false
	for i, point := range sweep.Points {
		otherValues := slices.Concat(point.Values[:axis], point.Values[axis+1:])
		groupName := fmt.Sprintf("%q", otherValues)
		first, seen := firstOfGroup[groupName]
		if !seen {
			firstOfGroup[groupName] = i
			continue
		}
		if point.Values[axis] == sweep.Points[first].Values[axis] {
			continue
		}
		if !reflect.DeepEqual(results[i].json, results[first].json) {
			return false
		}
		compared = true
	}
	return compared
}
