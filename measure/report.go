package measure

import (
	"cmp"
	"errors"
	"fmt"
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

// margin returns how far a value lies on the allowed side of the limit. It is negative if the limit is missed.
func (l Limit) margin(measured float64) float64 {
	if l.Bound == AtLeast {
		return measured - l.Value
	}
	return l.Value - measured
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

// setBasis says what kind of figure the result is, unless it is already known to be only a [FloorBound].
func (r *Result) setBasis(basis Basis) {
	if r.Basis != FloorBound {
		r.Basis = basis
	}
}

// String describes the result in a line.
func (r Result) String() string {
	measured := withoutNegativeZero(roundTo(r.Measured, 3))
	text := fmt.Sprintf("%s, %s: %.9g %s", r.Clause, r.Name, measured, r.Unit)
	switch r.Basis {
	case FloorBound:
		text += " or better"
	case Calculation:
		text += " by calculation"
	}
	if r.Where != "" {
		text += " at " + r.Where
	}
	return fmt.Sprintf("%s; the limit is %s %g %s", text, r.Bound, r.Value, r.Unit)
}

// channelLabel names a channel, as a result's Where does.
func channelLabel(number int) string { return fmt.Sprint("channel ", number) }

// lineFrequencyLabel names a frequency on the line, as a result's Where does.
func lineFrequencyLabel(hz float64) string { return fmt.Sprintf("%g kHz", hz/1000) }

// A Report holds the results of checks, and the curves behind them.
type Report struct {
	Results []Result `json:"checks"`
	// Skipped lists the kinds of check that were wanted, but do not apply or could reach no verdict.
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
	r.Results = append(r.Results, other.Results...)
	r.Skipped = append(r.Skipped, other.Skipped...)
	r.Curves = append(r.Curves, other.Curves...)
}

// mergeWorst adds a report of the same checks made in another place, such as the opposite direction. Of two results
// for one limit it keeps the worse, and it keeps every curve and skip. The place, if it is not empty, is added to their
// labels.
func (r *Report) mergeWorst(other Report, place string) {
	withPlace := func(label string) string { return strings.Trim(label+", "+place, ", ") }

	for _, result := range other.Results {
		result.Where = withPlace(result.Where)
		earlier := slices.IndexFunc(r.Results, func(old Result) bool { return old.Limit == result.Limit })
		switch {
		case earlier < 0:
			r.Results = append(r.Results, result)
		case result.Margin < r.Results[earlier].Margin:
			r.Results[earlier] = result
		}
	}
	for _, skip := range other.Skipped {
		if !slices.Contains(r.Skipped, skip) {
			r.Skipped = append(r.Skipped, skip)
		}
	}
	for _, curve := range other.Curves {
		curve.Title = withPlace(curve.Title)
		r.Curves = append(r.Curves, curve)
	}
}

// setKind marks every result as coming from one kind of measurement.
func (r *Report) setKind(kind string) {
	for i := range r.Results {
		r.Results[i].Kind = kind
	}
}

// skip records that something was not checked, and why.
func (r *Report) skip(kind, reason string) {
	r.Skipped = append(r.Skipped, Skip{Kind: kind, Reason: reason})
}

// Failures returns the results that miss their limits.
func (r Report) Failures() []Result {
	return slices.DeleteFunc(slices.Clone(r.Results), func(result Result) bool { return result.Pass })
}

// Err describes every failure, or is nil if there is none.
func (r Report) Err() error {
	var errs []error
	for _, failure := range r.Failures() {
		errs = append(errs, errors.New(failure.String()))
	}
	return errors.Join(errs...)
}

// Readings beyond these are the simulator's own rounding. A check clamps its readings to them, and a result that has
// been clamped is a [FloorBound].
const (
	// bestRatioDB is the greatest ratio of a signal to anything unwanted.
	bestRatioDB = 90
	// bestHarmonicDB is the greatest harmonic ratio of a repeater. That is read at a raised level and extrapolated.
	bestHarmonicDB = 130
	// quietestDBm0 is the lowest level, weighted or not.
	quietestDBm0 = -100
)

// isAtFloor reports whether a value against this limit is one that a check has clamped: a ratio that must be large, or
// a level that must be low. No reading against a user's limit is clamped.
func (l Limit) isAtFloor(measured float64) bool {
	switch {
	case l.Source == User:
		return false
	case l.Bound == AtLeast:
		return l.Unit == "dB" && (measured == bestRatioDB || measured == bestHarmonicDB)
	default:
		return strings.HasPrefix(l.Unit, "dBm0") && measured == quietestDBm0
	}
}

// judge holds one reading to a limit, and adds the result. The pointer that it returns is for amending that result,
// and is valid until the next is added.
func (r *Report) judge(limit Limit, measured float64, where string) *Result {
	basis := Reading
	if limit.isAtFloor(measured) {
		basis = FloorBound
	}

	margin := limit.margin(measured)
	r.Results = append(r.Results, Result{
		Limit:    limit,
		Measured: measured,
		Where:    where,
		Margin:   margin,
		Pass:     margin >= 0,
		Basis:    basis,
	})
	return &r.Results[len(r.Results)-1]
}

// judgeWorst holds some readings to a limit, and adds the result of the one with the least margin. The function
// figure gives a reading's value in the limit's unit, and where it was read.
//
// It returns the result, as [Report.judge] does, and that reading. If there are no readings it adds nothing, and
// returns a result that is in no report.
func judgeWorst[T any](
	report *Report, limit Limit, readings []T, figure func(T) (measured float64, where string),
) (result *Result, worst T) {
	if len(readings) == 0 {
		return &Result{}, worst
	}
	margin := func(reading T) float64 {
		measured, _ := figure(reading)
		return limit.margin(measured)
	}
	worst = slices.MinFunc(readings, func(x, y T) int { return cmp.Compare(margin(x), margin(y)) })

	measured, where := figure(worst)
	return report.judge(limit, measured, where), worst
}

// A labelledValue is a reading that is already in its limit's unit, and where it was read.
type labelledValue struct {
	value float64
	where string
}

// figure returns the two fields, as [judgeWorst] wants them.
func (v labelledValue) figure() (measured float64, where string) { return v.value, v.where }
