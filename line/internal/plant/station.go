package plant

import (
	"math"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
)

// A station blocks the line pilots that arrive, and sends its own (G.243). It blocks each by
// measuring it with a [PilotFilter] and subtracting the result. That makes a notch as narrow as the
// filter, which spares the channels beside it.
type station struct {
	filters []*PilotFilter
	// oscillators give the phase of each new pilot at the start of each frame.
	oscillators []dsp.Oscillator
}

// NewStation returns the end of a regulated section, which renews all the line pilots of the plan.
func NewStation(spec Spec) Element {
	s := &station{}
	for _, pilot := range LinePilots(spec.Plan) {
		cyclesPerFrame := pilot.FrequencyHz / channel.RateHz
		s.filters = append(s.filters, NewPilotFilter(pilot, spec.Layout))
		s.oscillators = append(s.oscillators, dsp.NewOscillator(math.Remainder(cyclesPerFrame, 1)))
	}
	return s
}

// Process replaces each line pilot in a frame, by adding the difference between the new one and the
// one that arrives.
func (s *station) Process(frame []float32, _ *Setting, workspace *Workspace) {
	for i, filter := range s.filters {
		filter.Read(frame, workspace.Vectors)
		difference := s.oscillators[i].Next() - filter.Phasor()
		workspace.AddScaled(frame, filter.cos, float32(real(difference)))
		workspace.AddScaled(frame, filter.sin, float32(-imag(difference)))
	}
}

func (*station) DelaySamples() int         { return 0 }
func (*station) Regulations() []Regulation { return []Regulation{{Station: true}} }
