package line

import (
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/group"
)

// Output levels are from §6 of each Recommendation. G.334 and G.346 print none, and only
// G.343 and G.344 print their pre-emphasis: the rest are design values in the printed ranges.

// coaxialSystems returns the systems on land coaxial cable.
func coaxialSystems() []System {
	return slices.Concat(smallCoaxSystems(), largeCoaxSystems())
}

// smallCoaxSystems returns the systems on 1.2/4.4 mm pairs. G.345 and G.346 carry the plans of the larger pair.
func smallCoaxSystems() []System {
	g341 := System{
		Recommendation: "G.341",
		Cable:          smallCoax(),
		SpanKm:         6,
		MatchingDB:     54,
		Levels:         Levels{Output: -13, ReferenceHz: 1300e3, A: 10, B: 3, ResonanceHz: 1450e3},
		Repeater:       Repeater{NoiseFigureDB: 10, SecondHarmonicDB: 79, ThirdHarmonicDB: 78, Overload: 9},
	}
	g343 := System{
		Recommendation: "G.343",
		Cable:          smallCoax(),
		SpanKm:         4,
		MatchingDB:     50,
		Levels:         Levels{Output: -9, ReferenceHz: 4028e3, A: 10, B: 3, ResonanceHz: 4700e3},
		Repeater:       Repeater{NoiseFigureDB: 6, SecondHarmonicDB: 91, ThirdHarmonicDB: 99, Overload: 17},
	}
	g344 := System{
		Recommendation: "G.344",
		Cable:          smallCoax(),
		SpanKm:         3,
		MatchingDB:     50,
		Levels:         Levels{Output: -17, ReferenceHz: 4287e3, A: 10, B: 2.2, ResonanceHz: 5750e3},
		Repeater:       Repeater{NoiseFigureDB: 5, SecondHarmonicDB: 89, ThirdHarmonicDB: 95, Overload: 13},
	}
	g345 := System{
		Recommendation: "G.345",
		Cable:          smallCoax(),
		SpanKm:         2,
		MatchingDB:     63,
		Levels:         Levels{Output: -13, ReferenceHz: 12435e3, A: 11, B: 3, ResonanceHz: 13500e3},
		Repeater:       Repeater{NoiseFigureDB: 5, SecondHarmonicDB: 93, ThirdHarmonicDB: 105, Overload: 16},
	}
	g346 := System{
		Recommendation: "G.346",
		Cable:          smallCoax(),
		SpanKm:         2,
		MatchingDB:     63,
		Levels:         Levels{Output: -6, ReferenceHz: 17668e3, A: 11, B: 3, ResonanceHz: 19500e3},
		Repeater:       Repeater{NoiseFigureDB: 5, SecondHarmonicDB: 100, ThirdHarmonicDB: 121, Overload: 24},
	}

	return []System{
		g341.withCoaxialPlan("g341-a", "300", supergroupStations()),
		g341.withCoaxialPlan("g341-b", "", mastergroupStations()),
		g343.withCoaxialPlan("g343-1", "960", supergroupStations()),
		g343.withCoaxialPlan("g343-2", "", mastergroupStations()),
		g344.withCoaxialPlan("g344-1", "1260", supergroupStations()),
		g344.withCoaxialPlan("g344-2", "", supergroupStations()),
		g344.withCoaxialPlan("g344-3", "", mastergroupStations()),
		g345.withCoaxialPlan("g332-1a", "", supermastergroupStations()),
		g345.withCoaxialPlan("g332-1b", "", supermastergroupStations()),
		g345.withCoaxialPlan("g332-2", "", assemblyStations()),
		g346.withCoaxialPlan("g334-1", "", supermastergroupStations()),
		g346.withCoaxialPlan("g334-2", "", assemblyStations()),
		g346.withCoaxialPlan("g334-3", "", supermastergroupStations()),
	}
}

// largeCoaxSystems returns the systems on 2.6/9.5 mm pairs, some of which carry television.
func largeCoaxSystems() []System {
	g332 := System{
		Recommendation: "G.332",
		Cable:          largeCoax(),
		SpanKm:         4.5,
		MatchingDB:     48.5,
		Levels:         Levels{Output: -13, ReferenceHz: 12435e3, A: 11, B: 3, ResonanceHz: 13500e3},
		Repeater:       Repeater{NoiseFigureDB: 7, SecondHarmonicDB: 90, ThirdHarmonicDB: 98, Overload: 16},
	}
	g334 := System{
		Recommendation: "G.334",
		Cable:          largeCoax(),
		SpanKm:         4.5,
		MatchingDB:     48.5,
		Levels:         Levels{Output: -8, ReferenceHz: 17668e3, A: 11, B: 3, ResonanceHz: 19500e3},
		Repeater:       Repeater{NoiseFigureDB: 5, SecondHarmonicDB: 95, ThirdHarmonicDB: 110, Overload: 22},
	}
	g333 := System{
		Recommendation: "G.333",
		Cable:          largeCoax(),
		SpanKm:         1.5,
		MatchingDB:     65,
		Levels:         Levels{Output: -19, ReferenceHz: 59684e3, A: 8, B: 3, ResonanceHz: 66000e3},
		Repeater:       Repeater{NoiseFigureDB: 7, SecondHarmonicDB: 93, ThirdHarmonicDB: 109, Overload: 17},
	}

	// The vision carriers are in drawings. That of G.332 is recalled from J.73. The others are
	// design values, visionOffsetHz from the pilot that lies midway between a pair of them.
	const visionOffsetHz = 1595e3
	g332Pictures := []group.Translation{{CarrierHz: 6799e3, Sideband: group.Upper}}
	g334Pictures := []group.Translation{{CarrierHz: 9570e3 + visionOffsetHz, Sideband: group.Upper}}
	g333Pictures := []group.Translation{
		{CarrierHz: 31900e3 - visionOffsetHz, Sideband: group.Lower},
		{CarrierHz: 31900e3 + visionOffsetHz, Sideband: group.Upper},
	}

	return []System{
		g332.withCoaxialPlan("g332-1a", "2700", supermastergroupStations()),
		g332.withCoaxialPlan("g332-1b", "", supermastergroupStations()),
		g332.withCoaxialPlan("g332-2", "", assemblyStations()),
		g332.withCoaxialPlan("g332-tv", "", mastergroupStations()).withPictures(g332Pictures, "§8", 70),
		g334.withCoaxialPlan("g334-1", "3600", supermastergroupStations()),
		g334.withCoaxialPlan("g334-2", "", assemblyStations()),
		g334.withCoaxialPlan("g334-3", "", supermastergroupStations()),
		g334.withCoaxialPlan("g334-tv", "", supermastergroupStations()).withPictures(g334Pictures, "§9", 70),
		// G.333 gives its counts of modulators in a drawing. These are design values, those of G.332.
		g333.withCoaxialPlan("g333-1", "10800", supermastergroupStations()),
		g333.withCoaxialPlan("g333-2", "", assemblyStations()),
		g333.withCoaxialPlan("g333-tv", "", supermastergroupStations()).withPictures(g333Pictures, "§8", 72),
	}
}

// withCoaxialPlan returns a coaxial plant as a whole system. Its name joins the plant's
// Recommendation to the plan's suffix: G.345 with the plan "g332-1a" is "g345-1a".
func (s System) withCoaxialPlan(planName, alias string, stations []group.Kind) System {
	prefix := strings.ToLower(strings.ReplaceAll(s.Recommendation, ".", ""))
	_, suffix, _ := strings.Cut(planName, "-")

	s.Name = prefix + "-" + suffix
	s.Alias = alias
	s.PlanName = planName
	s.Stations = stations
	s.Limits = coaxialLimits()
	return s
}

// withPictures returns the system with television channels, and with the limits that a clause of its
// Recommendation sets for them: on noise in the second subclause, and on matching in the third.
func (s System) withPictures(pictures []group.Translation, clause string, matchingDB float64) System {
	noiseClause := s.Recommendation + " " + clause + ".2"
	matchingClause := s.Recommendation + " " + clause + ".3"

	s.Pictures = pictures
	s.Limits.PictureThermalPW0pPerKm = Limit{Clause: noiseClause, Value: 1}
	s.Limits.PictureNoisePW0pPerKm = Limit{Clause: noiseClause, Value: 1.5}
	s.Limits.PictureMatchingDB = Limit{Clause: matchingClause, Value: matchingDB}
	return s
}
