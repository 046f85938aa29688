package response

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/internal/files/filterfile/internal/tabular"
)

// headerAdvice ends the errors about a header that is missing or unclear.
const headerAdvice = `write a header such as "frequency_hz,loss_db,phase_deg" or "frequency_khz,gain_db,phase_rad"`

// traces holds the numbers of each quantity that a table has, in hertz, decibels of gain, radians or
// plain ratios.
type traces map[quantity][]float64

// readPoints returns the response in the table, by rising frequency.
func (t table) readPoints() ([]Point, error) {
	rows, err := t.readRows()
	if err != nil {
		return nil, err
	}
	if t.columns == nil {
		t.columns, err = t.assumeColumns(rows)
		if err != nil {
			return nil, err
		}
	}
	values, err := t.readTraces(rows)
	if err != nil {
		return nil, err
	}

	frequencies := values[frequency]
	points := make([]Point, len(rows))
	for i, row := range rows {
		gain, err := t.gainAt(values, i, row.Line)
		if err != nil {
			return nil, err
		}
		points[i] = Point{FrequencyHz: frequencies[i], Gain: gain}
		if err := points[i].check(row.Line); err != nil {
			return nil, err
		}
		if i > 0 && !continuesSweep(frequencies, i) {
			return nil, outOfOrderError(row.Line)
		}
	}

	if frequencies[0] > frequencies[len(frequencies)-1] {
		slices.Reverse(points)
	}
	return points, nil
}

// continuesSweep reports whether frequency i moves on from the one before it, in the direction in
// which the sweep began.
func continuesSweep(frequencies []float64, i int) bool {
	sweepRises := frequencies[1] > frequencies[0]
	stepRises := frequencies[i] > frequencies[i-1]
	return frequencies[i] != frequencies[i-1] && stepRises == sweepRises
}

// readTraces scales the numbers of each column that is of use. A quantity may have several columns
// only if they agree, as when SPICE repeats the frequency beside each vector.
func (t table) readTraces(rows []tabular.Row) (traces, error) {
	values := traces{}
	for i, c := range t.columns {
		if c.quantity == otherQuantity {
			continue
		}
		numbers := tabular.Column(rows, i)

		scale := c.scale
		if scale == unknownScale && c.isWrappedSPICEPhase() {
			scale = scaleOfWrappedPhase(numbers)
		}
		if scale == unknownScale {
			return nil, subject.Errorf(t.headerLine, "has the column %.80q, whose unit or sign is not told: %s",
				c.name, headerAdvice)
		}
		for j := range numbers {
			numbers[j] *= scale
		}

		earlier := values[c.quantity]
		if earlier != nil && !slices.Equal(earlier, numbers) {
			return nil, subject.Errorf(t.headerLine, "has %.80q after another column of its kind: give one trace",
				c.name)
		}
		values[c.quantity] = numbers
	}
	return values, nil
}

// scaleOfWrappedPhase returns the radians in the unit of a phase that is wrapped to half a turn
// either way. If it passes π, it must be in degrees.
func scaleOfWrappedPhase(phases []float64) float64 {
	// roundingMargin, in radians, allows for a π that was printed to few digits.
	const roundingMargin = 1e-3
	if largestMagnitude(phases) > math.Pi+roundingMargin {
		return radiansPerDegree
	}
	return 1
}

// gainAt returns the complex gain in row i, which is on the given line. It prefers real and imaginary
// parts, then decibels and a phase, and then a magnitude and a phase.
func (t table) gainAt(values traces, i, line int) (complex128, error) {
	switch {
	case values[realPart] != nil && values[imaginaryPart] != nil:
		return complex(values[realPart][i], values[imaginaryPart][i]), nil
	case values[phase] == nil:
		return 0, subject.Errorf(t.headerLine, "names no phase: measure it too, and %s", headerAdvice)
	case values[decibels] != nil:
		return cmplx.Rect(magnitudeOf(values[decibels][i]), values[phase][i]), nil
	case values[linearMagnitude] == nil:
		return 0, subject.Errorf(t.headerLine, "names no loss or gain: %s", headerAdvice)
	case values[linearMagnitude][i] < 0:
		return 0, subject.Errorf(line, "has a negative magnitude: if it is in decibels, %s", headerAdvice)
	default:
		return cmplx.Rect(values[linearMagnitude][i], values[phase][i]), nil
	}
}

// assumeColumns gives hertz, loss in decibels and degrees to a table with no header, unless its
// values or the text above them suggest anything else.
func (t table) assumeColumns(rows []tabular.Row) ([]column, error) {
	columns := unnamedColumns(lossScale)
	line := rows[0].Line
	width := len(rows[0].Numbers)
	if width < len(columns) {
		return nil, subject.Errorf(line, "has no column of phase: measure it too, and %s", headerAdvice)
	}

	looksRight := looksLikeLossDB(tabular.Column(rows, 1)) && looksLikeDegrees(tabular.Column(rows, 2))
	if !looksRight || width > len(columns) || t.hasUnrecognisedHeader(len(columns)) {
		err := subject.Errorf(line, "begins columns that may not be hertz, loss in decibels and degrees: %s",
			headerAdvice)
		return nil, fmt.Errorf("%w; in ngspice, set wr_vecnames", err)
	}
	return columns, nil
}

// looksLikeLossDB reports whether a column could be a filter's loss in decibels. It could not if it
// is mostly negative, as gain in decibels is, or if it is positive and peaks near 1, as a magnitude does.
func looksLikeLossDB(values []float64) bool {
	// These are design values.
	const (
		// maxRippleDB is how far a pass band may rise above unity gain.
		maxRippleDB = 1
		// minPeakMagnitude and maxPeakMagnitude bound the peak of what is taken for a magnitude.
		minPeakMagnitude = 0.9
		maxPeakMagnitude = 1.1
	)
	least := slices.Min(values)
	most := slices.Max(values)
	looksLikeGain := least < -maxRippleDB || most < -least
	looksLikeMagnitude := least > 0 && most > minPeakMagnitude && most < maxPeakMagnitude
	return !looksLikeGain && !looksLikeMagnitude
}

// looksLikeDegrees reports whether a column is all zeros, or goes beyond the 2π of a phase in radians.
// An imaginary part would not either.
func looksLikeDegrees(values []float64) bool {
	largest := largestMagnitude(values)
	return largest == 0 || largest > 2*math.Pi
}

// hasUnrecognisedHeader reports whether a table of so many columns says something of them that was
// not understood: units after its numbers, or above them a line with as many cells, or any word of a unit.
func (t table) hasUnrecognisedHeader(width int) bool {
	if _, units := splitRow(t.lines[t.firstRow], false); anyUnit(units) {
		return true
	}
	for _, line := range t.lines[:t.firstRow] {
		cells := tabular.SplitCells(strings.TrimLeft(line, "#%! "))
		if len(cells) == width && !ignoredLine.MatchString(line) {
			return true
		}
		asOneName := strings.ToLower(strings.Join(cells, "_"))
		if columnNamed(asOneName).quantity != otherQuantity {
			return true
		}
	}
	return false
}

func largestMagnitude(numbers []float64) float64 {
	return max(slices.Max(numbers), -slices.Min(numbers))
}
