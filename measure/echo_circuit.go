package measure

import (
	"cmp"
	"context"
	"errors"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/internal/engine/echoloop"
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/measure/internal/rig"
)

// A circuitReading describes the four-wire circuit, with no ends connected.
type circuitReading struct {
	ab, ba oneWayReading
	// goToReturnMs is the delay from A's send point to its receive point, if anything takes that path.
	goToReturnMs float64
	// gains are magnitudes, with no phase.
	gains echoloop.Circuit
}

// A oneWayReading is the loss and the group delay of one direction of the four-wire circuit, at 1020 Hz.
type oneWayReading struct{ lossDB, delayMs float64 }

// A circuitTest is two simulators of one circuit, in step. The test signals enter one, and the other stays idle.
//
// Both have the same noise and traffic, so the difference between their outputs is what a test signal has added. A
// faint path can thus be read below the noise, even one that shifts the frequency, which a cross-spectrum would miss.
type circuitTest struct{ driven, idle *echoBench }

// measureCircuit reads the four-wire circuit of a scenario. The rig is for the same channel.
func measureCircuit(
	ctx context.Context, scenario longlines.Scenario, options Options, testRig rig.Rig,
) (circuitReading, error) {
	driven, err := newEchoBench(ctx, scenario, options)
	if err != nil {
		return circuitReading{}, err
	}
	defer driven.simulator.Close()
	idle, err := newEchoBench(ctx, scenario, options)
	if err != nil {
		return circuitReading{}, err
	}
	defer idle.simulator.Close()
	test := circuitTest{driven: driven, idle: idle}

	reading, err := test.readBursts()
	if err != nil {
		return circuitReading{}, err
	}
	reading.gains, err = test.readGains()
	if err != nil {
		return circuitReading{}, err
	}

	// The gain controls of HF radio move the centroid of a burst, but are too slow to act on an impulse.
	if testRig.HasMedium(line.HFRadio) {
		responses, err := channelResponses(testRig, 0)
		if err != nil {
			return circuitReading{}, err
		}
		reading.ab.delayMs = responses[0].At(testToneHz).DelayMs
		reading.ba.delayMs = reading.ab.delayMs
	}
	return reading, nil
}

// transmit sends a signal from each end, either of which may be nil.
func (t circuitTest) transmit(fromA, fromB []float32) error {
	if _, err := t.driven.transmit(fromA, fromB); err != nil {
		return err
	}
	silence := make([]float32, max(len(fromA), len(fromB)))
	_, err := t.idle.transmit(silence, nil)
	return err
}

// added returns what the last transmission has added to the signal at a tap.
func (t circuitTest) added(tap string) []float32 {
	idle := t.idle.taps[tap].Samples
	difference := make([]float32, len(idle))
	for i, x := range t.driven.taps[tap].Samples {
		difference[i] = x - idle[i]
	}
	return difference
}

// readBursts sends a tone burst each way in turn, and compares the energy and the time of what arrives with those of
// what was sent. It leaves the gains unread.
func (t circuitTest) readBursts() (circuitReading, error) {
	burst := toneBurst()
	sent := readBurst(burst)

	if err := t.transmit(burst, nil); err != nil {
		return circuitReading{}, err
	}
	atB := readBurst(t.driven.taps[receiveB].Samples)
	returned := readBurst(t.added(receiveA))

	if err := t.transmit(nil, burst); err != nil {
		return circuitReading{}, err
	}
	atA := readBurst(t.driven.taps[receiveA].Samples)

	if !atA.detected || !atB.detected {
		return circuitReading{}, errors.New("a test tone does not cross the circuit above its noise, " +
			"so there is no echo to measure: mend the line first")
	}
	return circuitReading{
		ab:           oneWayReading{lossDB: sent.energyDB - atB.energyDB, delayMs: atB.centroidMs - sent.centroidMs},
		ba:           oneWayReading{lossDB: sent.energyDB - atA.energyDB, delayMs: atA.centroidMs - sent.centroidMs},
		goToReturnMs: returned.centroidMs - sent.centroidMs,
	}, nil
}

// readGains sends noise each way in turn, and returns the gains from each send point to both receive points.
func (t circuitTest) readGains() (echoloop.Circuit, error) {
	const defaultS = 0.5 // a design value

	noise := voiceBandNoise(cmp.Or(t.driven.options.Seconds, defaultS))
	gains := echoloop.Circuit{LineLoop: echoloop.NoPath} // since each reading includes that loop

	if err := t.transmit(noise, nil); err != nil {
		return echoloop.Circuit{}, err
	}
	gains.AToB = estimateMagnitude(noise, t.added(receiveB)).at
	gains.GoToReturnAtB = estimateMagnitude(noise, t.added(receiveA)).at

	if err := t.transmit(nil, noise); err != nil {
		return echoloop.Circuit{}, err
	}
	gains.BToA = estimateMagnitude(noise, t.added(receiveA)).at
	gains.GoToReturnAtA = estimateMagnitude(noise, t.added(receiveB)).at
	return gains, nil
}
