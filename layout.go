package longlines

import (
	"slices"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/files/keys"
	"github.com/longlines-fdm/longlines/line"
)

// sections returns those of the route: the user's own, or those that circuit.tandem or route.layout stands for.
func (s Scenario) sections() ([]Section, error) {
	system, err := s.LineSystem()
	if err != nil {
		return nil, err
	}

	layout := s.Route.Layout
	switch {
	case s.Circuit.Tandem > 1:
		return s.tandemSections()
	case len(s.Sections) > 0 && layout != Direct:
		return nil, keys.Errorf("route.layout",
			" is %q, but the scenario lists sections of its own: keep one or the other", layout)
	case len(s.Sections) > 0:
		return s.Sections, nil
	case layout != Direct && len(system.Stations) == 0:
		return nil, keys.Errorf("route.layout",
			" is %q, but %s has no reference circuit: use %q, or another system", layout, system.Name, Direct)
	case layout == Reference:
		return equalSections(system, s.Route.LengthKm, system.Stations)
	case layout == LongReference:
		return equalSections(system, s.Route.LengthKm, longReferenceStations())
	default:
		return []Section{{LengthKm: s.Route.LengthKm, Station: none}}, nil
	}
}

// equalSections cuts a length of a system into equal sections, with stations of some ranks between them.
// The rank of the line stands for a joint with no station.
func equalSections(system line.System, lengthKm float64, stations []group.Kind) ([]Section, error) {
	plan, err := system.Plan()
	if err != nil {
		return nil, err
	}

	sections := make([]Section, len(stations)+1)
	for i := range sections {
		sections[i] = Section{LengthKm: lengthKm / float64(len(sections)), Station: none}
	}
	for i, rank := range stations {
		if rank != group.KindLine {
			sections[i].Station = nearestRank(plan, rank).String()
		}
	}
	return sections, nil
}

// longReferenceStations returns the stations between the twelve sections of the 5000 km
// reference circuit of G.215, which has 1, 3, 6 and 12 pairs of modulators.
func longReferenceStations() []group.Kind {
	return []group.Kind{
		group.KindMastergroup, group.KindSupergroup, group.KindMastergroup, group.KindGroup,
		group.KindMastergroup, group.KindSupergroup, group.KindMastergroup, group.KindGroup,
		group.KindMastergroup, group.KindSupergroup, group.KindMastergroup,
	}
}

// nearestRank returns the rank that stands in for one that a plan may lack: assemblies for mastergroups
// and above, or else the next one down.
func nearestRank(plan *group.Plan, wanted group.Kind) group.Kind {
	for _, rank := range []group.Kind{wanted, group.KindAssembly, group.KindSupergroup, group.KindGroup} {
		_, inPlan := findRank(plan, rank.String())
		mayStandIn := rank <= wanted || wanted > group.KindSupergroup
		if inPlan && mayStandIn {
			return rank
		}
	}
	return group.KindChannel
}

// tandemSections cuts a direct route into circuit.tandem circuits of equal length.
func (s Scenario) tandemSections() ([]Section, error) {
	circuits := s.Circuit.Tandem
	if circuits > maxLinks {
		return nil, keys.Errorf("circuit.tandem", " is %d: use 1 to %d", circuits, maxLinks)
	}
	if len(s.Sections) > 0 || s.Route.Layout != Direct {
		return nil, keys.Errorf("circuit.tandem", " is %d, but the route has stations of its own: "+
			`leave it at 1, and end each circuit with station = "channel"`, circuits)
	}

	section := Section{LengthKm: s.Route.LengthKm / float64(circuits), Station: channelStation}
	return slices.Repeat([]Section{section}, circuits), nil
}
