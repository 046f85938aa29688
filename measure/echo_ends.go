package measure

import (
	"cmp"
	"context"
	"math"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/hybrid"
	"github.com/longlines-fdm/longlines/measure/internal/rig"
)

// noEchoControl is the value of the key echo_control for an end that has none.
const noEchoControl = "none"

// An endsReading describes the two ends of a circuit.
type endsReading struct {
	// echoOfA and echoOfB lead from an end's four-wire receive point to its send point, with its echo control.
	echoOfA, echoOfB transferFunction
	// loudnessOfADB is the sum of A's send and receive loudness ratings.
	loudnessOfADB float64
	// These are B's, and are those of an [EchoResult].
	echoLossDB, echoControlDB, stabilityLossDB float64
	// delayOfBMs lies between B's four-wire points.
	delayOfBMs float64
	// phaseRollHz is that of the circuit and end B together.
	phaseRollHz float64
}

// An endUnderTest is the end at A or at B, as the scenario has it and as package hybrid does.
type endUnderTest struct {
	longlines.End
	config hybrid.Config
	isB    bool
}

// withoutEchoControl returns the end with its suppressor or canceller switched out.
func (u endUnderTest) withoutEchoControl() endUnderTest {
	u.EchoControl = noEchoControl
	return u
}

// bulkDelayFrames returns all the known delay between the end's four-wire points, which a segment of a transfer
// function could not hold. It is that of a long echo path, and a packet of the user's canceller.
func (u endUnderTest) bulkDelayFrames() int {
	frames := longEchoPathFrames(u.config)
	if u.Canceller != nil {
		frames += longlines.CancellerBlock
	}
	return frames
}

// longEchoPathFrames returns the fixed delay of an end's echo if it has a tail circuit or the user's echo path, and
// otherwise zero.
func longEchoPathFrames(config hybrid.Config) int {
	if len(config.EchoPath) == 0 && config.TailCircuitMs == 0 {
		return 0
	}
	return rig.Frames(config.Delays().EchoMs / 1000)
}

// measureEnds connects each end of a scenario to the circuit in turn, and reads it.
func measureEnds(ctx context.Context, scenario longlines.Scenario, options Options) (endsReading, error) {
	configA, configB, err := scenario.Ends()
	if err != nil {
		return endsReading{}, err
	}
	a := endUnderTest{End: scenario.A, config: configA}
	b := endUnderTest{End: scenario.B, config: configB, isB: true}

	// Go-to-return crosstalk could close a loop with one end alone, and that loop might sing.
	scenario.Route.GoToReturnDB = math.Inf(1)
	if a.controlsRollingEcho() || b.controlsRollingEcho() {
		scenario = withQuietEnds(scenario)
	}
	bench, err := newEchoBench(ctx, scenario, options)
	if err != nil {
		return endsReading{}, err
	}
	defer bench.simulator.Close()

	rollHz, err := bench.phaseRollHz(b)
	if err != nil {
		return endsReading{}, err
	}
	reading, err := bench.readEndB(b)
	if err != nil {
		return endsReading{}, err
	}
	reading.phaseRollHz = rollHz
	reading.loudnessOfADB, err = bench.loudnessOfA(a)
	if err != nil {
		return endsReading{}, err
	}
	reading.echoOfA, err = bench.transferOf(a)
	return reading, err
}

// connectAlone connects an end to the circuit, and makes the other end four-wire.
// Phase roll changes no loss, and would spoil a cross-spectrum. So it is stopped unless the end's echo control meets
// it.
func (e *echoBench) connectAlone(end endUnderTest) error {
	if !end.controlsRollingEcho() {
		end.TailRollHz = 0
	}
	if end.isB {
		return e.connect(rig.FourWireEnd(end.End), end.End)
	}
	return e.connect(end.End, rig.FourWireEnd(end.End))
}

// readEndB measures the end at B without its echo control, and again with it if it has any.
func (e *echoBench) readEndB(b endUnderTest) (endsReading, error) {
	bare, err := e.transferOf(b.withoutEchoControl())
	if err != nil {
		return endsReading{}, err
	}
	controlled := bare
	if b.EchoControl != noEchoControl {
		controlled, err = e.transferOf(b)
		if err != nil {
			return endsReading{}, err
		}
	}
	stabilityDB, err := stabilityLossDB(b.config)
	if err != nil {
		return endsReading{}, err
	}

	bareLossDB := min(hybrid.EchoLossDB(bare.at), NoPathDB)
	lossDB := min(hybrid.EchoLossDB(controlled.at), NoPathDB)
	return endsReading{
		echoOfB:         controlled,
		echoLossDB:      lossDB,
		echoControlDB:   lossDB - bareLossDB,
		stabilityLossDB: stabilityDB,
		// A packet of the user's canceller is left out, since the circuit's delay includes it.
		delayOfBMs: 1000*rig.Seconds(longEchoPathFrames(b.config)) + bare.meanDelayMs(),
	}, nil
}

// transferOf connects an end alone, sends it noise from the other, and returns the transfer function from its
// four-wire receive point to its send point, without its bulk delay.
func (e *echoBench) transferOf(end endUnderTest) (transferFunction, error) {
	const (
		defaultS     = 1
		convergenceS = 2 // for a canceller: a design value
	)
	var trainingS float64
	if end.EchoControl != noEchoControl {
		trainingS = convergenceS
	}
	bulkFrames := end.bulkDelayFrames()
	noise := probeNoise(trainingS + cmp.Or(e.options.Seconds, defaultS) + rig.Seconds(bulkFrames))

	var fromA, fromB []float32
	var receiveTap, sendTap string
	if end.isB {
		fromA = noise
		receiveTap, sendTap = receiveB, sendB
	} else {
		fromB = noise
		receiveTap, sendTap = receiveA, sendA
	}
	if err := e.connectAlone(end); err != nil {
		return nil, err
	}
	if _, err := e.transmit(fromA, fromB); err != nil {
		return nil, err
	}

	// The reading ends with the noise, while an echo control device is still at work.
	arrival := int(e.simulator.OneWayMs() * channel.RateHz / 1000)
	from := arrival + rig.Frames(trainingS)
	to := arrival + len(noise)
	received := e.taps[receiveTap].Samples[from : to-bulkFrames]
	returned := e.taps[sendTap].Samples[from+bulkFrames : to]
	if end.controlsRollingEcho() {
		return estimateMagnitude(received, returned), nil
	}
	return estimateTransfer(received, returned), nil
}

// loudnessOfA returns the sum of A's send and receive loudness ratings, in decibels. With a flat handset, each is the
// telephone's nominal rating plus the loss that a tone burst meets between the telephone and the four-wire point.
func (e *echoBench) loudnessOfA(a endUnderTest) (float64, error) {
	config := a.config
	if config.FourWire {
		return hybrid.FourWireSLRDB + hybrid.FourWireRLRDB, nil
	}
	if config.Handset != hybrid.FlatHandset {
		return weightedLoudnessDB(config)
	}

	if err := e.connectAlone(a.withoutEchoControl()); err != nil {
		return 0, err
	}
	burst := toneBurst()
	if _, err := e.transmit(burst, nil); err != nil {
		return 0, err
	}
	sendLossDB := readBurst(burst).energyDB - readBurst(e.taps[sendA].Samples).energyDB

	heard, err := e.transmit(nil, burst)
	if err != nil {
		return 0, err
	}
	receiveLossDB := readBurst(e.taps[receiveA].Samples).energyDB - readBurst(heard).energyDB
	return hybrid.NominalSetSLRDB + sendLossDB + hybrid.NominalSetRLRDB + receiveLossDB, nil
}

// newTimeInvariantEnd returns an end with no echo control and no phase roll, which therefore has transfer functions.
func newTimeInvariantEnd(config hybrid.Config) (*hybrid.End, error) {
	config.EchoControl = hybrid.NoEchoControl
	config.TailRollHz = 0
	return hybrid.NewEnd(config)
}

// weightedLoudnessDB returns the sum of an end's send and receive loudness ratings, from its transfer function each
// way. It takes the end off the circuit, since P.79 weights a wider band than a channel's: 200 Hz to 4 kHz.
func weightedLoudnessDB(config hybrid.Config) (float64, error) {
	const seconds = 2 // a design value

	end, err := newTimeInvariantEnd(config)
	if err != nil {
		return 0, err
	}
	noise := probeNoise(seconds)
	silence := make([]float32, len(noise))
	sent, _ := runEnd(end, silence, noise)
	_, heard := runEnd(end, noise, silence)

	tailFrames := rig.Frames(config.TailCircuitMs / 1000)
	input := noise[:len(noise)-tailFrames]
	send := estimateTransfer(input, sent[tailFrames:])
	receive := estimateTransfer(input, heard[tailFrames:])
	slrDB, rlrDB := hybrid.LoudnessDB(send.at, receive.at)
	return slrDB + rlrDB, nil
}

// stabilityLossDB returns the least loss between an end's four-wire points from 0 to 4 kHz, with no echo control. It
// takes the end off the circuit, whose filters would stop the edges of that band.
func stabilityLossDB(config hybrid.Config) (float64, error) {
	const seconds = 16 // which averages a digital port's noise away

	end, err := newTimeInvariantEnd(config)
	if err != nil {
		return 0, err
	}
	noise := probeNoise(seconds)
	echo, _ := runEnd(end, noise, make([]float32, len(noise)))

	delayFrames := longEchoPathFrames(config)
	transfer := estimateTransfer(noise[:len(noise)-delayFrames], echo[delayFrames:])
	return min(hybrid.StabilityLossDB(transfer.at), NoPathDB), nil
}
