package line

import "github.com/longlines-fdm/longlines/group"

// This file lists the stations of the reference circuits, for [System.Stations]. A Recommendation
// prints how many pairs of modulators its circuit has at each rank, from the channel's upward. The
// stations here give those counts. Their order is a design choice.

// sixSectionStations returns those of G.322 §1.1.1 and G.311 §7: 3 pairs of channel
// modulators, and 6 of every higher rank.
func sixSectionStations() []group.Kind {
	return []group.Kind{
		group.KindGroup, group.KindChannel,
		group.KindGroup, group.KindChannel,
		group.KindGroup,
	}
}

// supergroupStations returns those of G.341 §3.1: 3, 6 and 9 pairs of modulators.
func supergroupStations() []group.Kind {
	return []group.Kind{
		group.KindSupergroup, group.KindGroup, group.KindChannel,
		group.KindSupergroup, group.KindGroup, group.KindChannel,
		group.KindSupergroup, group.KindGroup,
	}
}

// mastergroupStations returns those of G.341 §3.2: 3, 3, 6 and 9 pairs of modulators.
func mastergroupStations() []group.Kind {
	return []group.Kind{
		group.KindMastergroup, group.KindSupergroup, group.KindChannel,
		group.KindMastergroup, group.KindSupergroup, group.KindChannel,
		group.KindMastergroup, group.KindSupergroup,
	}
}

// supermastergroupStations returns those of G.332 §3.1: 2, 3, 5, 7 and 9 pairs of modulators.
func supermastergroupStations() []group.Kind {
	return []group.Kind{
		group.KindSupermastergroup, group.KindMastergroup, group.KindSupergroup, group.KindChannel,
		group.KindSupermastergroup, group.KindMastergroup, group.KindGroup, group.KindSupergroup,
	}
}

// assemblyStations returns those of G.332 §3.2: 2, 3, 6 and 9 pairs of modulators.
func assemblyStations() []group.Kind {
	return []group.Kind{
		group.KindAssembly, group.KindSupergroup, group.KindGroup,
		group.KindAssembly, group.KindChannel, group.KindSupergroup,
		group.KindAssembly, group.KindSupergroup,
	}
}

// twelvePlusTwelveStations returns those of G.325 §3: 18 sections, 3 pairs of channel
// modulators and 9 of the special ones.
func twelvePlusTwelveStations() []group.Kind {
	return []group.Kind{
		group.KindLine, group.KindGroup, group.KindLine, group.KindGroup, group.KindLine, group.KindChannel,
		group.KindLine, group.KindGroup, group.KindLine, group.KindGroup, group.KindLine, group.KindChannel,
		group.KindLine, group.KindGroup, group.KindLine, group.KindGroup, group.KindLine,
	}
}
