package longlines

import (
	"fmt"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/internal/files/keys"
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/testsignals"
)

// A Key describes one key of a scenario file.
type Key struct {
	// Name is dotted, such as "route.length_km".
	Name, Doc string
	// Value is as TOML would have it.
	Value string
	// Allowed says what the key may be, if that is a range or a list of words.
	Allowed string
	// Live keys may change during a run.
	Live bool
}

// Keys lists every key with its value, followed by the keys of a section, a filter, a service, a talker
// and an event with their defaults.
func (s Scenario) Keys() (all []Key) {
	section, filter, talker := keys.WithDefaults[Section](), keys.WithDefaults[Filter](), keys.WithDefaults[Talker]()
	for _, k := range slices.Concat(keys.Of("", &s), keys.Of("section.", &section), keys.Of("filter.", &filter), keys.Of("service.", &Service{}), keys.Of("talker.", &talker), keys.Of("event.", &Event{})) {
		all = append(all, Key{k.Name, k.Tag.Get("doc"), k.TOML(), k.Allowed(), k.Live()})
	}
	return all
}

// Set gives a key such as "route.length_km" a value. Strings need no quotes, and "off"
// stands for a ratio that is infinite. A number may have a decimal comma and the key's unit.
// A new system drops a route.other_system that cannot share its cable. After an error the
// scenario is unchanged.
func (s *Scenario) Set(key, value string) error {
	changed := *s
	k, err := keys.Find(&changed, strings.TrimSpace(key))
	if err != nil {
		return err
	}
	if value = unquote(strings.TrimSpace(value)); k.Name == "system" {
		changed.changeDefaults(defaultFor(value))
	}
	if err := k.Set(value); err != nil {
		return err
	}
	if k.Name == "traffic.recordings" {
		changed.read = recordings{} // the same name may now start from another folder
	}
	if k.Name == "system" && s.secondSystemFits() && !changed.secondSystemFits() {
		changed.Route.OtherSystem = ""
	}
	*s = changed
	return nil
}

// unquote removes the quotes, straight or curly, that a shell has left on a value.
func unquote(text string) string {
	for _, pair := range [][2]string{{`"`, `"`}, {"'", "'"}, {"“", "”"}, {"‘", "’"}, {"„", "“"}} {
		if rest, opened := strings.CutPrefix(text, pair[0]); opened && strings.HasSuffix(rest, pair[1]) {
			return strings.TrimSuffix(rest, pair[1])
		}
	}
	return text
}

// setLive is Set for an event. It returns the key's own spelling.
func (s *Scenario) setLive(key, value string) (string, error) {
	k, err := keys.Find(s, key)
	if err != nil {
		return "", err
	} else if !k.Live() {
		return "", fmt.Errorf("%s cannot change during a run: set it for the whole scenario", k.Name)
	}
	return k.Name, k.Set(value)
}

// defaultFor returns the scenario of a file that only names a system.
func defaultFor(name string) Scenario {
	system, _ := line.LookupSystem(name)
	s := defaultsOf(system)
	s.System = name
	return s
}

func defaultsOf(system line.System) Scenario {
	s := Default()
	switch system.Recommendation {
	case "G.235":
		s.Terminal.LimitDBm0 = 11 // §6 wants 10 to 12
	case "G.451": // §2.4, across an ocean
		s.A.EchoControl, s.B.EchoControl, s.Route.LengthKm = "suppressor", "suppressor", 5500
	case "G.473":
		// §6.7. A is a ship with four-wire switching and a two-wire telephone, type C of Table 1. Its
		// pads make up for the short loop, and give the 12 dB of §4.2 with the telephone on its hook.
		s.A.EchoControl, s.B.EchoControl, s.Route.LengthKm, s.Circuit.Compandor, s.Circuit.LossDB = "suppressor", "suppressor", 0, true, 2
		s.A.LoopKm, s.A.Port, s.A.Balance, s.A.RPadDB, s.A.TPadDB = 0.1, "600", "600", 9.5, 2.5
	}
	if system.Name != "" && !system.Medium.Has(line.TraitMultiplex) {
		s.Traffic.Load = testsignals.None
	}
	return s
}

// changeDefaults gives each key that has its present system's default that of another.
func (s *Scenario) changeDefaults(after Scenario) {
	before := defaultFor(s.System)
	was, now := keys.Of("", &before), keys.Of("", &after)
	for i, k := range keys.Of("", s) {
		if k.Text() == was[i].Text() {
			_ = k.Set(now[i].Text()) // a default is allowed
		}
	}
}

func (s Scenario) secondSystemFits() bool {
	if s.Route.OtherSystem == "" {
		return true
	}
	links, err := s.Links()
	if err != nil {
		return true // which is for Validate to report
	}
	_, err = s.secondSystem(links[0])
	return err == nil
}
