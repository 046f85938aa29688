package wire

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

// maxRegulators is the number of regulators that a repeater may have: flat, slope and curvature.
const maxRegulators = 3

// A network is the variable equaliser that one regulator sets.
type network struct {
	pilot   group.Pilot
	rangeDB float64
	// shape has a gain of 1 dB at its own pilot, and none at those of the networks before it.
	shape dsp.Cepstrum

	// These are gains at this network's pilot: of every network's shape, and of the design's mean drift.
	shapeGainDB                  [maxRegulators]float64
	driftPerDegreeDB, driftWetDB float64
}

// designNetworks makes the flat, slope and curvature networks of G.323 §5, one for each regulating pilot.
//
// Their shapes are the basis of Newton's interpolating polynomial through the pilots' frequencies:
// 1, (f - f₀) and (f - f₀)(f - f₁), each scaled to 1 dB at its own pilot. No network then moves the
// pilots of those before it, so the regulators settle one after another and do not fight.
func (d *design) designNetworks() error {
	// maxLeverage is the most gain in the band for each decibel at a network's pilot, a design value.
	// Pilots that lie close together need more, and would magnify every error of their readings.
	const maxLeverage = 12

	pilots := regulatingPilots(d.plan)
	for i, pilot := range pilots {
		shape := d.newtonShape(d.basisShape(i, len(pilots)), pilot)
		if !(d.peakGainDB(shape) <= maxLeverage) { // NaN fails too
			return fmt.Errorf(
				"the %v pilot at %g kHz cannot regulate the whole band: spread the line pilots across it",
				pilot.Role, pilot.FrequencyHz/1000)
		}
		d.networks = append(d.networks, network{pilot: pilot, rangeDB: d.medium.RangeDB[i], shape: shape})
	}

	for i := range d.networks {
		n := &d.networks[i]
		pilotHz := n.pilot.FrequencyHz
		for k, other := range d.networks {
			n.shapeGainDB[k] = d.gainDB(other.shape, pilotHz)
		}
		n.driftPerDegreeDB = d.gainDB(d.meanDrift.perDegree, pilotHz)
		n.driftWetDB = d.gainDB(d.meanDrift.wet, pilotHz)
	}
	return nil
}

// basisShape returns the shape from which a network is made: frequency to the power of degree. If the
// line has only one pilot, it is instead the shape of the drift that is most to be expected: that with
// the weather if the line has any, and else that with temperature.
func (d *design) basisShape(degree, pilotCount int) dsp.Cepstrum {
	switch {
	case pilotCount > 1:
		return d.bandShape(func(hz float64) float64 { return math.Pow(hz/d.topHz, float64(degree)) })
	case d.medium.WetLinearDB > 0:
		return d.meanDrift.wet
	default:
		return d.meanDrift.perDegree
	}
}

// newtonShape returns a basis shape less enough of each network made so far to leave no gain at that
// network's pilot, scaled to 1 dB at its own.
func (d *design) newtonShape(basis dsp.Cepstrum, pilot group.Pilot) dsp.Cepstrum {
	remainder := slices.Clone(basis)
	for _, earlier := range d.networks {
		addScaled(remainder, earlier.shape, -d.gainDB(remainder, earlier.pilot.FrequencyHz))
	}
	shape := make(dsp.Cepstrum, plant.CepstrumTerms)
	addScaled(shape, remainder, 1/d.gainDB(remainder, pilot.FrequencyHz))
	return shape
}

// peakGainDB returns about the greatest gain or loss of a smooth shape in the band, from its edges and middle.
func (d *design) peakGainDB(shape dsp.Cepstrum) float64 {
	atBottom := math.Abs(d.gainDB(shape, d.lowHz))
	atMiddle := math.Abs(d.gainDB(shape, (d.lowHz+d.topHz)/2))
	atTop := math.Abs(d.gainDB(shape, d.topHz))
	return max(atBottom, atMiddle, atTop)
}

// regulatingPilots returns the line pilots that regulators read: flat, then slope, then curvature.
func regulatingPilots(plan *group.Plan) []group.Pilot {
	isMonitor := func(p group.Pilot) bool { return p.Role == group.RoleMonitor }
	pilots := slices.DeleteFunc(plant.LinePilots(plan), isMonitor)
	slices.SortFunc(pilots, func(p, q group.Pilot) int { return cmp.Compare(p.Role, q.Role) })
	return pilots
}
