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
	// PilotLags is the number of first-order lags in a pilot filter, a design value.
	PilotLags = 3
	// PilotLagFrames is the time constant of each. Together they are 35 dB down at 300 Hz.
	PilotLagFrames = 16
	// PilotSettleFrames is how long the filters of a station and of the next regulator
	// take to come within 0.01 dB.
	PilotSettleFrames = 16 * PilotLagFrames

	// regulatorTimeConstantS is a design value, short enough to follow a ramp of temperature that fits in a run.
	regulatorTimeConstantS = 0.2
	// RegulatorRate is the share of its error that a line regulator removes in a frame.
	RegulatorRate = FrameSeconds / regulatorTimeConstantS
)

// LinePilots returns the pilots that belong to the line, and not to a block on it.
func LinePilots(plan *group.Plan) []group.Pilot {
	var pilots []group.Pilot
	for _, pilot := range plan.Pilots() {
		if pilot.Kind == group.KindLine {
			pilots = append(pilots, pilot)
		}
	}
	return pilots
}

// FindLinePilot returns a plan's first line pilot that has a role, and reports whether there is one.
func FindLinePilot(plan *group.Plan, role group.PilotRole) (group.Pilot, bool) {
	for _, pilot := range LinePilots(plan) {
		if pilot.Role == role {
			return pilot, true
		}
	}
	return group.Pilot{}, false
}

// OccupiedBand returns the band of a plan's channels and line pilots.
func OccupiedBand(plan *group.Plan) (lowHz, topHz float64) {
	lowHz, topHz = plan.Band()
	for _, pilot := range LinePilots(plan) {
		lowHz = min(lowHz, pilot.FrequencyHz)
		topHz = max(topHz, pilot.FrequencyHz)
	}
	return lowHz, topHz
}

// PilotFrame returns one frame of a pilot at its nominal level, in two phases: as a cosine and as a sine.
func PilotFrame(pilot group.Pilot, frameSamples int, rateHz float64) (cos, sin []float32) {
	cos = dsp.Floats(frameSamples)
	sin = dsp.Floats(frameSamples)
	peak := level.Line.Peak(pilot.Level)
	oscillator := dsp.NewOscillator(pilot.FrequencyHz / rateHz)
	for i := range frameSamples {
		phasor := oscillator.Next()
		cos[i] = float32(peak * real(phasor))
		sin[i] = float32(peak * imag(phasor))
	}
	return cos, sin
}

// A PilotFilter measures a pilot that has channels close on both sides.
//
// It correlates each frame with the pilot's cosine and sine, which is one bin of a DFT, and so gets a
// phasor 8000 times a second. The sum over a frame has nulls at just the frequencies that this rate
// would alias onto the pilot. The phasor then passes through first-order lags whose states rotate
// with the pilot: a narrow low-pass filter, moved up to the pilot's frequency.
type PilotFilter struct {
	// Rotation is the factor by which the pilot's phasor turns from one frame to the next.
	Rotation complex128

	cos, sin []float32 // a frame of the pilot, at its nominal level
	scale    float64   // makes the correlation 1 for a pilot at that level
	lags     [PilotLags]complex128
}

// NewPilotFilter returns the filter of a pilot.
func NewPilotFilter(pilot group.Pilot, layout *group.Layout) *PilotFilter {
	cos, sin := PilotFrame(pilot, layout.Lanes(), float64(layout.RateHz()))
	peak := level.Line.Peak(pilot.Level)
	return &PilotFilter{
		Rotation: cmplx.Rect(1, 2*math.Pi*pilot.FrequencyHz/channel.RateHz),
		cos:      cos,
		sin:      sin,
		scale:    2 / (float64(layout.Lanes()) * peak * peak),
	}
}

// Read takes the next frame of the line into the filter.
func (f *PilotFilter) Read(frame []float32, vectors dsp.Vectors) {
	// negligible is the size at which a decaying state is set to zero, long before it is subnormal.
	const negligible = 1e-12

	inPhase := f.scale * float64(vectors.Dot(frame, f.cos))
	quadrature := -f.scale * float64(vectors.Dot(frame, f.sin))
	phasor := complex(inPhase, quadrature)

	for i, state := range f.lags {
		state *= f.Rotation
		phasor = state + (phasor-state)*(1.0/PilotLagFrames)
		if math.Abs(real(phasor))+math.Abs(imag(phasor)) < negligible {
			phasor = 0
		}
		f.lags[i] = phasor
	}
}

// Phasor returns the pilot at the start of the last frame, of size 1 if nominal.
func (f *PilotFilter) Phasor() complex128 { return f.lags[len(f.lags)-1] }

// ErrorDB returns the pilot's level against its nominal one.
func (f *PilotFilter) ErrorDB() float64 { return level.GainDB(cmplx.Abs(f.Phasor())) }
