package call

import (
	"math"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/level"
)

// How loud a listening copy is. These are design values.
const (
	// targetLevelDB is a comfortable level for speech, as a mean square in dB against full scale.
	targetLevelDB = -18
	// maxPeakDB is the highest that a sample may reach, in dB against full scale.
	maxPeakDB = -1
	// maxGainDB keeps the noise of a call in which nobody speaks from being made as loud as speech.
	maxGainDB = 30
	// segmentSamples, 0.4 s, is the time over which one power is measured: a syllable or two.
	segmentSamples = channel.RateHz * 4 / 10
)

// A Loudness measures a signal's peak, and its level while it is active. The zero value is ready.
//
// It cuts the signal into segments, and takes the mean of their powers with each weighted by
// itself: ΣP² / ΣP, the contraharmonic mean. Pauses then do not lower the level, and no threshold
// is needed to tell them from speech.
type Loudness struct {
	peak float64 // the greatest magnitude of a sample

	// The segment that is not yet complete.
	energy  float64
	samples int

	// Sums over the complete segments.
	sumOfPowers        float64
	sumOfSquaredPowers float64
}

// Write takes the next samples.
func (l *Loudness) Write(samples []float32) {
	for _, sample := range samples {
		x := float64(sample)
		if size := math.Abs(x); size > l.peak { // max would make each sample wait for the last
			l.peak = size
		}
		l.energy += x * x
		l.samples++
		if l.samples == segmentSamples {
			l.endSegment()
		}
	}
}

// endSegment adds the present segment to the sums. A short one counts as if padded with silence.
func (l *Loudness) endSegment() {
	power := l.energy / segmentSamples
	l.sumOfPowers += power
	l.sumOfSquaredPowers += power * power
	l.energy = 0
	l.samples = 0
}

// ListeningGainDB returns the one gain, in whole tenths of a decibel, that makes the loudest
// of some signals comfortable and clips none.
func ListeningGainDB(signals ...Loudness) float64 {
	gainDB := float64(maxGainDB)
	for _, signal := range signals {
		signal.endSegment() // of a copy, so the caller may go on writing
		if signal.sumOfPowers > 0 {
			activePower := signal.sumOfSquaredPowers / signal.sumOfPowers
			toTargetDB := targetLevelDB - level.PowerDB(activePower)
			headroomDB := maxPeakDB - level.GainDB(signal.peak)
			gainDB = min(gainDB, toTargetDB, headroomDB)
		}
	}
	return math.Floor(10*gainDB) / 10
}
