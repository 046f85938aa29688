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
	Cause
	lane int
}

// causes lists them all.
var causes = [...]cause{
	{Cause{"speech", "The far party's voice", "circuit.loss_db"}, sources.VoiceB},
	{Cause{"echo", "The party's own voice, back from the far end", "far.balance"}, sources.VoiceA},
	{Cause{"sidetone", "The party's own voice, within their own end", "near.set_balance"}, sources.Sidetone},
	{Cause{"thermal", "The noise of the repeaters, or of radio receivers", "route.drive_db"}, sources.Thermal},
	{Cause{"second-order", "Products of two signals in the repeaters", "route.drive_db"}, sources.SecondOrder},
	{Cause{"third-order", "Products of three signals, and clipping", "route.drive_db"}, sources.ThirdOrder},
	{Cause{"equipment", "The noise of terminals and stations", "route.terminal_noise"}, sources.Equipment},
	{Cause{"far-end", "A second system that sends the same way", "route.crosstalk_db"}, sources.FarEnd},
	{Cause{"near-end", "A second system that sends the opposite way", "route.near_end_crosstalk_db"}, sources.NearEnd},
	{Cause{"go-to-return", "The opposite direction of the same system", "route.go_to_return_db"}, sources.GoToReturn},
	{Cause{"adjacent", "The next channels, through the channel filters", "terminal.filter"}, sources.Adjacent},
	{Cause{"within-group", "The next channels, through the wiring", "faults.group_crosstalk_db"}, sources.WithinGroup},
	{Cause{"station", "What leaks past a station that drops the channel", "route.through"}, sources.Station},
	{Cause{"interference", "Hum, impulses, broadcasts and stray tones", "faults.induction_mv"}, sources.Interference},
	{Cause{"local", "The rooms, exchanges and national networks", "far.room_noise_dba"}, sources.Local},
	{Cause{"rest", "Distortion of codecs and limiters, and comfort noise", "far.codec"}, sources.Rest},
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
	c.Key = strings.NewReplacer("near.", near+".", "far.", far+".").Replace(c.Key)
	return c.Cause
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
