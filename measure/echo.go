package measure

import (
	"cmp"
	"context"
	"errors"
	"strconv"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/hybrid"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/measure/internal/rig"
	"github.com/longlines-fdm/longlines/testsignals"
)

// NoPathDB is the loss that [Echo] reports for a path that returns nothing.
const NoPathDB = 120

// An EchoResult describes the echo that end B returns to A.
type EchoResult struct {
	// EchoLossDB lies between B's four-wire points, and is weighted as in G.122 §4.2.
	EchoLossDB float64 `json:"echo_loss_db"`
	// EchoControlDB is the part of it that a suppressor or a trained canceller gives.
	EchoControlDB float64 `json:"echo_control_db"`
	// StabilityLossDB is the least loss between the same points from 0 to 4 kHz, with no
	// echo control (G.122 §3.1).
	StabilityLossDB float64 `json:"stability_loss_db"`
	// TELRDB is the talker echo loudness rating at A (G.122 B.5).
	TELRDB float64 `json:"telr_db"`
	// RoundTripMs is the delay of the echo from A's four-wire send point to its receive point.
	RoundTripMs float64 `json:"round_trip_ms"`
	// LossABDB and LossBADB are the four-wire losses at 1020 Hz.
	LossABDB float64 `json:"loss_ab_db"`
	LossBADB float64 `json:"loss_ba_db"`
}

// Echo measures the echo of end B with tone bursts and noise. One end or the other is always
// four-wire meanwhile, so a loop that would sing can be measured too. It uses the first of the
// options' channels, and reads the echo for a second unless they say otherwise.
func Echo(ctx context.Context, s longlines.Scenario, o Options) (EchoResult, error) {
	var r EchoResult
	b, err := newRig(ctx, s, o)
	if err != nil {
		return r, err
	}
	numbers, err := b.Choose()
	if err != nil {
		return r, err
	}
	s.Circuit.Channel, s.Talkers = strconv.Itoa(numbers[0]), nil
	t, err := newEchoTest(ctx, s, o)
	if err != nil {
		return r, err
	}
	defer t.simulator.Close()

	ab, ba, err := t.circuit()
	if err != nil {
		return r, err
	}
	if b.Has(line.HFRadio) { // whose gain controls move the centre of a burst, but are too slow for an impulse
		b.Channels = []string{s.Circuit.Channel}
		all, err := responses(b, 0)
		if err != nil {
			return r, err
		}
		ab.delayMs = all[0].At(echoToneHz).DelayMs
		ba.delayMs = ab.delayMs
	}
	loudnessDB, err := t.loudnessOfA(s)
	if err != nil {
		return r, err
	}
	control := s.B.EchoControl
	s.B.EchoControl = echoPartAbsent
	plain, err := t.pathOfB(s.B, 0)
	if err != nil {
		return r, err
	}
	r.EchoLossDB = min(hybrid.EchoLossDB(plain.at), NoPathDB)
	if s.B.EchoControl = control; control != echoPartAbsent {
		const trainingS = 2
		controlled, err := t.pathOfB(s.B, trainingS)
		if err != nil {
			return r, err
		}
		r.EchoControlDB = min(hybrid.EchoLossDB(controlled.at), NoPathDB) - r.EchoLossDB
		r.EchoLossDB += r.EchoControlDB
	}
	r.LossABDB, r.LossBADB = ab.lossDB, ba.lossDB
	r.TELRDB = min(loudnessDB+ab.lossDB+r.EchoLossDB+ba.lossDB, NoPathDB)
	r.RoundTripMs = ab.delayMs + 1000*float64(t.pathFrames)/channel.RateHz + plain.delayMs() + ba.delayMs
	r.StabilityLossDB, err = stabilityOfB(s)
	return r, err
}

const (
	echoPartAbsent = "none"
	echoFourWire   = "four-wire"
	// echoNoiseLevel keeps the peaks of noise below the limiter and the coders' overload.
	echoNoiseLevel level.DBm0 = -12
)

// An echoTest is a simulator with recorders on its four-wire points.
type echoTest struct {
	ctx       context.Context
	options   Options
	simulator *longlines.Simulator
	taps      map[string]*rig.Recording
	// flightFrames is long enough for a signal to cross the circuit, and for a change to settle.
	flightFrames int
	// lagFrames is the known delay between B's four-wire points, which a transform could not hold. It
	// is the pathFrames of a given echo path, and the block of the user's canceller, which a burst meets too.
	lagFrames, pathFrames int
}

func newEchoTest(ctx context.Context, s longlines.Scenario, o Options) (*echoTest, error) {
	_, b, err := s.Ends()
	if err != nil {
		return nil, err
	}
	t := &echoTest{ctx: ctx, options: o, taps: map[string]*rig.Recording{}, lagFrames: givenLag(b), pathFrames: givenLag(b)}
	own := s.B.Canceller
	if own != nil {
		t.lagFrames += longlines.CancellerBlock
	}
	s.Events, s.A, s.B = nil, rig.OpenEnd(s.A), rig.OpenEnd(s.B)
	s.A.Sidetone, s.B.Sidetone, s.B.Canceller = false, false, own
	options := longlines.Options{Threads: o.Threads, Taps: []string{"a.send", "a.receive", "b.send", "b.receive"}}
	options.OpenTap = func(point string, _ int) (longlines.Sink, error) {
		t.taps[point] = &rig.Recording{}
		return t.taps[point], nil
	}
	if t.simulator, err = longlines.NewContext(ctx, s, options); err != nil {
		return nil, err
	}
	const settleMs = 40
	t.flightFrames = int((t.simulator.OneWayMs() + settleMs) * channel.RateHz / 1000)
	return t, nil
}

// givenLag returns the delay in frames of an echo path that the user has given.
func givenLag(c hybrid.Config) int {
	if len(c.EchoPath) == 0 {
		return 0
	}
	return rig.Frames(c.Delays().EchoMs / 1000)
}

// connect sets both ends, and waits until the circuit is empty.
func (t *echoTest) connect(a, b longlines.End) error {
	err := t.simulator.Apply(longlines.Event{Set: map[string]string{
		"a.termination": a.Termination, "a.codec": a.Codec,
		"b.termination": b.Termination, "b.codec": b.Codec, "b.echo_control": b.EchoControl,
	}})
	if err == nil {
		_, err = t.send(nil, nil)
	}
	return err
}

// send speaks at each end, and records until that has crossed the circuit. It returns what A hears.
func (t *echoTest) send(fromA, fromB []float32) ([]float32, error) {
	for _, r := range t.taps {
		r.Samples = r.Samples[:0]
	}
	n := max(len(fromA), len(fromB)) + t.flightFrames
	a, b := make([]float32, n), make([]float32, n)
	copy(a, fromA)
	copy(b, fromB)
	const chunk = 256
	for from := 0; from < n; from += chunk {
		to := min(from+chunk, n)
		if err := cmp.Or(t.ctx.Err(), t.simulator.Process(a[from:to], nil, a[from:to], b[from:to])); err != nil {
			return nil, err
		}
		if t.options.Progress != nil {
			t.options.Progress(float64(to-from) / channel.RateHz)
		}
	}
	return a, nil
}

// An echoLeg is one direction of the four-wire circuit, at 1020 Hz.
type echoLeg struct{ lossDB, delayMs float64 }

func (t *echoTest) circuit() (ab, ba echoLeg, err error) {
	burst := echoBurst()
	if _, err := t.send(burst, burst); err != nil {
		return ab, ba, err
	}
	sent, atB, atA := findBurst(burst), findBurst(t.taps["b.receive"].Samples), findBurst(t.taps["a.receive"].Samples)
	if !atA.clear || !atB.clear {
		return ab, ba, errors.New("a test tone does not cross the circuit above its noise, so there is no echo to measure: mend the line first")
	}
	return echoLeg{sent.db - atB.db, atB.ms - sent.ms}, echoLeg{sent.db - atA.db, atA.ms - sent.ms}, nil
}

// loudnessOfA returns the sum of A's send and receive loudness ratings.
func (t *echoTest) loudnessOfA(s longlines.Scenario) (float64, error) {
	a := s.A
	switch config, _, err := s.Ends(); {
	case err != nil || config.FourWire:
		return hybrid.FourWireSLRDB + hybrid.FourWireRLRDB, err
	case config.Handset != hybrid.FlatHandset:
		return weightedLoudness(config)
	}
	if err := t.connect(a, rig.OpenEnd(a)); err != nil {
		return 0, err
	}
	burst := echoBurst()
	if _, err := t.send(burst, nil); err != nil {
		return 0, err
	}
	sendLossDB := findBurst(burst).db - findBurst(t.taps["a.send"].Samples).db
	heard, err := t.send(nil, burst)
	if err != nil {
		return 0, err
	}
	receiveLossDB := findBurst(t.taps["a.receive"].Samples).db - findBurst(heard).db
	return hybrid.NominalSetSLRDB + sendLossDB + hybrid.NominalSetRLRDB + receiveLossDB, nil
}

// weightedLoudness takes the end off the circuit, since P.79 reads from 200 Hz to 4 kHz.
func weightedLoudness(c hybrid.Config) (float64, error) {
	c.EchoControl = hybrid.NoEchoControl
	end, err := hybrid.NewEnd(c)
	if err != nil {
		return 0, err
	}
	noise := testsignals.Record(testsignals.White(echoNoiseLevel, 1), 2)
	sent, heard, silence, unread := make([]float32, len(noise)), make([]float32, len(noise)), make([]float32, len(noise)), make([]float32, len(noise))
	end.Process(sent, unread, silence, noise)
	end.Process(unread, heard, noise, silence)
	slrDB, rlrDB := hybrid.LoudnessDB(newEchoPath(noise, sent).at, newEchoPath(noise, heard).at)
	return slrDB + rlrDB, nil
}

// pathOfB sends noise from A, and compares B's four-wire points once the training is over.
func (t *echoTest) pathOfB(b longlines.End, trainingS float64) (echoPath, error) {
	if err := t.connect(rig.OpenEnd(b), b); err != nil {
		return nil, err
	}
	noise := testsignals.Record(testsignals.White(echoNoiseLevel, 1), trainingS+cmp.Or(t.options.Seconds, 1)+float64(t.lagFrames)/channel.RateHz)
	if _, err := t.send(noise, nil); err != nil {
		return nil, err
	}
	// The record ends before the noise does, while an echo control device is still at work.
	arrival := int(t.simulator.OneWayMs() * channel.RateHz / 1000)
	from, to := arrival+int(trainingS*channel.RateHz), arrival+len(noise)
	return newEchoPath(t.taps["b.receive"].Samples[from:to-t.lagFrames], t.taps["b.send"].Samples[from+t.lagFrames:to]), nil
}

// stabilityOfB takes the end off the circuit, whose filters would stop the edges of the band.
func stabilityOfB(s longlines.Scenario) (float64, error) {
	_, b, err := s.Ends()
	if err != nil {
		return 0, err
	}
	b.EchoControl = hybrid.NoEchoControl
	end, err := hybrid.NewEnd(b)
	if err != nil {
		return 0, err
	}
	const seconds = 16 // which averages a digital port's noise away
	noise := testsignals.Record(testsignals.White(echoNoiseLevel, 1), seconds)
	echo, silence := make([]float32, len(noise)), make([]float32, len(noise))
	end.Process(echo, silence, noise, silence)
	return min(hybrid.StabilityLossDB(newEchoPath(noise[:len(noise)-givenLag(b)], echo[givenLag(b):]).at), NoPathDB), nil
}
