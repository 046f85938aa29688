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

// MeasureMachine takes a fraction of a second.
func MeasureMachine() Machine {
	const copyBytes = 48 << 20 // more than a core's caches
	from, to := make([]byte, copyBytes), make([]byte, copyBytes)
	for i := 0; i < copyBytes; i += 1024 {
		from[i] = 1 // untouched pages would all be the same page
	}
	return Machine{PeakMultiplyAdds(), 2 * copyBytes / BestSeconds(func() { copy(to, from) })}
}

// PeakMultiplyAdds returns how many multiply-adds one core can do in a second.
func PeakMultiplyAdds() float64 {
	vectors, done := dsp.NewVectors(), 0
	seconds := BestSeconds(func() { done = vectors.MultiplyAdds(1 << 20) })
	return float64(done) / seconds
}

// BestSeconds returns the time of one call, as the best mean of 20 batches of at least 2 ms.
// The best is the one that other work on the machine disturbed least.
func BestSeconds(call func()) float64 {
	best := math.Inf(1)
	for batches, count := 0, 1; batches < 20; {
		began := time.Now()
		for range count {
			call()
		}
		if spent := time.Since(began).Seconds(); spent < 0.002 {
			count *= 2
		} else {
			batches, best = batches+1, min(best, spent/float64(count))
		}
	}
	return best
}
