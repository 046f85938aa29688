package group

import (
	"math"
	"math/cmplx"
	"math/rand/v2"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/internal/signal/smoothing"
)

// newTone returns a steady frequency of the line as its lane of the bank sees it, for the given
// amplitude at the far side of the bank. Pilots enter and leave this way, on the line side of
// the channel filters.
func (l *Layout) newTone(frequencyHz, amplitude float64) dsp.Tone {
	frequency := frequencyHz / channel.RateHz
	if l.free != nil {
		return l.free.tone(frequency, amplitude)
	}
	lane, mirrored := dsp.BankLane(l.lanes, frequency)
	t := dsp.Tone{Lane: lane, Frequency: frequency, Phasor: complex(amplitude/dsp.BankGain(frequency), 0)}
	if mirrored {
		t.Frequency = -frequency
	}
	return t
}

// pickOff returns the tone that finds a frequency of the line, with a gain.
func (l *Layout) pickOff(frequencyHz, gain float64) dsp.Tone {
	t := l.newTone(frequencyHz, gain)
	t.Frequency = -t.Frequency
	return t
}

// anyPhase stands for a tone's own oscillator. In step, many tones would add up to a train of spikes.
func anyPhase(t dsp.Tone, random *rand.Rand) dsp.Tone {
	t.Phasor *= cmplx.Rect(1, 2*math.Pi*random.Float64())
	return t
}

// A toneSet is tones that share a level control.
type toneSet struct {
	tones *dsp.Tones // nil if there are none
	gain  smoothing.Parameter
	gains [maxChunkFrames]float32
}

func (s *toneSet) send(frames dsp.ComplexFrames) {
	gains := s.gains[:frames.Len()]
	for i := range gains {
		gains[i] = float32(s.gain.Next())
	}
	if s.tones != nil {
		s.tones.Add(frames, gains)
	}
}
