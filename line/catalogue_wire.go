package line

import (
	"slices"

	"github.com/longlines-fdm/longlines/level"
)

// Spans, noise figures and crosstalk are design values, inside the printed limits. So are the
// harmonic ratios: at the least that is printed, third-order products that add in voltage would
// take several systems past their noise objective.

// withFlatLevel returns the system with the same output level at all frequencies, and with a repeater
// whose harmonic ratios are given for a tone of 0 dBm0, as the Recommendations for wire give them.
// [Repeater] holds them for 0 dBm: the second-harmonic ratio moves 1 dB for each decibel between
// the two tones, and the third-harmonic ratio 2 dB.
func (s System) withFlatLevel(output level.DBr, atZeroDBm0 Repeater) System {
	s.Levels = Levels{Output: output}
	s.Repeater = atZeroDBm0
	s.Repeater.SecondHarmonicDB += float64(output)
	s.Repeater.ThirdHarmonicDB += 2 * float64(output)
	return s
}

// pairSystems returns the systems on symmetric pairs. Those of G.322 and G.323 have a cable for each
// direction, and the rest send both directions over one pair.
func pairSystems() []System {
	oneGroup := g322Plant{spanKm: 26, output: -11, secondDB: 79, thirdDB: 92, thirdMarginDB: 3}.system()
	twoGroups := g322Plant{spanKm: 21, output: -11, secondDB: 79, thirdDB: 92, thirdMarginDB: 5}.system()
	threeGroups := g322Plant{spanKm: 18, output: -11, secondDB: 79, thirdDB: 92, thirdMarginDB: 7}.system()
	fourGroups := g322Plant{spanKm: 15, output: -14, secondDB: 82, thirdDB: 98, thirdMarginDB: 3}.system()
	fiveGroups := g322Plant{spanKm: 13, output: -14, secondDB: 82, thirdDB: 98, thirdMarginDB: 4}.system()
	twoSupergroups := g322Plant{spanKm: 8, output: -14, secondDB: 85, thirdDB: 104, thirdMarginDB: 5}.system()
	twoSupergroups.Stations = supergroupStations() // G.322 §1.1.2

	return slices.Concat(
		oneGroup.forBothPilotMethods("g322-12"),
		twoGroups.forBothPilotMethods("g322-24"),
		threeGroups.forBothPilotMethods("g322-36"),
		fourGroups.forBothPilotMethods("g322-1", "g322-1bis"),
		fiveGroups.forBothPilotMethods("g322-2", "g322-2bis"),
		twoSupergroups.forPlans("g322-3", "g322-3bis", "g322-4"),
		g323System().forPlans("g323"),
		twelvePlusTwelveSystems(),
	)
}

// A g322Plant is the figures in which the low-gain systems of G.322 differ.
type g322Plant struct {
	spanKm float64
	output level.DBr // G.322 §2.2.1
	// secondDB and thirdDB are the least harmonic ratios of Table 1/G.322.
	secondDB, thirdDB float64
	// thirdMarginDB is how much better than thirdDB the repeater is.
	thirdMarginDB float64
}

// system returns the plant with the limits of G.322, as a system that has no name or plan yet.
func (p g322Plant) system() System {
	// secondMarginDB is how much better than secondDB every repeater is, a design value.
	const secondMarginDB = 4

	limits := generalLimits()
	limits.NoisePW0p.Clause = "G.322 §1.2"
	limits.LinePilotDBm0 = Limit{Clause: "G.322 §1.4", Value: -15}
	limits.SecondHarmonicDB = Limit{Clause: "G.322 §2.2.3", Value: p.secondDB}
	limits.ThirdHarmonicDB = Limit{Clause: "G.322 §2.2.3", Value: p.thirdDB}
	limits.NoiseFigureDB = Limit{Clause: "G.322 §2.2.4", Value: 10}
	limits.OverloadDBm = Limit{Clause: "G.322 §2.2.5", Value: 14}
	limits.FarEndDB = Limit{Value: 69.5} // the example of G.322 §1.5

	system := System{
		Recommendation: "G.322",
		Cable:          quadCable(),
		SpanKm:         p.spanKm,
		Stations:       sixSectionStations(),
		Crosstalk:      Crosstalk{FarEndDB: 90},
		Limits:         limits,
	}
	return system.withFlatLevel(p.output, Repeater{
		NoiseFigureDB:    7,
		SecondHarmonicDB: p.secondDB + secondMarginDB,
		ThirdHarmonicDB:  p.thirdDB + p.thirdMarginDB,
		Overload:         16,
	})
}

// methodBPilotDBm0 is the level of the line pilots in method B of G.322 §1.4.
const methodBPilotDBm0 = -17

// forBothPilotMethods returns two copies of the system for each plan: one with the line pilots of
// method A of G.322 §1.4, and one with those of method B, whose name ends in "-b".
func (s System) forBothPilotMethods(planNames ...string) []System {
	methodB := s
	methodB.Limits.LinePilotDBm0.Value = methodBPilotDBm0

	var systems []System
	for _, planName := range planNames {
		systems = append(systems, s.forPlans(planName)...)
		systems = append(systems, methodB.forPlans(planName+"-b")...)
	}
	return systems
}

// g323System returns the plant of G.323, with no name or plan yet. It has pre-emphasis, and limits of
// its own for the regulators and repeaters. In all else it is a system of G.322.
func g323System() System {
	system := g322Plant{spanKm: 16.8}.system()
	system.Recommendation = "G.323"
	system.Levels = Levels{Output: -1, ReferenceHz: 252e3, A: 10, B: 3, ResonanceHz: 272e3}
	system.Repeater = Repeater{NoiseFigureDB: 4.5, SecondHarmonicDB: 89, ThirdHarmonicDB: 111, Overload: 25}

	limits := &system.Limits
	limits.LinePilotDBm0.Value = methodBPilotDBm0
	limits.RegulationDB = Limit{Clause: "G.323 §5", Value: 4}
	limits.NoiseFigureDB = Limit{Clause: "G.323 §6", Value: 6}
	limits.SecondHarmonicDB = Limit{Clause: "G.323 §7", Value: 87}
	limits.ThirdHarmonicDB = Limit{Clause: "G.323 §7", Value: 109}
	limits.HarmonicTest = 1
	limits.OverloadDBm = Limit{Clause: "G.323 §9", Value: 23}
	return system
}

// twelvePlusTwelveSystems returns the systems that send both directions over one pair. G.325 gives
// the two frequency schemes, and G.326 the three types of repeater.
func twelvePlusTwelveSystems() []System {
	// G.325 describes no repeater. This one has the level and the span of its frontier section (§6).
	frontier := g325System(8).withFlatLevel(-15,
		Repeater{NoiseFigureDB: 8, SecondHarmonicDB: 84, ThirdHarmonicDB: 101, Overload: 9})

	typeA := g325System(9).withG326Limits(78, 92).withFlatLevel(-11,
		Repeater{NoiseFigureDB: 8, SecondHarmonicDB: 83, ThirdHarmonicDB: 100, Overload: 13})
	typeB := g325System(18.5).withG326Limits(74, 78).withFlatLevel(7,
		Repeater{NoiseFigureDB: 7, SecondHarmonicDB: 80, ThirdHarmonicDB: 94, Overload: 29})
	typeC := g325System(18.5).withG326Limits(70, 90).withFlatLevel(7,
		Repeater{NoiseFigureDB: 7, SecondHarmonicDB: 77, ThirdHarmonicDB: 94, Overload: 29})
	typeC.variant.Frogging = true

	return slices.Concat(
		frontier.forBothSchemes("g325-"),
		typeA.forBothSchemes("g326-a"),
		typeB.forBothSchemes("g326-b"),
		typeC.forBothSchemes("g326-c"),
	)
}

// g325System returns the cable, stations and limits of G.325, with no repeater, name or plan yet.
func g325System(spanKm float64) System {
	limits := generalLimits()
	limits.NoisePW0p.Clause = "G.325 §4"
	limits.SectionErrorHz = Limit{Clause: "G.325 §5", Value: 0.3}
	limits.LinePilotDBm0 = Limit{Clause: "G.325 §2", Value: -15}
	return System{
		Recommendation: "G.325",
		Cable:          deloadedCable(),
		SpanKm:         spanKm,
		Stations:       twelvePlusTwelveStations(),
		Crosstalk:      Crosstalk{FarEndDB: 90, NearEndDB: 75},
		Limits:         limits,
	}
}

// withG326Limits returns the system as one of G.326, whose repeater must have at least the given
// second- and third-harmonic ratios.
func (s System) withG326Limits(secondDB, thirdDB float64) System {
	s.Recommendation = "G.326"
	s.Limits.SecondHarmonicDB = Limit{Clause: "G.326 §2.1", Value: secondDB}
	s.Limits.ThirdHarmonicDB = Limit{Clause: "G.326 §2.1", Value: thirdDB}
	s.Limits.NoiseFigureDB = Limit{Clause: "G.326 §2.2", Value: 10}
	return s
}

// forBothSchemes returns a copy of the system for each frequency scheme of G.325. Its name is
// namePrefix and the scheme's number.
func (s System) forBothSchemes(namePrefix string) []System {
	systems := s.forPlans("g325-1", "g325-2")
	systems[0].Name = namePrefix + "1"
	systems[1].Name = namePrefix + "2"
	return systems
}

// openWireSystems returns the 12-channel systems of G.311 and the 3-channel systems of G.361.
func openWireSystems() []System {
	const output level.DBr = 17 // G.313 §1, G.361 §1.2
	repeater := Repeater{NoiseFigureDB: 10, SecondHarmonicDB: 72, ThirdHarmonicDB: 82, Overload: 35}

	g311 := System{
		Recommendation: "G.311",
		Cable:          openWire(),
		SpanKm:         100,
		Stations:       sixSectionStations(),
		Crosstalk:      Crosstalk{FarEndDB: 68, NearEndDB: 48},
		Limits: Limits{
			ReferenceKm:       2500,
			NoisePW0p:         Limit{Clause: "G.311 §8", Value: 20000},
			TerminalNoisePW0p: Limit{Clause: "G.311 §8", Value: 2500},
			FrequencyErrorHz:  Limit{Clause: "G.311 §6", Value: 2},
			LinePilotDBm0:     Limit{Clause: "G.311 §5", Value: -20},
			PilotError:        Limit{Clause: "G.311 §5", Value: 5e-6},
			SecondHarmonicDB:  Limit{Clause: "G.312 §3", Value: 70},
			ThirdHarmonicDB:   Limit{Clause: "G.312 §3", Value: 80},
			OverloadDBm:       Limit{Clause: "G.312 §4", Value: 33},
			FarEndDB:          Limit{Clause: "G.313 §2", Value: 65},
		},
	}
	g361 := System{
		Recommendation: "G.361",
		Cable:          openWire(),
		SpanKm:         220,
		Crosstalk:      Crosstalk{FarEndDB: 75, NearEndDB: 55},
		Limits: Limits{
			// G.361 has no reference circuit and no noise objective: it borrows that of G.311.
			ReferenceKm:       2500,
			NoisePW0p:         Limit{Value: 20000},
			TerminalNoisePW0p: Limit{Value: 2500},
			FrequencyErrorHz:  Limit{Clause: "G.361 §1.8", Value: 2},
			LinePilotDBm0:     Limit{Clause: "G.361 §1.3", Value: -15},
			PilotError:        Limit{Clause: "G.361 §1.3", Value: 2.5e-5},
		},
	}
	g361.variant.FlatRangeDB = 32

	return slices.Concat(
		g311.withFlatLevel(output, repeater).forPlans("g311-a", "g311-b", "g311-c", "g311-d"),
		g361.withFlatLevel(output, repeater).forPlans("g361-1", "g361-2", "g361-3", "g361-4"),
	)
}

// submarineSystems returns design values throughout, since G.371 leaves the plant under the sea to
// its maker. Each adds less than 1 pW0p a kilometre.
func submarineSystems() []System {
	channels120 := g371System(60,
		Levels{Output: -4, ReferenceHz: 552e3, A: 10, B: 3, ResonanceHz: 620e3},
		Repeater{NoiseFigureDB: 5, SecondHarmonicDB: 82, ThirdHarmonicDB: 97, Overload: 23})
	channels300 := g371System(37,
		Levels{Output: -4, ReferenceHz: 1300e3, A: 10, B: 3, ResonanceHz: 1450e3},
		Repeater{NoiseFigureDB: 5, SecondHarmonicDB: 86, ThirdHarmonicDB: 104, Overload: 24})
	channels480 := g371System(28,
		Levels{Output: -4, ReferenceHz: 2044e3, A: 10, B: 3, ResonanceHz: 2280e3},
		Repeater{NoiseFigureDB: 5, SecondHarmonicDB: 90, ThirdHarmonicDB: 109, Overload: 26})
	g235 := channels120
	g235.Recommendation = "G.235"

	return slices.Concat(
		channels120.forPlans("g371-120"),
		channels300.forPlans("g371-300"),
		channels480.forPlans("g371-480"),
		g235.forPlans("g235"),
	)
}

// g371System returns a submarine system that has no name or plan yet.
func g371System(spanKm float64, levels Levels, repeater Repeater) System {
	return System{
		Recommendation: "G.371",
		Cable:          submarineCable(),
		SpanKm:         spanKm,
		Levels:         levels,
		Repeater:       repeater,
		ExtraLoadDB:    2, // -13 dBm0 a channel, G.371 §3
		Limits:         generalLimits(),
	}
}
