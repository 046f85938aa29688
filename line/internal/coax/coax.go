// Package coax is the plant of land coaxial cable, whose one line pilot stands clear above the channels.
//
// A span's nominal loss and its equaliser cancel. One short filter has what is left: the
// equaliser's error, the change with temperature, and the correction of the regulator at every
// third repeater, which reads the pilot from a single frame.
package coax

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line/internal/plant"
	"github.com/longlines-fdm/longlines/line/internal/wire"
)

// Medium is land coaxial cable.
type Medium struct{}

// Elements leaves a line whose pilots its own regulators cannot read to those of wire.
func (Medium) Elements(at plant.Spec) ([]plant.Element, error) {
	if !at.System.ChosenPilots && !pilotStandsClear(at.Plan) {
		return wire.Medium{}.Elements(at)
	}
	parts := plant.RepeaterParts(at.Sections, plant.RegulatedSpans, at.Random)
	if len(parts) == 0 {
		return nil, nil
	}
	total := plant.Lump(parts)
	if at.Lumped {
		parts = []plant.Part{total}
	}
	d, err := newDesign(at.System, at.Plan, at.Layout)
	if err != nil {
		return nil, err
	}
	var elements []plant.Element
	pilots := plant.LinePilots(at.Plan)
	slope := slices.IndexFunc(pilots, func(p group.Pilot) bool { return p.Role == group.RoleSlope })
	for i, p := range parts {
		s, err := newStage(d, p, total, len(parts), at.Start, at.Seed, at.FirstStream+uint64(i))
		if err != nil {
			return nil, err
		}
		if slope >= 0 && (p.Station || i == len(parts)-1) {
			s.auxiliary = newAuxiliary(d, pilots[slope], at.Layout)
		}
		if elements = append(elements, s); p.Station && len(pilots) > 1 { // some lie close beside channels
			s.station, elements = nil, append(elements, plant.NewStation(at))
		}
	}
	return elements, nil
}

// PredictNoise is that of its repeaters.
func (Medium) PredictNoise(s plant.Section, in plant.Channel) plant.Noise {
	return wire.Medium{}.PredictNoise(s, in)
}

// pilotStandsClear reports whether the line has at most one pilot, and that one far enough from
// the channels to be read from a single frame.
func pilotStandsClear(plan *group.Plan) bool {
	const clearHz = 40e3
	pilots := plant.LinePilots(plan)
	if len(pilots) != 1 {
		return len(pilots) == 0
	}
	_, topHz := plan.Band()
	return pilots[0].Role == group.RoleFlat && pilots[0].FrequencyHz >= topHz+clearHz
}

// A design holds the filters that all the repeaters of one system share at one sample rate.
type design struct {
	plant.Design
	noise []float64 // from white noise of unit power to one repeater's, at flat level

	// slope is the shape of the cable's loss, scaled to a gain of 1 dB at the pilot.
	// bow is the part of the change with temperature that a regulator of that shape
	// cannot follow: a gain of 1 dB at the bottom of the band, and none at the pilot.
	slope, bow dsp.Cepstrum
	// reflection is what returns from both ends of a span, but for its delay.
	reflection []float64

	pilot              group.Pilot // zero if the plan has no line pilot
	pilotLossDB        float64     // of one kilometre
	pilotCos, pilotSin []float32   // see pickOff
}

func newDesign(system plant.System, plan *group.Plan, layout *group.Layout) (*design, error) {
	d := &design{Design: plant.NewDesign(system, layout)}
	lowHz, _ := plan.Band()
	topHz := plan.TopHz()
	pilotHz := topHz
	for _, p := range plan.Pilots() {
		if p.Kind == group.KindLine && p.Role == group.RoleFlat {
			d.pilot, pilotHz = p, p.FrequencyHz
		}
	}
	d.pilotLossDB = system.Cable.LossDB(1, pilotHz)

	inBand := func(gainDB func(hz float64) float64) func(hz float64) float64 {
		return func(hz float64) float64 { return gainDB(max(lowHz, min(hz, topHz))) }
	}
	low, top := lowHz/d.RateHz, topHz/d.RateHz
	noiseDB := inBand(func(hz float64) float64 {
		return level.GainDB(level.Line.RMS(system.ThermalNoise(hz, system.Repeater.NoiseFigureDB)) * math.Sqrt(d.RateHz/2))
	})
	errs := [3]error{d.FitEmphasis(lowHz, topHz), d.FitHalfSamples(topHz)}
	d.noise, errs[2] = d.FitGain(0.4, low, top, noiseDB)
	if err := cmp.Or(errs[:]...); err != nil {
		return nil, fmt.Errorf("system %s: %w", system.Name, err)
	}

	d.slope = d.Shape(func(hz float64) float64 { return system.Cable.LossDB(1, hz) / d.pilotLossDB })
	d.bow = d.Shape(func(hz float64) float64 { return bowDB(hz, pilotHz) })

	d.reflection = make([]float64, plant.ShapeTerms)
	d.Shape(func(hz float64) float64 { return -system.Cable.LossDB(2*system.SpanKm, hz) }).Taps(d.reflection)
	scale := level.Gain(-system.MatchingDB) / cmplx.Abs(dsp.TapResponse(d.reflection, low))
	for i := range d.reflection {
		d.reflection[i] *= scale
	}
	return d, nil
}

func bowDB(hz, pilotHz float64) float64 { return (1 + math.Cos(math.Pi*min(hz/pilotHz, 1))) / 2 }
