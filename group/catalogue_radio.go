package group

// radioCatalogue lists the basebands of Table 1/G.423, named after their capacity and lettered
// in the table's order, and then the radiotelephone channels. A baseband's pilot is the
// frequency that the table puts above its channels, or 60 kHz where it has none. The basebands
// of 300, 900, 960 and 2700 channels are the plans of G.341, G.343 and G.332, pilots and all.
func radioCatalogue() []catalogueEntry {
	return []catalogueEntry{
		{name: "g423-24a", root: func() Block {
			return radioBaseband(60, groupsLettered(2))
		}},
		{name: "g423-24b", root: func() Block {
			return radioBaseband(60, runOfOne(basicGroup(), 114), runOfOne(basicGroup()))
		}},
		{name: "g423-24c", root: func() Block {
			return radioBaseband(60, runOfOne(basicGroup(), 120), runOfOne(basicGroup(), 120, 132))
		}},
		{name: "g423-60a", root: func() Block {
			return radioBaseband(60, inPosition1Star(basicSupergroup()))
		}},
		{name: "g423-60b", root: func() Block {
			return radioBaseband(60, supergroupsNumbered(1, 1))
		}},
		{name: "g423-120a", root: func() Block {
			return radioBaseband(60, inPosition1Star(basicSupergroup()), supergroupsNumbered(2, 2))
		}},
		{name: "g423-120b", root: func() Block {
			return radioBaseband(60, supergroupsNumbered(1, 2))
		}},
		{name: "g423-600a", root: func() Block {
			return radioBaseband(2604, supergroupsNumbered(1, 10))
		}},
		// The table gives the band of the upper mastergroup. That it is erect is an inference.
		{name: "g423-600b", root: func() Block {
			return radioBaseband(2792, runOfOne(basicMastergroup(), 2108), runOfOne(basicMastergroup(), 3472))
		}},
		{name: "g423-1260a", root: func() Block {
			return radioBaseband(5680, supergroupsNumbered(1, 16), supergroupsOfG344(4092, Upper))
		}},
		{name: "g423-1260b", root: func() Block {
			return radioBaseband(5608, supergroupsNumbered(1, 16), supergroupsOfG344(4884, Lower))
		}},
		{name: "g423-1260c", root: func() Block {
			return radioBaseband(5608, lowestMastergroups(4))
		}},
		{name: "g423-1800a", root: func() Block {
			return radioBaseband(8248, assembliesNumbered(1, 1), supermastergroupsNumbered(2, 2))
		}},
		{name: "g423-1800b", root: func() Block {
			return radioBaseband(8248, assembliesNumbered(1, 2))
		}},
		{name: "g423-1800c", root: func() Block {
			return radioBaseband(8248, supermastergroupsNumbered(1, 2))
		}},

		{name: "g451", root: func() Block {
			return radiotelephone(3000) // G.451 §2
		}},
		{name: "g473", root: func() Block {
			return radiotelephone(3400) // Table 3/G.473
		}},
	}
}

// radioBaseband returns the baseband of a radio-relay system: runs of blocks, and one pilot.
func radioBaseband(pilotKHz float64, runs ...[]Child) Block {
	pilot := BlockPilot{FrequencyHz: pilotKHz * kilohertz, Level: linePilotLevel, Role: RoleFlat}
	return lineAround([]BlockPilot{pilot}, runs...)
}

// runOfOne returns a run of a single block, taken through the lower sideband of each carrier in turn.
func runOfOne(block Block, carriersKHz ...int) []Child {
	return []Child{lowerSidebandOf(block, carriersKHz...)}
}

// radiotelephone returns a line of one channel, from 300 Hz to topHz, as an upper sideband with no
// pilot. Its carrier is a design value, which stands for the radio frequency.
func radiotelephone(topHz float64) Block {
	const carrierHz = 16 * kilohertz
	channel := basicChannel()
	channel.HighHz = topHz
	return Block{
		Kind:     KindLine,
		LowHz:    carrierHz,
		HighHz:   carrierHz + slotHz,
		Children: []Child{sidebandOf(channel, carrierHz, Upper)},
	}
}
