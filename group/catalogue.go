package group

import (
	"fmt"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/level"
)

// LookupPlan returns one of the plans that [PlanNames] lists.
//
// Every standard block carries its reference pilot at −20 dBm0 (Table 1/G.241), and a
// line its regulating pilots. Where the directions differ, the plan is that from A to B.
func LookupPlan(name string) (*Plan, error) {
	for _, entry := range planCatalogue() {
		if entry.name == name {
			return NewPlan(name, entry.root())
		}
	}
	for _, entry := range twoWayCatalogue() {
		if entry.name == name {
			aToB, bToA := entry.roots()
			return NewTwoWayPlan(name, aToB, bToA)
		}
	}
	return nil, fmt.Errorf("there is no plan %q: choose from %s", name, strings.Join(PlanNames(), ", "))
}

// PlanNames lists the built-in plans: the basic blocks, the coaxial systems, those of
// the other media, and last those whose directions differ.
func PlanNames() []string {
	var names []string
	for _, entry := range planCatalogue() {
		names = append(names, entry.name)
	}
	for _, entry := range twoWayCatalogue() {
		names = append(names, entry.name)
	}
	return names
}

type catalogueEntry struct {
	name string
	root func() Block
}

func planCatalogue() []catalogueEntry {
	return slices.Concat(coaxialCatalogue(), pairCatalogue(), submarineCatalogue(), radioCatalogue())
}

// coaxialCatalogue gives each line as its main pilot and its blocks.
func coaxialCatalogue() []catalogueEntry {
	return []catalogueEntry{
		{"group", basicGroup},
		{"supergroup", basicSupergroup},
		{"mastergroup", basicMastergroup},
		{"supermastergroup", basicSupermastergroup},

		// 12 MHz.
		{"g332-1a", func() Block { return lineOf(pilot12MHz, supermastergroupsNumbered(1, 3)) }},
		{"g332-1b", func() Block { return lineOf(pilot12MHz, assembliesNumbered(1, 1), supermastergroupsNumbered(2, 3)) }},
		{"g332-2", func() Block { return lineOf(pilot12MHz, assembliesNumbered(1, 3)) }},

		// 60 MHz.
		{"g333-1", func() Block { return lineOf(pilot60MHz, supermastergroupsNumbered(2, 13)) }},
		{"g333-2", func() Block { return lineOf(pilot60MHz, assembliesNumbered(2, 13)) }},

		// 18 MHz.
		{"g334-1", func() Block { return lineOf(pilot18MHz, supermastergroupsNumbered(1, 4)) }},
		{"g334-2", func() Block { return lineOf(pilot18MHz, assembliesNumbered(1, 3), fourthAssemblyOfG334()) }},
		{"g334-3", func() Block { return lineOf(pilot18MHz, supermastergroupsOfG334Plan3()) }},

		// Beside television (G.332 §8.4, G.333 §8.4, G.334 §9.4.2).
		{"g332-tv", func() Block { return lineOf(pilot12MHz, lowestMastergroups(4)) }},
		{"g333-tv", func() Block {
			return lineOf(pilot60MHz, supermastergroupsNumbered(2, 5), supermastergroupsNumbered(10, 13))
		}},
		{"g334-tv", func() Block { return lineOf(pilot18MHz, supermastergroupsNumbered(1, 2)) }},

		// 1.3 MHz. Plan b turns a mastergroup erect with the carrier of supergroup 7.
		{"g341-a", func() Block { return lineOf(pilot1MHz, supergroupsNumbered(1, 5)) }},
		{"g341-b", func() Block { return lineOf(pilot1MHz, []Child{lowerSidebandOf(basicMastergroup(), 2108)}) }},

		// 4 MHz. Mastergroup 3 covers 4092 kHz, so plan 2 has the other pilot.
		{"g343-1", func() Block { return lineOf(pilot4MHzLow, supergroupsNumbered(1, 16)) }},
		{"g343-2", func() Block { return lineOf(pilot4MHzHigh, lowestMastergroups(3)) }},

		// 6 MHz.
		{"g344-1", func() Block { return lineOf(pilot6MHz, supergroupsNumbered(1, 16), supergroupsOfG344(4092, Upper)) }},
		{"g344-2", func() Block { return lineOf(pilot6MHz, supergroupsNumbered(1, 16), supergroupsOfG344(4884, Lower)) }},
		{"g344-3", func() Block { return lineOf(pilot6MHz, lowestMastergroups(4)) }},
	}
}

// The main line-regulating pilots, from §2.1 of each Recommendation.
const (
	pilot1MHz     = 1364 * kilohertz   // G.341
	pilot4MHzLow  = 4092 * kilohertz   // G.343
	pilot4MHzHigh = 4287 * kilohertz   // G.343
	pilot6MHz     = 6200 * kilohertz   // G.344; 4287 kHz is allowed too, but not with television
	pilot12MHz    = 12_435 * kilohertz // G.332
	pilot18MHz    = 18_480 * kilohertz // G.334
	pilot60MHz    = 61_160 * kilohertz // G.333

	linePilotLevel level.DBm0 = -10
)

// coaxialLowHz is the bottom of every coaxial line: the lower edge of supergroup 1.
const coaxialLowHz = 60 * kilohertz

// lineOf returns a line that reaches up to its pilot.
func lineOf(pilotHz float64, runs ...[]Child) Block {
	return Block{
		Kind: KindLine, LowHz: coaxialLowHz, HighHz: pilotHz,
		Pilots: []BlockPilot{{pilotHz, linePilotLevel, RoleFlat}}, Children: slices.Concat(runs...),
	}
}

// lineAround returns a line that is just wide enough for its blocks and pilots.
func lineAround(pilots []BlockPilot, runs ...[]Child) Block {
	b := Block{Kind: KindLine, Pilots: pilots, Children: slices.Concat(runs...)}
	b.LowHz, b.HighHz = b.Extent()
	return b
}

// supermastergroupCarriersKHz returns the way from the basic band to line position
// 1 to 13. Position 3 is the basic band itself, and from 2 up the carriers are
// multiples of 440 kHz (G.333 §1.1).
func supermastergroupCarriersKHz(n int) []int {
	return [...][]int{
		1: {12_704}, 2: {16_720}, 3: nil, 4: {25_520}, 5: {30_360},
		6: {35_200}, 7: {39_600}, 8: {44_000}, 9: {48_400},
		10: {55_000}, 11: {59_400}, 12: {63_800}, 13: {68_200},
	}[n]
}

func supermastergroupsNumbered(first, last int) []Child {
	supermastergroup := basicSupermastergroup()
	var run []Child
	for n := first; n <= last; n++ {
		run = append(run, lowerSidebandOf(supermastergroup, supermastergroupCarriersKHz(n)...))
	}
	return run
}

// lowestMastergroups returns up to six mastergroups where supermastergroups 1 and 2
// would put them, but as blocks of the line: there is no supermastergroup pilot.
func lowestMastergroups(count int) []Child {
	mastergroup := basicMastergroup()
	var run []Child
	for n := 1; n <= count; n++ {
		position, basic := 1+(n-1)/3, 9-(n-1)%3
		carriers := append([]int{mastergroupCarrierKHz(basic)}, supermastergroupCarriersKHz(position)...)
		run = append(run, lowerSidebandOf(mastergroup, carriers...))
	}
	return run
}

// assembliesNumbered returns a run of 15-supergroup assemblies 1 to 13. No. 3 lies
// in the band of the basic supermastergroup, and those above go on from there as
// supermastergroups do (G.333 §1.2).
func assembliesNumbered(first, last int) []Child {
	assembly := basicAssembly()
	var run []Child
	for n := first; n <= last; n++ {
		var carriers []int
		switch {
		case n == 2:
			carriers = []int{8432}
		case n >= 3:
			carriers = append([]int{12_648}, supermastergroupCarriersKHz(n)...)
		}
		run = append(run, lowerSidebandOf(assembly, carriers...))
	}
	return run
}

// fourthAssemblyOfG334 settles a contradiction. G.228 prints 16 900 kHz as the top
// of plan 2, which would make this assembly No. 4 of the 60 MHz system; but then the
// measuring frequencies 13 452, 14 940 and 16 676 kHz of Table 1/G.334 would fall
// inside channels. One step on 17 236 kHz, a multiple of 124 kHz like the carriers
// of Nos. 2 and 3, puts all three between supergroups, and the top at 16 924 kHz.
func fourthAssemblyOfG334() []Child {
	return []Child{lowerSidebandOf(basicAssembly(), 17_236)}
}

// supermastergroupsOfG334Plan3 brings four of the 60 MHz system down (G.334 §1.3).
func supermastergroupsOfG334Plan3() []Child {
	run := supermastergroupsNumbered(6, 9)
	for i := range run {
		run[i].Translations = append(run[i].Translations, Translation{40_480 * kilohertz, Lower})
	}
	return run
}

// supergroupsOfG344 returns the five supergroups that G.344 §1 adds above the 16th.
func supergroupsOfG344(firstCarrierKHz float64, sideband Sideband) []Child {
	supergroup := basicSupergroup()
	run := make([]Child, 5)
	for i := range run {
		carrierHz := (firstCarrierKHz + 248*float64(i)) * kilohertz
		run[i] = Child{supergroup, []Translation{{carrierHz, sideband}}}
	}
	return run
}
