package measure

import (
	"cmp"
	"context"
	"errors"
	"strconv"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/hybrid"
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
//
// The echo's path is measured in parts, whose losses and delays are then added. A tone burst gives those of each
// direction of the circuit. White noise gives the transfer function of B's hybrid, by the cross-spectrum.
func Echo(ctx context.Context, scenario longlines.Scenario, options Options) (EchoResult, error) {
	testRig, err := newRig(ctx, scenario, options)
	if err != nil {
		return EchoResult{}, err
	}
	selected, err := testRig.SelectedChannels()
	if err != nil {
		return EchoResult{}, err
	}
	scenario.Circuit.Channel = strconv.Itoa(selected[0])
	scenario.Talkers = nil
	testRig.Channels = []string{scenario.Circuit.Channel}

	test, err := newEchoTest(ctx, scenario, options)
	if err != nil {
		return EchoResult{}, err
	}
	defer test.simulator.Close()

	ab, ba, err := test.measureCircuit(testRig)
	if err != nil {
		return EchoResult{}, err
	}
	loudnessDB, err := test.loudnessOfA(scenario)
	if err != nil {
		return EchoResult{}, err
	}
	echo, err := test.measureEcho(scenario.B)
	if err != nil {
		return EchoResult{}, err
	}
	stabilityLossDB, err := stabilityLossOfB(scenario)
	if err != nil {
		return EchoResult{}, err
	}

	echoPathMs := 1000 * float64(test.echoPathFrames) / channel.RateHz
	return EchoResult{
		EchoLossDB:      echo.lossDB,
		EchoControlDB:   echo.controlDB,
		StabilityLossDB: stabilityLossDB,
		TELRDB:          min(loudnessDB+ab.lossDB+echo.lossDB+ba.lossDB, NoPathDB),
		RoundTripMs:     ab.delayMs + echoPathMs + echo.delayMs + ba.delayMs,
		LossABDB:        ab.lossDB,
		LossBADB:        ba.lossDB,
	}, nil
}

// probeNoise returns the white noise with which a transfer function is measured.
func probeNoise(seconds float64) []float32 {
	const (
		noiseDBm0 = -12 // keeps the peaks below the limiter and the coders' overload
		seed      = 1
	)
	return testsignals.Record(testsignals.White(noiseDBm0, seed), seconds)
}

// An echoTest is a running simulator with recorders on its four-wire points. Both ends start as four-wire ones.
type echoTest struct {
	ctx       context.Context
	options   Options
	simulator *longlines.Simulator
	// taps holds what has passed each four-wire point since the last transmission began.
	taps map[string]*rig.Recording
	// drainFrames is long enough for a signal to cross the circuit, and for a change to settle.
	drainFrames int
	// echoPathFrames is the delay of the user's own echo path at B, if there is one.
	echoPathFrames int
	// bulkDelayFrames is all the known delay between B's four-wire points, which a segment of the transfer function
	// could not hold. It is that of the echo path, and a packet of the user's canceller, which a burst meets too.
	bulkDelayFrames int
}

// newEchoTest starts a simulator of the scenario, with four-wire ends and no events. The caller must close it.
func newEchoTest(ctx context.Context, scenario longlines.Scenario, options Options) (*echoTest, error) {
	const settleMs = 40 // a design value

	_, endB, err := scenario.Ends()
	if err != nil {
		return nil, err
	}
	test := &echoTest{ctx: ctx, options: options, taps: map[string]*rig.Recording{}}
	test.echoPathFrames = userEchoPathFrames(endB)
	test.bulkDelayFrames = test.echoPathFrames
	userCanceller := scenario.B.Canceller
	if userCanceller != nil {
		test.bulkDelayFrames += longlines.CancellerBlock
	}

	scenario.Events = nil
	scenario.A = rig.FourWireEnd(scenario.A)
	scenario.A.Sidetone = false
	scenario.B = rig.FourWireEnd(scenario.B)
	scenario.B.Sidetone = false
	scenario.B.Canceller = userCanceller // which no event could add later

	test.simulator, err = longlines.NewContext(ctx, scenario, longlines.Options{
		Threads: options.Threads,
		Taps:    []string{"a.send", "a.receive", "b.send", "b.receive"},
		OpenTap: func(point string, _ int) (longlines.Sink, error) {
			test.taps[point] = &rig.Recording{}
			return test.taps[point], nil
		},
	})
	if err != nil {
		return nil, err
	}
	test.drainFrames = int((test.simulator.OneWayMs() + settleMs) * channel.RateHz / 1000)
	return test, nil
}

// userEchoPathFrames returns the delay of the echo path that the user has given an end, or zero if there is none.
func userEchoPathFrames(config hybrid.Config) int {
	if len(config.EchoPath) == 0 {
		return 0
	}
	return rig.Frames(config.Delays().EchoMs / 1000)
}

// connect gives the circuit the terminations and codecs of two ends, and B's echo control. It then waits until no
// earlier signal is left on the circuit.
func (t *echoTest) connect(a, b longlines.End) error {
	change := longlines.Event{Set: map[string]string{
		"a.termination":  a.Termination,
		"a.codec":        a.Codec,
		"b.termination":  b.Termination,
		"b.codec":        b.Codec,
		"b.echo_control": b.EchoControl,
	}}
	if err := t.simulator.Apply(change); err != nil {
		return err
	}
	_, err := t.transmit(nil, nil)
	return err
}

// transmit has each party speak a signal, which may be nil, and records the taps afresh until both signals have
// crossed the circuit. It returns what A hears.
func (t *echoTest) transmit(fromA, fromB []float32) (heardAtA []float32, err error) {
	const chunkFrames = 256 // between reports of progress: a design value

	for _, recording := range t.taps {
		recording.Samples = recording.Samples[:0]
	}
	frames := max(len(fromA), len(fromB)) + t.drainFrames
	voiceA := make([]float32, frames)
	voiceB := make([]float32, frames)
	copy(voiceA, fromA)
	copy(voiceB, fromB)

	heardAtA = voiceA // which the simulator overwrites as it goes
	for from := 0; from < frames; from += chunkFrames {
		if err := t.ctx.Err(); err != nil {
			return nil, err
		}
		to := min(from+chunkFrames, frames)
		if err := t.simulator.Process(heardAtA[from:to], nil, voiceA[from:to], voiceB[from:to]); err != nil {
			return nil, err
		}
		if t.options.Progress != nil {
			t.options.Progress(rig.Seconds(to - from))
		}
	}
	return heardAtA, nil
}

// A oneWayReading is the loss and the group delay of one direction of the four-wire circuit, at 1020 Hz.
type oneWayReading struct{ lossDB, delayMs float64 }

// measureCircuit sends a tone burst each way at once, and compares the energy and the time of what arrives with those
// of what was sent. The rig is for the same channel.
func (t *echoTest) measureCircuit(testRig rig.Rig) (ab, ba oneWayReading, err error) {
	burst := toneBurst()
	if _, err := t.transmit(burst, burst); err != nil {
		return ab, ba, err
	}

	sent := readBurst(burst)
	atB := readBurst(t.taps["b.receive"].Samples)
	atA := readBurst(t.taps["a.receive"].Samples)
	if !atA.detected || !atB.detected {
		return ab, ba, errors.New("a test tone does not cross the circuit above its noise, " +
			"so there is no echo to measure: mend the line first")
	}
	ab = oneWayReading{lossDB: sent.energyDB - atB.energyDB, delayMs: atB.centroidMs - sent.centroidMs}
	ba = oneWayReading{lossDB: sent.energyDB - atA.energyDB, delayMs: atA.centroidMs - sent.centroidMs}

	// The gain controls of HF radio move the centroid of a burst, but are too slow to act on an impulse.
	if testRig.HasMedium(line.HFRadio) {
		responses, err := channelResponses(testRig, 0)
		if err != nil {
			return ab, ba, err
		}
		ab.delayMs = responses[0].At(testToneHz).DelayMs
		ba.delayMs = ab.delayMs
	}
	return ab, ba, nil
}

// loudnessOfA returns the sum of A's send and receive loudness ratings, in decibels. With a flat handset, each is the
// telephone's nominal rating plus the loss that a tone burst meets between the telephone and the four-wire point.
func (t *echoTest) loudnessOfA(scenario longlines.Scenario) (float64, error) {
	config, _, err := scenario.Ends()
	if err != nil {
		return 0, err
	}
	if config.FourWire {
		return hybrid.FourWireSLRDB + hybrid.FourWireRLRDB, nil
	}
	if config.Handset != hybrid.FlatHandset {
		return weightedLoudnessDB(config)
	}

	if err := t.connect(scenario.A, rig.FourWireEnd(scenario.A)); err != nil {
		return 0, err
	}
	burst := toneBurst()
	if _, err := t.transmit(burst, nil); err != nil {
		return 0, err
	}
	sendLossDB := readBurst(burst).energyDB - readBurst(t.taps["a.send"].Samples).energyDB

	heard, err := t.transmit(nil, burst)
	if err != nil {
		return 0, err
	}
	receiveLossDB := readBurst(t.taps["a.receive"].Samples).energyDB - readBurst(heard).energyDB
	return hybrid.NominalSetSLRDB + sendLossDB + hybrid.NominalSetRLRDB + receiveLossDB, nil
}

// weightedLoudnessDB returns the sum of an end's send and receive loudness ratings, from its transfer function each
// way. It takes the end off the circuit, since P.79 weights a wider band than a channel's: 200 Hz to 4 kHz.
func weightedLoudnessDB(config hybrid.Config) (float64, error) {
	const seconds = 2 // a design value

	config.EchoControl = hybrid.NoEchoControl
	end, err := hybrid.NewEnd(config)
	if err != nil {
		return 0, err
	}
	noise := probeNoise(seconds)
	silence := make([]float32, len(noise))
	sent, _ := runEnd(end, silence, noise)
	_, heard := runEnd(end, noise, silence)

	slrDB, rlrDB := hybrid.LoudnessDB(estimateTransfer(noise, sent).at, estimateTransfer(noise, heard).at)
	return slrDB + rlrDB, nil
}

// An echoReading describes the path between B's four-wire points.
type echoReading struct {
	// lossDB is the echo loss, and controlDB the part of it that echo control gives.
	lossDB, controlDB float64
	// delayMs leaves out the test's bulk delay.
	delayMs float64
}

// measureEcho measures an end at B without its echo control, and again with it if it has any.
func (t *echoTest) measureEcho(b longlines.End) (echoReading, error) {
	const (
		noEchoControl = "none"
		trainingS     = 2 // for a canceller to converge: a design value
	)
	bare := b
	bare.EchoControl = noEchoControl
	transfer, err := t.transferOfB(bare, 0)
	if err != nil {
		return echoReading{}, err
	}
	reading := echoReading{lossDB: min(hybrid.EchoLossDB(transfer.at), NoPathDB), delayMs: transfer.meanDelayMs()}
	if b.EchoControl == noEchoControl {
		return reading, nil
	}

	controlled, err := t.transferOfB(b, trainingS)
	if err != nil {
		return echoReading{}, err
	}
	reading.controlDB = min(hybrid.EchoLossDB(controlled.at), NoPathDB) - reading.lossDB
	reading.lossDB += reading.controlDB
	return reading, nil
}

// transferOfB connects an end at B, sends it noise from a four-wire A, and returns the transfer function from B's
// four-wire receive point to its send point. The first trainingS of the noise are not read.
func (t *echoTest) transferOfB(b longlines.End, trainingS float64) (transferFunction, error) {
	const defaultS = 1

	if err := t.connect(rig.FourWireEnd(b), b); err != nil {
		return nil, err
	}
	noise := probeNoise(trainingS + cmp.Or(t.options.Seconds, defaultS) + rig.Seconds(t.bulkDelayFrames))
	if _, err := t.transmit(noise, nil); err != nil {
		return nil, err
	}

	// The reading ends with the noise, while an echo control device is still at work.
	arrival := int(t.simulator.OneWayMs() * channel.RateHz / 1000)
	from := arrival + int(trainingS*channel.RateHz)
	to := arrival + len(noise)
	received := t.taps["b.receive"].Samples[from : to-t.bulkDelayFrames]
	returned := t.taps["b.send"].Samples[from+t.bulkDelayFrames : to]
	return estimateTransfer(received, returned), nil
}

// stabilityLossOfB returns the least loss between B's four-wire points from 0 to 4 kHz, with no echo control. It takes
// the end off the circuit, whose filters would stop the edges of that band.
func stabilityLossOfB(scenario longlines.Scenario) (float64, error) {
	const seconds = 16 // which averages a digital port's noise away

	_, config, err := scenario.Ends()
	if err != nil {
		return 0, err
	}
	config.EchoControl = hybrid.NoEchoControl
	end, err := hybrid.NewEnd(config)
	if err != nil {
		return 0, err
	}
	noise := probeNoise(seconds)
	echo, _ := runEnd(end, noise, make([]float32, len(noise)))

	delayFrames := userEchoPathFrames(config)
	transfer := estimateTransfer(noise[:len(noise)-delayFrames], echo[delayFrames:])
	return min(hybrid.StabilityLossDB(transfer.at), NoPathDB), nil
}
