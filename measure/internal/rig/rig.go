// Package rig connects generators and recorders to a simulator, as the patch cords of a test
// position do. It knows which channels to use and how to quieten the plant, and reads nothing.
package rig

import (
	"cmp"
	"context"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/files/audio"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/testsignals"
)

// SettleS lets the channel filters forget the start of a signal.
const SettleS = 0.06

// Frames returns the number of voice samples in a time.
func Frames(seconds float64) int { return int(math.Round(seconds * channel.RateHz)) }

// Options are those of package rig that a rig heeds.
type Options struct {
	Channels []string
	Back     bool // from B to A
	Seconds  float64
	Threads  int
	Progress func(seconds float64)
}

// A Rig is a scenario made ready for test signals. Its methods that change it return a copy.
type Rig struct {
	Options
	Scenario longlines.Scenario
	Links    []longlines.Link
	// All is the channels that cross the whole route, as they are sent.
	All     []group.Channel
	Circuit int
	// Wideband is the signal of each service in the scenario that has no file. It is played again and again.
	Wideband []float32
	// LowHz to HighHz is the voice band that every link passes.
	LowHz, HighHz float64

	ctx context.Context
}

// New takes the events, the services, the talkers, the two ends and the circuit's own loss out of a scenario.
func New(ctx context.Context, s longlines.Scenario, o Options) (Rig, error) {
	b := Rig{Options: o, ctx: ctx}
	var errChannel, errLinks error
	b.Circuit, errChannel = s.CircuitChannel()
	if b.Links, errLinks = s.Links(); cmp.Or(errChannel, errLinks) != nil {
		return b, cmp.Or(errChannel, errLinks)
	}
	b.All, b.HighHz = b.SentPlan().Channels(), channel.RateHz/2
	for _, l := range b.Links {
		lowHz, highHz := l.Plan.VoiceBand()
		b.All, b.LowHz, b.HighHz = b.All[:min(len(b.All), len(l.Plan.Channels()))], max(b.LowHz, lowHz), min(b.HighHz, highHz)
	}
	s.Events, s.Services, s.Talkers, s.A, s.B = nil, nil, nil, OpenEnd(s.A), OpenEnd(s.B)
	s.Circuit.LossDB, s.Circuit.LossDeviationDB = 0, 0
	b.Scenario = s
	return b, nil
}

// On returns a rig with the same options for another scenario.
func (b Rig) On(s longlines.Scenario) (Rig, error) { return New(b.ctx, s, b.Options) }

// OpenEnd joins a party straight to the four-wire points.
func OpenEnd(e longlines.End) longlines.End {
	e.Termination, e.Codec, e.EchoControl, e.Canceller = "four-wire", "none", "none", nil
	return e
}

// SentPlan returns the plan of the line that leaves the sending terminal.
func (b Rig) SentPlan() *group.Plan {
	if b.Back {
		return b.Links[len(b.Links)-1].Plan.Return()
	}
	return b.Links[0].Plan
}

// ReceivedLine returns the tap and the plan of the line that reaches the receiving terminal.
func (b Rig) ReceivedLine() (string, *group.Plan) {
	if b.Back {
		return "line.ba", b.Links[0].Plan.Return()
	}
	return "line.ab", b.Links[len(b.Links)-1].Plan
}

// Idle takes the traffic off the other channels, and the compandor off the circuit.
func (b Rig) Idle() Rig {
	b.Scenario.Traffic.Load, b.Scenario.Circuit.Compandor = testsignals.None, false
	return b
}

// Still also stops the noise and locks the carriers, so that only the signal's own path is left.
func (b Rig) Still() Rig {
	b = b.Idle()
	r, f := &b.Scenario.Route, &b.Scenario.Faults
	r.ThermalNoise, r.TerminalNoise, r.OscillatorError, r.Fading, r.FrequencyOffsetHz = false, false, false, false, 0
	f.HumDB, f.JitterDeg, f.InductionMV, f.ImpulsesPerMinute, f.BroadcastKHz = math.Inf(1), 0, 0, 0, 0
	return b
}

// LengthKm returns that of the route.
func (b Rig) LengthKm() (km float64) {
	for _, p := range b.Parts() {
		km += p.LengthKm
	}
	return km
}

// FlightFrames is a little less than the time that a signal takes to arrive.
func (b Rig) FlightFrames() int {
	ms := b.Scenario.Route.ExtraDelayMs - 1
	for _, l := range b.Links {
		ms += l.DelayMs()
	}
	return max(Frames(ms/1000), 0)
}

// A Feed is a signal for one channel. Even a silent one takes the channel from the traffic.
type Feed struct {
	Channel int
	Signal  []float32
	Reverse bool // against the direction of the measurement
	Other   bool // on the second system in the cable
}

// FeedAll gives some channels the same signal.
func FeedAll(channels []int, signal []float32) []Feed {
	feeds := make([]Feed, len(channels))
	for i, n := range channels {
		feeds[i] = Feed{Channel: n, Signal: signal}
	}
	return feeds
}

// Read plays the signal.
func (f *Feed) Read(dst []float32) (int, error) {
	n := copy(dst, f.Signal)
	if f.Signal = f.Signal[n:]; n == 0 {
		return 0, io.EOF
	}
	return n, nil
}

// A Recording keeps what a tap writes.
type Recording struct{ Samples []float32 }

func (r *Recording) Write(samples []float32) error {
	r.Samples = append(r.Samples, samples...)
	return nil
}

// Carry sends the feeds, and returns length samples of each listened channel from the
// moment when they begin to arrive.
func (b Rig) Carry(length int, feeds []Feed, listened []int) ([][]float32, error) {
	// A's terminal has a tap on the circuit alone. And a system of a few channels cannot spare
	// one for a circuit that is not being measured.
	if !b.Back && len(b.All) >= ChannelsInGroup {
		return b.record(length, feeds, listened)
	}
	var heard [][]float32
	for _, n := range listened {
		moved := b
		moved.Circuit, moved.Scenario.Circuit.Channel = n, strconv.Itoa(n)
		moved.Scenario.Circuit.Compandor = b.Scenario.Circuit.Compandor && n == b.Circuit
		one, err := moved.record(length, feeds, []int{n})
		if err != nil {
			return nil, err
		}
		heard = append(heard, one...)
	}
	return heard, nil
}

func (b Rig) record(length int, feeds []Feed, listened []int) ([][]float32, error) {
	recordings := make([]Recording, len(listened))
	taps := map[string]longlines.Sink{}
	for i, n := range listened {
		recordings[i].Samples = make([]float32, 0, b.FlightFrames()+length)
		switch {
		case n != b.Circuit:
			taps["channel."+strconv.Itoa(n)] = &recordings[i]
		case b.Back:
			taps["a.receive"] = &recordings[i]
		default:
			taps["b.receive"] = &recordings[i]
		}
	}
	if err := b.Run(b.FlightFrames()+length, feeds, taps); err != nil {
		return nil, err
	}
	heard := make([][]float32, len(listened))
	for i, r := range recordings {
		heard[i] = r.Samples[b.FlightFrames():]
	}
	return heard, nil
}

// Run simulates length frames.
func (b Rig) Run(length int, feeds []Feed, taps map[string]longlines.Sink) error {
	s, loaded := b.Scenario, len(b.All)-1
	var spoken [2]Feed
	for i, f := range feeds {
		t := longlines.Talker{Channel: strconv.Itoa(f.Channel), Direction: longlines.AB, System: "own", File: strconv.Itoa(i)}
		end := 0
		if f.Reverse != b.Back {
			t.Direction, end = longlines.BA, 1
		}
		switch {
		case f.Other:
			t.System = "other"
		case f.Channel == b.Circuit:
			spoken[end] = f
			continue
		case !f.Reverse:
			loaded--
		}
		s.Talkers = append(s.Talkers, t)
	}
	// The other channels make up the load of those that are taken, as in G.230 §1.
	const mostTrafficDB = 20
	s.Traffic.LevelDB = min(s.Traffic.LevelDB+level.PowerDB(float64(len(b.All))/float64(max(loaded, 1))), mostTrafficDB)

	simulator, err := longlines.NewContext(b.ctx, s, longlines.Options{
		Threads: b.Threads,
		OpenTalker: func(t longlines.Talker) (longlines.Source, error) {
			i, err := strconv.Atoi(t.File)
			return new(feeds[i]), err
		},
		OpenService: func(service longlines.Service, _ int) (source longlines.Source, _ error) {
			if service.File == "" && b.Wideband != nil {
				source = &audio.Loop{Samples: b.Wideband}
			}
			return source, nil
		},
		Taps:    slices.Sorted(maps.Keys(taps)),
		OpenTap: func(point string, _ int) (longlines.Sink, error) { return taps[point], nil },
	})
	if err != nil {
		return err
	}
	const chunk = 160
	var voices [2][chunk]float32
	for done := 0; done < length && err == nil; done += chunk {
		for i := range voices {
			n, _ := spoken[i].Read(voices[i][:]) // Silence follows the end
			clear(voices[i][n:])
		}
		n := min(chunk, length-done)
		err = cmp.Or(b.ctx.Err(), simulator.Process(nil, nil, voices[0][:n], voices[1][:n]))
		if b.Progress != nil {
			b.Progress(float64(n) / channel.RateHz)
		}
	}
	return cmp.Or(err, simulator.Close())
}

// Silence returns time for the filters to settle and a meter to read.
func (b Rig) Silence(usualS float64) []float32 {
	return make([]float32, Frames(SettleS+cmp.Or(b.Seconds, usualS)))
}

// Play returns as much of a signal.
func (b Rig) Play(signal testsignals.Signal, usualS float64) []float32 {
	samples := b.Silence(usualS)
	signal.Fill(samples)
	return samples
}

// Settled leaves out the start of what has been heard.
func Settled(heard []float32) []float32 { return heard[Frames(SettleS):] }
