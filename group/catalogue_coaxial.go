package group

import (
	"fmt"
	"slices"

	"github.com/longlines-fdm/longlines/level"
)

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

// coaxialCatalogue lists the coaxial systems, each as its main pilot and its blocks.
func coaxialCatalogue() []catalogueEntry {
	return []catalogueEntry{
		// 12 MHz.
		{name: "g332-1a", root: func() Block {
			return coaxialLine(pilot12MHz, supermastergroupsNumbered(1, 3))
		}},
		{name: "g332-1b", root: func() Block {
			return coaxialLine(pilot12MHz, assembliesNumbered(1, 1), supermastergroupsNumbered(2, 3))
		}},
		{name: "g332-2", root: func() Block {
			return coaxialLine(pilot12MHz, assembliesNumbered(1, 3))
		}},

		// 60 MHz.
		{name: "g333-1", root: func() Block {
			return coaxialLine(pilot60MHz, supermastergroupsNumbered(2, 13))
		}},
		{name: "g333-2", root: func() Block {
			return coaxialLine(pilot60MHz, assembliesNumbered(2, 13))
		}},

		// 18 MHz.
		{name: "g334-1", root: func() Block {
			return coaxialLine(pilot18MHz, supermastergroupsNumbered(1, 4))
		}},
		{name: "g334-2", root: func() Block {
			return coaxialLine(pilot18MHz, assembliesNumbered(1, 3), fourthAssemblyOfG334())
		}},
		{name: "g334-3", root: func() Block {
			return coaxialLine(pilot18MHz, supermastergroupsOfG334Plan3())
		}},

		// Beside television (G.332 §8.4, G.333 §8.4, G.334 §9.4.2).
		{name: "g332-tv", root: func() Block {
			return coaxialLine(pilot12MHz, lowestMastergroups(4))
		}},
		{name: "g333-tv", root: func() Block {
			return coaxialLine(pilot60MHz, supermastergroupsNumbered(2, 5), supermastergroupsNumbered(10, 13))
		}},
		{name: "g334-tv", root: func() Block {
			return coaxialLine(pilot18MHz, supermastergroupsNumbered(1, 2))
		}},

		// 1.3 MHz. Plan b turns a mastergroup erect with the carrier of supergroup 7.
		{name: "g341-a", root: func() Block {
			return coaxialLine(pilot1MHz, supergroupsNumbered(1, 5))
		}},
		{name: "g341-b", root: func() Block {
			return coaxialLine(pilot1MHz, []Child{lowerSidebandOf(basicMastergroup(), 2108)})
		}},

		// 4 MHz. Mastergroup 3 covers 4092 kHz, so plan 2 has the other pilot.
		{name: "g343-1", root: func() Block {
			return coaxialLine(pilot4MHzLow, supergroupsNumbered(1, 16))
		}},
		{name: "g343-2", root: func() Block {
			return coaxialLine(pilot4MHzHigh, lowestMastergroups(3))
		}},

		// 6 MHz.
		{name: "g344-1", root: func() Block {
			return coaxialLine(pilot6MHz, supergroupsNumbered(1, 16), supergroupsOfG344(4092, Upper))
		}},
		{name: "g344-2", root: func() Block {
			return coaxialLine(pilot6MHz, supergroupsNumbered(1, 16), supergroupsOfG344(4884, Lower))
		}},
		{name: "g344-3", root: func() Block {
			return coaxialLine(pilot6MHz, lowestMastergroups(4))
		}},
	}
}

// coaxialLine returns a line that holds runs of blocks, and reaches from 60 kHz up to its one pilot.
func coaxialLine(pilotHz float64, runs ...[]Child) Block {
	return Block{
		Kind:     KindLine,
		LowHz:    coaxialLowHz,
		HighHz:   pilotHz,
		Pilots:   []BlockPilot{{FrequencyHz: pilotHz, Level: linePilotLevel, Role: RoleFlat}},
		Children: slices.Concat(runs...),
	}
}

// supermastergroupCarriersKHz returns the carrier whose lower sideband puts a supermastergroup in
// line position 1 to 13. Position 3 is the basic band itself, and has none. From 2 up the carriers
// are multiples of 440 kHz (G.333 §1.1).
func supermastergroupCarriersKHz(position int) []int {
	const spacingKHz = 4400 // between neighbours within positions 6 to 9, and within 10 to 13
	switch position {
	case 1:
		return []int{12_704}
	case 2:
		return []int{16_720}
	case 3:
		return nil
	case 4:
		return []int{25_520}
	case 5:
		return []int{30_360}
	case 6, 7, 8, 9:
		return []int{35_200 + spacingKHz*(position-6)}
	case 10, 11, 12, 13:
		return []int{55_000 + spacingKHz*(position-10)}
	}
	panic(fmt.Sprintf("group: there is no supermastergroup %d", position))
}

// supermastergroupsNumbered returns the supermastergroups in line positions first to last.
func supermastergroupsNumbered(first, last int) []Child {
	supermastergroup := basicSupermastergroup()
	var run []Child
	for position := first; position <= last; position++ {
		run = append(run, lowerSidebandOf(supermastergroup, supermastergroupCarriersKHz(position)...))
	}
	return run
}

// lowestMastergroups returns up to six mastergroups where supermastergroups 1 and 2
// would put them, but as blocks of the line: there is no supermastergroup pilot.
func lowestMastergroups(count int) []Child {
	const perSupermastergroup = 3
	mastergroup := basicMastergroup()
	var run []Child
	for i := range count {
		// Both supermastergroups are inverted on the line, so mastergroup 9 is the lowest of each.
		number := 9 - i%perSupermastergroup
		position := 1 + i/perSupermastergroup

		carriersKHz := []int{mastergroupCarrierKHz(number)}
		carriersKHz = append(carriersKHz, supermastergroupCarriersKHz(position)...)
		run = append(run, lowerSidebandOf(mastergroup, carriersKHz...))
	}
	return run
}

// assembliesNumbered returns the 15-supergroup assemblies from first to last, of the 13 that there are.
func assembliesNumbered(first, last int) []Child {
	assembly := basicAssembly()
	var run []Child
	for number := first; number <= last; number++ {
		run = append(run, lowerSidebandOf(assembly, assemblyCarriersKHz(number)...))
	}
	return run
}

// assemblyCarriersKHz returns the carriers whose lower sidebands, in turn, make 15-supergroup
// assembly 1 to 13. No. 1 is the basic band itself. No. 3 lies in the band of the basic
// supermastergroup, and those above go on from there as supermastergroups do (G.333 §1.2).
func assemblyCarriersKHz(number int) []int {
	switch number {
	case 1:
		return nil
	case 2:
		return []int{8432}
	}
	const thirdCarrierKHz = 12_648
	return append([]int{thirdCarrierKHz}, supermastergroupCarriersKHz(number)...)
}

// fourthAssemblyOfG334 returns the top assembly of plan 2 of the 18 MHz system.
//
// Its carrier settles a contradiction. G.228 prints 16 900 kHz as the top
// of plan 2, which would make this assembly No. 4 of the 60 MHz system; but then the
// measuring frequencies 13 452, 14 940 and 16 676 kHz of Table 1/G.334 would fall
// inside channels. One step on 17 236 kHz, a multiple of 124 kHz like the carriers
// of Nos. 2 and 3, puts all three between supergroups, and the top at 16 924 kHz.
func fourthAssemblyOfG334() []Child {
	return []Child{lowerSidebandOf(basicAssembly(), 17_236)}
}

// supermastergroupsOfG334Plan3 returns supermastergroups 6 to 9 of the 60 MHz system, brought down
// to the band of the 18 MHz system by one more translation (G.334 §1.3).
func supermastergroupsOfG334Plan3() []Child {
	downward := Translation{CarrierHz: 40_480 * kilohertz, Sideband: Lower}
	run := supermastergroupsNumbered(6, 9)
	for i := range run {
		run[i].Translations = append(run[i].Translations, downward)
	}
	return run
}

// supergroupsOfG344 returns the five supergroups that G.344 §1 adds above the 16th, given the
// carrier of the lowest and the sideband of all.
func supergroupsOfG344(firstCarrierKHz float64, sideband Sideband) []Child {
	supergroup := basicSupergroup()
	run := make([]Child, 5)
	for i := range run {
		carrierKHz := firstCarrierKHz + supergroupSpacingKHz*float64(i)
		run[i] = sidebandOf(supergroup, carrierKHz*kilohertz, sideband)
	}
	return run
}
