package channel

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/longlines-fdm/longlines/dsp"
)

// The bounds of a channel's band, within which the filter banks are flat.
const (
	// lowestHz is the lowest that its bottom may be.
	lowestHz = 100
	// highestHz is the highest that its top may be.
	highestHz = 3700
	// narrowestHz is its least width, a design value.
	narrowestHz = 1000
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
	e = e.orDefault()
	middleHz := (lowHz + highHz) / 2
	e.sidebandFilter.Centre = middleHz / RateHz
	if e.grade == "" {
		return e, nil
	}

	designs, err := e.grade.designs()
	if err != nil {
		return e, err
	}
	design := designs.otherBand
	if lowHz == LowHz && highHz == HighHz {
		design = designs.g232Band
	}
	e.sidebandFilter.LowPass, err = design.lowPass(lowHz, highHz)
	return e, err
}

// A filterDesign is an elliptic low-pass prototype, and perhaps a notch above its edge.
type filterDesign struct {
	order       int
	rippleDB    float64
	rejectionDB float64
	marginHz    float64 // by which it is wider than the band, on each side
	notchHz     float64 // half the width of the notch at 3 dB, or 0 for none
	dissipation float64 // of its coils, in nepers a second: the loss is this times the group delay
}

// gradeDesigns are the filters of one grade.
type gradeDesigns struct {
	g232Band  filterDesign // for LowHz to HighHz
	otherBand filterDesign
}

// designs returns the grade's filters, whose figures are design values. It is an error if there is no such grade.
func (g Grade) designs() (gradeDesigns, error) {
	switch g {
	case Precision:
		return gradeDesigns{
			g232Band:  filterDesign{order: 8, rippleDB: 0.05, rejectionDB: 78, marginHz: 10},
			otherBand: filterDesign{order: 8, rippleDB: 0.1, rejectionDB: 70, notchHz: 25},
		}, nil
	case Typical:
		return gradeDesigns{
			g232Band:  filterDesign{order: 7, rippleDB: 0.1, rejectionDB: 65, marginHz: 10},
			otherBand: filterDesign{order: 8, rippleDB: 0.1, rejectionDB: 65, notchHz: 10},
		}, nil
	case Period:
		return gradeDesigns{
			g232Band:  filterDesign{order: 8, rippleDB: 0.02, rejectionDB: 70, marginHz: 10, dissipation: 30},
			otherBand: filterDesign{order: 8, rippleDB: 0.1, rejectionDB: 70, notchHz: 25, dissipation: 12},
		}, nil
	case Faulty:
		return gradeDesigns{
			g232Band:  filterDesign{order: 5, rippleDB: 0.1, rejectionDB: 40, marginHz: 10},
			otherBand: filterDesign{order: 5, rippleDB: 0.1, rejectionDB: 40, notchHz: 10},
		}, nil
	default:
		return gradeDesigns{}, fmt.Errorf("no channel filter %q: use %s, %s, %s or %s",
			g, Precision, Typical, Period, Faulty)
	}
}

// lowPass returns the prototype for a band, scaled to no loss at [ReferenceHz], or at the
// middle of a band that does not hold it. The prototype's zero frequency is that middle.
func (d filterDesign) lowPass(lowHz, highHz float64) (dsp.Cascade, error) {
	halfWidthHz := (highHz - lowHz) / 2
	lowPass, err := dsp.Elliptic(d.order, (halfWidthHz+d.marginHz)/RateHz, d.rippleDB, d.rejectionDB)
	if err != nil {
		return nil, err
	}
	if d.dissipation > 0 {
		lowPass = lowPass.Damped(math.Exp(-d.dissipation / RateHz))
	}
	if d.notchHz > 0 {
		// The notch comes first, so that the second-order sections after it need not carry a pilot.
		lowPass = slices.Insert(lowPass, 0, notch(halfWidthHz+guardHz, d.notchHz))
	}

	var referenceFromMiddleHz float64
	if lowHz < ReferenceHz {
		referenceFromMiddleHz = ReferenceHz - lowHz - halfWidthHz
	}
	normalise(lowPass, referenceFromMiddleHz)
	return lowPass, nil
}

// notch returns a second-order section that stops one frequency. Its zeros lie on the unit circle, and its poles
// just inside them, placed so that the gain is the same at 0 and at 4 kHz. The loss is 3 dB at halfWidthHz on
// each side.
func notch(frequencyHz, halfWidthHz float64) dsp.Section {
	cos := math.Cos(2 * math.Pi * frequencyHz / RateHz)
	radius := math.Exp(-2 * math.Pi * halfWidthHz / RateHz)
	return dsp.Section{B0: 1, B1: -2 * cos, B2: 1, A1: -cos * (1 + radius*radius), A2: radius * radius}
}

// normalise scales a filter, in place, to no loss at a frequency. It must have a section.
func normalise(filter dsp.Cascade, frequencyHz float64) {
	gain := cmplx.Abs(filter.Response(frequencyHz / RateHz))
	first := &filter[0]
	first.B0 /= gain
	first.B1 /= gain
	first.B2 /= gain
}
