package plant

import (
	"math"
	"math/cmplx"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
)

const (
	// PilotLagFrames is the time constant of a pilot filter's three lags, which are 35 dB down at 300 Hz.
	PilotLagFrames = 16
	// PilotSettleFrames is how long the filters of a station and of the next regulator
	// take to come within 0.01 dB.
	PilotSettleFrames = 16 * PilotLagFrames

	// RegulatorRate is the share of its error that a line regulator removes in a frame. The time
	// constant is a design value, short enough to follow a ramp of temperature that fits in a run.
	RegulatorRate = FrameSeconds / 0.2
)

// A PilotFilter picks out a pilot that has channels close on both sides. The sum over a
// frame has nulls at just the frequencies that its rate of 8 kHz would alias.
type PilotFilter struct {
	cos, sin []float32 // a frame of the pilot, at its nominal level
	scale    float64
	// Turn is how far the phasor turns in a frame.
	Turn complex128
	lags [3]complex128
}

// NewPilotFilter returns the filter of a pilot.
func NewPilotFilter(p group.Pilot, layout *group.Layout) *PilotFilter {
	lanes, peak := layout.Lanes(), level.Line.Peak(p.Level)
	f := &PilotFilter{
		cos: dsp.Floats(lanes), sin: dsp.Floats(lanes), scale: 2 / (float64(lanes) * peak * peak),
		Turn: cmplx.Rect(1, 2*math.Pi*p.FrequencyHz/channel.RateHz),
	}
	pilot := dsp.NewOscillator(p.FrequencyHz / float64(layout.RateHz()))
	for i := range lanes {
		phasor := pilot.Next()
		f.cos[i], f.sin[i] = float32(peak*real(phasor)), float32(peak*imag(phasor))
	}
	return f
}

// Read takes the next frame.
func (f *PilotFilter) Read(frame []float32, v dsp.Vectors) {
	x := complex(f.scale*float64(v.Dot(frame, f.cos)), -f.scale*float64(v.Dot(frame, f.sin)))
	for i, lag := range f.lags {
		lag *= f.Turn
		if x = lag + (x-lag)*(1.0/PilotLagFrames); math.Abs(real(x))+math.Abs(imag(x)) < 1e-12 {
			x = 0
		}
		f.lags[i] = x
	}
}

// Phasor returns the pilot at the start of the last frame, of size 1 if nominal.
func (f *PilotFilter) Phasor() complex128 { return f.lags[len(f.lags)-1] }

// ErrorDB returns the pilot's level against its nominal one.
func (f *PilotFilter) ErrorDB() float64 { return level.GainDB(cmplx.Abs(f.Phasor())) }

// LinePilots returns the pilots that belong to the line, and not to a block on it.
func LinePilots(plan *group.Plan) []group.Pilot {
	var pilots []group.Pilot
	for _, p := range plan.Pilots() {
		if p.Kind == group.KindLine {
			pilots = append(pilots, p)
		}
	}
	return pilots
}

// A station blocks the line pilots that arrive, and sends its own (G.243). Its notches are narrow,
// to spare the channels beside them.
type station struct {
	filters []*PilotFilter
	fresh   []dsp.Oscillator
}

// NewStation returns the end of a regulated section.
func NewStation(at Spec) Element {
	s := &station{}
	for _, p := range LinePilots(at.Plan) {
		s.filters = append(s.filters, NewPilotFilter(p, at.Layout))
		s.fresh = append(s.fresh, dsp.NewOscillator(math.Remainder(p.FrequencyHz/channel.RateHz, 1)))
	}
	return s
}

func (s *station) Process(frame []float32, _ *Setting, w *Workspace) {
	for i, f := range s.filters {
		f.Read(frame, w.Vectors)
		change := s.fresh[i].Next() - f.Phasor()
		w.AddScaled(frame, f.cos, float32(real(change)))
		w.AddScaled(frame, f.sin, float32(-imag(change)))
	}
}

func (*station) DelaySamples() int      { return 0 }
func (*station) Regulation() Regulation { return Regulation{Station: true} }

// OccupiedBand returns the band of a plan's channels and line pilots.
func OccupiedBand(plan *group.Plan) (lowHz, topHz float64) {
	lowHz, topHz = plan.Band()
	for _, p := range LinePilots(plan) {
		lowHz, topHz = min(lowHz, p.FrequencyHz), max(topHz, p.FrequencyHz)
	}
	return lowHz, topHz
}
