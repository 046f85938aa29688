package line

import (
	"fmt"
	"math"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

// A rangeCheck is a named number, and the closed range that it must be in.
type rangeCheck struct {
	name            string
	value, min, max float64
}

// checkRanges returns an error for the first number that is out of its range, or is NaN.
func checkRanges(checks []rangeCheck) error {
	for _, c := range checks {
		if !(c.min <= c.value && c.value <= c.max) {
			return fmt.Errorf("%s is %.6g: use %g to %g", c.name, c.value, c.min, c.max)
		}
	}
	return nil
}

// validate reports the first thing that keeps a line of the system from being built. Some faults
// show only when the filters are designed, so it builds one span in each direction.
func (s System) validate() error {
	plan, err := s.Plan()
	if err != nil {
		return err
	}
	directions := []*group.Plan{plan}
	if plan.Return() != plan {
		directions = append(directions, plan.Return())
	}

	for _, direction := range directions {
		if err := s.checkFigures(direction); err != nil {
			return err
		}
		oneSpan := Config{Model: Lumped, Plan: direction, Sections: []Section{{System: s, LengthKm: s.SpanKm}}}
		if _, err := New(oneSpan, NominalConditions()); err != nil {
			return err
		}
	}
	return nil
}

// checkFigures keeps a plant within what float32 and the filters' designs can follow. It names
// each figure by its key in a system file, and checks only those that the medium has.
func (s System) checkFigures(plan *group.Plan) error {
	medium := s.medium()
	if medium.Title() == "" {
		return fmt.Errorf("system %s has the medium %q, which does not exist: use one such as %q",
			s.Name, medium, Coaxial)
	}

	checks := []rangeCheck{
		{name: "cable.delay_us_per_km", value: s.Cable.DelayUsPerKm, min: 0, max: 100},
		{name: "a section's delay in ms", value: s.SectionDelayMs, min: 0, max: 1000},
		{name: "extra_load_db", value: s.ExtraLoadDB, min: -20, max: 10},
	}
	if medium.Has(TraitRepeaters) {
		checks = append(checks, rangeCheck{name: "repeater.span_km", value: s.SpanKm, min: 1, max: 500})
	}
	if err := checkRanges(checks); err != nil {
		return err
	}

	if !medium.Has(TraitCable) {
		return nil
	}
	if err := checkRanges(s.cablePlantChecks(plan)); err != nil {
		return err
	}
	return s.Repeater.checkMonotonic()
}

// cablePlantChecks returns the ranges for the figures of a cable and its repeaters, when they carry a plan.
func (s System) cablePlantChecks(plan *group.Plan) []rangeCheck {
	_, topHz := plant.OccupiedBand(plan)
	spanLossDB := s.Cable.LossDB(s.SpanKm, topHz)

	checks := []rangeCheck{
		{name: "cable.flat_db", value: s.Cable.FlatDB, min: 0, max: 100},
		{name: "cable.root_db", value: s.Cable.RootDB, min: 0.001, max: 100},
		{name: "cable.linear_db", value: s.Cable.LinearDB, min: 0, max: 100},
		{name: "the loss in dB of repeater.span_km at the top of the band", value: spanLossDB, min: 0, max: 90},
		{name: "repeater.output_dbr", value: float64(s.Levels.Output), min: -50, max: 30},
		{name: "emphasis.a", value: s.Levels.A, min: 0, max: 100},
		{name: "repeater.noise_figure_db", value: s.Repeater.NoiseFigureDB, min: 0, max: 60},
		{name: "repeater.second_harmonic_db", value: s.Repeater.SecondHarmonicDB, min: 20, max: 200},
		{name: "repeater.third_harmonic_db", value: s.Repeater.ThirdHarmonicDB, min: 20, max: 200},
		{name: "repeater.overload_dbm", value: float64(s.Repeater.Overload), min: -20, max: 60},
		{name: "repeater.matching_db", value: s.MatchingDB, min: 0, max: 200},
		{name: "repeater.regulator_lag_ms", value: s.variant.RegulatorLagS * 1e3, min: 0, max: 2000},
		{name: "crosstalk.far_end_db", value: s.Crosstalk.FarEndDB, min: 0, max: 200},
		{name: "crosstalk.near_end_db", value: s.Crosstalk.NearEndDB, min: 0, max: 200},
	}
	if s.Levels.A > 0 { // a flat level diagram does not use the other constants
		checks = append(checks,
			rangeCheck{name: "emphasis.b", value: s.Levels.B, min: 0.01, max: 100},
			rangeCheck{name: "emphasis.reference_khz", value: s.Levels.ReferenceHz / 1e3, min: 1, max: 1e6},
			rangeCheck{name: "emphasis.resonance_khz", value: s.Levels.ResonanceHz / 1e3, min: 1, max: 1e6},
		)
	}
	if s.medium() == Coaxial { // only its plant has reflections
		checks = append(checks, rangeCheck{name: "repeater.matching_db", value: s.MatchingDB, min: 20, max: 200})
	}
	return checks
}

// checkMonotonic refuses a repeater whose transfer curve turns back before it clips, which no
// amplifier does. The curve x + Square·x² + Cube·x³ has the slope 1 + 2·Square·x + 3·Cube·x². Square
// is positive and Cube negative, so that is least at x = -Limit.
func (r Repeater) checkMonotonic() error {
	curve := plant.Repeater(r).Nonlinearity()
	slopeLost := 2*curve.Square*curve.Limit + 3*math.Abs(curve.Cube)*curve.Limit*curve.Limit
	if slopeLost > 1 {
		return fmt.Errorf("harmonic ratios of %g and %g dB fold the signal over below the overload point of %g dBm: "+
			"raise them, or lower it", r.SecondHarmonicDB, r.ThirdHarmonicDB, float64(r.Overload))
	}
	return nil
}
