package line

import (
	"math"
	"math/cmplx"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
)

const (
	// A pilot filter is three lags of this time constant, so it is 35 dB down at 300 Hz.
	pilotLagFrames = 16
	// pilotSettleFrames is how long the filters of a station and of the next regulator
	// take to come within 0.01 dB.
	pilotSettleFrames = 16 * pilotLagFrames
)

// A pilotFilter picks out a pilot that has channels close on both sides. The sum over a
// frame has nulls at just the frequencies that its rate of 8 kHz would alias.
type pilotFilter struct {
	cos, sin []float32 // a frame of the pilot, at its nominal level
	scale    float64
	turn     complex128
	// lags ends with the pilot's phasor at the start of the last frame, of size 1 if nominal.
	lags [3]complex128
}

func newPilotFilter(p group.Pilot, layout *group.Layout) *pilotFilter {
	lanes, peak := layout.Lanes(), level.Line.Peak(p.Level)
	f := &pilotFilter{
		cos: dsp.Floats(lanes), sin: dsp.Floats(lanes), scale: 2 / (float64(lanes) * peak * peak),
		turn: cmplx.Rect(1, 2*math.Pi*p.FrequencyHz/channel.RateHz),
	}
	pilot := dsp.NewOscillator(p.FrequencyHz / float64(layout.RateHz()))
	for i := range lanes {
		phasor := pilot.Next()
		f.cos[i], f.sin[i] = float32(peak*real(phasor)), float32(peak*imag(phasor))
	}
	return f
}

func (f *pilotFilter) read(frame []float32, v dsp.Vectors) {
	x := complex(f.scale*float64(v.Dot(frame, f.cos)), -f.scale*float64(v.Dot(frame, f.sin)))
	for i, lag := range f.lags {
		lag *= f.turn
		if x = lag + (x-lag)*(1.0/pilotLagFrames); math.Abs(real(x))+math.Abs(imag(x)) < 1e-12 {
			x = 0
		}
		f.lags[i] = x
	}
}

func (f *pilotFilter) phasor() complex128 { return f.lags[len(f.lags)-1] }

// errorDB returns the pilot's level against its nominal one.
func (f *pilotFilter) errorDB() float64 { return level.GainDB(cmplx.Abs(f.phasor())) }

// linePilots returns the pilots that belong to the line, and not to a block on it.
func linePilots(plan *group.Plan) []group.Pilot {
	var pilots []group.Pilot
	for _, p := range plan.Pilots() {
		if p.Kind == group.KindLine {
			pilots = append(pilots, p)
		}
	}
	return pilots
}

// A narrowStation is a [station] for any number of pilots, with notches that spare the
// channels beside them.
type narrowStation struct {
	filters []*pilotFilter
	fresh   []dsp.Oscillator
}

func newNarrowStation(at site) *narrowStation {
	s := &narrowStation{}
	for _, p := range linePilots(at.plan) {
		s.filters = append(s.filters, newPilotFilter(p, at.layout))
		s.fresh = append(s.fresh, dsp.NewOscillator(math.Remainder(p.FrequencyHz/channel.RateHz, 1)))
	}
	return s
}

func (s *narrowStation) process(frame []float32, _ *setting, w *workspace) {
	for i, f := range s.filters {
		f.read(frame, w.Vectors)
		change := s.fresh[i].Next() - f.phasor()
		w.AddScaled(frame, f.cos, float32(real(change)))
		w.AddScaled(frame, f.sin, float32(-imag(change)))
	}
}

func (*narrowStation) delaySamples() int { return 0 }
func (*narrowStation) watch() watch      { return watch{station: true} }
