package channel

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/level"
)

// What a user's filter must keep to. These are design values.
const (
	// maxCoefficientRatio bounds b1 and b2 against b0, which the kernels divide them by.
	maxCoefficientRatio = 1e12
	// maxReferenceGainDB is how far the gain at ReferenceHz may be from unity. A filter that is further off was
	// most likely designed for another sample rate.
	maxReferenceGainDB = 20
	// maxGainDB is the greatest gain at any frequency.
	maxGainDB = 40
	// gainCheckStepHz is the step in which that is looked for.
	gainCheckStepHz = 10
	// prototypeStopHz lies in the stop band of a low-pass prototype, and in the pass band of a voice-frequency filter.
	prototypeStopHz = 2500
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

// FromLowPass returns equipment whose filter is a low-pass prototype at 8 kHz, moved up
// to 1850 Hz. It keeps the prototype's gain, and may reorder its sections. It is an error unless those,
// run in float32, give the filter's output with an error at least 80 dB down.
func FromLowPass(lowPass dsp.Cascade) (Equipment, error) {
	e := withPrototype(slices.Clone(lowPass))
	if err := checkSections(lowPass); err != nil {
		return e, err
	}
	if err := e.checkGain(); err != nil {
		return e, err
	}

	arranged, err := arrangeForFloat32(e.sidebandFilter.LowPass, prototypeErrorDB)
	if err != nil {
		return e, err
	}
	return withPrototype(arranged), nil
}

// withPrototype returns equipment with a low-pass prototype that is not checked.
func withPrototype(lowPass dsp.Cascade) Equipment {
	return Equipment{
		sidebandFilter: dsp.SidebandFilter{LowPass: lowPass, Centre: centreHz / float64(RateHz)},
		limit:          Limit,
	}
}

// FromBandPass returns equipment with a real voice-frequency filter at 8 kHz, on each side.
// Such a filter cannot tell the sidebands apart, so it works in tandem with the [Precision]
// sideband filter. It keeps its gain, and is reordered and checked as in [FromLowPass].
func FromBandPass(bandPass dsp.Cascade) (Equipment, error) {
	e, err := New(Precision)
	if err != nil {
		return e, err
	}
	e.voiceFilter = slices.Clone(bandPass)
	if err := checkSections(bandPass); err != nil {
		return e, err
	}
	if err := e.checkGain(); err != nil {
		return e, err
	}

	arranged, err := arrangeForFloat32(e.voiceFilter, voiceFilterErrorDB)
	if err != nil {
		return e, err
	}
	e.voiceFilter = arranged
	return e, nil
}

// IsLowPass reports whether a filter at 8 kHz looks like a low-pass prototype, not a
// voice-frequency filter: whether it has twice the gain at 0 Hz that it has at 2500 Hz, and
// passes 0 Hz nearly as well as 800 Hz.
func IsLowPass(filter dsp.Cascade) bool {
	gain := func(hz float64) float64 { return cmplx.Abs(filter.Response(hz / RateHz)) }
	fallsOff := gain(0) > 2*gain(prototypeStopHz)
	passesZero := 2*gain(0) > gain(ReferenceHz)
	return fallsOff && passesZero
}

// WithLimit returns the equipment with another level in the place of [Limit].
func (e Equipment) WithLimit(limit level.DBm0) Equipment {
	e = e.orDefault()
	e.limit = limit
	return e
}

// WithoutSidebandFilter returns the equipment with only its limiter, its mixers and any voice-frequency
// filter. It passes both sidebands, for a filter at the carrier to choose between.
func (e Equipment) WithoutSidebandFilter() Equipment {
	e = e.orDefault()
	e.sidebandFilter.LowPass = nil
	e.grade = ""
	return e
}

// checkSections returns an error, which says what to mend, unless a user's filter has second-order sections that are
// all stable and all fit the kernels.
func checkSections(filter dsp.Cascade) error {
	if len(filter) == 0 {
		return errors.New("the filter has no sections")
	}
	for i, s := range filter {
		divisible := math.Abs(s.B1/s.B0) < maxCoefficientRatio && math.Abs(s.B2/s.B0) < maxCoefficientRatio
		if !divisible {
			return fmt.Errorf("section %d has b0 = %g, which makes it a delay: shift its b1 and b2 to the left", i+1, s.B0)
		}
		if !filter[i : i+1].Stable() {
			return fmt.Errorf("section %d is unstable, with a1 = %g and a2 = %g: "+
				"check the order b0 b1 b2 a0 a1 a2, and the signs", i+1, s.A1, s.A2)
		}
	}
	return nil
}

// checkGain returns an error if the equipment's gain is far from unity at ReferenceHz, or is huge at any frequency on
// either side of the carrier.
func (e Equipment) checkGain() error {
	referenceDB := e.gainDB(ReferenceHz)
	if !(math.Abs(referenceDB) <= maxReferenceGainDB) {
		return fmt.Errorf("the filter's gain at %d Hz is %.1f dB: design it for a rate of %d Hz, "+
			"with a gain within %d dB of unity", ReferenceHz, referenceDB, RateHz, maxReferenceGainDB)
	}
	for hz := -nyquistHz; hz < nyquistHz; hz += gainCheckStepHz {
		gainDB := e.gainDB(hz)
		if !(gainDB <= maxGainDB) {
			return fmt.Errorf("the filter has a gain of %.0f dB at %g Hz: keep it under %d dB", gainDB, hz, maxGainDB)
		}
	}
	return nil
}

// gainDB returns the magnitude of [Equipment.Response] in decibels.
func (e Equipment) gainDB(frequencyHz float64) float64 {
	return level.GainDB(cmplx.Abs(e.Response(frequencyHz)))
}
