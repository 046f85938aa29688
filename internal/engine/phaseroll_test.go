package engine_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/longlines-fdm/longlines"
)

// rollLoop returns A's voice from a bad hybrid at B, and only once.
const rollLoop = "traffic.load=none route.length_km=200 b.termination=two-wire b.balance=150 "

func TestAnEchoIsOffByThePhaseRoll(t *testing.T) {
	const hz, seconds = 1000, 0.6
	for settings, wantHz := range map[string]float64{
		"system=group route.frequency_offset_hz=1.5":                            0,
		"system=group route.phase_roll_hz=0.3":                                  0.3,
		"system=supergroup route.phase_roll_hz=-2 route.frequency_offset_hz=40": -2,
		"system=group route.phase_roll_hz=1 circuit.tandem=3":                   1,
		"system=g311-b route.phase_roll_hz=1 route.oscillator_error=false":      1,
		"system=group b.tail_circuit_ms=4 b.tail_roll_hz=0.7":                   0.7,
		"system=group b.tail_circuit_ms=4 b.tail_roll_hz=0.7 b.echo_path=0.3 " +
			"route.phase_roll_hz=-0.2": 0.5,
	} {
		heard := endsRun(t, plantScenario(t, rollLoop, settings), seconds, plantTone(hz, -10, seconds), nil)
		plantWant(t, settings+": the echo's shift, Hz", heard["a"].between(0.15, seconds).frequencyNear(hz)-hz, wantHz, 0.002)
	}
}

func TestPhaseRollIsLiveAndSparesTheWayToB(t *testing.T) {
	const hz, seconds = 1000, 1
	s := plantScenario(t, rollLoop, "system=group route.oscillator_error=false")
	s.Events = []longlines.Event{plantEvent(0.5, "route.phase_roll_hz=1.2")}
	heard := endsRun(t, s, seconds, plantTone(hz, -10, seconds), nil)
	plantWant(t, "the echo before", heard["a"].between(0.1, 0.5).frequencyNear(hz), hz, 0.002)
	plantWant(t, "the echo after", heard["a"].between(0.6, 1).frequencyNear(hz), hz+1.2, 0.002)
	plantWant(t, "the voice at B", heard["b"].between(0.6, 1).frequencyNear(hz), hz, 0.002)
}

// One master oscillator makes all a station's carriers. So the shift from A to B tells how far the two masters differ,
// and the plan then tells what is left round the loop.
func TestSystemsWithTwoBandsRollByTheirOscillators(t *testing.T) {
	const hz, seconds, number = 1000, 0.5, 2
	for _, system := range []string{"g311-a", "g311-b", "g325-1", "g325-2", "g361-1", "g361-2"} {
		var greatestHz float64
		for seed := range 3 {
			s := plantScenario(t, rollLoop, fmt.Sprint("route.length_km=0 circuit.channel=", number, " seed=", seed, " system=", system))
			heard := endsRun(t, s, seconds, plantTone(hz, -10, seconds), nil)
			outwardHz := heard["b"].between(0.1, seconds).frequencyNear(hz) - hz
			rollHz := heard["a"].between(0.1, seconds).frequencyNear(hz) - hz

			plan := plantLinks(t, s)[0].Plan
			out, back := plan.Channels()[number-1], plan.Return().Channels()[number-1]
			mastersDiffer := outwardHz / (float64(out.Sideband) * out.CarrierHz)
			plantWant(t, system+": the roll, Hz", rollHz, outwardHz-mastersDiffer*float64(back.Sideband)*back.CarrierHz, 0.002)
			plantWant(t, system+": the shift one way, Hz", outwardHz, 0, 0.3) // G.325 §5
			greatestHz = max(greatestHz, math.Abs(rollHz))
		}
		t.Logf("%s: up to %.3f Hz", system, greatestHz)
		if greatestHz < 0.02 {
			t.Errorf("%s rolls by at most %.4f Hz", system, greatestHz)
		}
	}
}
