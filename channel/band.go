package channel

import (
	"fmt"
	"math"
	"slices"

	"github.com/longlines-fdm/longlines/dsp"
)

// The bounds of a channel's band, within which the filter banks are flat.
const (
	lowestHz, highestHz = 100, 3700
	narrowestHz         = 1000
)

// guardHz is the distance from the edge of a 3 kHz channel to a pilot of G.235 §9.1.
const guardHz = 100

// ForBand returns the equipment for channels that pass another band than [LowHz] to [HighHz],
// such as the 200 to 3050 Hz of G.235.
//
// A [Grade] is designed afresh, with a notch 100 Hz beyond each edge. An elliptic filter steep
// enough to stop a pilot there by itself would have twice the delay that G.235 §3 allows. A
// low-pass prototype of your own keeps its shape, and moves to the middle of the band.
func (e Equipment) ForBand(lowHz, highHz float64) (Equipment, error) {
	if !(lowestHz <= lowHz && lowHz+narrowestHz <= highHz && highHz <= highestHz) {
		return e, fmt.Errorf("a channel cannot pass %g to %g Hz: use a band at least %d Hz wide, between %d and %d Hz",
			lowHz, highHz, narrowestHz, lowestHz, highestHz)
	}
	middleHz := (lowHz + highHz) / 2
	e.filter.Centre = middleHz / RateHz
	if e.grade == "" {
		return e, nil
	}
	design, err := e.grade.design(lowHz == LowHz && highHz == HighHz)
	if err != nil {
		return e, err
	}
	e.filter.LowPass, err = design.lowPass(lowHz, highHz)
	return e, err
}

// A filterDesign is an elliptic low-pass prototype, and perhaps a notch above its edge.
type filterDesign struct {
	order                 int
	rippleDB, rejectionDB float64
	marginHz              float64 // by which it is wider than the band, on each side
	notchHz               float64 // half the width of the notch at 3 dB, or 0 for none
	dissipation           float64 // in nepers a second: the loss is this times the group delay
}

// design returns the grade's filter for the band of G.232, or for any other.
func (g Grade) design(g232 bool) (filterDesign, error) {
	var usual, other filterDesign
	switch g {
	case Precision:
		usual, other = filterDesign{8, 0.05, 78, 10, 0, 0}, filterDesign{8, 0.1, 70, 0, 25, 0}
	case Typical:
		usual, other = filterDesign{7, 0.1, 65, 10, 0, 0}, filterDesign{8, 0.1, 65, 0, 10, 0}
	case Period:
		usual, other = filterDesign{8, 0.02, 70, 10, 0, 30}, filterDesign{8, 0.1, 70, 0, 25, 12}
	case Faulty:
		usual, other = filterDesign{5, 0.1, 40, 10, 0, 0}, filterDesign{5, 0.1, 40, 0, 10, 0}
	default:
		return filterDesign{}, fmt.Errorf("no channel filter %q: use %s, %s, %s or %s", g, Precision, Typical, Period, Faulty)
	}
	if g232 {
		return usual, nil
	}
	return other, nil
}

// lowPass returns the prototype for a band, scaled to no loss at [ReferenceHz], or at the
// middle of a band that does not hold it.
func (d filterDesign) lowPass(lowHz, highHz float64) (dsp.Cascade, error) {
	halfHz := (highHz - lowHz) / 2
	lowPass, err := dsp.Elliptic(d.order, (halfHz+d.marginHz)/RateHz, d.rippleDB, d.rejectionDB)
	if err != nil {
		return nil, err
	}
	if d.dissipation > 0 {
		lowPass = lowPass.Damped(math.Exp(-d.dissipation / RateHz))
	}
	if d.notchHz > 0 {
		cos, radius := math.Cos(2*math.Pi*(halfHz+guardHz)/RateHz), math.Exp(-2*math.Pi*d.notchHz/RateHz)
		// The notch comes first, so that the sections after it need not carry a pilot.
		lowPass = slices.Insert(lowPass, 0, dsp.Section{B0: 1, B1: -2 * cos, B2: 1, A1: -cos * (1 + radius*radius), A2: radius * radius})
	}
	var referenceHz float64
	if lowHz < ReferenceHz {
		referenceHz = ReferenceHz - lowHz - halfHz
	}
	normalise(lowPass, referenceHz)
	return lowPass, nil
}
