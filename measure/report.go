package measure

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
)

// A Source says whose a limit is.
type Source string

// The sources of limits.
const (
	// Recommendation is a figure that the text of the clause gives.
	Recommendation Source = "recommendation"
	// Design is this project's own figure, where the text gives none that could be confirmed.
	Design Source = "design"
	// User is a limit from a mask or a baseline.
	User Source = "user"
)

// A Bound says which side of a limit is allowed.
type Bound string

// The bounds.
const (
	AtMost  Bound = "at most"
	AtLeast Bound = "at least"
)

// A Limit is one thing that is checked.
type Limit struct {
	Clause string  `json:"clause"`
	Name   string  `json:"name"`
	Bound  Bound   `json:"bound"`
	Value  float64 `json:"limit"`
	Unit   string  `json:"unit"`
	Source Source  `json:"source"`
}

// A Basis says what kind of figure a result is.
type Basis string

// The bases.
const (
	// Reading is what a meter read of a signal.
	Reading Basis = "reading"
	// FloorBound is the most that the meter could show: it found nothing above its floor, so the
	// plant is at least as good.
	FloorBound Basis = "bound"
	// Calculation is worked out, with no signal.
	Calculation Basis = "calculation"
	// Constant is a reading too, but of a figure that the model was given. It shows that the model
	// realises that figure, and no more.
	Constant Basis = "constant"
)

// A Result is a limit, and the worst value that was measured against it.
type Result struct {
	// Kind names the measurement, which may serve several limits.
	Kind string `json:"kind"`
	Limit
	Measured float64 `json:"measured"`
	// Where names the frequency or the channel of that value.
	Where string `json:"where"`
	// Margin is negative if the limit is missed.
	Margin float64 `json:"margin"`
	Pass   bool    `json:"pass"`
	Basis  Basis   `json:"basis"`
	// UncertaintyDB is that of a reading of noise, as in [NoiseReading].
	UncertaintyDB float64 `json:"uncertainty_db,omitempty"`
}

// as gives a reading another basis, if a condition holds. A bound stays one.
func (r *Result) as(basis Basis, condition bool) *Result {
	if condition && r.Basis != FloorBound {
		r.Basis = basis
	}
	return r
}

func (l Limit) margin(measured float64) float64 {
	if l.Bound == AtLeast {
		return measured - l.Value
	}
	return l.Value - measured
}

// String describes the result in a line.
func (r Result) String() string {
	text := fmt.Sprintf("%s, %s: %.9g %s", r.Clause, r.Name, math.Round(r.Measured*1000)/1000+0, r.Unit)
	text += map[Basis]string{FloorBound: " or better", Calculation: " by calculation"}[r.Basis]
	if r.Where != "" {
		text += " at " + r.Where
	}
	return fmt.Sprintf("%s; the limit is %s %g %s", text, r.Bound, r.Value, r.Unit)
}

// An Axis is a quantity and its unit.
type Axis struct{ Label, Unit string }

// A Curve is what was measured, and the limits that it must keep to.
type Curve struct {
	Title        string
	XAxis, YAxis Axis
	X, Y         []float64
	Edges        []Edge
	// In a comparison with a baseline, the edges limit the change. Before is then the baseline, and
	// Allowed the change that each point may have.
	Before, Allowed []float64
}

// An Edge is a limit over a range of a curve, ends included.
type Edge struct {
	Limit
	From, To float64
	Pass     bool
}

// A Report holds the results of checks, and the curves behind them.
type Report struct {
	Results []Result `json:"checks"`
	// Skipped lists the kinds of check that were wanted, but do not apply.
	Skipped []Skip  `json:"skipped,omitempty"`
	Curves  []Curve `json:"-"`
}

// A Skip is a kind of check that was not made.
type Skip struct {
	Kind   string `json:"kind"`
	Reason string `json:"reason"`
}

// Add appends another report.
func (r *Report) Add(other Report) {
	r.Results, r.Curves = append(r.Results, other.Results...), append(r.Curves, other.Curves...)
	r.Skipped = append(r.Skipped, other.Skipped...)
}

// addWorse adds a report of the same checks in another place, and keeps the worse result of each limit.
func (r *Report) addWorse(other Report, place string) {
	label := func(text string) string { return strings.Trim(text+", "+place, ", ") }
	for _, result := range other.Results {
		result.Where = label(result.Where)
		if i := slices.IndexFunc(r.Results, func(old Result) bool { return old.Limit == result.Limit }); i < 0 {
			r.Results = append(r.Results, result)
		} else if result.Margin < r.Results[i].Margin {
			r.Results[i] = result
		}
	}
	for _, c := range other.Curves {
		c.Title = label(c.Title)
		r.Curves = append(r.Curves, c)
	}
}

// Failures returns the results that miss their limits.
func (r Report) Failures() []Result {
	return slices.DeleteFunc(slices.Clone(r.Results), func(r Result) bool { return r.Pass })
}

// Err describes every failure, or is nil if there is none.
func (r Report) Err() error {
	var errs []error
	for _, failure := range r.Failures() {
		errs = append(errs, errors.New(failure.String()))
	}
	return errors.Join(errs...)
}

// Readings beyond these are the simulator's own rounding, and are reported as these.
const (
	bestRatioDB    = 90
	bestHarmonicDB = 130
	quietestLevel  = -100
)

// judge adds the result of one reading, and returns it until the next is added.
func (r *Report) judge(l Limit, measured float64, where string) *Result {
	margin := l.margin(measured)
	r.Results = append(r.Results, Result{Limit: l, Measured: measured, Where: where, Margin: margin, Pass: margin >= 0, Basis: Reading})
	return r.Results[len(r.Results)-1].as(FloorBound, measured == bestRatioDB && l.Unit == "dB" || measured == bestHarmonicDB || measured == quietestLevel)
}

// judgeWorst adds the result of the worst of some readings, if there are any, and returns both.
func judgeWorst[T any](r *Report, l Limit, readings []T, read func(T) (measured float64, where string)) (result *Result, worst T) {
	if len(readings) == 0 {
		return &Result{}, worst
	}
	margin := func(reading T) float64 {
		measured, _ := read(reading)
		return l.margin(measured)
	}
	worst = slices.MinFunc(readings, func(x, y T) int { return cmp.Compare(margin(x), margin(y)) })
	measured, where := read(worst)
	return r.judge(l, measured, where), worst
}

// judgeCurve adds a curve, and the worst point against each of its edges.
func (r *Report) judgeCurve(c Curve) error {
	for i, e := range c.Edges {
		points, err := c.between(e.From, e.To)
		if err != nil {
			return fmt.Errorf("%s, %s: %w", e.Clause, e.Name, err)
		}
		result, _ := judgeWorst(r, e.Limit, points, func(p [2]float64) (float64, string) {
			return p[1], fmt.Sprintf("%.9g %s", math.Round(p[0]*100)/100, c.XAxis.Unit)
		})
		c.Edges[i].Pass = result.Pass
	}
	r.Curves = append(r.Curves, c)
	return nil
}

// between returns the points in a range, with its ends interpolated. The curve rises in X, and
// speaks for one step beyond each of its own ends. A point that is NaN could not be measured.
func (c Curve) between(from, to float64) (points [][2]float64, err error) {
	last := len(c.X) - 1
	if below, above := from < 2*c.X[0]-c.X[min(1, last)], to > 2*c.X[last]-c.X[max(last-1, 0)]; below || above {
		if above {
			from = max(from, c.X[last])
		} else {
			to = min(to, c.X[0])
		}
		return nil, fmt.Errorf("%.9g to %.9g %s cannot be measured: keep within %.9g to %.9g %[3]s", from, to, c.XAxis.Unit, c.X[0], c.X[last])
	}
	at := func(x float64) [2]float64 {
		x = max(c.X[0], min(x, c.X[last]))
		i, exact := slices.BinarySearch(c.X, x)
		if exact {
			return [2]float64{x, c.Y[i]}
		}
		return [2]float64{x, c.Y[i-1] + (c.Y[i]-c.Y[i-1])*(x-c.X[i-1])/(c.X[i]-c.X[i-1])}
	}
	points = append(points, at(from))
	for i, x := range c.X {
		if from < x && x < to {
			points = append(points, [2]float64{x, c.Y[i]})
		}
	}
	points = append(points, at(to))
	if lost := slices.DeleteFunc(slices.Clone(points), func(p [2]float64) bool { return !math.IsNaN(p[1]) }); len(lost) > 0 {
		return nil, fmt.Errorf("too little passes to measure it from %.9g to %.9g %s: leave that part out", lost[0][0], lost[len(lost)-1][0], c.XAxis.Unit)
	}
	return points, nil
}

func (r Report) ofKind(kind string) Report {
	for i := range r.Results {
		r.Results[i].Kind = kind
	}
	return r
}

// WriteJUnit writes the results as a JUnit test suite of the given name.
func (r Report) WriteJUnit(w io.Writer, name string) error {
	type failure struct {
		Message string `xml:"message,attr"`
	}
	type testCase struct {
		Class   string   `xml:"classname,attr"`
		Name    string   `xml:"name,attr"`
		Failure *failure `xml:"failure"`
		Output  string   `xml:"system-out"`
	}
	type suite struct {
		Name     string     `xml:"name,attr"`
		Tests    int        `xml:"tests,attr"`
		Failures int        `xml:"failures,attr"`
		Errors   int        `xml:"errors,attr"`
		Cases    []testCase `xml:"testcase"`
	}
	s := suite{Name: name, Tests: len(r.Results), Failures: len(r.Failures())}
	for _, result := range r.Results {
		c := testCase{Class: "longlines." + result.Kind, Name: fmt.Sprintf("%s, %s, %s", result.Clause, result.Name, result.Bound), Output: result.String()}
		if !result.Pass {
			c.Failure = &failure{result.String()}
		}
		s.Cases = append(s.Cases, c)
	}
	text, err := xml.MarshalIndent(struct {
		XMLName xml.Name `xml:"testsuites"`
		Suite   suite    `xml:"testsuite"`
	}{Suite: s}, "", "  ")
	if err == nil {
		_, err = fmt.Fprintf(w, "%s%s\n", xml.Header, text)
	}
	return err
}
