package response

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/longlines-fdm/longlines/internal/files/filterfile/internal/tabular"
)

// headerAdvice ends the errors about a header that is missing or unclear.
const headerAdvice = `write a header such as "frequency_hz,loss_db,phase_deg" or "frequency_khz,gain_db,phase_rad"`

// traces holds the numbers of each quantity that a table has, in hertz, decibels of gain, radians or
// plain ratios.
type traces map[quantity][]float64

// readRecords returns the response in the table, by rising frequency. isDeclared is as for Read.
func (t table) readRecords(isDeclared bool) ([]record, error) {
	var err error
	t.rows, err = t.readRows()
	if err != nil {
		return nil, err
	}
	if t.columns == nil {
		t.columns, err = t.assumeColumns(isDeclared)
		if err != nil {
			return nil, err
		}
	}
	values, err := t.readGainTraces()
	if err != nil {
		return nil, err
	}

	isUnwrapped := values.haveUnwrappedPhase()
	records := make([]record, len(t.rows))
	for i, row := range t.rows {
		gain, err := t.gainAt(values, i)
		if err != nil {
			return nil, err
		}
		point := Point{FrequencyHz: values[frequency][i], Gain: gain}
		if isUnwrapped {
			point.UnwrappedPhaseRad = values[phase][i]
		}
		records[i] = record{Point: point, line: row.Line}
		if err := records[i].check(); err != nil {
			return nil, err
		}
	}
	return inRisingOrder(records)
}

// inRisingOrder reverses a sweep that falls. It refuses one that turns back, since in a table, which
// may have been typed, that is most likely a mistake.
func inRisingOrder(records []record) ([]record, error) {
	direction := 0 // the sign of the first step
	for i := 1; i < len(records); i++ {
		step := cmp.Compare(records[i].FrequencyHz, records[i-1].FrequencyHz)
		if step*direction < 0 {
			return nil, outOfOrderError(records[i].line)
		}
		direction = cmp.Or(direction, step)
	}
	if direction < 0 {
		slices.Reverse(records)
	}
	return records, nil
}

// readGainTraces returns the traces of the frequency and of the filter's gain.
func (t table) readGainTraces() (traces, error) {
	roles := []role{transmission}
	if t.magnitudeColumn(transmission) == nil {
		roles = append(roles, substitute)
		if c := t.magnitudeColumn(onePort); c != nil && t.magnitudeColumn(substitute) == nil {
			return nil, subject.Errorf(t.headerLine, "has %.80q, which is measured at one port, and is not a "+
				"transmission: give S21, or the voltage at the filter's output", strings.ToUpper(c.name))
		}
	}

	values, err := t.readTraces(roles...)
	if err != nil {
		return nil, err
	}
	if err := t.scaleWrappedPhase(values, roles); err != nil {
		return nil, err
	}
	if t.form.finish != nil {
		if err := t.form.finish(t, values); err != nil {
			return nil, err
		}
	}
	return values, nil
}

// magnitudeColumn returns the first column in a role that tells a magnitude, or nil.
func (t table) magnitudeColumn(r role) *column {
	for _, c := range t.columns {
		if c.role == r && c.quantity.tellsMagnitude() {
			return &c
		}
	}
	return nil
}

// readTraces scales the numbers of the frequency, and of each column in the given roles. It leaves a
// wrapped phase as it is. A quantity may have several columns only if they agree, as when SPICE repeats
// the frequency beside each vector.
func (t table) readTraces(roles ...role) (traces, error) {
	values := traces{}
	for i, c := range t.columns {
		isWanted := c.quantity == frequency || slices.Contains(roles, c.role)
		if c.quantity == otherQuantity || !isWanted {
			continue
		}
		if c.scale == unknownScale && !c.isWrapped {
			return nil, subject.Errorf(t.headerLine, "has the column %.80q, whose unit or sign is not told: %s",
				c.name, headerAdvice)
		}
		numbers := tabular.Column(t.rows, i)
		floats.Scale(cmp.Or(c.scale, 1), numbers)

		earlier := values[c.quantity]
		if earlier != nil && !slices.Equal(earlier, numbers) {
			return nil, subject.Errorf(t.headerLine, "has %.80q after another column of its kind: give one trace",
				c.name)
		}
		values[c.quantity] = numbers
	}
	return values, nil
}

// scaleWrappedPhase converts the phase in values to radians, if it came from a wrapped column in one of
// the roles, and if the gain is to be made from it.
func (t table) scaleWrappedPhase(values traces, roles []role) error {
	i := slices.IndexFunc(t.columns, func(c column) bool { return c.isWrapped && slices.Contains(roles, c.role) })
	if i < 0 || values.areCartesian() {
		return nil
	}
	scale := scaleOfWrappedPhase(values[phase], values)
	if scale == unknownScale {
		return subject.Errorf(t.headerLine, `has the column %.80q, which may be in radians or in degrees: `+
			`write "rad" or "deg" after its name; or, %s`, t.columns[i].name, ngspiceAdvice)
	}
	floats.Scale(scale, values[phase])
	return nil
}

// areCartesian reports whether the traces include a real and an imaginary part.
func (v traces) areCartesian() bool {
	return v[realPart] != nil && v[imaginaryPart] != nil
}

// haveUnwrappedPhase reports whether the gain is made from a phase that spans more than a wrapped one can.
func (v traces) haveUnwrappedPhase() bool {
	// widestWrappedRad is a turn, and a tenth more for rounding.
	const widestWrappedRad = 2.2 * math.Pi

	if v.areCartesian() || len(v[phase]) == 0 {
		return false
	}
	return slices.Max(v[phase])-slices.Min(v[phase]) > widestWrappedRad
}

// gainAt returns the complex gain in row i. It prefers real and imaginary parts, then decibels and a
// phase, and then a magnitude and a phase.
func (t table) gainAt(values traces, i int) (complex128, error) {
	switch {
	case values.areCartesian():
		return complex(values[realPart][i], values[imaginaryPart][i]), nil
	case values[phase] == nil:
		return 0, subject.Errorf(t.headerLine, "names no phase: measure it too, and %s", headerAdvice)
	case values[decibels] != nil:
		return cmplx.Rect(magnitudeOf(values[decibels][i]), values[phase][i]), nil
	case values[linearMagnitude] == nil:
		return 0, subject.Errorf(t.headerLine, "names no loss or gain: %s", headerAdvice)
	case values[linearMagnitude][i] < 0:
		return 0, subject.Errorf(t.rows[i].Line, "has a negative magnitude: if it is in decibels, %s", headerAdvice)
	default:
		return cmplx.Rect(values[linearMagnitude][i], values[phase][i]), nil
	}
}

func largestMagnitude(numbers []float64) float64 {
	return max(slices.Max(numbers), -slices.Min(numbers))
}
