package command

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/internal/text/textfile"
	"github.com/longlines-fdm/longlines/line"
)

const (
	sweepUsage       = "repeat for each value of a key: `key=from:to:step`, key=a,b,c or system=all"
	maxSweepPoints   = 1000
	maxSweepReadings = 50000 // points times channels
)

// A sweep is a scenario for each value of one key.
type sweep struct {
	key       string
	values    []string
	scenarios []longlines.Scenario
	files     []string // that its values name
}

// parseSweep reads the argument of --sweep, and checks every point before any is run. If
// admit is set, it may refuse the sweep as soon as a point has been added.
func parseSweep(text string, base longlines.Scenario, admit func(sweep) error) (sweep, error) {
	key, list, _ := strings.Cut(text, "=")
	w := sweep{key: strings.ToLower(strings.TrimSpace(key))}
	var err error
	switch list = strings.TrimSpace(list); {
	case list == "":
		return w, fmt.Errorf("--sweep is %q: use key=from:to:step or key=a,b,c", text)
	case w.key == "system" && strings.EqualFold(list, "all"):
		for _, system := range line.Systems() {
			if base.Route.Layout == longlines.Direct || len(system.Stations) > 0 {
				w.values = append(w.values, system.Name)
			}
		}
	case strings.Contains(list, ":"):
		w.values, err = sweepSteps(w.key, list)
	case strings.Count(list, ",") >= maxSweepPoints:
		err = fmt.Errorf("--sweep has %d points: use at most %d", strings.Count(list, ",")+1, maxSweepPoints)
	default:
		w.values = strings.Split(list, ",")
	}
	if err != nil {
		return w, err
	}
	for i := range w.values {
		w.values[i] = strings.TrimSpace(w.values[i])
		s := base
		if err = s.Set(w.key, w.values[i]); err == nil {
			var files []string
			files, err = s.ReadFiles(".")
			w.files, err = append(w.files, files...), cmp.Or(err, s.Validate())
		}
		if err != nil {
			return w, w.pointError(i, err)
		}
		if w.scenarios = append(w.scenarios, s); admit != nil {
			if err := admit(w); err != nil {
				return w, err
			}
		}
	}
	return w, nil
}

func (w sweep) pointError(i int, err error) error {
	return fmt.Errorf("--sweep at %s=%s: %w", w.key, w.values[i], err)
}

func sweepSteps(key, text string) ([]string, error) {
	parts := strings.Split(text, ":")
	var numbers [3]float64
	for i, part := range parts {
		x, err := textfile.Number(key, part)
		if err != nil || len(parts) != len(numbers) || math.IsNaN(x) || math.IsInf(x, 0) {
			return nil, fmt.Errorf("--sweep has the range %q: use three numbers, from:to:step", text)
		}
		numbers[i] = x
	}
	from, to := numbers[0], numbers[1]
	step := math.Copysign(numbers[2], to-from)
	steps := math.Floor((to-from)/step + 1e-9)
	if !(steps < maxSweepPoints) {
		return nil, fmt.Errorf("--sweep has the step %g: use one that gives at most %d points", numbers[2], maxSweepPoints)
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

// runSweep evaluates the points side by side, and returns their results in order. Each
// should use one thread. The first error stops the rest. If it is interrupted, it cuts the
// sweep down to the points that were finished, and returns those with the error.
func runSweep[T any](parent context.Context, w *sweep, evaluate func(context.Context, longlines.Scenario) (T, error)) ([]T, error) {
	ctx, fail := context.WithCancelCause(parent)
	defer fail(nil)
	results, finished := make([]T, len(w.scenarios)), make([]bool, len(w.scenarios))
	var taken atomic.Int64
	var workers sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), len(results)) {
		workers.Go(func() {
			for i := int(taken.Add(1)) - 1; i < len(results) && ctx.Err() == nil; i = int(taken.Add(1)) - 1 {
				var err error
				if results[i], err = evaluate(ctx, w.scenarios[i]); err != nil {
					fail(w.pointError(i, err))
				}
				finished[i] = err == nil
			}
		})
	}
	workers.Wait()
	if ctx.Err() != nil && parent.Err() == nil {
		return nil, context.Cause(ctx)
	}
	kept := 0
	for i := range results {
		if finished[i] {
			results[kept], w.values[kept], w.scenarios[kept] = results[i], w.values[i], w.scenarios[i]
			kept++
		}
	}
	w.values, w.scenarios = w.values[:kept], w.scenarios[:kept]
	return results[:kept], parent.Err()
}

// join stacks the sheets of the points, which have the same columns, behind a column for the key.
func (w sweep) join(sheets []sheet) sheet {
	all := sheet{columns: append([]string{w.key}, sheets[0].columns...)}
	for i, s := range sheets {
		value := sheetCell{text: w.values[i]}
		if x, err := strconv.ParseFloat(value.text, 64); err == nil && w.key != "system" && !math.IsInf(x, 0) && !math.IsNaN(x) {
			value.number, value.isNumber = x, true
		}
		for _, row := range s.rows {
			all.rows = append(all.rows, append([]sheetCell{value}, row...))
		}
	}
	return all
}

// A sweepResult is a sweep as --json prints it.
type sweepResult struct {
	Key  string `json:"sweep"`
	Rows sheet  `json:"rows"`
}
