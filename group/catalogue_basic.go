package group

import "github.com/longlines-fdm/longlines/level"

// This file holds the basic blocks of G.211 §1. As in the Recommendations, the
// figures are in kilohertz. The Recommendations give most carriers in drawings
// alone; those here are the ones that yield the bands which their text prints.

const kilohertz = 1000

// referencePilotLevel is that of the first pilot listed for each block in Table 1/G.241.
const referencePilotLevel level.DBm0 = -20

func basicChannel() Block { return Block{Kind: KindChannel, LowHz: 300, HighHz: 3400} }

// basicGroup is group B: channel n is the lower sideband of 112 − 4n kHz.
func basicGroup() Block {
	channel := basicChannel()
	var channels []Child
	for n := 1; n <= 12; n++ {
		channels = append(channels, lowerSidebandOf(channel, 112-4*n))
	}
	return basicBlock(KindGroup, 60, 108, 84.080*kilohertz, channels)
}

// basicSupergroup turns groups 1 to 5 erect, on carriers from 420 to 612 kHz.
func basicSupergroup() Block { return supergroupOf(basicGroup(), 411.920*kilohertz) }

func supergroupOf(group Block, pilotHz float64) Block {
	var groups []Child
	for n := 1; n <= 5; n++ {
		groups = append(groups, lowerSidebandOf(group, 420+48*(n-1)))
	}
	return basicBlock(KindSupergroup, 312, 552, pilotHz, groups)
}

// supergroupsNumbered returns a run of the standard supergroups 1 to 16.
func supergroupsNumbered(first, last int) []Child {
	supergroup := basicSupergroup()
	var run []Child
	for n := first; n <= last; n++ {
		switch n {
		case 1:
			run = append(run, lowerSidebandOf(supergroup, 612))
		case 2:
			run = append(run, Child{Block: supergroup})
		default:
			run = append(run, lowerSidebandOf(supergroup, 1116+248*(n-3)))
		}
	}
	return run
}

func basicMastergroup() Block {
	return basicBlock(KindMastergroup, 812, 2044, 1552*kilohertz, supergroupsNumbered(4, 8))
}

// basicAssembly is 15-supergroup assembly No. 1.
func basicAssembly() Block {
	return basicBlock(KindAssembly, 312, 4028, 1552*kilohertz, supergroupsNumbered(2, 16))
}

// mastergroupCarrierKHz returns the carrier of mastergroup 7, 8 or 9, the three of
// the basic supermastergroup.
func mastergroupCarrierKHz(n int) int { return 10_560 + 1320*(n-7) }

func basicSupermastergroup() Block {
	mastergroup := basicMastergroup()
	var mastergroups []Child
	for n := 7; n <= 9; n++ {
		mastergroups = append(mastergroups, lowerSidebandOf(mastergroup, mastergroupCarrierKHz(n)))
	}
	return basicBlock(KindSupermastergroup, 8516, 12_388, 11_096*kilohertz, mastergroups)
}

func basicBlock(kind Kind, lowKHz, highKHz, pilotHz float64, children []Child) Block {
	return Block{
		Kind: kind, LowHz: lowKHz * kilohertz, HighHz: highKHz * kilohertz,
		Pilots: []BlockPilot{{pilotHz, referencePilotLevel, RoleFlat}}, Children: children,
	}
}

// lowerSidebandOf takes a block through the lower sideband of each carrier in turn.
func lowerSidebandOf(b Block, carriersKHz ...int) Child {
	c := Child{Block: b}
	for _, kHz := range carriersKHz {
		c.Translations = append(c.Translations, Translation{float64(kHz) * kilohertz, Lower})
	}
	return c
}
