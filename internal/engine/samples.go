package engine

import (
	"fmt"
	"math"
	"slices"

	"github.com/longlines-fdm/longlines/dsp"
)

// maxSampleMagnitude is the limit on a sample from outside, where full scale is 1. It keeps the
// squares of samples far from overflow.
const maxSampleMagnitude = 1_000_000

// isOutOfRange reports whether a sample is beyond that limit, or is not a number.
func isOutOfRange(sample float32) bool {
	isInRange := math.Abs(float64(sample)) <= maxSampleMagnitude
	return !isInRange
}

// FirstOutOfRange returns the index of the first sample that is out of range, or -1.
func FirstOutOfRange(vectors dsp.Vectors, samples []float32) int {
	// The sum of the squares is found on the vector kernels, and is within the square of the limit for any real signal.
	if vectors.Dot(samples, samples) <= maxSampleMagnitude*maxSampleMagnitude/2 {
		return -1
	}
	return slices.IndexFunc(samples, isOutOfRange)
}

// CheckSamples refuses a signal whose squares could come near overflow. The error names who says it,
// and counts its samples from firstIndex.
func CheckSamples(samples []float32, who string, firstIndex int64) error {
	i := slices.IndexFunc(samples, isOutOfRange)
	if i < 0 {
		return nil
	}
	return fmt.Errorf("sample %d of what %s says is %g: full scale is 1, and the limit %d",
		firstIndex+int64(i), who, samples[i], maxSampleMagnitude)
}
