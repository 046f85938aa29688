package audio

import (
	"fmt"
	"math"

	"github.com/longlines-fdm/longlines/level"
)

// The thresholds of the warnings about level. They are design values, and full scale is 1.
const (
	// silentLevel is that of a sine whose peak a recording must reach, or it is silent.
	silentLevel level.DBm0 = -60
	// hotMeanSquare is 2 dB below the power of a full-scale sine. Above it, a recording is hot.
	hotMeanSquare = 0.315
	// hotClippedShare makes it hot too, if more than this share of its samples are at full scale.
	hotClippedShare = 0.01
	// hotPeak makes it hot too, if any sample is higher.
	hotPeak = 2
	// clippedMagnitude counts as full scale. It is just under the greatest sample of µ-law.
	clippedMagnitude = 0.98
	// minVoiceBandShare is the share of a voice's power that resampling must leave: -30 dB.
	minVoiceBandShare = 1e-3
)

// WatchLevel adds a warning if what is read, on the given scale, is very hot or silent.
func (r *Reader) WatchLevel(scale level.Scale) {
	r.decoder.meter.scale = &scale
}

// A meter follows the level of what has been decoded.
type meter struct {
	scale *level.Scale // nil unless warnings are wanted

	decoded        powerMeter
	downsampled    powerMeter // what is left once Resample has lowered the rate, if it has
	clippedSamples int64
	peak           float64 // after the channels are averaged
	channelPeak    float64 // before they are
}

// A powerMeter accumulates the mean square of a signal.
type powerMeter struct {
	energy  float64
	samples int64
}

func (p *powerMeter) add(samples []float32) {
	for _, sample := range samples {
		p.energy += float64(sample) * float64(sample)
	}
	p.samples += int64(len(samples))
}

func (p *powerMeter) meanSquare() float64 {
	return p.energy / float64(p.samples)
}

// add takes in decoded samples, after their channels are averaged. It finds their energy, their
// peak and how many are clipped in one pass, since every sample of a line file goes through it.
func (m *meter) add(samples []float32) {
	for _, sample := range samples {
		magnitude := math.Abs(float64(sample))
		m.decoded.energy += magnitude * magnitude
		if magnitude > m.peak {
			m.peak = magnitude
		}
		if magnitude >= clippedMagnitude {
			m.clippedSamples++
		}
	}
	m.decoded.samples += int64(len(samples))
}

// warning says what is wrong with the level of a recording of so many channels. It returns "" if
// nothing is, or if no warning is wanted.
func (m *meter) warning(channels int) string {
	if m.scale == nil {
		return ""
	}
	silentPeak := m.scale.Peak(silentLevel)
	isSilent := m.peak < silentPeak

	switch {
	case isSilent && m.channelPeak > float64(channels)*silentPeak:
		return "its channels cancel when they are averaged, and leave silence: keep only one of them"
	case m.peak == 0:
		return "it is silent: every sample is zero"
	case isSilent:
		return "it is almost silent: " + m.describeLevels()
	case m.isHot():
		return "it is very hot, and may be distorted: " + m.describeLevels()
	case m.liesAboveVoiceBand():
		return "almost all of it lies above the voice band: " +
			`if it is a line file, take its channels off with "simulate demux"`
	default:
		return ""
	}
}

// isHot reports whether the recording is so loud that it may have been clipped.
func (m *meter) isHot() bool {
	isOftenClipped := float64(m.clippedSamples) > hotClippedShare*float64(m.decoded.samples)
	return m.decoded.meanSquare() > hotMeanSquare || isOftenClipped || m.peak > hotPeak
}

// liesAboveVoiceBand reports whether a recording that is used as a voice lost almost all its power
// when its rate was lowered.
func (m *meter) liesAboveVoiceBand() bool {
	if *m.scale != level.Voice || m.downsampled.samples == 0 {
		return false
	}
	return m.downsampled.meanSquare() < minVoiceBandShare*m.decoded.meanSquare()
}

// describeLevels gives the mean level and the peak, for a warning.
func (m *meter) describeLevels() string {
	meanLevel := m.scale.Level(m.decoded.meanSquare())
	peakDB := 20 * math.Log10(m.peak)
	return fmt.Sprintf("its mean level is %+.1f dBm0, with peaks at %+.1f dB of full scale", meanLevel, peakDB)
}
