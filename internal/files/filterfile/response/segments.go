package response

import (
	"cmp"
	"math/cmplx"
	"slices"
)

// Two readings at one frequency may differ by the sum of these. They are design values.
const (
	// repeatTolerance is relative to the larger reading: about 0.9 dB, or 6 degrees.
	repeatTolerance = 0.1
	// repeatNoiseFloor is relative to the largest gain of all: -50 dB. A stop band may read as noise.
	repeatNoiseFloor = 0.003
)

// joinSegments returns the points of a sweep by rising frequency, with each frequency once.
//
// An analyser sweeps in segments so as to have more points at a filter's edges. Segments share their
// ends, may overlap, and may come in any order. Where a frequency is repeated the readings must agree,
// and the first is kept.
func joinSegments(records []record) ([]Point, error) {
	if err := checkIsOneSweep(records); err != nil {
		return nil, err
	}
	var peak float64
	for _, r := range records {
		peak = max(peak, cmplx.Abs(r.Gain))
	}
	slices.SortStableFunc(records, func(a, b record) int { return cmp.Compare(a.FrequencyHz, b.FrequencyHz) })

	var points []Point
	var kept record
	for i, r := range records {
		if i == 0 || r.FrequencyHz != kept.FrequencyHz {
			kept = r
			points = append(points, r.Point)
			continue
		}
		larger := max(cmplx.Abs(r.Gain), cmplx.Abs(kept.Gain))
		if cmplx.Abs(r.Gain-kept.Gain) > repeatTolerance*larger+repeatNoiseFloor*peak {
			return nil, subject.Errorf(r.line, "repeats the frequency of line %d with another gain: keep one of them",
				kept.line)
		}
	}
	return points, nil
}

// checkIsOneSweep refuses records whose frequency falls back to that of the first. That is no further
// segment, but the same sweep again, as when a component's value is stepped.
func checkIsOneSweep(records []record) error {
	for i := 1; i < len(records); i++ {
		falls := records[i].FrequencyHz < records[i-1].FrequencyHz
		if falls && records[i].FrequencyHz == records[0].FrequencyHz {
			return outOfOrderError(records[i].line)
		}
	}
	return nil
}

func outOfOrderError(line int) error {
	return subject.Errorf(line, "has a frequency out of order: give one sweep, of one circuit")
}
