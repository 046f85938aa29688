package measure

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/internal/files/textfile"
	"github.com/longlines-fdm/longlines/line"
)

// maxSweepPoints is in docs/limits.md.
const maxSweepPoints = 1000

// A Sweep is a scenario at each combination of the values of some keys.
type Sweep struct {
	Keys []string
	// Points are in the order of a table, with the last key changing fastest.
	Points []Point
}

// A Point is one scenario of a sweep.
type Point struct {
	// Values has one for each key, and Label names them all, as in "seed=2".
	Values   []string
	Label    string
	Scenario longlines.Scenario
	// Files are those that its values name. They have been read, from the working folder.
	Files []string
}

// NewSweep varies a scenario along some axes, each "key=from:to:step", "key=a,b,c" or
// "system=all". It checks each value alone, and leaves the rest to [longlines.Scenario.Validate].
func NewSweep(base longlines.Scenario, axes ...string) (Sweep, error) {
	w := Sweep{Points: []Point{{Scenario: base}}}
	for _, axis := range axes {
		key, list, _ := strings.Cut(axis, "=")
		key = strings.ToLower(strings.TrimSpace(key))
		values, err := sweepValues(base, key, strings.TrimSpace(list))
		switch count := len(values) * len(w.Points); {
		case err != nil:
			return Sweep{}, err
		case count == 0:
			return Sweep{}, fmt.Errorf("the sweep is %q: use key=from:to:step or key=a,b,c", axis)
		case count > maxSweepPoints:
			return Sweep{}, fmt.Errorf("the sweep has %d points: use at most %d", count, maxSweepPoints)
		case slices.Contains(w.Keys, key):
			return Sweep{}, fmt.Errorf("%s is swept twice: give all its values at once", key)
		}
		var points []Point
		for _, before := range w.Points {
			for _, value := range values {
				p, value := before, strings.TrimSpace(value)
				p.Label = strings.TrimSpace(p.Label + " " + key + "=" + value)
				errSet := p.Scenario.Set(key, value)
				files, errRead := p.Scenario.ReadFiles(".")
				if err := cmp.Or(errSet, errRead); err != nil {
					return Sweep{}, fmt.Errorf("the sweep at %s: %w", p.Label, err)
				}
				p.Values, p.Files = append(slices.Clip(p.Values), value), slices.Concat(p.Files, files)
				points = append(points, p)
			}
		}
		w = Sweep{append(w.Keys, key), points}
	}
	return w, nil
}

func sweepValues(base longlines.Scenario, key, list string) (values []string, err error) {
	switch {
	case list == "":
	case key == "system" && strings.EqualFold(list, "all"):
		for _, system := range line.Systems() {
			if base.Route.Layout == longlines.Direct || len(system.Stations) > 0 {
				values = append(values, system.Name)
			}
		}
	case strings.Contains(list, ":"):
		return sweepSteps(key, list)
	default:
		values = strings.Split(list, ",")
	}
	return values, nil
}

func sweepSteps(key, text string) ([]string, error) {
	parts := strings.Split(text, ":")
	var numbers [3]float64
	for i, part := range parts {
		x, err := textfile.Number(key, part)
		if err != nil || len(parts) != len(numbers) || math.IsNaN(x) || math.IsInf(x, 0) {
			return nil, fmt.Errorf("the sweep has the range %q: use three numbers, from:to:step", text)
		}
		numbers[i] = x
	}
	from, to := numbers[0], numbers[1]
	step := math.Copysign(numbers[2], to-from)
	steps := math.Floor((to-from)/step + 1e-9)
	if !(steps < maxSweepPoints) {
		return nil, fmt.Errorf("the sweep has the step %g: use one that gives at most %d points", numbers[2], maxSweepPoints)
	}
	values := make([]string, int(steps)+1)
	for i := range values {
		// Rounding keeps 0.1 + 0.2 from showing as 0.30000000000000004.
		x := from + float64(i)*step
		if math.Abs(x) < math.Abs(step)*1e-9 {
			x = 0
		}
		values[i] = strconv.FormatFloat(x, 'g', 12, 64)
	}
	return values, nil
}

// RunSweep evaluates the points side by side, so each should use one thread. It returns a result
// and an error for each. A point that fails does not stop the others; the end of ctx does.
func RunSweep[T any](ctx context.Context, w Sweep, evaluate func(context.Context, longlines.Scenario) (T, error)) ([]T, []error) {
	results, errs := make([]T, len(w.Points)), make([]error, len(w.Points))
	var taken atomic.Int64
	var workers sync.WaitGroup
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() {
			for i := int(taken.Add(1)) - 1; i < len(results); i = int(taken.Add(1)) - 1 {
				if errs[i] = ctx.Err(); errs[i] == nil {
					results[i], errs[i] = evaluate(ctx, w.Points[i].Scenario)
				}
				if errs[i] != nil {
					errs[i] = fmt.Errorf("the sweep at %s: %w", w.Points[i].Label, errs[i])
				}
			}
		})
	}
	workers.Wait()
	return results, errs
}
