package longlines

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/engine/filters"
	"github.com/longlines-fdm/longlines/internal/files/keys"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
)

// customSystem names the system that a scenario's own Definition describes.
const customSystem = "custom"

// LineSystem returns the system that the scenario names or defines.
func (s Scenario) LineSystem() (line.System, error) {
	system, err := s.lookup(s.System)
	return system, keys.Wrap("system", err)
}

// SystemName returns System, or for a system of the user's own the name in its Definition.
func (s Scenario) SystemName() string {
	if system, err := s.LineSystem(); err == nil && strings.EqualFold(s.System, customSystem) {
		return system.Name
	}
	return s.System
}

// lookup returns a system with the scenario's choice of pilots.
func (s Scenario) lookup(name string) (line.System, error) {
	system, err := s.lookupAsBuilt(name)
	if err != nil {
		return system, err
	}
	lineHz, _ := s.linePilotsHz() // Links refuses what is not a number
	return system.WithPilots(lineHz, s.Terminal.Pilots)
}

func (s Scenario) linePilotsHz() (all []float64, err error) {
	for _, name := range names(s.Route.LinePilotsKHz) {
		kHz, err := strconv.ParseFloat(name, 64)
		if err != nil {
			return nil, keys.Errorf("route.line_pilots_khz", " has %.80q: use numbers, such as [60, 4287]", name)
		}
		all = append(all, 1000*kHz)
	}
	return all, nil
}

// checkLinePilots refuses one that no system on the route may have, if any has a choice.
func (s Scenario) checkLinePilots(systems map[string]line.System) error {
	if s.Route.LinePilotsKHz == "" {
		return nil
	}
	var choicesKHz []float64
	for _, system := range systems {
		for _, hz := range system.LinePilotChoices() {
			choicesKHz = append(choicesKHz, hz/1000)
		}
	}
	slices.Sort(choicesKHz)
	chosenHz, err := s.linePilotsHz()
	for _, hz := range chosenHz {
		if choicesKHz != nil && !slices.Contains(choicesKHz, hz/1000) {
			return keys.Errorf("route.line_pilots_khz", " has %g: choose from %v", hz/1000, slices.Compact(choicesKHz))
		}
	}
	return err
}

// names splits the value of a key that may be a list.
func names(list string) []string {
	return strings.FieldsFunc(strings.ToLower(list), func(r rune) bool { return strings.ContainsRune(",;[] \t\n", r) })
}

func (s Scenario) lookupAsBuilt(name string) (line.System, error) {
	switch {
	case isSystemFile(name) && name == s.System:
		return line.System{}, fmt.Errorf("%.80q has not been read: call Scenario.ReadFiles first", name)
	case isSystemFile(name):
		return line.System{}, fmt.Errorf(`only the key system may name a file such as %.80q: use a built-in system here, or "custom" for that key's file`, name)
	case !strings.EqualFold(name, customSystem):
		return line.LookupSystem(name)
	case s.Definition == "":
		return line.System{}, errors.New(`"custom" needs the key definition: give it, or the name of a .toml file`)
	}
	return line.ParseSystem([]byte(s.Definition))
}

// A Link is the part of a route from one channel modulator to the next demodulator.
type Link struct {
	// Plan is the one from A to B. Its Return method gives the other.
	Plan     *group.Plan
	Sections []line.Section
	// Stations are the through connections on the way, each by the rank of its blocks.
	Stations []group.Kind

	filters   *filters.Set
	dropped   map[int]map[int]bool // for a station's index, the channels that end there
	regulated bool
}

// DelayMs returns the delay of the link's cable, and of through filters that are flat. That of
// any others is in [Link.Response].
func (l Link) DelayMs() float64 {
	var ms float64
	for _, s := range l.Sections {
		ms += s.DelayMs()
	}
	for _, station := range l.Stations {
		ms += l.filters.FlatDelayMs(station)
	}
	return ms
}

// EquipmentNoise returns the noise of the link's terminals and stations.
//
// Deprecated: exported only for this module's own packages. Package budget gives the noise.
func (l Link) EquipmentNoise() level.PW0p {
	noise := group.StationNoise(l.Plan, group.KindChannel)
	for _, station := range l.Stations {
		noise += group.StationNoise(l.Plan, station)
	}
	return noise
}

// Links returns the route from A to B, cut at each station that goes down to channels.
func (s Scenario) Links() ([]Link, error) {
	sections, err := s.sections()
	if err = cmp.Or(s.checkCounts(), err); err != nil {
		return nil, err
	}
	var links []Link
	systems := map[string]line.System{}
	open := false // whether the last link goes on
	for i, section := range sections {
		wanted := cmp.Or(section.System, s.System)
		if _, known := systems[wanted]; !known {
			systems[wanted], err = s.lookup(wanted)
		}
		system := systems[wanted]
		if err = cmp.Or(keys.Of("", &section).Check(), err); err != nil {
			return nil, keys.InTable("section", i, err)
		}
		if !open {
			links = append(links, Link{})
		}
		l := &links[len(links)-1]
		if err := l.admit(system); err != nil {
			return nil, keys.InTable("section", i, err)
		}
		l.Sections = append(l.Sections, line.Section{System: system, LengthKm: section.LengthKm})
		if open = section.Station != group.KindChannel.String(); !open || section.Station == none || i == len(sections)-1 {
			if section.Drop != "" {
				return nil, keys.InTable("section", i, keys.Errorf("drop", ` needs a through station: give this section one, such as station = "group", and another section after it`))
			}
			continue
		}
		kind, found := findRank(l.Plan, section.Station)
		if !found {
			return nil, keys.InTable("section", i, fmt.Errorf("%s has no %s to connect through: choose a lower station", system.Name, section.Station))
		}
		l.Stations = append(l.Stations, kind)
		l.Sections[len(l.Sections)-1].Station = true
		if err := l.drop(section.Drop); err != nil {
			return nil, keys.InTable("section", i, err)
		}
	}
	set, err := s.filterSet(links)
	if err = cmp.Or(s.checkLinePilots(systems), err); err != nil {
		return nil, err
	}
	for i := range links {
		links[i].filters, links[i].regulated = set, s.LineConditions().Regulation
	}
	return links, nil
}

// admit readies the link for a section of a system. The first gives the link its plan.
func (l *Link) admit(system line.System) error {
	if l.Plan != nil && l.Sections[len(l.Sections)-1].System.Name == system.Name {
		return nil
	}
	plan, err := system.Plan()
	if err != nil || l.Plan == nil {
		l.Plan = plan
		return err
	}
	if !slices.Equal(plan.Channels(), l.Plan.Channels()) || !slices.Equal(plan.Return().Channels(), l.Plan.Return().Channels()) {
		return fmt.Errorf(`%s has another frequency plan than the section before it: end that one with station = "channel"`, system.Name)
	}
	// No pilot passes from one medium to another (G.423 §3.1).
	before := &l.Sections[len(l.Sections)-1]
	before.Station = before.Station || before.System.Medium != system.Medium
	return nil
}

func findRank(plan *group.Plan, name string) (group.Kind, bool) {
	for _, node := range plan.Nodes() {
		if node.Kind.String() == name {
			return node.Kind, true
		}
	}
	return 0, false
}

// sections returns the user's own sections, or those of the layout.
func (s Scenario) sections() ([]Section, error) {
	system, err := s.LineSystem()
	if err != nil {
		return nil, err
	}
	var stations []group.Kind
	switch {
	case s.Circuit.Tandem > 1:
		return s.tandemSections()
	case len(s.Sections) > 0 && s.Route.Layout != Direct:
		return nil, keys.Errorf("route.layout", " is %q, but the scenario lists sections of its own: keep one or the other", s.Route.Layout)
	case len(s.Sections) > 0:
		return s.Sections, nil
	case s.Route.Layout != Direct && len(system.Stations) == 0:
		return nil, keys.Errorf("route.layout", " is %q, but %s has no reference circuit: use %q, or another system",
			s.Route.Layout, system.Name, Direct)
	case s.Route.Layout == Reference:
		stations = system.Stations
	case s.Route.Layout == LongReference:
		stations = longCircuitStations()
	default:
		return []Section{{LengthKm: s.Route.LengthKm, Station: none}}, nil
	}
	plan, err := system.Plan()
	if err != nil {
		return nil, err
	}
	sections := make([]Section, len(stations)+1)
	for i := range sections {
		sections[i] = Section{LengthKm: s.Route.LengthKm / float64(len(sections)), Station: none}
	}
	for i, kind := range stations {
		if kind != group.KindLine {
			sections[i].Station = nearestRank(plan, kind).String()
		}
	}
	return sections, nil
}

// longCircuitStations returns the stations between the twelve sections of the 5000 km
// reference circuit of G.215, which has 1, 3, 6 and 12 pairs of modulators.
func longCircuitStations() []group.Kind {
	const mg, sg, gp = group.KindMastergroup, group.KindSupergroup, group.KindGroup
	return []group.Kind{mg, sg, mg, gp, mg, sg, mg, gp, mg, sg, mg}
}

// nearestRank returns the rank that stands in for one that a plan may lack: assemblies
// for mastergroups, or else the next one down.
func nearestRank(plan *group.Plan, kind group.Kind) group.Kind {
	for _, rank := range []group.Kind{kind, group.KindAssembly, group.KindSupergroup, group.KindGroup} {
		if _, found := findRank(plan, rank.String()); found && (rank <= kind || kind > group.KindSupergroup) {
			return rank
		}
	}
	return group.KindChannel
}

// tandemSections cuts the route into circuits of equal length.
func (s Scenario) tandemSections() ([]Section, error) {
	n := s.Circuit.Tandem
	switch {
	case n > maxLinks:
		return nil, keys.Errorf("circuit.tandem", " is %d: use 1 to %d", n, maxLinks)
	case len(s.Sections) > 0 || s.Route.Layout != Direct:
		return nil, keys.Errorf("circuit.tandem", ` is %d, but the route has stations of its own: leave it at 1, and end each circuit with station = "channel"`, n)
	}
	return slices.Repeat([]Section{{LengthKm: s.Route.LengthKm / float64(n), Station: group.KindChannel.String()}}, n), nil
}
