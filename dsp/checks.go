package dsp

import (
	"fmt"
	"math"
	"unsafe"
)

// nyquist is the highest frequency that a sampled signal can hold, in cycles per sample.
const nyquist = 0.5

// mustHaveLength panics unless each of the lengths is the one wanted.
func mustHaveLength(want int, lengths ...int) {
	for _, n := range lengths {
		if n != want {
			panic(fmt.Sprintf("dsp: a slice has length %d, not %d", n, want))
		}
	}
}

// mustBeMultiple panics unless a slice's length is a multiple of unit.
func mustBeMultiple(length, unit int) { mustHaveLength(length-length%unit, length) }

// frameCount returns how many frames of the given lanes make up length samples. It panics unless they are whole.
func frameCount(length, lanes int) int {
	mustBeMultiple(length, lanes)
	return length / lanes
}

// checkLanes returns an error unless the kernels can work on frames of so many lanes.
func checkLanes(lanes int) error {
	if lanes < 1 || lanes%LaneMultiple != 0 {
		return fmt.Errorf("dsp: %d lanes: use a positive multiple of %d", lanes, LaneMultiple)
	}
	return nil
}

// isValidEdge reports whether the edge of a filter lies strictly between 0 and the Nyquist frequency. NaN does not.
func isValidEdge(frequency float64) bool { return frequency > 0 && frequency < nyquist }

// notFinite reports whether x is infinite or NaN.
func notFinite(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }

// notFiniteAsFloat32 reports whether x is NaN, or too large for a float32.
func notFiniteAsFloat32(x float64) bool { return !(math.Abs(x) <= math.MaxFloat32) }

// overlaps reports whether two slices share any memory.
func overlaps(x, y []float32) bool {
	address := func(sample *float32) uintptr { return uintptr(unsafe.Pointer(sample)) }
	if len(x) == 0 || len(y) == 0 {
		return false
	}
	return address(&x[0]) <= address(&y[len(y)-1]) && address(&y[0]) <= address(&x[len(x)-1])
}

// roundUp returns the least multiple of step that is at least n, for an n that is not negative.
func roundUp(n, step int) int { return (n + step - 1) / step * step }
