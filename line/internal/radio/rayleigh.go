package radio

import (
	"math"
	"math/rand/v2"

	"github.com/longlines-fdm/longlines/line/internal/plant"
)

// faderRays is the number of sinusoids in a rayleighFader, a design value: enough for a nearly Gaussian sum.
const faderRays = 24

// A rayleighFader gives the gain of a path that many moving reflectors make: of unit mean power,
// Rayleigh distributed, with a Gaussian Doppler spectrum.
//
// It is a sum of sinusoids, by the method of equal areas: rays of equal power and random phase, one in
// each equal share of the spectrum's area. Unlike filtered noise, this needs no filter that is tens of
// thousands of frames long, and its spread can change at any time.
type rayleighFader struct {
	rays      [faderRays]complex128
	rotations [faderRays]complex128 // by which each ray turns in a frame
	shifts    [faderRays]float64    // each ray's Doppler shift, in standard deviations
}

// newRayleighFader draws the rays of a fader with a Doppler spread.
func newRayleighFader(spreadHz float64, random *rand.Rand) *rayleighFader {
	var f rayleighFader
	for i := range f.rays {
		// A ray lies at random in the middle half of its share, so that no two faders are alike.
		quantile := (float64(i) + 0.25 + random.Float64()/2) / faderRays
		f.shifts[i] = math.Sqrt2 * math.Erfinv(2*quantile-1)
		f.rays[i] = unitPhasor(random.Float64()) / complex(math.Sqrt(faderRays), 0)
	}
	f.setSpread(spreadHz)
	return &f
}

// setSpread sets the Doppler spread, which is twice the standard deviation of the shifts.
func (f *rayleighFader) setSpread(spreadHz float64) {
	for i, shift := range f.shifts {
		shiftHz := shift * spreadHz / 2
		f.rotations[i] = unitPhasor(shiftHz * plant.FrameSeconds)
	}
}

// next returns the gain, and moves on by a frame.
func (f *rayleighFader) next() (gain complex128) {
	for i := range f.rays {
		gain += f.rays[i]
		f.rays[i] *= f.rotations[i]
	}
	return gain
}
