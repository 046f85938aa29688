package hybrid

import (
	"cmp"
	"math"

	"github.com/longlines-fdm/longlines/level"
)

// A ramp moves between 0 and 1, so that a switch does not click.
type ramp struct{ value, goal float64 }

func (r *ramp) turn(on bool) {
	r.goal = 0
	if on {
		r.goal = 1
	}
}

func (r *ramp) settle() { r.value = r.goal }

func (r *ramp) next(step float64) float64 {
	if r.value < r.goal {
		r.value = min(r.value+step, r.goal)
	} else if r.value > r.goal {
		r.value = max(r.value-step, r.goal)
	}
	return r.value
}

// mix is exactly a for a share of 0, and exactly b for 1.
func mix(a, b, share float64) float64 { return (1-share)*a + share*b }

// A meter follows a signal's power over about 4 ms.
type meter struct{ power float64 }

func (m *meter) next(x float64) float64 {
	m.power = flush(m.power + (x*x-m.power)/(4*samplesPerMs))
	return m.power
}

// A peakMeter rises with a meter, and falls by 0.27 dB a millisecond, so that it
// stays above the echo of what it has read.
type peakMeter struct {
	meter
	peak float64
}

func (m *peakMeter) next(x float64) float64 {
	m.peak = max(m.meter.next(x), flush(m.peak*(1-1.0/(16*samplesPerMs))))
	return m.peak
}

// A hangover stays on for a time after its condition has ended.
type hangover struct{ left int }

func (h *hangover) next(condition bool, ms int) bool {
	if condition {
		h.left = ms * samplesPerMs
	} else if h.left > 0 {
		h.left--
	}
	return h.left > 0
}

// meanSquare returns the power of a signal of the given level.
func meanSquare(l level.DBm0) float64 {
	rms := level.Voice.RMS(l)
	return rms * rms
}

// flush ends a decay long before it reaches the slow subnormal numbers.
func flush(x float64) float64 {
	if math.Abs(x) < 1e-30 {
		return 0
	}
	return x
}

// A floorMeter reads the least power of the last one to two seconds.
type floorMeter struct {
	last, now float64 // zero before the first block
	samples   int
}

func (m *floorMeter) next(power float64, samples int) float64 {
	if m.samples == 0 {
		m.last, m.now = cmp.Or(m.now, power), power
	}
	if m.samples += samples; m.samples >= sampleRateHz {
		m.samples = 0
	}
	m.now = min(m.now, power)
	return min(m.last, m.now)
}
