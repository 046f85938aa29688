package longlines

import (
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/internal/engine"
	"github.com/longlines-fdm/longlines/internal/signal/sources"
)

// A Cause is one of the sources into which [Simulator.Sources] parts what a party hears.
type Cause struct {
	// Name is such as "speech", "thermal" or "far-end".
	Name string
	// Meaning says in a line what it is.
	Meaning string
	// Key is the scenario's key that moves it most directly.
	Key string
}

// A cause is a Cause, with its lane among the sources that A hears. B has the two voices the other way round.
// Its key may begin with "near" for the table of the party who hears it, or with "far" for the other's.
type cause struct {
	name, meaning, key string
	lane               int
}

// causes lists them all.
var causes = [...]cause{
	{
		lane: sources.VoiceB, name: "speech", key: "circuit.loss_db",
		meaning: "The far party's voice",
	},
	{
		lane: sources.VoiceA, name: "echo", key: "far.balance",
		meaning: "The party's own voice, back from the far end",
	},
	{
		lane: sources.Sidetone, name: "sidetone", key: "near.set_balance",
		meaning: "The party's own voice, within their own end",
	},
	{
		lane: sources.Thermal, name: "thermal", key: "route.drive_db",
		meaning: "The noise of the repeaters, or of radio receivers",
	},
	{
		lane: sources.SecondOrder, name: "second-order", key: "route.drive_db",
		meaning: "Products of two signals in the repeaters",
	},
	{
		lane: sources.ThirdOrder, name: "third-order", key: "route.drive_db",
		meaning: "Products of three signals, and clipping",
	},
	{
		lane: sources.Equipment, name: "equipment", key: "route.terminal_noise",
		meaning: "The noise of terminals and stations",
	},
	{
		lane: sources.FarEnd, name: "far-end", key: "route.crosstalk_db",
		meaning: "A second system that sends the same way",
	},
	{
		lane: sources.NearEnd, name: "near-end", key: "route.near_end_crosstalk_db",
		meaning: "A second system that sends the opposite way",
	},
	{
		lane: sources.GoToReturn, name: "go-to-return", key: "route.go_to_return_db",
		meaning: "The opposite direction of the same system",
	},
	{
		lane: sources.Adjacent, name: "adjacent", key: "terminal.filter",
		meaning: "The next channels, through the channel filters",
	},
	{
		lane: sources.WithinGroup, name: "within-group", key: "faults.group_crosstalk_db",
		meaning: "The next channels, through the wiring",
	},
	{
		lane: sources.Station, name: "station", key: "route.through",
		meaning: "What leaks past a station that drops the channel",
	},
	{
		lane: sources.Interference, name: "interference", key: "faults.induction_mv",
		meaning: "Hum, impulses, broadcasts and stray tones",
	},
	{
		lane: sources.Local, name: "local", key: "far.room_noise_dba",
		meaning: "The rooms, exchanges and national networks",
	},
	{
		lane: sources.Rest, name: "rest", key: "far.codec",
		meaning: "Distortion of codecs and limiters, and comfort noise",
	},
}

// Causes lists the sources at A and at B, in the order of [Simulator.Sources]. The two differ only in their keys.
func Causes() (atA, atB []Cause) {
	for _, c := range causes {
		atA = append(atA, c.heardBy("a", "b"))
		atB = append(atB, c.heardBy("b", "a"))
	}
	return atA, atB
}

// heardBy returns the Cause for one party, given the names of their table and of the other's.
func (c cause) heardBy(near, far string) Cause {
	key := strings.NewReplacer("near.", near+".", "far.", far+".").Replace(c.key)
	return Cause{Name: c.name, Meaning: c.meaning, Key: key}
}

// Sources returns what A and B of the scenario's own call heard in the latest [Simulator.Process] or
// [Simulator.ProcessCalls], as one signal for each of [Causes]. The signals add up to what was heard, and are valid
// until the next of those calls. They are nil without [Options.Sources].
func (s *Simulator) Sources() (atA, atB [][]float32) {
	if !s.keepsSources {
		return nil, nil
	}
	for i, c := range causes {
		s.sources[engine.AB][i] = s.engine.Source(engine.AB, c.lane)
		s.sources[engine.BA][i] = s.engine.Source(engine.BA, c.lane)
	}
	atB = s.sources[engine.BA][:]
	slices.Reverse(atB[:2]) // speech and echo
	return s.sources[engine.AB][:], atB
}
