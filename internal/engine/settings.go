package engine

import (
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/hybrid"
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/testsignals"
)

// Settings are the live keys, in the form that the parts take. Once made they never change, so the
// goroutines can share them.
type Settings struct {
	Line line.Conditions
	// Restart names the line's ramps that start afresh, even if their targets have not changed.
	Restart Ramps

	Terminal  group.Faults
	Crosstalk Crosstalk

	// Load is the kind of traffic, and TrafficDB its level against the conventional load.
	Load      testsignals.Load
	TrafficDB float64
	// OffsetHz is the net carrier error from A to B. B to A has the opposite.
	OffsetHz float64
	// PhaseRollHz is a further error from B to A alone, and so is what is left round the loop.
	PhaseRollHz float64
	// InductionMV is the psophometric e.m.f. that power lines induce at each end.
	InductionMV float64
	// BroadcastGain is the amplitude of a broadcast transmitter's carrier, against 0 dBm0.
	BroadcastGain float64
	// GroupCrosstalkGain is the coupling from a channel to the next in its group.
	GroupCrosstalkGain float64

	// Calls has the settings of each of [Config.Calls].
	Calls []CallSettings
}

// CallSettings are the live keys of one call. Each pair is indexed by the [Way] that an end sends.
type CallSettings struct {
	// CircuitGain is that of the four-wire circuit, each way.
	CircuitGain float64
	// AddedDelayFrames is the delay that this call has beyond the route's, each way.
	AddedDelayFrames int
	// SpeechGain scales what each party says.
	SpeechGain [2]float64
	// SendsTone says whether each end sends its signalling tone.
	SendsTone [2]bool
	// Ends are the plant at A and at B.
	Ends [2]hybrid.Config
}

// Ramps is a choice among the conditions of a line that change in a ramp.
type Ramps struct {
	Temperature, Weather, Fade bool
}

// Crosstalk is the gains of the couplings between line signals.
type Crosstalk struct {
	// Second are those from the second system, by [line.Coupling].
	Second [2]float64
	// GoToReturn is that from the line that a terminal receives into the line that it sends.
	GoToReturn float64
}

// Max returns the stronger of each coupling.
func (c Crosstalk) Max(other Crosstalk) Crosstalk {
	for kind, gain := range other.Second {
		c.Second[kind] = max(c.Second[kind], gain)
	}
	c.GoToReturn = max(c.GoToReturn, other.GoToReturn)
	return c
}

// HasSecondSystem reports whether anything couples from the second system.
func (c Crosstalk) HasSecondSystem() bool { return c.Second != [2]float64{} }

// needsMoreThan reports whether it uses a coupling that is off in built.
func (c Crosstalk) needsMoreThan(built Crosstalk) bool {
	for kind, gain := range c.Second {
		if gain > 0 && built.Second[kind] == 0 {
			return true
		}
	}
	return c.GoToReturn > 0 && built.GoToReturn == 0
}
