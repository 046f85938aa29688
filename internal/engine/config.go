package engine

import (
	"fmt"
	"slices"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/hybrid"
	"github.com/longlines-fdm/longlines/internal/engine/filters"
	"github.com/longlines-fdm/longlines/internal/signal/voices"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/testsignals"
)

// A Config is a scenario that has been checked, with its names looked up.
type Config struct {
	Links        []Link // from A to B
	Model        line.Model
	ExtraDelayMs float64
	Equipment    channel.Equipment
	// CarrierErrors gives every oscillator a seeded error.
	CarrierErrors bool

	// Channel is the number of the one that A and B talk on.
	Channel      int
	Compandor    bool
	Conditioning bool
	// Signalling is the level of that channel's tone, or zero if it has none.
	Signalling level.DBm0
	Talkers    []Talker
	// Services need a route of one link.
	Services []Service
	// BroadcastHz is the frequency of a transmitter that enters the line, or zero.
	BroadcastHz float64
	// Talk, unless it is empty, is what the traffic says in place of the built-in voices.
	Talk voices.Tape
	// OpenCanceller is nil for an end that has only the built-in one.
	OpenCanceller [2]CancellerOpener

	// Second is the second system beside the link at B, and beside the one at A.
	Second [2]SecondSystem
	// Peak holds the strongest crosstalk that the run is known to have, so that its plant is built.
	Peak  Crosstalk
	Start *Settings
	// Seed returns that of a named part, so that adding a part leaves the others' noise as it was.
	Seed func(part string) uint64
}

// A Way is a direction of transmission.
type Way int

// The ways, each of which is also the index of the end that sends.
const (
	AB Way = iota
	BA
)

func (w Way) String() string { return [...]string{"ab", "ba"}[w] }

// A Link is the part of a route from one channel modulator to the next demodulator.
type Link struct {
	Plan     *group.Plan
	Sections []line.Section
	Stations []group.Kind
	Filters  [2]*filters.Link // by Way
	DelayMs  float64
	// Noise is that of its terminals and stations, and LossDB the seeded error of the circuit's loss.
	Noise  level.PW0p
	LossDB float64
}

// reversed returns the link as the opposite direction meets it.
func (l Link) reversed() Link {
	l.Plan, l.Sections = l.Plan.Return(), slices.Clone(l.Sections)
	slices.Reverse(l.Sections)
	// Each station now ends the section on its other side.
	for i := range l.Sections {
		l.Sections[i].Station = i+1 < len(l.Sections) && l.Sections[i+1].Station
	}
	return l
}

// A Talker is a recording on a channel, of the call's own system or of the second.
type Talker struct {
	Channel int
	Way     Way
	Second  bool
	GainDB  float64
	Open    func() (Source, error)
}

// A Source delivers a voice signal, and then [io.EOF].
type Source interface {
	Read(dst []float32) (int, error)
}

// A Sink takes the samples of a tap.
type Sink interface{ Write(samples []float32) error }

// A SecondSystem shares the cable or the pole with a link.
type SecondSystem struct {
	Plan        *group.Plan // from A to B
	ExtraLoadDB float64
}

// Crosstalk is the gains of the couplings from the second system, by [line.Coupling], and of go-to-return.
type Crosstalk struct {
	Second     [2]float64
	GoToReturn float64
}

// Settings are the live keys, in the form that the parts take. They never change, so the
// goroutines can share them.
type Settings struct {
	Line     line.Conditions
	Terminal group.Faults
	Crosstalk
	Load                               testsignals.Load
	TrafficDB                          float64
	OffsetHz, CircuitGain, InductionMV float64
	// Broadcast and GroupCrosstalk are gains: against 0 dBm0, and from a channel to the next.
	Broadcast, GroupCrosstalk float64
	Signal                    [2]bool // whether each end sends its tone
	Ends                      [2]hybrid.Config
}

// FindChannel returns the number of a channel that every system on the route has.
func (c *Config) FindChannel(numberOrPath string) (int, error) {
	var found group.Channel
	for _, l := range c.Links {
		var err error
		if found, err = l.Plan.Find(numberOrPath); err != nil {
			return 0, err
		}
		numberOrPath = fmt.Sprint(found.Number)
	}
	return found.Number, nil
}
