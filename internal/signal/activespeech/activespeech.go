// Package activespeech measures the active speech level of P.56, by its method B: the mean power of a voice over the
// time in which it is speaking, which pauses do not lower.
//
// The rectified signal is smoothed twice to give its envelope. Speech counts as active while that is above a
// threshold, and for a hangover time after it. A higher threshold finds less active time, and so a higher level. The
// result is the level that lies a fixed margin above its own threshold, interpolated along a ladder of thresholds.
package activespeech

import (
	"math"

	"github.com/longlines-fdm/longlines/level"
)

const (
	rateHz = 8000
	// timeConstantS is that of each of the envelope's two smoothing filters.
	timeConstantS = 0.03
	// hangoverSamples, 200 ms, bridges the gaps within a phrase.
	hangoverSamples = rateHz / 5
	// marginDB is how far the active level lies above the threshold that gives it.
	marginDB = 15.9

	// The thresholds are the powers of two from 2^lowestExponent up. They reach from 144 dB below full scale to
	// far above it.
	lowestExponent = -24
	thresholds     = 32
)

// A Meter measures a voice signal at 8 kHz, on the scale [level.Voice]. The zero value has heard nothing.
type Meter struct {
	samples int64
	energy  float64
	// The outputs of the two smoothing filters.
	smoothed, envelope float64

	// exceeded is the number of thresholds that the envelope is now at or above.
	exceeded int
	ladder   [thresholds]activity
}

// An activity counts the active samples at one threshold. It is brought up to date only when the envelope crosses.
type activity struct {
	// before counts the active samples before the latest stretch, which begins at the sample from. Once the envelope
	// has fallen, that stretch ends at the sample until.
	before, from, until int64
}

// Write measures more samples. It never fails.
func (m *Meter) Write(samples []float32) error {
	decay := math.Exp(-1 / (timeConstantS * rateHz))
	for _, sample := range samples {
		x := float64(sample)
		m.energy += x * x
		// The guard keeps the envelope of silence from becoming subnormal.
		const guard = 1e-30
		m.smoothed = decay*m.smoothed + (1-decay)*(math.Abs(x)+guard)
		m.envelope = decay*m.envelope + (1-decay)*m.smoothed

		if exceeded := thresholdsBelow(m.envelope); exceeded != m.exceeded {
			m.cross(exceeded)
		}
		m.samples++
	}
	return nil
}

// thresholdsBelow returns the number of thresholds that a positive value is at or above, from its binary exponent.
func thresholdsBelow(value float64) int {
	const (
		mantissaBits = 52
		exponentBias = 1023
	)
	exponent := int(math.Float64bits(value)>>mantissaBits) - exponentBias
	return min(max(exponent-lowestExponent+1, 0), thresholds)
}

// cross notes that the envelope is at or above another number of thresholds, from the present sample on.
func (m *Meter) cross(exceeded int) {
	for i := m.exceeded; i < exceeded; i++ {
		a := &m.ladder[i]
		if m.samples > a.until { // the hangover has run out, so this is a new stretch
			a.before += a.until - a.from
			a.from = m.samples
		}
	}
	for i := exceeded; i < m.exceeded; i++ {
		m.ladder[i].until = m.samples + hangoverSamples
	}
	m.exceeded = exceeded
}

// activeSamples returns the count so far at one threshold.
func (m *Meter) activeSamples(threshold int) int64 {
	a := m.ladder[threshold]
	if threshold < m.exceeded {
		return a.before + m.samples - a.from
	}
	return a.before + min(a.until, m.samples) - a.from
}

// Level returns the active speech level so far. It reports false for silence, and for a signal such as a lone click
// whose envelope never comes within the margin of its level.
func (m *Meter) Level() (level.DBm0, bool) {
	var lowerLevel level.DBm0
	var lowerExcessDB float64
	for i := range thresholds {
		active := m.activeSamples(i)
		if active == 0 {
			break
		}
		threshold := math.Ldexp(1, lowestExponent+i)
		activeLevel := level.Voice.Level(m.energy / float64(active))
		excessDB := float64(activeLevel-level.Voice.Level(threshold*threshold)) - marginDB
		if excessDB <= 0 {
			share := lowerExcessDB / (lowerExcessDB - excessDB)
			return lowerLevel + level.DBm0(share)*(activeLevel-lowerLevel), i > 0
		}
		lowerLevel = activeLevel
		lowerExcessDB = excessDB
	}
	return 0, false
}
