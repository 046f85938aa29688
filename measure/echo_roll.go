package measure

import (
	"math"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/hybrid"
	"github.com/longlines-fdm/longlines/measure/internal/rig"
	"github.com/longlines-fdm/longlines/testsignals"
)

// rollToneS is how long a tone lasts whose shift of frequency is read: a design value.
const rollToneS = 0.6

// phaseRollHz returns the sum of the shifts of frequency that an echo of A's meets: from A to B, in end B, and from B
// to A. Each is read alone, since the echo itself may be too faint. Both ends must still be four-wire.
func (e *echoBench) phaseRollHz(b endUnderTest) (float64, error) {
	tone := testsignals.Record(testsignals.Tone(testToneHz, -10), rollToneS)
	if _, err := e.transmit(tone, tone); err != nil {
		return 0, err
	}

	var rollHz float64
	arrival := rig.Frames(e.simulator.OneWayMs() / 1000)
	for _, tap := range []string{receiveB, receiveA} {
		shiftHz, err := toneShiftHz(e.taps[tap].Samples[arrival:][:len(tone)])
		if err != nil {
			return 0, err
		}
		rollHz += shiftHz
	}
	if b.config.TailCircuitMs == 0 {
		return rollHz, nil
	}

	// A four-wire end with a plain reflection has the same tail circuit, and an echo that is sure to be read.
	tail, err := hybrid.NewEnd(hybrid.Config{
		FourWire:      true,
		EchoPath:      []float64{1},
		TailCircuitMs: b.config.TailCircuitMs,
		TailRollHz:    b.config.TailRollHz,
	})
	if err != nil {
		return 0, err
	}
	echo, _ := runEnd(tail, tone, make([]float32, len(tone)))
	shiftHz, err := toneShiftHz(echo[2*rig.Frames(b.config.TailCircuitMs/1000):])
	return rollHz + shiftHz, err
}

// toneShiftHz returns how far the test tone has been raised, in a recording that begins as the tone arrives.
func toneShiftHz(received []float32) (float64, error) {
	spectrum, err := fineVoiceSpectrum(rig.AfterSettling(received))
	if err != nil {
		return 0, err
	}
	const farthestHz = 600 // beyond what the keys of a route can add up to
	_, hz := spectrum.Peak(testToneHz-farthestHz, testToneHz+farthestHz)
	return hz - testToneHz, nil
}

// controlsRollingEcho reports whether the end has echo control, and phase roll beyond it. What that leaves of the echo
// has no steady phase, so it is read by its power.
func (u endUnderTest) controlsRollingEcho() bool {
	return u.EchoControl != noEchoControl && u.config.TailCircuitMs > 0 && u.config.TailRollHz != 0
}

// withQuietEnds returns the scenario without the noises that its ends send, which a reading of power would count.
func withQuietEnds(scenario longlines.Scenario) longlines.Scenario {
	scenario.Faults.InductionMV = 0
	for _, end := range []*longlines.End{&scenario.A, &scenario.B} {
		end.RoomNoiseDBA = math.Inf(-1)
		end.NationalNoisePW0p = 0
	}
	return scenario
}
