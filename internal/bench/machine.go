package bench

import (
	"math"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/longlines-fdm/longlines/dsp"
)

// A Machine is a processor, and what one of its cores can do at best.
type Machine struct {
	// Processor is empty if the system does not name it.
	Processor             string  `json:"processor"`
	MultiplyAddsPerSecond float64 `json:"multiply_adds_per_second"`
	// MemoryBytesPerSecond counts what a large copy reads and writes.
	MemoryBytesPerSecond float64 `json:"memory_bytes_per_second"`
}

// measureMachine times the core's arithmetic and a large copy. It takes a fraction of a second. The machine may have
// been faster while some runs were made, so the peak is at least the speed of their reference loops.
func measureMachine(runs []Measurement) Machine {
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
	for _, run := range runs {
		multiplyAddsPerSecond = max(multiplyAddsPerSecond, run.ReferenceMultiplyAddsPerSecond)
	}
	copySeconds := BestSeconds(func() { copy(to, from) })
	return Machine{
		Processor:             processorName(),
		MultiplyAddsPerSecond: multiplyAddsPerSecond,
		MemoryBytesPerSecond:  2 * copyBytes / copySeconds,
	}
}

// multiplyAddsPerCall are enough to hide the cost of calling their kernel.
const multiplyAddsPerCall = 1 << 20

// PeakMultiplyAdds returns how many multiply-adds one core can do in a second.
func PeakMultiplyAdds() float64 {
	vectors := dsp.NewVectors()
	var perCall int
	seconds := BestSeconds(func() { perCall = vectors.MultiplyAdds(multiplyAddsPerCall) })
	return float64(perCall) / seconds
}

// referenceRate returns the multiply-adds that each of some threads now does in a second, when all work at once.
// It is a mean and not a peak, so a slower clock or other work on the machine lowers it, as they slow a job.
func referenceRate(threads int) float64 {
	const duration = 30 * time.Millisecond // several of a scheduler's time slices
	threads = min(threads, runtime.GOMAXPROCS(0))

	var multiplyAdds atomic.Int64
	var workers sync.WaitGroup
	began := time.Now()
	for range threads {
		workers.Go(func() {
			vectors := dsp.NewVectors()
			done := int64(vectors.MultiplyAdds(multiplyAddsPerCall))
			for time.Since(began) < duration {
				done += int64(vectors.MultiplyAdds(multiplyAddsPerCall))
			}
			multiplyAdds.Add(done)
		})
	}
	workers.Wait()
	return float64(multiplyAdds.Load()) / float64(threads) / time.Since(began).Seconds()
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
