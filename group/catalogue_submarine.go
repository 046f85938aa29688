package group

// submarineCatalogue lists the blocks that a submarine system takes at its interface with the
// land (G.371 §1.1), named after their channels. G.371 leaves the line's own arrangement to
// the maker, but for keeping pilots out of the blocks: the pilots here are design values.
func submarineCatalogue() []catalogueEntry {
	return []catalogueEntry{
		{"g371-120", func() Block { return lineOf(556*kilohertz, supergroupsNumbered(1, 2)) }},
		{"g371-300", func() Block { return lineOf(1364*kilohertz, supergroupsNumbered(1, 5)) }},
		{"g371-480", func() Block { return lineOf(2108*kilohertz, supergroupsNumbered(1, 8)) }},

		// The 3 kHz channels of G.235: one group, and the two supergroups of g371-120.
		{"g235-group", sixteenChannelGroup},
		{"g235", func() Block {
			supergroup := sixteenChannelSupergroup()
			return lineOf(556*kilohertz, []Child{lowerSidebandOf(supergroup, 612), {Block: supergroup}})
		}},
	}
}

// narrowChannel leaves 100 Hz to the neighbour on one side, and 100 Hz to a pilot on the other.
// G.235 gives its band in a drawing alone, so this is a design value.
func narrowChannel() Block { return Block{Kind: KindChannel, LowHz: 200, HighHz: 3050} }

// sixteenChannelGroup is the group of G.235 §1, with the pilot of §9.1. Its channels lie back
// to back in pairs, and are numbered from the top.
func sixteenChannelGroup() Block {
	var channels []Child
	for pair := range 8 {
		middleHz := float64(105-6*pair) * kilohertz
		channels = append(channels,
			Child{narrowChannel(), []Translation{{middleHz - 150, Upper}}},
			Child{narrowChannel(), []Translation{{middleHz + 150, Lower}}})
	}
	return basicBlock(KindGroup, 60, 108, 84*kilohertz, channels)
}

func sixteenChannelSupergroup() Block { return supergroupOf(sixteenChannelGroup(), 444*kilohertz) }
