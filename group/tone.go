package group

import (
	"math"
	"math/cmplx"
	"math/rand/v2"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/internal/signal/smoothing"
)

// laneTone returns a sinusoid of the line as its lane of the bank sees it. Its phasor makes up for
// the bank's gain at that frequency, so that it has the given amplitude on the far side of the
// bank. Pilots enter and leave this way, on the line side of the channel filters.
func (l *Layout) laneTone(frequencyHz, amplitude float64) dsp.Tone {
	frequency := frequencyHz / channel.RateHz // in cycles per frame
	if l.offRaster != nil {
		return l.offRaster.laneTone(frequency, amplitude)
	}

	lane, mirrored := dsp.BankLane(l.lanes, frequency)
	tone := dsp.Tone{Lane: lane, Frequency: frequency, Phasor: complex(amplitude/dsp.BankGain(frequency), 0)}
	if mirrored {
		tone.Frequency = -frequency
	}
	return tone
}

// pickOff returns the local oscillator that brings a frequency of the line down to 0 Hz, with a
// gain, when it multiplies its lane of the analysis bank's output.
func (l *Layout) pickOff(frequencyHz, gain float64) dsp.Tone {
	tone := l.laneTone(frequencyHz, gain)
	tone.Frequency = -tone.Frequency
	return tone
}

// withRandomPhase returns the tone with a uniform random phase, as if it had an oscillator of its
// own. In phase, many tones would add up to a train of pulses with a high crest factor.
func withRandomPhase(tone dsp.Tone, random *rand.Rand) dsp.Tone {
	tone.Phasor *= cmplx.Rect(1, 2*math.Pi*random.Float64())
	return tone
}

// A toneSet is tones that share a level control.
type toneSet struct {
	tones *dsp.Tones // nil if there are none
	gain  smoothing.Parameter
	// frameGains is working space for the gain in each frame of a tile.
	frameGains [maxTileFrames]float32
}

// addTo adds the tones to at most maxTileFrames frames. The gain advances even if there are no tones.
func (s *toneSet) addTo(frames dsp.ComplexFrames) {
	gains := s.frameGains[:frames.Len()]
	if s.tones == nil && s.gain.IsSettled() {
		return
	}
	for i := range gains {
		gains[i] = float32(s.gain.Next())
	}
	if s.tones != nil {
		s.tones.Add(frames, gains)
	}
}
