package wire

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

// mostPilots is the number of roles that a regulator reads a pilot for.
const mostPilots = 3

// A design holds the filters that the repeaters of a wire system share in one band of frequencies.
type design struct {
	plant.Design
	plan          *group.Plan
	lowHz, topHz  float64
	medium        Medium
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

// newDesign is for repeaters that send on a plan. With frogging they receive its mirror image.
func (m Medium) newDesign(system plant.System, plan *group.Plan, layout *group.Layout) (*design, error) {
	d := &design{Design: plant.NewDesign(system, layout), plan: plan, arrivedHz: func(hz float64) float64 { return hz }}
	d.lowHz, d.topHz = plant.OccupiedBand(plan)
	if system.Frogging {
		carrierHz := mirrorHz(plan)
		d.arrivedHz = func(hz float64) float64 { return max(carrierHz-hz, 0) }
		d.System.Repeater = repeaterFor(system, plan)
	}
	if m == (Medium{}) {
		stretchKm := plant.RegulatedSpans * system.SpanKm
		rangeDB := warmingDB(system.Cable, stretchKm, d.topHz)*plant.MaxWarmingC + 2
		m = Medium{StretchKm: stretchKm, UncompensatedShare: 1, RangeDB: [...]float64{rangeDB, rangeDB, rangeDB}}
	}
	m.RangeDB[0] = cmp.Or(system.FlatRangeDB, m.RangeDB[0])
	d.medium = m

	warm := func(hz float64) float64 { return -m.UncompensatedShare * warmingDB(system.Cable, 1, hz) }
	wet := func(hz float64) float64 { return -m.wetDB(1, hz) }
	over := func(gainDB func(float64) float64, ownShare float64) dsp.Cepstrum {
		return d.curve(func(hz float64) float64 { return ownShare*gainDB(hz) + (1-ownShare)*gainDB(d.arrivedHz(hz)) })
	}
	d.arriving, d.average = drift{over(warm, 0), over(wet, 0)}, drift{over(warm, 0.5), over(wet, 0.5)}
	d.noiseCepstrum = d.curve(func(hz float64) float64 {
		return level.GainDB(level.Line.RMS(m.thermalNoise(system, max(d.arrivedHz(hz), 1e3))) * math.Sqrt(d.RateHz/2))
	})
	if err := cmp.Or(d.fitAmplifier(), d.designNetworks()); err != nil {
		return nil, fmt.Errorf("system %s: %w", system.Name, err)
	}
	return d, nil
}

// curve is shape for a law that is followed a little beyond the band, and then held.
func (d *design) curve(gainDB func(hz float64) float64) dsp.Cepstrum {
	marginHz := 1.5 * d.RateHz / plant.ShapeTerms
	return d.Shape(func(hz float64) float64 { return gainDB(max(d.lowHz-marginHz, d.lowHz/2, min(hz, d.topHz+marginHz))) })
}

func (d *design) gainDB(c dsp.Cepstrum, frequencyHz float64) float64 {
	return real(dsp.TapResponse(c, frequencyHz/d.RateHz)) / plant.NepersPerDB
}

// fitAmplifier keeps the half-sample filter short: at these rates, the one of a coaxial
// repeater would take longer than the span.
func (d *design) fitAmplifier() (err error) {
	top := d.topHz / d.RateHz
	d.HalfSample, err = plant.Shortest(0.1, 0, top, func(length int) ([]float64, dsp.Response, error) {
		length = (length + 7) / 8 * 8 // the spare taps keep aliases well below the tolerance
		want := plant.HalfSampleDelay(length)
		taps, err := dsp.FitFIR(length, 0, top, want)
		return taps, want, err
	})
	if err != nil {
		return err
	}
	return d.FitEmphasis(d.lowHz, d.topHz)
}

// designNetworks makes the flat, slope and curvature networks of G.323 §5, as the terms of
// Newton's polynomial through the pilots. A lone pilot sets the shape of the line's own drift.
func (d *design) designNetworks() error {
	pilots := regulatingPilots(d.plan)
	for i, p := range pilots {
		shape := d.curve(func(hz float64) float64 { return math.Pow(hz/d.topHz, float64(i)) })
		if len(pilots) == 1 && d.medium.WetLinearDB > 0 {
			shape = slices.Clone(d.average.wet)
		} else if len(pilots) == 1 {
			shape = slices.Clone(d.average.warm)
		}
		for _, before := range d.networks {
			addScaled(shape, before.shape, -d.gainDB(shape, before.pilot.FrequencyHz))
		}
		n := network{pilot: p, rangeDB: d.medium.RangeDB[i], shape: make(dsp.Cepstrum, plant.ShapeTerms)}
		addScaled(n.shape, shape, 1/d.gainDB(shape, p.FrequencyHz))
		const mostLeverage = 12
		if !(d.peakDB(n.shape) <= mostLeverage) {
			return fmt.Errorf("the %v pilot at %g kHz cannot regulate the whole band: spread the line pilots across it", p.Role, p.FrequencyHz/1000)
		}
		d.networks = append(d.networks, n)
	}
	for i := range d.networks {
		n := &d.networks[i]
		for k, other := range d.networks {
			n.networkDB[k] = d.gainDB(other.shape, n.pilot.FrequencyHz)
		}
		n.warmDB, n.wetDB = d.gainDB(d.average.warm, n.pilot.FrequencyHz), d.gainDB(d.average.wet, n.pilot.FrequencyHz)
	}
	return nil
}

// peakDB returns about the greatest gain or loss of a smooth shape in the band.
func (d *design) peakDB(c dsp.Cepstrum) (db float64) {
	for _, hz := range [...]float64{d.lowHz, (d.lowHz + d.topHz) / 2, d.topHz} {
		db = max(db, math.Abs(d.gainDB(c, hz)))
	}
	return db
}

// regulatingPilots returns the line pilots that regulators read: flat, then slope, then curvature.
func regulatingPilots(plan *group.Plan) []group.Pilot {
	pilots := slices.DeleteFunc(plant.LinePilots(plan), func(p group.Pilot) bool { return p.Role == group.RoleMonitor })
	slices.SortFunc(pilots, func(p, q group.Pilot) int { return cmp.Compare(p.Role, q.Role) })
	return pilots
}

func addScaled(dst, src dsp.Cepstrum, amount float64) {
	for i, term := range src {
		dst[i] += amount * term
	}
}
