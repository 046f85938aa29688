package radio

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

// A tuner takes a line's only channel down to one complex sample a frame, and puts it back.
// The magnitude of a sample is the envelope, and its frequency is the voice frequency.
type tuner struct {
	lanes int
	// The filters that go down and up are the same band-pass one, as real and imaginary parts.
	downRe, downIm, upRe, upIm []float32
	past, future               []float32
}

func newTuner(plan *group.Plan, lanes int) (*tuner, error) {
	const middleHz, passHz, rejectionDB = 1700, 2000, 90
	channels := plan.Channels()
	carrierHz, rateHz := channels[0].CarrierHz, float64(lanes*channel.RateHz)
	if len(channels) != 1 || channels[0].Sideband != group.Upper || carrierHz == 0 || math.Mod(carrierHz, channel.RateHz) != 0 {
		return nil, fmt.Errorf("plan %s does not suit a radiotelephone: use one channel, the upper sideband of a multiple of 8 kHz", plan.Name())
	}
	taps, err := dsp.Kaiser(passHz/rateHz, (channel.RateHz-passHz)/rateHz, rejectionDB)
	if err != nil {
		return nil, err
	}
	n := len(taps)
	t := &tuner{
		lanes: lanes, downRe: dsp.Floats(n), downIm: dsp.Floats(n), upRe: dsp.Floats(n), upIm: dsp.Floats(n),
		past: dsp.Floats(n), future: dsp.Floats(n),
	}
	for i, tap := range taps {
		h := scaled(turn((carrierHz+middleHz)/rateHz*float64(i-n/2)), tap)
		t.downRe[n-1-i], t.downIm[n-1-i] = float32(2*real(h)), float32(2*imag(h))
		t.upRe[i], t.upIm[i] = float32(float64(lanes)*real(h)), float32(float64(lanes)*imag(h))
	}
	return t, nil
}

// DelaySamples is that of down and up together.
func (t *tuner) DelaySamples() int { return len(t.past) - t.lanes }

func (t *tuner) down(frame []float32, v dsp.Vectors) complex128 {
	copy(t.past[copy(t.past, t.past[t.lanes:]):], frame)
	return complex(float64(v.Dot(t.past, t.downRe)), float64(v.Dot(t.past, t.downIm)))
}

func (t *tuner) up(frame []float32, z complex128, v dsp.Vectors) {
	z = flushed(z)
	v.AddScaled(t.future, t.upRe, float32(real(z)))
	v.AddScaled(t.future, t.upIm, float32(-imag(z)))
	copy(frame, t.future)
	clear(t.future[copy(t.future, t.future[t.lanes:]):])
}

// flushed ends a decay long before it reaches the slow subnormal numbers.
func flushed(z complex128) complex128 {
	if power(z) < 1e-24 {
		return 0
	}
	return z
}

// A sidebandFilter passes one band of a tuner's signal: an elliptic low-pass filter, moved up.
type sidebandFilter struct {
	design   dsp.SidebandFilter
	sections []complexSection
}

type complexSection struct{ b0, b1, b2, a1, a2, s1, s2 complex128 }

// newSidebandFilter returns a filter with no loss at 800 Hz.
func newSidebandFilter(order int, lowHz, highHz, rippleDB float64) (*sidebandFilter, error) {
	const rejectionDB = 60
	lowPass, err := dsp.Elliptic(order, (highHz-lowHz)/2/channel.RateHz, rippleDB, rejectionDB)
	if err != nil {
		return nil, err
	}
	f := &sidebandFilter{design: dsp.SidebandFilter{LowPass: slices.Clone(lowPass), Centre: (lowHz + highHz) / 2 / channel.RateHz}}
	first, trim := &f.design.LowPass[0], 1/cmplx.Abs(f.design.Response(channel.ReferenceHz*plant.FrameSeconds))
	first.B0, first.B1, first.B2 = trim*first.B0, trim*first.B1, trim*first.B2
	once, twice := turn(f.design.Centre), turn(2*f.design.Centre)
	for _, s := range f.design.LowPass {
		f.sections = append(f.sections, complexSection{
			b0: complex(s.B0, 0), b1: scaled(once, s.B1), b2: scaled(twice, s.B2), a1: scaled(once, s.A1), a2: scaled(twice, s.A2),
		})
	}
	return f, nil
}

func (f *sidebandFilter) next(z complex128) complex128 {
	for i := range f.sections {
		s := &f.sections[i]
		y := flushed(s.b0*z + s.s1)
		s.s1, s.s2, z = s.b1*z-s.a1*y+s.s2, s.b2*z-s.a2*y, y
	}
	return z
}

// delaySamples returns the group delay at 1 kHz, in samples of a line.
func (f *sidebandFilter) delaySamples(lanes int) int {
	const at, step = 1000 * plant.FrameSeconds, plant.FrameSeconds
	frames := -cmplx.Phase(f.design.Response(at+step/2)/f.design.Response(at-step/2)) / (2 * math.Pi * step)
	return int(math.Round(frames * float64(lanes)))
}

// flatNoise returns what a psophometer reads of noise that is spread evenly over a band.
func flatNoise(unweighted level.DBm0, lowHz, highHz float64) level.PW0p {
	const points = 100
	var weight float64
	for i := range points {
		weight += level.PowerRatio(level.Psophometric(lowHz+(highHz-lowHz)*(float64(i)+0.5)/points)) / points
	}
	return level.DBm0p(unweighted).PW0p() * level.PW0p(weight)
}
