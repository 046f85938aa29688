package measure

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/internal/files/keys"
	"github.com/longlines-fdm/longlines/internal/files/textfile"
	"github.com/longlines-fdm/longlines/line"
)

// maxSweepPoints bounds the scenarios in a sweep. It is listed in docs/limits.md.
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
	sweep := Sweep{Points: []Point{{Scenario: base}}}
	for _, axis := range axes {
		key, values, err := parseAxis(base, axis)
		if err != nil {
			return Sweep{}, err
		}
		if err := sweep.addAxis(key, values); err != nil {
			return Sweep{}, err
		}
	}
	return sweep, nil
}

// addAxis replaces each point of the sweep with one for each value of a further key.
func (s *Sweep) addAxis(key string, values []string) error {
	if count := len(values) * len(s.Points); count > maxSweepPoints {
		return fmt.Errorf("the sweep has %d points: use at most %d", count, maxSweepPoints)
	}
	if slices.Contains(s.Keys, key) {
		return fmt.Errorf("%s is swept twice: give all its values at once", key)
	}

	var points []Point
	for _, parent := range s.Points {
		for _, value := range values {
			point, err := parent.with(key, strings.TrimSpace(value))
			if err != nil {
				return err
			}
			points = append(points, point)
		}
	}
	s.Keys = append(s.Keys, key)
	s.Points = points
	return nil
}

// with returns a copy of the point in which a further key has a value. It reads any file that the value names.
func (p Point) with(key, value string) (Point, error) {
	p.Label = strings.TrimSpace(p.Label + " " + key + "=" + value)
	if err := p.Scenario.Set(key, value); err != nil {
		return Point{}, p.labelled(err)
	}
	files, err := p.Scenario.ReadFiles(".")
	if err != nil {
		return Point{}, p.labelled(err)
	}

	// Other points share the old slices, so these must be new ones.
	p.Values = slices.Concat(p.Values, []string{value})
	p.Files = slices.Concat(p.Files, files)
	return p, nil
}

// labelled returns an error that says at which point it arose.
func (p Point) labelled(err error) error { return fmt.Errorf("the sweep at %s: %w", p.Label, err) }

// parseAxis returns the key and the values, one or more, of an axis in any of the forms that [NewSweep] takes.
func parseAxis(base longlines.Scenario, axis string) (key string, values []string, err error) {
	key, list, _ := strings.Cut(axis, "=")
	key = strings.ToLower(strings.TrimSpace(key))
	list = strings.TrimSpace(list)

	switch {
	case key == "system" && strings.EqualFold(list, "all"):
		values = systemsWithLayout(base.Route.Layout)
	case strings.Contains(list, ":") && !isPathKey(base, key):
		values, err = rangeValues(key, list)
	case list != "":
		values = strings.Split(list, ",")
	}
	if err != nil {
		return "", nil, err
	}
	if len(values) == 0 {
		return "", nil, fmt.Errorf("the sweep is %q: use key=from:to:step or key=a,b,c", axis)
	}
	return key, values, nil
}

// isPathKey reports whether a key's values may be paths, in which a colon does not make a range.
func isPathKey(scenario longlines.Scenario, name string) bool {
	key, err := keys.Find(&scenario, name)
	return err == nil && key.IsPath()
}

// systemsWithLayout names the built-in systems that can have a layout. Any but the direct one needs the stations of a
// reference circuit.
func systemsWithLayout(layout longlines.Layout) []string {
	var names []string
	for _, system := range line.Systems() {
		if layout == longlines.Direct || len(system.Stations) > 0 {
			names = append(names, system.Name)
		}
	}
	return names
}

// rangeValues lists the values of a key that "from:to:step" stands for. The range may fall, whatever the step's sign.
func rangeValues(key, text string) ([]string, error) {
	const (
		// roundingSlop is the share of a step that is put down to rounding, at the end of the range and at zero.
		roundingSlop = 1e-9
		// digits are few enough that 0.1 + 0.2 does not show as 0.30000000000000004.
		digits = 12
	)
	from, to, givenStep, ok := parseRange(key, text)
	if !ok {
		return nil, fmt.Errorf("the sweep has the range %q: use three numbers, from:to:step", text)
	}
	step := math.Copysign(givenStep, to-from)
	steps := math.Floor((to-from)/step + roundingSlop)
	if !(steps < maxSweepPoints) { // true of NaN too, which a step of zero can give
		return nil, fmt.Errorf("the sweep has the step %g: use one that gives at most %d points", givenStep, maxSweepPoints)
	}

	values := make([]string, int(steps)+1)
	for i := range values {
		value := from + float64(i)*step
		if math.Abs(value) < math.Abs(step)*roundingSlop {
			value = 0
		}
		values[i] = strconv.FormatFloat(value, 'g', digits, 64)
	}
	return values, nil
}

// parseRange reads "from:to:step" for a key, and reports whether it is three finite numbers.
func parseRange(key, text string) (from, to, step float64, ok bool) {
	var numbers []float64
	for part := range strings.SplitSeq(text, ":") {
		number, err := textfile.Number(key, part)
		if err != nil || math.IsNaN(number) || math.IsInf(number, 0) {
			return 0, 0, 0, false
		}
		numbers = append(numbers, number)
	}
	if len(numbers) != 3 {
		return 0, 0, 0, false
	}
	return numbers[0], numbers[1], numbers[2], true
}

// RunSweep evaluates the points of the sweep w side by side, so each should use one thread. It returns a result
// and an error for each. A point that fails does not stop the others; the end of ctx does.
func RunSweep[T any](
	ctx context.Context, w Sweep, evaluate func(context.Context, longlines.Scenario) (T, error),
) ([]T, []error) {
	results := make([]T, len(w.Points))
	errs := make([]error, len(w.Points))
	evaluatePoint := func(i int) {
		point := w.Points[i]
		err := ctx.Err()
		if err == nil {
			results[i], err = evaluate(ctx, point.Scenario)
		}
		if err != nil {
			errs[i] = point.labelled(err)
		}
	}

	pending := make(chan int, len(w.Points))
	for i := range w.Points {
		pending <- i
	}
	close(pending)

	var workers sync.WaitGroup
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() {
			for i := range pending {
				evaluatePoint(i)
			}
		})
	}
	workers.Wait()
	return results, errs
}
