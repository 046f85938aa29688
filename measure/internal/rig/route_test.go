package rig

import (
	"fmt"
	"slices"
	"testing"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/line"
)

// mixedRoute has coaxial cable, then open wire, and then the same cable again.
func mixedRoute(t *testing.T) longlines.Scenario {
	t.Helper()
	scenario := scenarioWith(t, "system=300 circuit.channel=1 route.crosstalk_db=50")
	scenario.Sections = []longlines.Section{
		{LengthKm: 100, Station: "channel"},
		{System: "g311-a", LengthKm: 200, Station: "channel"},
		{LengthKm: 40, Station: "none"},
	}
	return scenario
}

func TestTheSectionsOfAMixedRoute(t *testing.T) {
	r := rigFor(t, mixedRoute(t), Options{})
	wantNear(t, "the length", r.LengthKm(), 340, 0)
	wantNear(t, "the length that A sends into", r.SendingSection().LengthKm, 100, 0)
	wantNear(t, "the length that B sends into", rigFor(t, mixedRoute(t), Options{BToA: true}).SendingSection().LengthKm, 40, 0)
	if !r.HasMedium(line.OpenWire) || r.HasMedium(line.RadioRelay) {
		t.Error("the media are wrong")
	}

	var keys []string
	for _, section := range r.SectionPerSystem() {
		keys = append(keys, section.SystemKey)
	}
	if !slices.Equal(keys, []string{"300", "g311-a"}) {
		t.Errorf("the systems are %v", keys)
	}
}

func TestAnIsolatedSectionIsTheWholeRoute(t *testing.T) {
	scenario := mixedRoute(t)
	wire := rigFor(t, scenario, Options{}).Sections()[1]
	sections := rigFor(t, wire.Isolated(scenario, 75), Options{}).Sections()
	if len(sections) != 1 || sections[0].System.Medium != line.OpenWire || sections[0].LengthKm != 75 {
		t.Errorf("the route is %+v", sections)
	}
}

func TestTerminalsBackToBackKeepAChannelsPositionInItsGroup(t *testing.T) {
	for system, want := range map[string]struct {
		channels, positions []string
		size                int
	}{
		"960":        {[]string{"487", "12", "13"}, []string{"7", "12", "1"}, 12},
		"g235-group": {[]string{"16"}, []string{"16"}, 16},
	} {
		route := rigFor(t, scenarioWith(t, "system="+system), Options{Channels: want.channels})
		terminals, err := route.TerminalsBackToBack(line.Ideal)
		if err != nil {
			t.Fatal(err)
		}
		if !slices.Equal(terminals.Channels, want.positions) || len(terminals.RouteChannels) != want.size || terminals.LengthKm() != 0 {
			t.Errorf("%s: positions %v of %d, over %g km", system, terminals.Channels, len(terminals.RouteChannels), terminals.LengthKm())
		}
	}
}

func TestBlockPlacesAreThoseThatTheRoutePasses(t *testing.T) {
	for settings, want := range map[string]string{
		"":                            "[through.group]",
		"terminal.translation=period": "[group.send group.receive through.group supergroup.send supergroup.receive]",
	} {
		scenario := scenarioWith(t, "system=supergroup "+settings)
		scenario.Sections = []longlines.Section{{Station: "group"}, {Station: "none"}}
		if got := fmt.Sprint(rigFor(t, scenario, Options{}).BlockPlaces()); got != want {
			t.Errorf("%q has the places %s, want %s", settings, got, want)
		}
	}
}
