package line

import (
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
)

// Spans, noise figures and crosstalk are design values, inside the printed limits. So are the
// harmonic ratios: at the least that is printed, third-order products that add in voltage would
// take several systems past their noise objective.

// sixSections returns the stations of G.322 §1.1.1 and G.311 §7: 3 pairs of channel
// modulators, and 6 of every higher rank.
func sixSections() []group.Kind { return []group.Kind{gp, ch, gp, ch, gp} }

// flatRepeater returns a repeater from its harmonic ratios for a tone of 0 dBm0.
func flatRepeater(output level.DBr, noiseFigureDB, secondDB, thirdDB float64, overload level.DBm) Repeater {
	return Repeater{noiseFigureDB, secondDB + float64(output), thirdDB + 2*float64(output), overload}
}

// named returns a copy of the system for each plan.
func (s System) named(plans ...string) (systems []System) {
	for _, plan := range plans {
		s.Name, s.PlanName = plan, plan
		systems = append(systems, s)
	}
	return systems
}

// pairSystems have a cable for each direction, but for the last few.
func pairSystems() []System {
	// lowGain takes the output level of G.322 §2.2.1 and the ratios of Table 1/G.322.
	lowGain := func(spanKm float64, output level.DBr, secondDB, thirdDB, thirdMarginDB float64) System {
		limits := generalLimits()
		limits.NoisePW0p.Clause = "G.322 §1.2"
		limits.LinePilotDBm0 = Limit{"G.322 §1.4", -15}
		limits.SecondHarmonicDB, limits.ThirdHarmonicDB = Limit{"G.322 §2.2.3", secondDB}, Limit{"G.322 §2.2.3", thirdDB}
		limits.NoiseFigureDB, limits.OverloadDBm = Limit{"G.322 §2.2.4", 10}, Limit{"G.322 §2.2.5", 14}
		limits.FarEndDB = Limit{Value: 69.5} // the example of G.322 §1.5
		return System{
			Recommendation: "G.322", Cable: quadCable(), SpanKm: spanKm, Levels: Levels{Output: output},
			Repeater: flatRepeater(output, 7, secondDB+4, thirdDB+thirdMarginDB, 16),
			Stations: sixSections(), Crosstalk: Crosstalk{FarEndDB: 90}, Limits: limits,
		}
	}
	bothMethods := func(s System, plans ...string) (systems []System) {
		b := s
		b.Limits.LinePilotDBm0.Value = -17
		for _, plan := range plans {
			systems = slices.Concat(systems, s.named(plan), b.named(plan+"-b"))
		}
		return systems
	}
	twoSupergroups := lowGain(8, -14, 85, 104, 5)
	twoSupergroups.Stations = bySupergroups() // G.322 §1.1.2

	g323 := lowGain(16.8, -1, 87, 109, 0)
	g323.Recommendation, g323.Levels = "G.323", Levels{-1, 252e3, 10, 3, 272e3}
	g323.Repeater = Repeater{4.5, 89, 111, 25}
	l := &g323.Limits
	l.LinePilotDBm0.Value, l.RegulationDB = -17, Limit{"G.323 §5", 4}
	l.SecondHarmonicDB, l.ThirdHarmonicDB, l.HarmonicTest = Limit{"G.323 §7", 87}, Limit{"G.323 §7", 109}, 1
	l.NoiseFigureDB, l.OverloadDBm = Limit{"G.323 §6", 6}, Limit{"G.323 §9", 23}

	return slices.Concat(
		bothMethods(lowGain(26, -11, 79, 92, 3), "g322-12"),
		bothMethods(lowGain(21, -11, 79, 92, 5), "g322-24"),
		bothMethods(lowGain(18, -11, 79, 92, 7), "g322-36"),
		bothMethods(lowGain(15, -14, 82, 98, 3), "g322-1", "g322-1bis"),
		bothMethods(lowGain(13, -14, 82, 98, 4), "g322-2", "g322-2bis"),
		twoSupergroups.named("g322-3", "g322-3bis", "g322-4"),
		g323.named("g323"),
		twelvePlusTwelveSystems(),
	)
}

// twelvePlusTwelveSystems send both directions over one pair. G.325 gives the two schemes,
// and G.326 the three types of repeater.
func twelvePlusTwelveSystems() (systems []System) {
	// G.325 §3: 18 sections, 3 pairs of channel modulators and 9 of the special ones.
	third := []group.Kind{group.KindLine, gp, group.KindLine, gp, group.KindLine, ch}
	stations := slices.Repeat(third, 3)[:17]
	plant := func(spanKm float64, output level.DBr, secondDB, thirdDB float64) System {
		limits := generalLimits()
		limits.NoisePW0p.Clause = "G.325 §4"
		limits.SectionErrorHz, limits.LinePilotDBm0 = Limit{"G.325 §5", 0.3}, Limit{"G.325 §2", -15}
		limits.SecondHarmonicDB, limits.ThirdHarmonicDB = Limit{"G.326 §2.1", secondDB}, Limit{"G.326 §2.1", thirdDB}
		limits.NoiseFigureDB = Limit{"G.326 §2.2", 10}
		return System{
			Recommendation: "G.326", Cable: deloadedCable(), SpanKm: spanKm, Levels: Levels{Output: output},
			Stations: slices.Clone(stations), Crosstalk: Crosstalk{FarEndDB: 90, NearEndDB: 75}, Limits: limits,
		}
	}
	a, b, c := plant(9, -11, 78, 92), plant(18.5, 7, 74, 78), plant(18.5, 7, 70, 90)
	a.Repeater, b.Repeater, c.Repeater = flatRepeater(-11, 8, 83, 100, 13), flatRepeater(7, 7, 80, 94, 29), flatRepeater(7, 7, 77, 94, 29)
	c.variant.Frogging = true
	// G.325 describes no repeater. This one has the level and the span of its frontier section (§6).
	frontier := plant(8, -15, 0, 0)
	frontier.Recommendation, frontier.Repeater = "G.325", flatRepeater(-15, 8, 84, 101, 9)
	l := &frontier.Limits
	l.SecondHarmonicDB, l.ThirdHarmonicDB, l.NoiseFigureDB = Limit{}, Limit{}, Limit{}

	systems = frontier.named("g325-1", "g325-2")
	for i, s := range []System{a, b, c} {
		for _, s := range s.named("g325-1", "g325-2") {
			s.Name = "g326-" + "abc"[i:i+1] + strings.TrimPrefix(s.Name, "g325-")
			systems = append(systems, s)
		}
	}
	return systems
}

func openWireSystems() []System {
	const output level.DBr = 17 // G.313 §1, G.361 §1.2
	g311 := System{
		Recommendation: "G.311", Cable: openWire(), SpanKm: 100, Levels: Levels{Output: output},
		Repeater: flatRepeater(output, 10, 72, 82, 35), Stations: sixSections(), Crosstalk: Crosstalk{68, 48},
		Limits: Limits{
			ReferenceKm: 2500, NoisePW0p: Limit{"G.311 §8", 20000}, TerminalNoisePW0p: Limit{"G.311 §8", 2500},
			FrequencyErrorHz: Limit{"G.311 §6", 2}, LinePilotDBm0: Limit{"G.311 §5", -20}, PilotError: Limit{"G.311 §5", 5e-6},
			SecondHarmonicDB: Limit{"G.312 §3", 70}, ThirdHarmonicDB: Limit{"G.312 §3", 80}, OverloadDBm: Limit{"G.312 §4", 33},
			FarEndDB: Limit{"G.313 §2", 65},
		},
	}
	// G.361 has no reference circuit and no noise objective: it borrows that of G.311.
	g361 := g311
	g361.Recommendation, g361.SpanKm, g361.Stations, g361.Crosstalk = "G.361", 220, nil, Crosstalk{75, 55}
	g361.variant.FlatRangeDB = 32
	g361.Limits = Limits{
		ReferenceKm: 2500, NoisePW0p: Limit{Value: 20000}, TerminalNoisePW0p: Limit{Value: 2500},
		FrequencyErrorHz: Limit{"G.361 §1.8", 2}, LinePilotDBm0: Limit{"G.361 §1.3", -15}, PilotError: Limit{"G.361 §1.3", 2.5e-5},
	}
	return slices.Concat(g311.named("g311-a", "g311-b", "g311-c", "g311-d"), g361.named("g361-1", "g361-2", "g361-3", "g361-4"))
}

// submarineSystems are design values throughout, since G.371 leaves the plant under the sea to
// its maker. Each adds less than 1 pW0p a kilometre.
func submarineSystems() []System {
	plant := func(spanKm float64, levels Levels, repeater Repeater) System {
		return System{
			Recommendation: "G.371", Cable: seaCable(), SpanKm: spanKm, Levels: levels, Repeater: repeater,
			ExtraLoadDB: 2, // -13 dBm0 a channel, G.371 §3
			Limits:      generalLimits(),
		}
	}
	small := plant(60, Levels{-4, 552e3, 10, 3, 620e3}, Repeater{5, 82, 97, 23})
	g235 := small
	g235.Recommendation = "G.235"
	return slices.Concat(
		small.named("g371-120"),
		plant(37, Levels{-4, 1300e3, 10, 3, 1450e3}, Repeater{5, 86, 104, 24}).named("g371-300"),
		plant(28, Levels{-4, 2044e3, 10, 3, 2280e3}, Repeater{5, 90, 109, 26}).named("g371-480"),
		g235.named("g235"),
	)
}
