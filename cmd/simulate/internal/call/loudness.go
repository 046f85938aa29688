package call

import (
	"math"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/level"
)

// How loud a listening copy is, in dB against full scale. Design values.
const (
	comfortableDB, highestPeakDB = -18, -1
	// mostGainDB keeps the hiss of a call in which nobody speaks from becoming a roar.
	mostGainDB = 30
	// A level is that of this many samples, as long as a syllable or two.
	loudnessBlock = channel.RateHz * 4 / 10
)

// A Loudness follows the level of a signal. The zero value is ready.
type Loudness struct {
	peak, energy     float64
	samples          int // in the present block
	powers, weighted float64
}

// Write takes the next samples.
func (l *Loudness) Write(samples []float32) {
	for _, x := range samples {
		l.peak, l.energy = max(l.peak, math.Abs(float64(x))), l.energy+float64(x)*float64(x)
		if l.samples++; l.samples == loudnessBlock {
			l.endBlock()
		}
	}
}

func (l *Loudness) endBlock() {
	power := l.energy / loudnessBlock
	l.powers, l.weighted, l.energy, l.samples = l.powers+power, l.weighted+power*power, 0, 0
}

// ListeningGainDB returns the one gain, in whole tenths of a decibel, that makes the loudest
// of some signals comfortable and clips none.
func ListeningGainDB(signals ...Loudness) float64 {
	gainDB := float64(mostGainDB)
	for _, l := range signals {
		if l.endBlock(); l.powers > 0 {
			// Each block counts by its own power, so that pauses do not lower the mean.
			gainDB = min(gainDB, comfortableDB-level.PowerDB(l.weighted/l.powers), highestPeakDB-level.GainDB(l.peak))
		}
	}
	return math.Floor(10*gainDB) / 10
}
