package bench

import (
	"math"
	"time"

	"github.com/longlines-fdm/longlines/dsp"
)

// A Machine is what one core can do at best.
type Machine struct {
	MultiplyAddsPerSecond float64 `json:"multiply_adds_per_second"`
	// MemoryBytesPerSecond counts what a large copy reads and writes.
	MemoryBytesPerSecond float64 `json:"memory_bytes_per_second"`
}

// MeasureMachine times the core's arithmetic and a large copy. It takes a fraction of a second.
func MeasureMachine() Machine {
	const (
		copyBytes   = 48 << 20 // more than a core's caches
		strideBytes = 1024     // less than any page
	)
	from := make([]byte, copyBytes)
	to := make([]byte, copyBytes)
	for i := 0; i < copyBytes; i += strideBytes {
		from[i] = 1 // untouched pages would all be the same page of zeros, which the cache would hold
	}

	multiplyAddsPerSecond := PeakMultiplyAdds()
	copySeconds := BestSeconds(func() { copy(to, from) })
	return Machine{MultiplyAddsPerSecond: multiplyAddsPerSecond, MemoryBytesPerSecond: 2 * copyBytes / copySeconds}
}

// PeakMultiplyAdds returns how many multiply-adds one core can do in a second.
func PeakMultiplyAdds() float64 {
	const leastPerCall = 1 << 20 // enough to hide the cost of the call
	vectors := dsp.NewVectors()
	var perCall int
	seconds := BestSeconds(func() { perCall = vectors.MultiplyAdds(leastPerCall) })
	return float64(perCall) / seconds
}

// BestSeconds returns the time of one call, as the best mean of 20 trials of at least 2 ms.
// The best is the one that other work on the machine disturbed least.
func BestSeconds(call func()) float64 {
	const (
		wantedTrials = 20    // a design value
		leastSeconds = 0.002 // of a trial: long against the clock's step
	)
	best := math.Inf(1)
	callsPerTrial := 1
	trials := 0
	for trials < wantedTrials {
		began := time.Now()
		for range callsPerTrial {
			call()
		}
		seconds := time.Since(began).Seconds()

		if seconds < leastSeconds {
			callsPerTrial *= 2
			continue
		}
		trials++
		best = min(best, seconds/float64(callsPerTrial))
	}
	return best
}
