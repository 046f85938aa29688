package line

import (
	"fmt"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/files/spelling"
)

// The stations of the reference circuits. The order is a design
// choice; the counts give the printed numbers of modulator pairs.
const (
	ch  = group.KindChannel
	gp  = group.KindGroup
	sg  = group.KindSupergroup
	mg  = group.KindMastergroup
	smg = group.KindSupermastergroup
	asm = group.KindAssembly
)

// Systems returns the catalogue: the basic blocks, then the systems by medium and size.
func Systems() (all []System) {
	for _, row := range media() {
		for _, s := range row.systems() {
			s.Medium = row.Medium
			all = append(all, s)
		}
	}
	return all
}

func basicBlocks() (blocks []System) {
	for _, name := range []string{"group", "supergroup", "mastergroup", "supermastergroup", "g235-group"} {
		blocks = append(blocks, System{
			Name: name, Recommendation: "G.211", PlanName: name, Cable: smallCoax(), Limits: generalLimits(),
		})
	}
	blocks[len(blocks)-1].Recommendation = "G.235"
	return blocks
}

// bySupergroups returns the stations of G.341 §3.1: 3, 6 and 9 pairs.
func bySupergroups() []group.Kind { return []group.Kind{sg, gp, ch, sg, gp, ch, sg, gp} }

func coaxialSystems() []System {
	var (
		byMastergroups = []group.Kind{mg, sg, ch, mg, sg, ch, mg, sg}    // G.341 §3.2: 3, 3, 6, 9
		bySupermasters = []group.Kind{smg, mg, sg, ch, smg, mg, gp, sg}  // G.332 §3.1: 2, 3, 5, 7, 9
		byAssemblies   = []group.Kind{asm, sg, gp, asm, ch, sg, asm, sg} // G.332 §3.2: 2, 3, 6, 9
	)
	// Output levels are from §6 of each Recommendation. G.334 and G.346 print none, and only
	// G.343 and G.344 print their pre-emphasis: the rest are design values in the printed ranges.
	var (
		levels12MHz = Levels{-13, 12435e3, 11, 3, 13500e3}
		g341        = System{Recommendation: "G.341", Cable: smallCoax(), SpanKm: 6, MatchingDB: 54,
			Levels: Levels{-13, 1300e3, 10, 3, 1450e3}, Repeater: Repeater{10, 79, 78, 9}}
		g343 = System{Recommendation: "G.343", Cable: smallCoax(), SpanKm: 4, MatchingDB: 50,
			Levels: Levels{-9, 4028e3, 10, 3, 4700e3}, Repeater: Repeater{6, 91, 99, 17}}
		g344 = System{Recommendation: "G.344", Cable: smallCoax(), SpanKm: 3, MatchingDB: 50,
			Levels: Levels{-17, 4287e3, 10, 2.2, 5750e3}, Repeater: Repeater{5, 89, 95, 13}}
		g345 = System{Recommendation: "G.345", Cable: smallCoax(), SpanKm: 2, MatchingDB: 63,
			Levels: levels12MHz, Repeater: Repeater{5, 93, 105, 16}}
		g346 = System{Recommendation: "G.346", Cable: smallCoax(), SpanKm: 2, MatchingDB: 63,
			Levels: Levels{-6, 17668e3, 11, 3, 19500e3}, Repeater: Repeater{5, 100, 121, 24}}
		g332 = System{Recommendation: "G.332", Cable: largeCoax(), SpanKm: 4.5, MatchingDB: 48.5,
			Levels: levels12MHz, Repeater: Repeater{7, 90, 98, 16}}
		g334 = System{Recommendation: "G.334", Cable: largeCoax(), SpanKm: 4.5, MatchingDB: 48.5,
			Levels: Levels{-8, 17668e3, 11, 3, 19500e3}, Repeater: Repeater{5, 95, 110, 22}}
		g333 = System{Recommendation: "G.333", Cable: largeCoax(), SpanKm: 1.5, MatchingDB: 65,
			Levels: Levels{-19, 59684e3, 8, 3, 66000e3}, Repeater: Repeater{7, 93, 109, 17}}
	)
	upper := func(hz float64) group.Translation { return group.Translation{CarrierHz: hz, Sideband: group.Upper} }
	lower := func(hz float64) group.Translation { return group.Translation{CarrierHz: hz, Sideband: group.Lower} }
	return []System{
		g341.carrying("g341-a", "300", bySupergroups()),
		g341.carrying("g341-b", "", byMastergroups),
		g343.carrying("g343-1", "960", bySupergroups()),
		g343.carrying("g343-2", "", byMastergroups),
		g344.carrying("g344-1", "1260", bySupergroups()),
		g344.carrying("g344-2", "", bySupergroups()),
		g344.carrying("g344-3", "", byMastergroups),
		g345.carrying("g332-1a", "", bySupermasters),
		g345.carrying("g332-1b", "", bySupermasters),
		g345.carrying("g332-2", "", byAssemblies),
		g346.carrying("g334-1", "", bySupermasters),
		g346.carrying("g334-2", "", byAssemblies),
		g346.carrying("g334-3", "", bySupermasters),
		g332.carrying("g332-1a", "2700", bySupermasters),
		g332.carrying("g332-1b", "", bySupermasters),
		g332.carrying("g332-2", "", byAssemblies),
		// The vision carriers are in drawings. That of G.332 is recalled from J.73. The others are
		// design values, 1595 kHz from the pilot that lies midway between a pair.
		g332.carrying("g332-tv", "", byMastergroups).showing("§8", 70, upper(6799e3)),
		g334.carrying("g334-1", "3600", bySupermasters),
		g334.carrying("g334-2", "", byAssemblies),
		g334.carrying("g334-3", "", bySupermasters),
		g334.carrying("g334-tv", "", bySupermasters).showing("§9", 70, upper(9570e3+1595e3)),
		// The pair counts of G.333 are in a drawing. These are design values, those of G.332.
		g333.carrying("g333-1", "10800", bySupermasters),
		g333.carrying("g333-2", "", byAssemblies),
		g333.carrying("g333-tv", "", bySupermasters).showing("§8", 72, lower(31900e3-1595e3), upper(31900e3+1595e3)),
	}
}

// carrying returns a coaxial plant with a plan, named after its own Recommendation.
func (s System) carrying(plan, alias string, stations []group.Kind) System {
	_, variant, _ := strings.Cut(plan, "-")
	s.Name = strings.ToLower(strings.ReplaceAll(s.Recommendation, ".", "")) + "-" + variant
	s.Alias, s.PlanName, s.Stations = alias, plan, stations
	s.Limits = coaxialLimits()
	return s
}

// showing adds pictures, and the limits that a clause of the system's Recommendation sets for them.
func (s System) showing(clause string, matchingDB float64, pictures ...group.Translation) System {
	clause = s.Recommendation + " " + clause
	s.Pictures, s.Limits.PictureMatchingDB = pictures, Limit{clause + ".3", matchingDB}
	s.Limits.PictureThermalPW0pPerKm, s.Limits.PictureNoisePW0pPerKm = Limit{clause + ".2", 1}, Limit{clause + ".2", 1.5}
	return s
}

// LookupSystem returns the system with a name or an alias, in any letter case.
func LookupSystem(name string) (System, error) {
	var names []string
	for _, s := range Systems() {
		if strings.EqualFold(name, s.Name) || name != "" && name == s.Alias {
			return s, nil
		}
		if names = append(names, s.Name); s.Alias != "" {
			names = append(names, s.Alias)
		}
	}
	const mostShown = 8
	alike := slices.DeleteFunc(slices.Clone(names), func(known string) bool { return !strings.HasPrefix(known, strings.ToLower(name)+"-") })
	advice := fmt.Sprintf("the nearest is %q", spelling.Nearest(name, names))
	if len(alike) > mostShown {
		alike = append(alike[:mostShown], "…")
	}
	if len(alike) > 0 {
		advice = "choose from " + strings.Join(alike, ", ")
	}
	return System{}, fmt.Errorf(`no system %.80q: %s. "simulate systems" lists them all, and a file of your own ends in .toml`, name, advice)
}
