package group

import "github.com/longlines-fdm/longlines/level"

// This file holds the basic blocks of G.211 §1. As in the Recommendations, the
// figures are in kilohertz. The Recommendations give most carriers in drawings
// alone; those here are the ones that yield the bands which their text prints.

// The reference pilot of each basic block: the first that Table 1/G.241 lists for it.
const (
	groupPilotHz            = 84.080 * kilohertz
	supergroupPilotHz       = 411.920 * kilohertz
	mastergroupPilotHz      = 1552 * kilohertz
	assemblyPilotHz         = 1552 * kilohertz
	supermastergroupPilotHz = 11_096 * kilohertz

	referencePilotLevel level.DBm0 = -20
)

// The distances between the carriers of neighbouring blocks of each rank.
const (
	channelSpacingKHz     = 4
	groupSpacingKHz       = 48
	supergroupSpacingKHz  = 248  // 240 kHz, and a guard band of 8
	mastergroupSpacingKHz = 1320 // 1232 kHz, and a guard band of 88
)

// basicCatalogue lists the plans that are one basic block, with no line pilot.
func basicCatalogue() []catalogueEntry {
	return []catalogueEntry{
		{name: "group", root: basicGroup},
		{name: "supergroup", root: basicSupergroup},
		{name: "mastergroup", root: basicMastergroup},
		{name: "supermastergroup", root: basicSupermastergroup},
	}
}

// basicChannel returns the standard telephone channel, 300-3400 Hz.
func basicChannel() Block { return Block{Kind: KindChannel, LowHz: 300, HighHz: 3400} }

// basicGroup returns group B, 60-108 kHz. Its twelve channels are lower sidebands, numbered from
// the top.
func basicGroup() Block {
	const firstCarrierKHz = 108
	var channels []Child
	for i := range 12 {
		channels = append(channels, lowerSidebandOf(basicChannel(), firstCarrierKHz-channelSpacingKHz*i))
	}
	return basicBlock(KindGroup, 60, 108, groupPilotHz, channels)
}

// basicSupergroup returns the standard supergroup of 60 channels.
func basicSupergroup() Block { return supergroupOf(basicGroup(), supergroupPilotHz) }

// supergroupOf returns a supergroup, 312-552 kHz, of five copies of a group. They are the lower
// sidebands of carriers from 420 to 612 kHz, which turns the channels of group B erect.
func supergroupOf(group Block, pilotHz float64) Block {
	const firstCarrierKHz = 420
	var groups []Child
	for i := range 5 {
		groups = append(groups, lowerSidebandOf(group, firstCarrierKHz+groupSpacingKHz*i))
	}
	return basicBlock(KindSupergroup, 312, 552, pilotHz, groups)
}

// supergroupsNumbered returns the standard supergroups from first to last, of the 16 that there are.
func supergroupsNumbered(first, last int) []Child {
	supergroup := basicSupergroup()
	var run []Child
	for number := first; number <= last; number++ {
		run = append(run, lowerSidebandOf(supergroup, supergroupCarriersKHz(number)...))
	}
	return run
}

// supergroupCarriersKHz returns the carrier whose lower sideband is standard supergroup 1 to 16.
// Supergroup 2 is the basic band itself, and has none.
func supergroupCarriersKHz(number int) []int {
	switch number {
	case 1:
		return []int{612}
	case 2:
		return nil
	}
	const thirdCarrierKHz = 1116
	return []int{thirdCarrierKHz + supergroupSpacingKHz*(number-3)}
}

// basicMastergroup returns supergroups 4 to 8 as one block of 300 channels.
func basicMastergroup() Block {
	return basicBlock(KindMastergroup, 812, 2044, mastergroupPilotHz, supergroupsNumbered(4, 8))
}

// basicAssembly returns 15-supergroup assembly No. 1: supergroups 2 to 16 as one block.
func basicAssembly() Block {
	return basicBlock(KindAssembly, 312, 4028, assemblyPilotHz, supergroupsNumbered(2, 16))
}

// mastergroupCarrierKHz returns the carrier of mastergroup 7, 8 or 9, the three of
// the basic supermastergroup.
func mastergroupCarrierKHz(number int) int {
	const seventhCarrierKHz = 10_560
	return seventhCarrierKHz + mastergroupSpacingKHz*(number-7)
}

// basicSupermastergroup returns mastergroups 7 to 9 as one block of 900 channels.
func basicSupermastergroup() Block {
	mastergroup := basicMastergroup()
	var mastergroups []Child
	for number := 7; number <= 9; number++ {
		mastergroups = append(mastergroups, lowerSidebandOf(mastergroup, mastergroupCarrierKHz(number)))
	}
	return basicBlock(KindSupermastergroup, 8516, 12_388, supermastergroupPilotHz, mastergroups)
}

// basicBlock returns a block with the given basic band and children, and one reference pilot.
func basicBlock(kind Kind, lowKHz, highKHz, pilotHz float64, children []Child) Block {
	return Block{
		Kind:     kind,
		LowHz:    lowKHz * kilohertz,
		HighHz:   highKHz * kilohertz,
		Pilots:   []BlockPilot{{FrequencyHz: pilotHz, Level: referencePilotLevel, Role: RoleFlat}},
		Children: children,
	}
}
