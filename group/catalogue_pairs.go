package group

import "github.com/longlines-fdm/longlines/level"

// pairCatalogue lists the systems on symmetric pairs with a cable for each direction. Those
// of G.322 are named after their scheme or, up to three groups, their channels. They have
// the pilots of method A, or of method B if the name ends in "-b".
func pairCatalogue() []catalogueEntry {
	var entries []catalogueEntry
	for _, scheme := range []struct {
		name   string
		groups int
		blocks func() []Child
	}{
		{"g322-12", 1, func() []Child { return groupsLettered(1) }},
		{"g322-24", 2, func() []Child { return groupsLettered(2) }},
		{"g322-36", 3, func() []Child { return groupsLettered(3) }},
		{"g322-1", 4, func() []Child { return groupsLettered(4) }},
		{"g322-1bis", 4, func() []Child { return starred(supergroupLessGroup1()) }},
		{"g322-2", 5, func() []Child { return starred(basicSupergroup()) }},
		{"g322-2bis", 5, func() []Child { return starred(letteredSupergroup()) }},
	} {
		entries = append(entries,
			catalogueEntry{scheme.name, func() Block { return lineAround(methodA(12+48*scheme.groups), scheme.blocks()) }},
			catalogueEntry{scheme.name + "-b", func() Block { return lineAround(methodB(scheme.groups), scheme.blocks()) }})
	}
	return append(entries, []catalogueEntry{
		{"g322-3", func() Block { return lineAround(methodA(552), starred(basicSupergroup()), supergroupsNumbered(2, 2)) }},
		{"g322-3bis", func() Block {
			return lineAround(methodA(552), starred(letteredSupergroup()), supergroupsNumbered(2, 2))
		}},
		{"g322-4", func() Block { return lineAround(methodA(552), supergroupsNumbered(1, 2)) }},
		{"g323", func() Block { return lineAround(methodB(5), starred(basicSupergroup())) }},
	}...)
}

// methodA returns the pilots of G.322 §1.4.1 A for a band that ends at topKHz: 60 kHz and,
// but for a single group, one 4 kHz above the band.
func methodA(topKHz int) []BlockPilot {
	const pilotLevel level.DBm0 = -15
	pilots := []BlockPilot{{60 * kilohertz, pilotLevel, RoleFlat}}
	if topKHz > 60 {
		pilots = append(pilots, BlockPilot{float64(topKHz+4) * kilohertz, pilotLevel, RoleSlope})
	}
	return pilots
}

// methodB returns the pilots of G.322 §1.4.1 B, in the roles of G.323 §5. The middle pilot of
// three and of four groups is in a drawing alone: those here are design values.
func methodB(groups int) []BlockPilot {
	const pilotLevel level.DBm0 = -17
	pilots := []BlockPilot{{float64(8+48*groups) * kilohertz, pilotLevel, RoleFlat}, {16 * kilohertz, pilotLevel, RoleSlope}}
	if groups > 1 {
		middleKHz := [...]float64{2: 64, 3: 64, 4: 112, 5: 112}[groups]
		pilots = append(pilots, BlockPilot{middleKHz * kilohertz, pilotLevel, RoleCurvature})
	}
	return pilots
}

// groupsLettered returns the first few of groups A to D, from 12 kHz up. Only A is erect.
func groupsLettered(count int) []Child {
	group := basicGroup()
	return []Child{
		lowerSidebandOf(group, 120),
		{Block: group},
		{group, []Translation{{48 * kilohertz, Upper}}},
		{group, []Translation{{96 * kilohertz, Upper}}},
	}[:count]
}

// starred puts a supergroup in position 1*, 12-252 kHz.
func starred(supergroup Block) []Child { return []Child{lowerSidebandOf(supergroup, 564)} }

func supergroupLessGroup1() Block {
	b := basicSupergroup()
	b.LowHz, b.Children = 360*kilohertz, b.Children[1:]
	return b
}

// letteredSupergroup is the one that position 1* turns into groups A to E (Figure 3/G.322).
func letteredSupergroup() Block {
	b, group := basicSupergroup(), basicGroup()
	b.Children = []Child{{group, []Translation{{444 * kilohertz, Upper}}}}
	for _, carrierKHz := range []int{564, 516, 468, 420} {
		b.Children = append(b.Children, lowerSidebandOf(group, carrierKHz))
	}
	return b
}
