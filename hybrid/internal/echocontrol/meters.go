package echocontrol

import (
	"math"

	"github.com/longlines-fdm/longlines/hybrid/internal/voiceband"
)

const (
	// averagingSamples is the time constant of a powerMeter: 4 ms, about a cycle at the foot of the voice band.
	averagingSamples = 4 * voiceband.SamplesPerMs
	// peakDecaySamples is the time constant with which a peakMeter falls: 16 ms, or 0.27 dB a millisecond.
	peakDecaySamples = 16 * voiceband.SamplesPerMs
	// minimumWindowSamples is the length of each of a minimumTracker's windows: 1 s, so that speech has a pause in it.
	minimumWindowSamples = voiceband.SampleRateHz
	// negligible is a magnitude far below any signal's, and far above the subnormal numbers.
	negligible = 1e-30
)

// A powerMeter follows the mean square of a signal, by an exponential moving average.
type powerMeter struct{ power float64 }

// next takes a sample, and returns the mean square over about the last 4 ms.
func (m *powerMeter) next(x float64) float64 {
	m.power = flushToZero(m.power + (x*x-m.power)/averagingSamples)
	return m.power
}

// A peakMeter rises with a powerMeter and falls slowly, so that it stays above the echo of what it has read.
type peakMeter struct {
	powerMeter
	peak float64
}

// next takes a sample, and returns the decaying peak of the mean square.
func (m *peakMeter) next(x float64) float64 {
	const decay = 1 - 1.0/peakDecaySamples
	m.peak = max(m.powerMeter.next(x), flushToZero(m.peak*decay))
	return m.peak
}

// A minimumTracker estimates a noise floor by minimum statistics: it is the least power of the last one to two
// seconds. It keeps only the minimum of the present window and that of the one before.
type minimumTracker struct {
	previous float64
	present  float64 // zero before the first segment
	elapsed  int     // samples of the present window so far
}

// next takes the power of a segment of the given number of samples, and returns the noise floor.
func (m *minimumTracker) next(power float64, samples int) float64 {
	if m.elapsed == 0 {
		m.previous = m.present
		if m.previous == 0 {
			m.previous = power // this window is the first
		}
		m.present = power
	}

	m.elapsed += samples
	if m.elapsed >= minimumWindowSamples {
		m.elapsed = 0
	}
	m.present = min(m.present, power)
	return min(m.previous, m.present)
}

// A hangover holds a detector's decision for a time after its condition has ended.
type hangover struct{ samplesLeft int }

// next takes the condition for one sample, and reports whether it has held at any time in the last holdMs.
func (h *hangover) next(condition bool, holdMs int) bool {
	if condition {
		h.samplesLeft = holdMs * voiceband.SamplesPerMs
	} else if h.samplesLeft > 0 {
		h.samplesLeft--
	}
	return h.samplesLeft > 0
}

// flushToZero returns x, or zero if it is negligible. That ends a decay long before it reaches the subnormal numbers,
// which are slow.
func flushToZero(x float64) float64 {
	if math.Abs(x) < negligible {
		return 0
	}
	return x
}
