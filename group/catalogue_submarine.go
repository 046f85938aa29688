package group

// submarineCatalogue lists the blocks that a submarine system takes at its interface with the
// land (G.371 §1.1), named after their channels. G.371 leaves the line's own arrangement to
// the maker, but for keeping pilots out of the blocks: the pilots here are design values.
func submarineCatalogue() []catalogueEntry {
	return []catalogueEntry{
		{name: "g371-120", root: func() Block {
			return coaxialLine(556*kilohertz, supergroupsNumbered(1, 2))
		}},
		{name: "g371-300", root: func() Block {
			return coaxialLine(1364*kilohertz, supergroupsNumbered(1, 5))
		}},
		{name: "g371-480", root: func() Block {
			return coaxialLine(2108*kilohertz, supergroupsNumbered(1, 8))
		}},

		// The 3 kHz channels of G.235: one group, and the two supergroups of g371-120.
		{name: "g235-group", root: sixteenChannelGroup},
		{name: "g235", root: func() Block {
			supergroup := sixteenChannelSupergroup()
			return coaxialLine(556*kilohertz, []Child{lowerSidebandOf(supergroup, 612), {Block: supergroup}})
		}},
	}
}

// narrowChannel returns the 3 kHz channel of G.235. It leaves 100 Hz to the neighbour on one side,
// and 100 Hz to a pilot on the other. G.235 gives its band in a drawing alone, so this is a design value.
func narrowChannel() Block { return Block{Kind: KindChannel, LowHz: 200, HighHz: 3050} }

// sixteenChannelGroup returns the group of G.235 §1, with the pilot of §9.1. Its channels lie back
// to back in pairs, an upper sideband above a lower one, and are numbered from the top.
func sixteenChannelGroup() Block {
	const (
		pairs            = 8
		topPairCentreKHz = 105
		pairSpacingKHz   = 6
		// Each carrier lies this far beyond the centre of its pair, on the other channel's side.
		carrierOffsetHz = 150
		pilotHz         = 84 * kilohertz
	)
	var channels []Child
	for pair := range pairs {
		centreHz := float64(topPairCentreKHz-pairSpacingKHz*pair) * kilohertz
		channels = append(channels,
			sidebandOf(narrowChannel(), centreHz-carrierOffsetHz, Upper),
			sidebandOf(narrowChannel(), centreHz+carrierOffsetHz, Lower))
	}
	return basicBlock(KindGroup, 60, 108, pilotHz, channels)
}

// sixteenChannelSupergroup returns five groups of 3 kHz channels. Its pilot lies between two pairs
// of channels, since the standard one would fall inside a channel.
func sixteenChannelSupergroup() Block {
	const pilotHz = 444 * kilohertz
	return supergroupOf(sixteenChannelGroup(), pilotHz)
}
