// Package rig connects signal generators and recorders to a simulator. It is the wiring of a test position: package
// measure supplies the signals and the meters, and this package reads nothing itself.
//
// A measurement uses it in three steps. [New] removes from a scenario whatever would disturb a test signal.
// [Rig.Idle] or [Rig.Noiseless] may then remove the traffic or the noise as well. Last, [Rig.Transmit] runs a fresh
// simulator with signals in some channels and returns what arrives, or [EachChannel] does so for every channel that
// the user has selected.
//
// The package also derives the scenarios in which one piece of the plant stands alone, such as [BackToBack], and has
// a [CancellerBench] for testing an echo canceller off the circuit.
package rig

import (
	"cmp"
	"context"
	"math"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/engine/filters"
	"github.com/longlines-fdm/longlines/testsignals"
)

// SettleS is the time allowed for the channel filters' transient to decay after a signal starts: a design value.
const SettleS = 0.06

// Frames returns the number of frames, and so of voice samples, that is nearest to a time.
func Frames(seconds float64) int { return int(math.Round(seconds * channel.RateHz)) }

// Seconds returns the duration of a number of frames.
func Seconds(frames int) float64 { return float64(frames) / channel.RateHz }

// Options are the options of package measure that a rig uses.
type Options struct {
	// Channels names the channels to measure. See [Rig.SelectedChannels].
	Channels []string
	// BToA sends the test signals from B to A, rather than from A to B.
	BToA bool
	// Seconds is how long a meter reads. Zero leaves that to each measurement.
	Seconds float64
	// Threads caps the simulator's threads.
	Threads int
	// Progress, if set, is told of each further interval of simulated time.
	Progress func(seconds float64)
}

// A Rig is a scenario made ready for test signals. It is a value: a method that changes it returns a copy.
type Rig struct {
	Options
	Scenario longlines.Scenario
	// Links are those of the route, from A to B.
	Links []longlines.Link
	// RouteChannels are the channels that cross the whole route, in order of number, as the sending terminal has them.
	RouteChannels []group.Channel
	// CircuitChannel is the number of the channel that A and B talk on.
	CircuitChannel int
	// ServiceSignal is played in a loop into each of the scenario's wideband services that has no file.
	ServiceSignal []float32
	// LowHz to HighHz is the voice band that every link passes.
	LowHz, HighHz float64

	ctx context.Context
}

// New returns a rig for a scenario. It removes the events, the services, the talkers, any further calls, the two ends
// and the circuit's own loss, so that a signal passes from one four-wire point at 0 dBr to the other through a plant
// that stays constant.
func New(ctx context.Context, scenario longlines.Scenario, options Options) (Rig, error) {
	ctx = filters.WithSharedFits(ctx)
	scenario, err := scenario.SingleCall(0)
	if err != nil {
		return Rig{}, err
	}
	circuitChannel, err := scenario.CircuitChannel()
	if err != nil {
		return Rig{}, err
	}
	links, err := scenario.Links()
	if err != nil {
		return Rig{}, err
	}

	scenario.Events = nil
	scenario.Services = nil
	scenario.Talkers = nil
	scenario.A = FourWireEnd(scenario.A)
	scenario.B = FourWireEnd(scenario.B)
	scenario.Circuit.LossDB = 0
	scenario.Circuit.LossDeviationDB = 0

	r := Rig{Options: options, Scenario: scenario, Links: links, CircuitChannel: circuitChannel, ctx: ctx}

	// The link with the fewest channels, and the one with the narrowest band, limit the whole route.
	r.RouteChannels = r.SentPlan().Channels()
	r.HighHz = channel.RateHz / 2
	for _, link := range links {
		count := min(len(r.RouteChannels), len(link.Plan.Channels()))
		r.RouteChannels = r.RouteChannels[:count]

		lowHz, highHz := link.Plan.VoiceBand()
		r.LowHz = max(r.LowHz, lowHz)
		r.HighHz = min(r.HighHz, highHz)
	}
	return r, nil
}

// WithScenario returns a rig with the same options for another scenario.
func (r Rig) WithScenario(scenario longlines.Scenario) (Rig, error) {
	return New(r.ctx, scenario, r.Options)
}

// FourWireEnd returns an end whose party is joined straight to the four-wire points, with no hybrid, codec or echo
// control.
func FourWireEnd(end longlines.End) longlines.End {
	end.Termination = "four-wire"
	end.Codec = "none"
	end.EchoControl = "none"
	end.Canceller = nil
	end.Subscriber = "fixed"
	end.EchoLossDB = nil
	return end
}

// Idle returns the rig with no traffic on the other channels, and no compandor on the circuit.
func (r Rig) Idle() Rig {
	r.Scenario.Traffic.Load = testsignals.None
	r.Scenario.Circuit.Compandor = false
	return r
}

// Noiseless returns the rig idle, with no noise, interference or fading, and with its carriers locked. Only the
// signal's own path is left.
func (r Rig) Noiseless() Rig {
	r = r.Idle()

	route := &r.Scenario.Route
	route.ThermalNoise = false
	route.TerminalNoise = false
	route.OscillatorError = false
	route.Fading = false
	route.FrequencyOffsetHz = 0
	route.PhaseRollHz = 0

	faults := &r.Scenario.Faults
	faults.HumDB = math.Inf(1)
	faults.JitterDeg = 0
	faults.InductionMV = 0
	faults.ImpulsesPerMinute = 0
	faults.BroadcastKHz = 0
	return r
}

// SentPlan returns the frequency plan of the line that leaves the sending terminal.
func (r Rig) SentPlan() *group.Plan {
	if r.BToA {
		return r.Links[len(r.Links)-1].Plan.Return()
	}
	return r.Links[0].Plan
}

// ReceivedLine returns the name of the tap on the line that reaches the receiving terminal, and that line's plan.
func (r Rig) ReceivedLine() (tap string, plan *group.Plan) {
	if r.BToA {
		return "line.ba", r.Links[0].Plan.Return()
	}
	return "line.ab", r.Links[len(r.Links)-1].Plan
}

// PropagationFrames returns a little less than the time that a signal takes to cross the route, so that a recording
// which starts that late misses none of the signal.
func (r Rig) PropagationFrames() int {
	const marginMs = 1 // a design value
	delayMs := r.Scenario.Route.ExtraDelayMs - marginMs
	for _, link := range r.Links {
		delayMs += link.DelayMs()
	}
	return max(Frames(delayMs/1000), 0)
}

// Silence returns silence that lasts long enough for the filters to settle and a meter to read. The meter reads for
// the options' Seconds, or for defaultS if that is zero.
func (r Rig) Silence(defaultS float64) []float32 {
	readingS := cmp.Or(r.Seconds, defaultS)
	return make([]float32, Frames(SettleS+readingS))
}

// Generate returns as many samples of a signal as [Rig.Silence] has.
func (r Rig) Generate(signal testsignals.Signal, defaultS float64) []float32 {
	samples := r.Silence(defaultS)
	signal.Fill(samples)
	return samples
}

// AfterSettling returns a received signal without its first [SettleS], which holds the filters' transient.
func AfterSettling(received []float32) []float32 { return received[Frames(SettleS):] }
