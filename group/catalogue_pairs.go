package group

import "github.com/longlines-fdm/longlines/level"

// The levels of the line pilots of the two methods of G.322 §1.4.1.
const (
	methodAPilotLevel level.DBm0 = -15
	methodBPilotLevel level.DBm0 = -17
)

// pairLowKHz is the bottom of the line band of every system on symmetric pairs (G.322).
const pairLowKHz = 12

// A pairScheme is an arrangement of up to five groups in G.322, which may have the pilots of
// either method.
type pairScheme struct {
	name   string
	groups int
	blocks func() []Child
}

// pairSchemes lists the arrangements of up to five groups. Each is named after its scheme in G.322
// or, up to three groups, its channels.
func pairSchemes() []pairScheme {
	return []pairScheme{
		{name: "g322-12", groups: 1, blocks: func() []Child { return groupsLettered(1) }},
		{name: "g322-24", groups: 2, blocks: func() []Child { return groupsLettered(2) }},
		{name: "g322-36", groups: 3, blocks: func() []Child { return groupsLettered(3) }},
		{name: "g322-1", groups: 4, blocks: func() []Child { return groupsLettered(4) }},
		{name: "g322-1bis", groups: 4, blocks: func() []Child { return inPosition1Star(supergroupLessGroup1()) }},
		{name: "g322-2", groups: 5, blocks: func() []Child { return inPosition1Star(basicSupergroup()) }},
		{name: "g322-2bis", groups: 5, blocks: func() []Child { return inPosition1Star(letteredSupergroup()) }},
	}
}

// lineWithMethodA returns the scheme's line, with the pilots of method A.
func (s pairScheme) lineWithMethodA() Block {
	topKHz := pairLowKHz + groupSpacingKHz*s.groups
	return lineAround(methodAPilots(topKHz), s.blocks())
}

// lineWithMethodB returns the scheme's line, with the pilots of method B.
func (s pairScheme) lineWithMethodB() Block {
	return lineAround(methodBPilots(s.groups), s.blocks())
}

// pairCatalogue lists the systems on symmetric pairs with a cable for each direction. Those
// of G.322 have the pilots of method A, or of method B if the name ends in "-b".
func pairCatalogue() []catalogueEntry {
	var entries []catalogueEntry
	for _, scheme := range pairSchemes() {
		entries = append(entries,
			catalogueEntry{name: scheme.name, root: scheme.lineWithMethodA},
			catalogueEntry{name: scheme.name + "-b", root: scheme.lineWithMethodB})
	}

	const topKHz = 552 // of supergroup 2, with which the schemes of 120 channels end
	return append(entries, []catalogueEntry{
		{name: "g322-3", root: func() Block {
			return lineAround(methodAPilots(topKHz), inPosition1Star(basicSupergroup()), supergroupsNumbered(2, 2))
		}},
		{name: "g322-3bis", root: func() Block {
			return lineAround(methodAPilots(topKHz), inPosition1Star(letteredSupergroup()), supergroupsNumbered(2, 2))
		}},
		{name: "g322-4", root: func() Block {
			return lineAround(methodAPilots(topKHz), supergroupsNumbered(1, 2))
		}},
		{name: "g323", root: func() Block {
			return lineAround(methodBPilots(5), inPosition1Star(basicSupergroup()))
		}},
	}...)
}

// methodAPilots returns the pilots of G.322 §1.4.1 A for a band that ends at topKHz: 60 kHz and,
// but for a single group, one 4 kHz above the band.
func methodAPilots(topKHz int) []BlockPilot {
	const flatKHz = 60
	pilots := []BlockPilot{{FrequencyHz: flatKHz * kilohertz, Level: methodAPilotLevel, Role: RoleFlat}}
	if topKHz > flatKHz {
		slopeHz := float64(topKHz+4) * kilohertz
		pilots = append(pilots, BlockPilot{FrequencyHz: slopeHz, Level: methodAPilotLevel, Role: RoleSlope})
	}
	return pilots
}

// methodBPilots returns the pilots of G.322 §1.4.1 B for one to five groups, in the roles of
// G.323 §5: one 4 kHz inside each edge of the band and, but for a single group, one between them.
// The middle pilot of three and of four groups is in a drawing alone: those here are design values.
func methodBPilots(groups int) []BlockPilot {
	const insetKHz = 4
	pilot := func(frequencyKHz int, role PilotRole) BlockPilot {
		return BlockPilot{FrequencyHz: float64(frequencyKHz) * kilohertz, Level: methodBPilotLevel, Role: role}
	}

	topKHz := pairLowKHz + groupSpacingKHz*groups
	pilots := []BlockPilot{pilot(topKHz-insetKHz, RoleFlat), pilot(pairLowKHz+insetKHz, RoleSlope)}
	switch groups {
	case 2, 3:
		pilots = append(pilots, pilot(64, RoleCurvature))
	case 4, 5:
		pilots = append(pilots, pilot(112, RoleCurvature))
	}
	return pilots
}

// groupsLettered returns the first few of groups A to D, from 12 kHz up. Only A is erect.
func groupsLettered(count int) []Child {
	group := basicGroup()
	all := []Child{
		sidebandOf(group, 120*kilohertz, Lower), // A: 12-60 kHz
		{Block: group},                          // B: 60-108 kHz
		sidebandOf(group, 48*kilohertz, Upper),  // C: 108-156 kHz
		sidebandOf(group, 96*kilohertz, Upper),  // D: 156-204 kHz
	}
	return all[:count]
}

// inPosition1Star puts a supergroup in position 1*, 12-252 kHz.
func inPosition1Star(supergroup Block) []Child { return []Child{lowerSidebandOf(supergroup, 564)} }

// supergroupLessGroup1 returns groups 2 to 5 of the basic supergroup, 360-552 kHz.
func supergroupLessGroup1() Block {
	supergroup := basicSupergroup()
	supergroup.LowHz = 360 * kilohertz
	supergroup.Children = supergroup.Children[1:]
	return supergroup
}

// letteredSupergroup returns the supergroup that position 1* turns into groups A to E
// (Figure 3/G.322). Its groups are numbered from the top, and the first is inverted.
func letteredSupergroup() Block {
	group := basicGroup()
	supergroup := basicSupergroup()
	supergroup.Children = []Child{
		sidebandOf(group, 444*kilohertz, Upper),
		sidebandOf(group, 564*kilohertz, Lower),
		sidebandOf(group, 516*kilohertz, Lower),
		sidebandOf(group, 468*kilohertz, Lower),
		sidebandOf(group, 420*kilohertz, Lower),
	}
	return supergroup
}
