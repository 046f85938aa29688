package engine_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
)

// A station sends and receives with the same oscillators, so an echo comes back at its own pitch.
func TestPlantCarrierErrorsAreOppositeInTheTwoDirections(t *testing.T) {
	const hz, seconds = 1000, 0.3
	tone := plantTone(hz, -10, seconds)
	for _, cause := range []string{"route.frequency_offset_hz=1.7", "route.oscillator_error=true"} {
		s := plantScenario(t, plantQuiet, "system=300 route.length_km=100 circuit.channel=290", cause)
		heard := endsRun(t, s, seconds, tone, tone)
		atA, atB := heard["a"].between(0.1, seconds).frequencyNear(hz)-hz, heard["b"].between(0.1, seconds).frequencyNear(hz)-hz
		if math.Abs(atB) < 0.005 {
			t.Errorf("%s: an error of %.4f Hz is too little to tell", cause, atB)
		}
		plantWant(t, cause+": the error at A", atA, -atB, 0.0005)
	}
}

// Each oscillator lies evenly within a sixth of what G.225 §1 allows, so their errors add in
// power. Every supergroup has oscillators of its own, and so gives a fresh sample.
func TestPlantStationsAddTheirOscillatorsErrors(t *testing.T) {
	const hz, seconds, stations, seeds = 1000, 0.25, 12, 2
	variance := func(accuracy, carrierHz float64) float64 {
		boundHz := accuracy / 6 * carrierHz
		return boundHz * boundHz / 3
	}
	var measured, predicted float64
	for seed := range seeds {
		s := plantScenario(t, plantQuiet, fmt.Sprint("system=960 circuit.channel=30 route.oscillator_error=true seed=", seed))
		s.Sections = slices.Repeat([]longlines.Section{{LengthKm: 4, Station: "group"}}, stations+1)
		for _, node := range plantLinks(t, s)[0].Plan.Nodes() {
			if node.Kind != group.KindSupergroup {
				continue
			}
			s.Talkers = append(s.Talkers, longlines.Talker{Channel: fmt.Sprint(node.FirstChannel), Direction: longlines.AB, System: "own"})
			// Only the terminals have channel carriers. The first group's carrier is 420 kHz.
			predicted += 2 * variance(1e-6, 84e3)
			for _, carrierHz := range append(node.CarriersHz, 420e3) {
				predicted += 2 * (1 + stations) * variance(1e-7, carrierHz)
			}
		}
		for _, heard := range plantRun(t, s, seconds, nil, plantTone(hz, -10, seconds)).channels {
			measured += math.Pow(heard.between(0.05, seconds).frequencyNear(hz)-hz, 2)
		}
	}
	plantWant(t, "the mean square error against the sum of the oscillators', dB", level.PowerDB(measured/predicted), 0, 4)
}
