package engine

import (
	"slices"
	"strconv"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/engine/filters"
	"github.com/longlines-fdm/longlines/internal/signal/voices"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
)

// A Config is a scenario that has been checked, with its names looked up.
type Config struct {
	Links        []LinkConfig // from A to B
	Model        line.Model
	ExtraDelayMs float64
	Equipment    channel.Equipment
	// CarrierErrors gives every oscillator a seeded error.
	CarrierErrors bool

	// Calls are the two-way calls, each on a channel of its own. There is at least one.
	Calls   []CallConfig
	Talkers []Talker
	// Services need a route of one link.
	Services []Service
	// BroadcastHz is the frequency of a transmitter that enters the line, or zero.
	BroadcastHz float64
	// TrafficSpeech, unless it is empty, is what the traffic says in place of the built-in voices.
	TrafficSpeech voices.Tape
	// OpenCanceller, by the way that each end sends, is nil where those ends have only the built-in canceller.
	OpenCanceller [2]CancellerOpener

	// Second, by way, is the second system beside that way's last link: at B, and then at A.
	Second [2]SecondSystem
	// PeakCrosstalk is the strongest that the run is known to have. Only couplings that it uses are built.
	PeakCrosstalk Crosstalk
	// Start holds the settings at time zero.
	Start *Settings
	// Seed returns that of a named part, so that adding a part leaves the others' noise as it was.
	Seed func(part string) uint64

	// RouteTo returns the links that one way crosses to reach a site, from A to B, and how many lie between A and those.
	RouteTo func(Site, Way) (links []LinkConfig, skipped int, err error)
	// skippedLinks is that number, if Links are such a part of the route.
	skippedLinks int
}

// A CallConfig is what cannot change of one two-way call.
type CallConfig struct {
	// Channel is the number of the one that its A and B talk on: its circuit.
	Channel      int
	Compandor    bool
	Conditioning bool
	// Signalling is the level of the circuit's signalling tone, or zero if it has none.
	Signalling level.DBm0
	// LossErrorsDB are the seeded errors of the circuit's loss on each link, from A to B.
	LossErrorsDB []float64
	// OpenRecording, by the way that each party sends, is nil for a party that plays no recording.
	OpenRecording [2]func() (Source, error)
	// Blame says in an error which call it is about.
	Blame func(error) error
}

// FindChannel returns the number of a channel that every system on the route has. A path, such as
// "9.1.7", is that of the first link's plan.
func (c *Config) FindChannel(numberOrPath string) (int, error) {
	var number int
	for _, l := range c.Links {
		found, err := l.Plan.Find(numberOrPath)
		if err != nil {
			return 0, err
		}
		number = found.Number
		numberOrPath = strconv.Itoa(number)
	}
	return number, nil
}

// terminal returns the translating equipment for a plan, with oscillators that are seeded by a name.
// Their errors include those of any stations on the way.
func (c *Config) terminal(plan *group.Plan, seedName string, stations ...group.Kind) group.Terminal {
	terminal := group.Terminal{Plan: plan, Equipment: c.Equipment}
	if c.CarrierErrors {
		terminal.Carriers = group.NewCarrierErrors(plan, c.Seed(seedName), stations...)
	}
	return terminal
}

// A Way is a direction of transmission.
type Way int

// The ways, each of which is also the index of the end that sends.
const (
	AB Way = iota
	BA
)

// ways lists both, for loops.
func ways() [2]Way { return [2]Way{AB, BA} }

// String returns "ab" or "ba". Seeds are named with it.
func (w Way) String() string {
	if w == AB {
		return "ab"
	}
	return "ba"
}

// opposite returns the other way.
func (w Way) opposite() Way { return 1 - w }

// A LinkConfig describes the part of a route from one channel modulator to the next demodulator.
type LinkConfig struct {
	Plan     *group.Plan
	Sections []line.Section
	Stations []group.Kind
	Filters  [2]*filters.LinkFilters // by Way
	DelayMs  float64
	// Noise is that of its terminals and stations.
	Noise level.PW0p
}

// reversed returns the link as the opposite direction meets it.
func (l LinkConfig) reversed() LinkConfig {
	l.Plan = l.Plan.Return()
	l.Sections = slices.Clone(l.Sections)
	slices.Reverse(l.Sections)

	// Each station now ends the section on its other side.
	for i := range l.Sections {
		l.Sections[i].Station = i+1 < len(l.Sections) && l.Sections[i+1].Station
	}
	return l
}

// repeaters returns the number of repeaters in one direction.
func (l LinkConfig) repeaters() int {
	var count int
	for _, section := range l.Sections {
		count += section.System.Repeaters(section.LengthKm)
	}
	return count
}

// hasRadio reports whether any section is a radio path.
func (l LinkConfig) hasRadio() bool {
	return slices.ContainsFunc(l.Sections, func(s line.Section) bool { return s.System.Medium.Has(line.TraitRadio) })
}

// A Talker is a recording on a channel, of the call's own system or of the second.
type Talker struct {
	Channel        int
	Way            Way
	OnSecondSystem bool
	GainDB         float64
	Open           func() (Source, error)
}

// A Source delivers a signal, and then [io.EOF].
type Source interface {
	Read(dst []float32) (int, error)
}

// A Sink takes the samples of a tap.
type Sink interface {
	Write(samples []float32) error
}

// A SecondSystem shares the cable or the pole with a link.
type SecondSystem struct {
	Plan *group.Plan // from A to B
	// ExtraLoadDB is how far its traffic lies above the conventional load.
	ExtraLoadDB float64
}
