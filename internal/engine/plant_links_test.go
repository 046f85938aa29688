package engine_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/level"
)

// plantThreeLinks has no regulators to hide a loss.
func plantThreeLinks(t *testing.T, settings string) longlines.Scenario {
	t.Helper()
	s := plantScenario(t, plantQuiet, "system=group circuit.channel=3 route.regulation=false", settings)
	s.Sections = slices.Repeat([]longlines.Section{{LengthKm: 100, Station: "channel"}}, 3)
	return s
}

func TestPlantLossFallsOnOneLinkOfThree(t *testing.T) {
	tone := plantTone(1000, -10, 0.2)
	sound := endsRun(t, plantThreeLinks(t, ""), 0.2, tone, tone)
	for end, heard := range endsRun(t, plantThreeLinks(t, "faults.loss_db=4"), 0.2, tone, tone) {
		plantWant(t, "the loss to "+end, sound[end].between(0.1, 0.2).dBm0At(1000)-heard.between(0.1, 0.2).dBm0At(1000), 4, 0.01)
	}
}

func TestPlantImpulsesStrikeOneLinkOfThree(t *testing.T) {
	const seconds, perSecond, clickFrames = 4, 15, 40
	s := plantThreeLinks(t, fmt.Sprint("faults.impulse_dbm0=-20 faults.impulses_per_minute=", 60*perSecond))
	for end, heard := range endsRun(t, s, seconds, nil, nil) {
		var clicks float64
		for i := 0; i < len(heard); i++ {
			if math.Abs(float64(heard[i])) > level.Voice.Peak(-30) {
				clicks, i = clicks+1, i+clickFrames
			}
		}
		plantWant(t, "clicks at "+end, clicks, seconds*perSecond, 3*math.Sqrt(seconds*perSecond))
	}
}

// A near-end talker is beside the listener's terminal, however long the route is.
func TestPlantOnlyFarEndCrosstalkCrossesTheRoute(t *testing.T) {
	const seconds, extraMs = 0.15, 40
	const terminalsMs = 1.18 + 1.125 // two channel filters and two banks
	for _, c := range []struct {
		key     string
		way     longlines.Direction
		routeMs float64
	}{
		{"crosstalk_db", longlines.AB, 2500*3.53e-3 + extraMs},
		{"near_end_crosstalk_db", longlines.BA, 0},
	} {
		s := plantScenario(t, plantQuiet, fmt.Sprint("system=300 circuit.channel=3 route.extra_delay_ms=", extraMs, " route.", c.key, "=20"))
		s.Talkers = []longlines.Talker{{Channel: "3", Direction: c.way, System: "other"}}
		heard := plantRun(t, s, seconds, nil, gaussianBurst(seconds*plantRateHz)).b
		plantWant(t, c.key+": the delay in ms", burstArrivalMs(heard, plantRateHz), terminalsMs+c.routeMs, 0.3)
	}
}
