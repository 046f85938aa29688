package line

import (
	"cmp"
	"fmt"
	"math"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

// A figure is a number, and the range that it must be in.
type figure struct {
	name               string
	value, least, most float64
}

func checkFigures(figures ...figure) error {
	for _, f := range figures {
		if !(f.least <= f.value && f.value <= f.most) {
			return fmt.Errorf("%s is %.6g: use %g to %g", f.name, f.value, f.least, f.most)
		}
	}
	return nil
}

// validate reports the first thing that keeps a line of the system from being built.
func (s System) validate() error {
	plan, err := s.Plan()
	if err != nil {
		return err
	}
	for _, p := range []*group.Plan{plan, plan.Return()} {
		if err := s.checkFigures(p); err != nil {
			return err
		}
		config := Config{Model: Lumped, Plan: p, Sections: []Section{{System: s, LengthKm: s.SpanKm}}}
		if _, err := New(config, NominalConditions()); err != nil || p == p.Return() {
			return err
		}
	}
	return nil
}

// checkFigures keeps a plant within what float32 and the filters' designs can follow. It names
// each figure by its key in a system file.
func (s System) checkFigures(plan *group.Plan) error {
	c, l, r := s.Cable, s.Levels, s.Repeater
	err := checkFigures(
		figure{"cable.delay_us_per_km", c.DelayUsPerKm, 0, 100},
		figure{"a section's delay in ms", s.SectionDelayMs, 0, 1000},
		figure{"extra_load_db", s.ExtraLoadDB, -20, 10},
	)
	medium := s.medium()
	if medium.Has(TraitRepeaters) {
		err = cmp.Or(err, checkFigures(figure{"repeater.span_km", s.SpanKm, 1, 500}))
	}
	if medium.Title() == "" {
		return fmt.Errorf("system %s has the medium %q, which does not exist: use one such as %q", s.Name, medium, Coaxial)
	} else if err != nil || !medium.Has(TraitCable) {
		return err
	}
	_, topHz := plant.Occupied(plan)
	figures := []figure{
		{"cable.flat_db", c.FlatDB, 0, 100},
		{"cable.root_db", c.RootDB, 0.001, 100},
		{"cable.linear_db", c.LinearDB, 0, 100},
		{"the loss in dB of repeater.span_km at the top of the band", c.LossDB(s.SpanKm, topHz), 0, 90},
		{"repeater.output_dbr", float64(l.Output), -50, 30},
		{"emphasis.a", l.A, 0, 100},
		{"repeater.noise_figure_db", r.NoiseFigureDB, 0, 60},
		{"repeater.second_harmonic_db", r.SecondHarmonicDB, 20, 200},
		{"repeater.third_harmonic_db", r.ThirdHarmonicDB, 20, 200},
		{"repeater.overload_dbm", float64(r.Overload), -20, 60},
		{"repeater.matching_db", s.MatchingDB, 0, 200},
		{"crosstalk.far_end_db", s.Crosstalk.FarEndDB, 0, 200},
		{"crosstalk.near_end_db", s.Crosstalk.NearEndDB, 0, 200},
	}
	if l.A > 0 {
		figures = append(figures, figure{"emphasis.b", l.B, 0.01, 100},
			figure{"emphasis.reference_khz", l.ReferenceHz / 1e3, 1, 1e6},
			figure{"emphasis.resonance_khz", l.ResonanceHz / 1e3, 1, 1e6})
	}
	if s.Medium == Coaxial {
		figures = append(figures, figure{"repeater.matching_db", s.MatchingDB, 20, 200})
	}
	if err := checkFigures(figures...); err != nil {
		return err
	}
	// A curve that turns back before it clips is no amplifier.
	if n := plant.Repeater(r).Nonlinearity(); 2*n.Square*n.Limit+3*math.Abs(n.Cube)*n.Limit*n.Limit > 1 {
		return fmt.Errorf("harmonic ratios of %g and %g dB fold the signal over below the overload point of %g dBm: raise them, or lower it",
			r.SecondHarmonicDB, r.ThirdHarmonicDB, float64(r.Overload))
	}
	return nil
}
