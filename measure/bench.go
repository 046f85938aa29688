package measure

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
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/testsignals"
)

// settleS lets the channel filters forget the start of a signal.
const settleS = 0.06

// A bench is a scenario made ready for test signals. Its methods that change it return a copy.
type bench struct {
	Options
	ctx      context.Context
	scenario longlines.Scenario
	links    []longlines.Link
	channels []group.Channel // those that cross the whole route, as they are sent
	circuit  int
	// lowHz to highHz is the voice band that every link passes.
	lowHz, highHz float64
}

func newBench(ctx context.Context, s longlines.Scenario, o Options) (bench, error) {
	b := bench{Options: o, ctx: ctx}
	var err error
	if b.circuit, err = s.CircuitChannel(); err != nil {
		return b, err
	}
	if b.links, err = s.Links(); err != nil {
		return b, err
	}
	b.channels, b.highHz = b.sentPlan().Channels(), nyquistHz
	for _, l := range b.links {
		lowHz, highHz := l.Plan.VoiceBand()
		b.channels, b.lowHz, b.highHz = b.channels[:min(len(b.channels), len(l.Plan.Channels()))], max(b.lowHz, lowHz), min(b.highHz, highHz)
	}
	s.Events, s.Talkers, s.A, s.B = nil, nil, openEnd(s.A), openEnd(s.B)
	s.Circuit.LossDB, s.Circuit.LossDeviationDB = 0, 0
	b.scenario = s
	return b, o.validate(b.lowHz, b.highHz)
}

func (b bench) reversed() bool { return b.Direction == longlines.BA }

// sentPlan returns the plan of the line that leaves the sending terminal.
func (b bench) sentPlan() *group.Plan {
	if b.reversed() {
		return b.links[len(b.links)-1].Plan.Return()
	}
	return b.links[0].Plan
}

// receivedLine returns the line that reaches the receiving terminal.
func (b bench) receivedLine() lineTap {
	if b.reversed() {
		return lineTap{"line.ba", b.links[0].Plan.Return()}
	}
	return lineTap{"line.ab", b.links[len(b.links)-1].Plan}
}

// idle takes the traffic off the other channels, and the compandor off the circuit.
func (b bench) idle() bench {
	b.scenario.Traffic.Load, b.scenario.Circuit.Compandor = testsignals.None, false
	return b
}

// still also stops the noise and locks the carriers, so that only the signal's own path is left.
func (b bench) still() bench {
	b = b.idle()
	r, f := &b.scenario.Route, &b.scenario.Faults
	r.ThermalNoise, r.TerminalNoise, r.OscillatorError, r.Fading, r.FrequencyOffsetHz = false, false, false, false, 0
	f.HumDB, f.JitterDeg, f.InductionMV, f.ImpulsesPerMinute = math.Inf(1), 0, 0, 0
	return b
}

func (b bench) lengthKm() (km float64) {
	for _, l := range b.links {
		for _, s := range l.Sections {
			km += s.LengthKm
		}
	}
	return km
}

// flightFrames is a little less than the time that a signal takes to arrive.
func (b bench) flightFrames() int {
	ms := b.scenario.Route.ExtraDelayMs - 1
	for _, l := range b.links {
		ms += l.DelayMs()
	}
	return max(frames(ms/1000), 0)
}

// A feed is a signal for one channel. Even a silent one takes the channel from the traffic.
type feed struct {
	channel int
	signal  []float32
	reverse bool // against the direction of the measurement
	other   bool // on the second system in the cable
}

func feedAll(channels []int, signal []float32) []feed {
	feeds := make([]feed, len(channels))
	for i, n := range channels {
		feeds[i] = feed{channel: n, signal: signal}
	}
	return feeds
}

// Read plays the signal.
func (f *feed) Read(dst []float32) (int, error) {
	n := copy(dst, f.signal)
	if f.signal = f.signal[n:]; n == 0 {
		return 0, io.EOF
	}
	return n, nil
}

type recording struct{ samples []float32 }

func (r *recording) Write(samples []float32) error {
	r.samples = append(r.samples, samples...)
	return nil
}

// carry sends the feeds, and returns length samples of each listened channel from the
// moment when they begin to arrive.
func (b bench) carry(length int, feeds []feed, listened []int) ([][]float32, error) {
	// A's terminal has a tap on the circuit alone. And a system of a few channels cannot spare
	// one for a circuit that is not being measured.
	if !b.reversed() && len(b.channels) >= channelsInGroup {
		return b.record(length, feeds, listened)
	}
	var heard [][]float32
	for _, n := range listened {
		moved := b
		moved.circuit, moved.scenario.Circuit.Channel = n, strconv.Itoa(n)
		moved.scenario.Circuit.Compandor = b.scenario.Circuit.Compandor && n == b.circuit
		one, err := moved.record(length, feeds, []int{n})
		if err != nil {
			return nil, err
		}
		heard = append(heard, one...)
	}
	return heard, nil
}

func (b bench) record(length int, feeds []feed, listened []int) ([][]float32, error) {
	recordings := make([]recording, len(listened))
	taps := map[string]longlines.Sink{}
	for i, n := range listened {
		recordings[i].samples = make([]float32, 0, b.flightFrames()+length)
		switch {
		case n != b.circuit:
			taps[tapName(n)] = &recordings[i]
		case b.reversed():
			taps["a.receive"] = &recordings[i]
		default:
			taps["b.receive"] = &recordings[i]
		}
	}
	if err := b.run(b.flightFrames()+length, feeds, taps); err != nil {
		return nil, err
	}
	heard := make([][]float32, len(listened))
	for i, r := range recordings {
		heard[i] = r.samples[b.flightFrames():]
	}
	return heard, nil
}

// run simulates length frames.
func (b bench) run(length int, feeds []feed, taps map[string]longlines.Sink) error {
	s, loaded := b.scenario, len(b.channels)-1
	var spoken [2]feed
	for i, f := range feeds {
		t := longlines.Talker{Channel: strconv.Itoa(f.channel), Direction: longlines.AB, System: "own", File: strconv.Itoa(i)}
		end := 0
		if f.reverse != b.reversed() {
			t.Direction, end = longlines.BA, 1
		}
		switch {
		case f.other:
			t.System = "other"
		case f.channel == b.circuit:
			spoken[end] = f
			continue
		case !f.reverse:
			loaded--
		}
		s.Talkers = append(s.Talkers, t)
	}
	// The other channels make up the load of those that are taken, as in G.230 §1.
	const mostTrafficDB = 20
	s.Traffic.LevelDB = min(s.Traffic.LevelDB+level.PowerDB(float64(len(b.channels))/float64(max(loaded, 1))), mostTrafficDB)

	simulator, err := longlines.NewContext(b.ctx, s, longlines.Options{
		Threads: b.Threads,
		OpenTalker: func(t longlines.Talker) (longlines.Source, error) {
			i, err := strconv.Atoi(t.File)
			return new(feeds[i]), err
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
			n, _ := spoken[i].Read(voices[i][:]) // silence follows the end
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

// silence returns time for the filters to settle and a meter to read.
func (b bench) silence(usualS float64) []float32 {
	return make([]float32, frames(settleS+cmp.Or(b.Seconds, usualS)))
}

// play returns as much of a signal.
func (b bench) play(signal testsignals.Signal, usualS float64) []float32 {
	samples := b.silence(usualS)
	signal.Fill(samples)
	return samples
}

func settled(heard []float32) []float32 { return heard[frames(settleS):] }
