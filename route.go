package longlines

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/engine/filters"
	"github.com/longlines-fdm/longlines/internal/files/keys"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
)

// A Link is the part of a route from one channel modulator to the next demodulator.
type Link struct {
	// Plan is the one from A to B. Its Return method gives the other.
	Plan     *group.Plan
	Sections []line.Section
	// Stations are the through connections on the way, each by the rank of its blocks.
	Stations []group.Kind

	stationSections []int                // for a station's index, that of the section which it ends
	filterSet       *filters.Set         // that of the whole route
	dropped         map[int]map[int]bool // for a station's index, the channels that end there
	regulated       bool                 // whether the regulators follow their pilots
}

// DelayMs returns the delay of the link's cable, and of through filters that are flat. That of
// any others is in [Link.Response].
func (l Link) DelayMs() float64 {
	var ms float64
	for _, section := range l.Sections {
		ms += section.DelayMs()
	}
	for _, rank := range l.Stations {
		ms += l.filterSet.FlatDelayMs(rank)
	}
	return ms
}

// EquipmentNoise returns the noise of the link's terminals and stations.
//
// Deprecated: exported only for this module's own packages. Package budget gives the noise.
func (l Link) EquipmentNoise() level.PW0p {
	noise := group.StationNoise(l.Plan, group.KindChannel)
	for _, rank := range l.Stations {
		noise += group.StationNoise(l.Plan, rank)
	}
	return noise
}

// Links returns the route from A to B, cut at each station that goes down to channels.
func (s Scenario) Links() ([]Link, error) {
	if err := s.checkSize(); err != nil {
		return nil, err
	}
	sections, err := s.sections()
	if err != nil {
		return nil, err
	}

	route := routeBuilder{scenario: &s, systems: map[string]line.System{}}
	for i, section := range sections {
		isLast := i == len(sections)-1
		if err := route.addSection(section, isLast); err != nil {
			return nil, keys.InTable("section", i, err)
		}
	}
	if err := s.checkLinePilots(route.systems); err != nil {
		return nil, err
	}

	links := route.links
	set, err := s.filterSet(links)
	if err != nil {
		return nil, err
	}
	for i := range links {
		links[i].filterSet = set
		links[i].regulated = s.LineConditions().Regulation
	}
	return links, nil
}

// A routeBuilder gathers a scenario's sections into links, from A towards B.
type routeBuilder struct {
	scenario *Scenario
	systems  map[string]line.System // those that have been looked up, by the scenario's name for each
	links    []Link                 // that are complete
	current  Link                   // that the next section joins
}

// addSection adds a section, and the station at its far end, to the current link. A station that goes down
// to channels completes the link. So does B's terminal, which takes the place of the last section's station.
func (b *routeBuilder) addSection(section Section, isLast bool) error {
	if err := keys.Of("", &section).Check(); err != nil {
		return err
	}
	system, err := b.lookupSystem(cmp.Or(section.System, b.scenario.System))
	if err != nil {
		return err
	}
	if err := b.current.addSection(system, section.LengthKm); err != nil {
		return err
	}

	endsLink := isLast || section.Station == channelStation
	if !endsLink && section.Station != none {
		return b.current.addStation(section.Station, section.Drop)
	}
	if section.Drop != "" {
		return keys.Errorf("drop", " needs a through station: "+
			`give this section one, such as station = "group", and another section after it`)
	}

	if endsLink {
		b.links = append(b.links, b.current)
		b.current = Link{}
	}
	return nil
}

// lookupSystem returns a system by its name. It looks each up only once, since that may parse a definition.
func (b *routeBuilder) lookupSystem(name string) (line.System, error) {
	if system, ok := b.systems[name]; ok {
		return system, nil
	}
	system, err := b.scenario.lookupSystem(name)
	if err != nil {
		return line.System{}, err
	}
	b.systems[name] = system
	return system, nil
}

// addSection extends the link by a length of a system. The first section gives the link its plan.
func (l *Link) addSection(system line.System, lengthKm float64) error {
	var err error
	if len(l.Sections) == 0 {
		l.Plan, err = system.Plan()
	} else {
		err = l.joinSystem(system)
	}
	if err != nil {
		return err
	}
	l.Sections = append(l.Sections, line.Section{System: system, LengthKm: lengthKm})
	return nil
}

// joinSystem readies the link's last section to be followed by one of a system, which must put the channels
// at the same frequencies.
func (l *Link) joinSystem(system line.System) error {
	last := l.lastSection()
	if last.System.Name == system.Name {
		return nil
	}

	plan, err := system.Plan()
	if err != nil {
		return err
	}
	sameFromA := slices.Equal(plan.Channels(), l.Plan.Channels())
	sameFromB := slices.Equal(plan.Return().Channels(), l.Plan.Return().Channels())
	if !sameFromA || !sameFromB {
		return fmt.Errorf(`%s has another frequency plan than the section before it: end that one with station = "channel"`,
			system.Name)
	}

	// No pilot passes from one medium to another (G.423 §3.1).
	if last.System.Medium != system.Medium {
		last.Station = true
	}
	return nil
}

// lastSection returns the section that is nearest to B.
func (l *Link) lastSection() *line.Section { return &l.Sections[len(l.Sections)-1] }

// addStation ends the link's last section at a through station for the rank that has a name. The blocks
// in dropList end there.
func (l *Link) addStation(rankName, dropList string) error {
	last := l.lastSection()
	rank, ok := findRank(l.Plan, rankName)
	if !ok {
		return fmt.Errorf("%s has no %s to connect through: choose a lower station", last.System.Name, rankName)
	}
	last.Station = true
	l.Stations = append(l.Stations, rank)
	l.stationSections = append(l.stationSections, len(l.Sections)-1)

	for _, blockName := range splitList(dropList) {
		if err := l.dropBlock(len(l.Stations)-1, blockName); err != nil {
			return err
		}
	}
	return nil
}

// dropBlock notes that the channels of a block end at a station, by its index.
func (l *Link) dropBlock(station int, blockName string) error {
	block, numbers, err := l.Plan.Sub(blockName)
	if err != nil {
		return keys.Wrap("drop", err)
	}
	blockRank := block.Root().Kind
	stationRank := l.Stations[station]
	if blockRank < stationRank {
		return keys.Errorf("drop", ": %s is only part of what this station connects through: "+
			"drop a whole %v, or use station = %q", blockName, stationRank, blockRank)
	}

	if l.dropped == nil {
		l.dropped = map[int]map[int]bool{}
	}
	if l.dropped[station] == nil {
		l.dropped[station] = map[int]bool{}
	}
	for _, number := range numbers {
		l.dropped[station][number] = true
	}
	return nil
}

// dropsChannel reports whether a channel ends at one of the link's stations.
func (l Link) dropsChannel(number int) bool {
	for _, channels := range l.dropped {
		if channels[number] {
			return true
		}
	}
	return false
}

// findRank returns the rank that has a name, if a plan has a block of it.
func findRank(plan *group.Plan, name string) (group.Kind, bool) {
	for _, node := range plan.Nodes() {
		if node.Kind.String() == name {
			return node.Kind, true
		}
	}
	return 0, false
}
