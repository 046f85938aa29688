package channel

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/level"
)

// FromElliptic returns equipment whose filter is an elliptic low-pass prototype, moved up
// to 1850 Hz and scaled to no loss at 800 Hz. It passes 1850 Hz ± edgeHz.
func FromElliptic(order int, edgeHz, rippleDB, rejectionDB float64) (Equipment, error) {
	lowPass, err := dsp.Elliptic(order, edgeHz/RateHz, rippleDB, rejectionDB)
	if err != nil {
		return Equipment{}, err
	}
	normalise(lowPass, ReferenceHz-centreHz)
	return FromLowPass(lowPass)
}

// normalise scales a filter to no loss at a frequency.
func normalise(filter dsp.Cascade, frequencyHz float64) {
	gain, first := cmplx.Abs(filter.Response(frequencyHz/RateHz)), &filter[0]
	first.B0, first.B1, first.B2 = first.B0/gain, first.B1/gain, first.B2/gain
}

// FromLowPass returns equipment whose filter is a low-pass prototype at 8 kHz, moved up
// to 1850 Hz. It keeps the prototype's gain.
func FromLowPass(lowPass dsp.Cascade) (Equipment, error) {
	e := Equipment{filter: dsp.SidebandFilter{LowPass: slices.Clone(lowPass), Centre: centreHz / float64(RateHz)}, limit: Limit}
	return e, cmp.Or(checkSections(lowPass), e.checkGain())
}

// FromBandPass returns equipment with a real voice-frequency filter at 8 kHz, on each side.
// Such a filter cannot tell the sidebands apart, so it works in tandem with the [Precision]
// sideband filter. It keeps its gain.
func FromBandPass(bandPass dsp.Cascade) (Equipment, error) {
	e, err := New(Precision)
	e.voiceFilter = slices.Clone(bandPass)
	return e, cmp.Or(err, checkSections(bandPass), e.checkGain())
}

// IsLowPass reports whether a filter at 8 kHz looks like a low-pass prototype, not a
// voice-frequency filter: whether it has twice the gain at 0 Hz that it has at 2500 Hz, and
// passes 0 Hz nearly as well as 800 Hz.
func IsLowPass(filter dsp.Cascade) bool {
	gain := func(hz float64) float64 { return cmplx.Abs(filter.Response(hz / RateHz)) }
	return gain(0) > 2*gain(2500) && 2*gain(0) > gain(ReferenceHz)
}

// WithLimit returns the equipment with another level in the place of [Limit].
func (e Equipment) WithLimit(limit level.DBm0) Equipment {
	e.limit = limit
	return e
}

func checkSections(filter dsp.Cascade) error {
	if len(filter) == 0 {
		return errors.New("the filter has no sections")
	}
	for i, s := range filter {
		const largest = 1e12
		if !(math.Abs(s.B1/s.B0) < largest && math.Abs(s.B2/s.B0) < largest) {
			return fmt.Errorf("section %d has b0 = %g, which makes it a delay: shift its b1 and b2 to the left", i+1, s.B0)
		}
		if !filter[i : i+1].Stable() {
			return fmt.Errorf("section %d is unstable, with a1 = %g and a2 = %g: check the order b0 b1 b2 a0 a1 a2, and the signs", i+1, s.A1, s.A2)
		}
	}
	return nil
}

func (e Equipment) checkGain() error {
	const mostDB = 20
	if gainDB := level.GainDB(cmplx.Abs(e.Response(ReferenceHz))); !(math.Abs(gainDB) <= mostDB) {
		return fmt.Errorf("the filter's gain at %d Hz is %.1f dB: design it for a rate of %d Hz, with a gain within %d dB of unity",
			ReferenceHz, gainDB, RateHz, mostDB)
	}
	for hz := -RateHz / 2.0; hz < RateHz/2; hz += 10 {
		if gainDB := level.GainDB(cmplx.Abs(e.Response(hz))); !(gainDB <= 2*mostDB) {
			return fmt.Errorf("the filter has a gain of %.0f dB at %g Hz: keep it under %d dB", gainDB, hz, 2*mostDB)
		}
	}
	return nil
}
