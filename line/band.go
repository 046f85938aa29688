package line

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
)

// regulation says how a plant other than land coaxial cable keeps its levels.
type regulation struct {
	// stretchKm is the most line that one set of regulators serves, if more than a span.
	stretchKm float64
	// exposure is the share of the cable's change with temperature that is left to them, and
	// compensated the share that each repeater takes up by itself.
	exposure, compensated float64
	// rangeDB bounds the flat, slope and curvature regulators.
	rangeDB [mostPilots]float64
}

// mostPilots is the number of roles that a regulator reads a pilot for.
const mostPilots = 3

// A band holds the filters that the repeaters of a wire system share in one band of frequencies.
type band struct {
	design
	plan          *group.Plan
	lowHz, topHz  float64
	regulation    regulation
	arrivedHz     func(hz float64) float64 // where a frequency was on the span before
	arriving      drift                    // that span's
	average       drift                    // a stretch's, which differs only with frogging
	noiseCepstrum dsp.Cepstrum             // from white noise of unit power to one repeater's
	networks      []network
}

// A drift is the gain of a kilometre of line for a degree of warming, and for wet weather.
type drift struct{ warm, wet dsp.Cepstrum }

// A network is what one regulator sets: 1 dB at its own pilot, and none at those before it.
type network struct {
	pilot   group.Pilot
	rangeDB float64
	shape   dsp.Cepstrum
	// The gains of every network, and of the average drift, at this pilot.
	networkDB     [mostPilots]float64
	warmDB, wetDB float64
}

// newBand designs for repeaters that send on a plan. With frogging they receive its mirror image.
func newBand(system System, plan *group.Plan, layout *group.Layout) (*band, error) {
	b := &band{
		design: design{system: system, lanes: layout.Lanes(), rateHz: float64(layout.RateHz())},
		plan:   plan, regulation: system.regulation, arrivedHz: func(hz float64) float64 { return hz },
	}
	b.lowHz, b.topHz = occupied(plan)
	if system.frogging {
		carrierHz := mirrorHz(plan)
		b.arrivedHz = func(hz float64) float64 { return max(carrierHz-hz, 0) }
		b.system.Repeater = system.repeaterFor(plan)
	}
	if b.regulation.exposure == 0 { // coaxial cable, with pilots that its own regulators cannot read
		rangeDB := system.Cable.warmingDB(regulatedSpans*system.SpanKm, b.topHz)*(MaxTemperatureC-NominalTemperatureC) + 2
		b.regulation = regulation{regulatedSpans * system.SpanKm, 1, 0, [...]float64{rangeDB, rangeDB, rangeDB}}
	}

	cable := system.Cable
	warm := func(hz float64) float64 { return -b.regulation.exposure * cable.warmingDB(1, hz) }
	wet := func(hz float64) float64 { return -cable.wetDB(1, hz) }
	over := func(gainDB func(float64) float64, ownShare float64) dsp.Cepstrum {
		return b.curve(func(hz float64) float64 { return ownShare*gainDB(hz) + (1-ownShare)*gainDB(b.arrivedHz(hz)) })
	}
	b.arriving, b.average = drift{over(warm, 0), over(wet, 0)}, drift{over(warm, 0.5), over(wet, 0.5)}
	b.noiseCepstrum = b.curve(func(hz float64) float64 {
		return level.GainDB(level.Line.RMS(system.thermalNoise(max(b.arrivedHz(hz), 1e3))) * math.Sqrt(b.rateHz/2))
	})
	if err := cmp.Or(b.fitAmplifier(), b.designNetworks()); err != nil {
		return nil, fmt.Errorf("system %s: %w", system.Name, err)
	}
	return b, nil
}

// occupied returns the band of a plan's channels and line pilots.
func occupied(plan *group.Plan) (lowHz, topHz float64) {
	lowHz, topHz = plan.Band()
	for _, p := range linePilots(plan) {
		lowHz, topHz = min(lowHz, p.FrequencyHz), max(topHz, p.FrequencyHz)
	}
	return lowHz, topHz
}

// curve is shape for a law that is followed a little beyond the band, and then held.
func (b *band) curve(gainDB func(hz float64) float64) dsp.Cepstrum {
	marginHz := 1.5 * b.rateHz / shapeTerms
	return b.shape(func(hz float64) float64 { return gainDB(max(b.lowHz-marginHz, b.lowHz/2, min(hz, b.topHz+marginHz))) })
}

func (b *band) gainDB(c dsp.Cepstrum, frequencyHz float64) float64 {
	return real(dsp.TapResponse(c, frequencyHz/b.rateHz)) / nepersPerDB
}

// fitAmplifier keeps the half-sample filter short: at these rates, the one of a coaxial
// repeater would take longer than the span.
func (b *band) fitAmplifier() (err error) {
	top := b.topHz / b.rateHz
	b.halfSample, err = shortest(0.1, 0, top, func(length int) ([]float64, dsp.Response, error) {
		length = (length + 7) / 8 * 8 // the spare taps keep aliases well below the tolerance
		want := halfSampleDelay(length)
		taps, err := dsp.FitFIR(length, 0, top, want)
		return taps, want, err
	})
	if err != nil {
		return err
	}
	return b.fitEmphasis(b.lowHz, b.topHz)
}

// designNetworks makes the flat, slope and curvature networks of G.323 §5, as the terms of
// Newton's polynomial through the pilots. A lone pilot sets the shape of the line's own drift.
func (b *band) designNetworks() error {
	pilots := regulatingPilots(b.plan)
	for i, p := range pilots {
		shape := b.curve(func(hz float64) float64 { return math.Pow(hz/b.topHz, float64(i)) })
		if len(pilots) == 1 && b.system.Medium == OpenWire {
			shape = slices.Clone(b.average.wet)
		} else if len(pilots) == 1 {
			shape = slices.Clone(b.average.warm)
		}
		for _, before := range b.networks {
			addScaled(shape, before.shape, -b.gainDB(shape, before.pilot.FrequencyHz))
		}
		n := network{pilot: p, rangeDB: b.regulation.rangeDB[i], shape: make(dsp.Cepstrum, shapeTerms)}
		addScaled(n.shape, shape, 1/b.gainDB(shape, p.FrequencyHz))
		const mostLeverage = 12
		if !(b.peakDB(n.shape) <= mostLeverage) {
			return fmt.Errorf("the %v pilot at %g kHz cannot regulate the whole band: spread the line pilots across it", p.Role, p.FrequencyHz/1000)
		}
		b.networks = append(b.networks, n)
	}
	for i := range b.networks {
		n := &b.networks[i]
		for k, other := range b.networks {
			n.networkDB[k] = b.gainDB(other.shape, n.pilot.FrequencyHz)
		}
		n.warmDB, n.wetDB = b.gainDB(b.average.warm, n.pilot.FrequencyHz), b.gainDB(b.average.wet, n.pilot.FrequencyHz)
	}
	return nil
}

// peakDB returns about the greatest gain or loss of a smooth shape in the band.
func (b *band) peakDB(c dsp.Cepstrum) (db float64) {
	for _, hz := range [...]float64{b.lowHz, (b.lowHz + b.topHz) / 2, b.topHz} {
		db = max(db, math.Abs(b.gainDB(c, hz)))
	}
	return db
}

// regulatingPilots returns the line pilots that regulators read: flat, then slope, then curvature.
func regulatingPilots(plan *group.Plan) []group.Pilot {
	pilots := slices.DeleteFunc(linePilots(plan), func(p group.Pilot) bool { return p.Role == group.RoleMonitor })
	slices.SortFunc(pilots, func(p, q group.Pilot) int { return cmp.Compare(p.Role, q.Role) })
	return pilots
}

func addScaled(dst, src dsp.Cepstrum, amount float64) {
	for i, term := range src {
		dst[i] += amount * term
	}
}
