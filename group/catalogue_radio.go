package group

// radioCatalogue lists the basebands of Table 1/G.423, named after their capacity and lettered
// in the table's order, and then the radiotelephone channels. A baseband's pilot is the
// frequency that the table puts above its channels, or 60 kHz where it has none. The basebands
// of 300, 900, 960 and 2700 channels are the plans of G.341, G.343 and G.332, pilots and all.
func radioCatalogue() []catalogueEntry {
	baseband := func(pilotKHz float64, runs ...[]Child) Block {
		return lineAround([]BlockPilot{{pilotKHz * kilohertz, linePilotLevel, RoleFlat}}, runs...)
	}
	at := func(b Block, carriersKHz ...int) []Child { return []Child{lowerSidebandOf(b, carriersKHz...)} }
	return []catalogueEntry{
		{"g423-24a", func() Block { return baseband(60, groupsLettered(2)) }},
		{"g423-24b", func() Block { return baseband(60, at(basicGroup(), 114), at(basicGroup())) }},
		{"g423-24c", func() Block { return baseband(60, at(basicGroup(), 120), at(basicGroup(), 120, 132)) }},
		{"g423-60a", func() Block { return baseband(60, starred(basicSupergroup())) }},
		{"g423-60b", func() Block { return baseband(60, supergroupsNumbered(1, 1)) }},
		{"g423-120a", func() Block { return baseband(60, starred(basicSupergroup()), supergroupsNumbered(2, 2)) }},
		{"g423-120b", func() Block { return baseband(60, supergroupsNumbered(1, 2)) }},
		{"g423-600a", func() Block { return baseband(2604, supergroupsNumbered(1, 10)) }},
		// The table gives the band of the upper mastergroup. That it is erect is an inference.
		{"g423-600b", func() Block { return baseband(2792, at(basicMastergroup(), 2108), at(basicMastergroup(), 3472)) }},
		{"g423-1260a", func() Block { return baseband(5680, supergroupsNumbered(1, 16), supergroupsOfG344(4092, Upper)) }},
		{"g423-1260b", func() Block { return baseband(5608, supergroupsNumbered(1, 16), supergroupsOfG344(4884, Lower)) }},
		{"g423-1260c", func() Block { return baseband(5608, lowestMastergroups(4)) }},
		{"g423-1800a", func() Block { return baseband(8248, assembliesNumbered(1, 1), supermastergroupsNumbered(2, 2)) }},
		{"g423-1800b", func() Block { return baseband(8248, assembliesNumbered(1, 2)) }},
		{"g423-1800c", func() Block { return baseband(8248, supermastergroupsNumbered(1, 2)) }},

		{"g451", func() Block { return radiotelephone(3000) }}, // G.451 §2
		{"g473", func() Block { return radiotelephone(3400) }}, // Table 3/G.473
	}
}

// radiotelephone is one upper sideband with no pilot. Its carrier is a design value, which
// stands for the radio frequency.
func radiotelephone(topHz float64) Block {
	const carrierHz = 16 * kilohertz
	channel := basicChannel()
	channel.HighHz = topHz
	return Block{
		Kind: KindLine, LowHz: carrierHz, HighHz: carrierHz + slotHz,
		Children: []Child{{channel, []Translation{{carrierHz, Upper}}}},
	}
}
