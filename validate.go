package longlines

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/hybrid"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
)

// Validate reports the first thing that keeps the scenario from running, events included.
func (s Scenario) Validate() error {
	_, err := s.resolve()
	return err
}

// A blueprint is a scenario that has been checked, with its names looked up.
type blueprint struct {
	Scenario
	links     []Link          // from A to B
	second    [2]secondSystem // beside the link at B, and the one at A
	equipment channel.Equipment
	circuit   int   // the channel's number
	talkers   []int // each talker's channel
	start     *settings
	events    []Event // in order of time

	// Whether a kind of crosstalk is on at any time, and so needs its plant built.
	farEnd, nearEnd, goToReturn bool
}

func (s Scenario) resolve() (*blueprint, error) {
	if err := s.checkCounts(); err != nil {
		return nil, err
	}
	b := &blueprint{Scenario: s}
	var err error
	if b.start, err = s.settings(0); err != nil {
		return nil, err
	}
	if b.links, err = s.Links(); err != nil {
		return nil, err
	}
	for i, l := range []Link{b.links[len(b.links)-1], b.links[0]} {
		if b.second[i], err = s.secondSystem(l); err != nil {
			return nil, keyError("route.other_system", err)
		}
	}
	b.farEnd, b.nearEnd = b.plantCoupling(line.FarEnd) > 0, b.plantCoupling(line.NearEnd) > 0
	if b.equipment, err = s.Terminal.Equipment(); err != nil {
		return nil, err
	}
	if b.circuit, err = b.findChannel(cmp.Or(s.Circuit.Channel, b.middleChannel())); err != nil {
		return nil, keyError("circuit.channel", err)
	}
	return b, cmp.Or(b.checkSignalling(), b.resolveEvents(), b.resolveTalkers(), b.checkCost(nil))
}

// middleChannel is near the middle of the smallest system on the route.
func (b *blueprint) middleChannel() string {
	const perGroup, withinGroup = 12, 7
	channels := math.MaxInt
	for _, l := range b.links {
		channels = min(channels, len(l.Plan.Channels()))
	}
	if channels < perGroup {
		return fmt.Sprint((channels + 1) / 2)
	}
	return fmt.Sprint(min(channels/2/perGroup*perGroup+withinGroup, channels))
}

// findChannel returns the number of a channel that every system on the route has.
func (b *blueprint) findChannel(numberOrPath string) (int, error) {
	var c group.Channel
	for _, l := range b.links {
		var err error
		if c, err = l.Plan.Find(numberOrPath); err != nil {
			return 0, err
		}
		numberOrPath = fmt.Sprint(c.Number)
	}
	return c.Number, nil
}

func (b *blueprint) resolveTalkers() error {
	for i, t := range b.Talkers {
		name := fmt.Sprint("talker ", i+1)
		if err := checkFields(fields("", &t)); err != nil {
			return keyError(name, err)
		}
		number, err := b.findChannel(t.Channel)
		if t.System == otherSystem && b.Route.OtherSystem != "" {
			var c group.Channel
			c, err = b.second[0].plan.Find(t.Channel)
			number = c.Number
		}
		switch {
		case err != nil:
			return keyError(name, err)
		case t.System == ownSystem && number == b.circuit:
			return fmt.Errorf("%s: A and B talk on channel %d: choose another, or system = %q", name, number, otherSystem)
		case t.System == otherSystem && !b.farEnd && !b.nearEnd:
			return fmt.Errorf("%s is on the other system, which nothing couples to this one: set route.crosstalk_db", name)
		}
		b.talkers = append(b.talkers, number)
	}
	return nil
}

func (b *blueprint) resolveEvents() error {
	b.events = slices.Clone(b.Events)
	slices.SortStableFunc(b.events, func(x, y Event) int { return cmp.Compare(x.AtS, y.AtS) })
	state := b.Scenario
	b.noteCrosstalk(b.start)
	for _, e := range b.events {
		name := fmt.Sprintf("the event at %g s", e.AtS)
		if len(e.Set) == 0 {
			return fmt.Errorf(`%s changes nothing: give it a table such as set = { "b.set" = "open" }`, name)
		}
		now, err := state.change(e)
		if err != nil {
			return keyError(name, err)
		}
		b.noteCrosstalk(now)
	}
	return nil
}

func (b *blueprint) noteCrosstalk(s *settings) {
	b.farEnd = b.farEnd || s.farEnd > 0
	b.nearEnd = b.nearEnd || s.nearEnd > 0
	b.goToReturn = b.goToReturn || s.goToReturn > 0
}

// change applies an event. After an error the scenario is unchanged.
func (s *Scenario) change(e Event) (*settings, error) {
	if err := checkFields(fields("", &e)); err != nil {
		return nil, err
	}
	changed := *s
	for _, key := range slices.Sorted(maps.Keys(e.Set)) {
		f, err := findField(fields("", &changed), key)
		if err != nil {
			return nil, err
		}
		if !f.live() {
			return nil, fmt.Errorf("%s cannot change during a run: set it for the whole scenario", f.name)
		}
		if err := f.set(e.Set[key]); err != nil {
			return nil, err
		}
	}
	now, err := changed.settings(e.RampS)
	if err == nil {
		*s = changed
	}
	return now, err
}

// settings are a scenario's live keys in the form that the parts take. They never change,
// so the goroutines can share them.
type settings struct {
	line                        line.Conditions
	terminal                    group.Faults
	traffic                     Traffic
	offsetHz                    float64
	farEnd, nearEnd, goToReturn float64 // gains
	circuitGain, inductionMV    float64
	signalAB, signalBA          bool
	ends                        [2]hybrid.Config
}

func (s Scenario) settings(rampS float64) (*settings, error) {
	if err := checkFields(fields("", &s)); err != nil {
		return nil, err
	}
	r, f := s.Route, s.Faults
	now := &settings{
		line: s.LineConditions(),
		terminal: group.Faults{
			LinePilotDB: f.LinePilotDB, BlockPilotDB: f.BlockPilotDB, Leak: level.Gain(f.CarrierLeakDBm0),
			Hum: level.Gain(-f.HumDB), JitterDeg: f.JitterDeg, MainsHz: float64(f.MainsHz),
		},
		traffic: s.Traffic, offsetHz: r.FrequencyOffsetHz,
		farEnd: level.Gain(-r.CrosstalkDB), nearEnd: level.Gain(-r.NearEndCrosstalkDB), goToReturn: level.Gain(-r.GoToReturnDB),
		circuitGain: level.Gain(-s.Circuit.LossDB), inductionMV: f.InductionMV,
		signalAB: s.Circuit.SignalAB, signalBA: s.Circuit.SignalBA,
	}
	now.line.RampS = rampS
	var errA, errB error
	now.ends[0], errA = s.A.config("a", s.seed("a"))
	now.ends[1], errB = s.B.config("b", s.seed("b"))
	return now, cmp.Or(errA, errB, s.Circuit.check())
}

// LineConditions returns the conditions that the scenario's keys put on its line.
func (s Scenario) LineConditions() line.Conditions {
	r, f := s.Route, s.Faults
	c := line.Conditions{
		DriveDB: r.DriveDB, TemperatureC: r.TemperatureC, Weather: r.Weather, Regulation: r.Regulation && r.Model != line.Ideal,
		Fading: r.Fading, FadeDB: f.FadeDB,
		Thermal: r.ThermalNoise, SecondOrder: r.SecondOrder, ThirdOrder: r.ThirdOrder, Equipment: r.TerminalNoise,
		LossDB: f.LossDB, ImpulsesPerMinute: f.ImpulsesPerMinute, Impulse: level.DBm0(f.ImpulseDBm0),
	}
	if f.Break {
		c.LossDB = math.Inf(1)
	}
	return c
}
