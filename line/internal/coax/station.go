package coax

import (
	"math"
	"math/cmplx"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

// A station ends a regulated section: it blocks the line pilot that arrives, and sends
// one of its own (G.243). The blocking filter is a notch, which follows the pilot's
// phasor with one first-order lag and subtracts it.
type station struct {
	pickOff  *pickOff
	cos, sin []float32 // a frame of the pilot at its nominal level
	// arriving is the estimate of the pilot that arrives. It turns by rotation from frame to frame.
	arriving, rotation complex128
	// oscillator gives the phase of the new pilot at the start of each frame.
	oscillator dsp.Oscillator
}

// newStation returns a station for the design's main pilot.
func newStation(d *design) *station {
	cyclesPerFrame := d.pilot.FrequencyHz / channel.RateHz
	cos, sin := plant.PilotFrame(d.pilot, d.FrameSamples, d.RateHz)
	return &station{
		pickOff:    &d.pickOff,
		cos:        cos,
		sin:        sin,
		rotation:   cmplx.Rect(1, 2*math.Pi*cyclesPerFrame),
		oscillator: dsp.NewOscillator(math.Remainder(cyclesPerFrame, 1)),
	}
}

// Process replaces the line pilot in a frame, by adding the difference between the new one and the
// estimate of the one that arrives.
func (s *station) Process(frame []float32, _ *plant.Setting, workspace *plant.Workspace) {
	const (
		// timeConstantFrames makes a notch about 300 Hz wide.
		timeConstantFrames = 8
		// negligible is the size at which a decaying estimate is set to zero, long before it is subnormal.
		negligible = 1e-9
	)

	reading := s.pickOff.phasor(frame, workspace.Vectors)
	s.arriving *= s.rotation
	s.arriving += (reading - s.arriving) / timeConstantFrames
	if cmplx.Abs(s.arriving) < negligible {
		s.arriving = 0
	}

	difference := s.oscillator.Next() - s.arriving
	workspace.AddScaled(frame, s.cos, float32(real(difference)))
	workspace.AddScaled(frame, s.sin, float32(-imag(difference)))
}

func (*station) DelaySamples() int               { return 0 }
func (*station) Regulations() []plant.Regulation { return []plant.Regulation{{Station: true}} }
