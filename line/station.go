package line

import (
	"math"
	"math/cmplx"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/level"
)

// A station ends a regulated section: it blocks the line pilot that arrives, and sends
// one of its own (G.243). The blocking filter is a notch, which follows the pilot's
// phasor and subtracts it.
type station struct {
	pickCos, pickSin []float32
	cos, sin         []float32 // a frame of the pilot at its nominal level
	arriving, turn   complex128
	fresh            dsp.Oscillator
}

func newStation(d *design) *station {
	cyclesAFrame := d.pilot.FrequencyHz / channel.RateHz
	s := &station{
		cos: dsp.Floats(d.lanes), sin: dsp.Floats(d.lanes),
		turn: cmplx.Rect(1, 2*math.Pi*cyclesAFrame), fresh: dsp.NewOscillator(math.Remainder(cyclesAFrame, 1)),
	}
	s.pickCos, s.pickSin = d.pickOff()
	pilot, peak := dsp.NewOscillator(d.pilot.FrequencyHz/d.rateHz), level.Line.Peak(d.pilot.Level)
	for i := range d.lanes {
		phasor := pilot.Next()
		s.cos[i], s.sin[i] = float32(peak*real(phasor)), float32(peak*imag(phasor))
	}
	return s
}

func (s *station) process(frame []float32, v dsp.Vectors) {
	const timeConstantFrames = 8 // a notch about 300 Hz wide
	reading := complex(float64(v.Dot(frame, s.pickCos)), -float64(v.Dot(frame, s.pickSin)))
	s.arriving *= s.turn
	if s.arriving += (reading - s.arriving) / timeConstantFrames; cmplx.Abs(s.arriving) < 1e-9 {
		s.arriving = 0
	}
	change := s.fresh.Next() - s.arriving
	v.AddScaled(frame, s.cos, float32(real(change)))
	v.AddScaled(frame, s.sin, float32(-imag(change)))
}
