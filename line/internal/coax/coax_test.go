package coax

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/line/internal/plant"
	"github.com/longlines-fdm/longlines/line/internal/planttest"
)

// The plan of these tests has channels from 60 to 1300 kHz, and this pilot.
const pilotKHz, pilotDBm0 = 1364, -10

// testSpec returns a line with spans of 6 km that lose 5·√f dB a kilometre, and no reflections to speak of.
func testSpec(t *testing.T, lengthKm float64) plant.Spec {
	system := plant.System{
		Cable:      plant.Cable{RootDB: 5, DelayUsPerKm: 3.5},
		SpanKm:     6,
		MatchingDB: 150,
		Levels:     plant.Levels{Output: -13},
		Repeater:   plant.Repeater{NoiseFigureDB: 10, SecondHarmonicDB: 80, ThirdHarmonicDB: 80, Overload: 20},
	}
	return planttest.Spec(t, system, planttest.Plan(t, "g341-a"), lengthKm)
}

func lossDB(lengthKm float64, kHz int) float64 { return lengthKm * 5 * math.Sqrt(float64(kHz)/1000) }

// changeDB returns how far each tone has moved after some change, which leaves out the equalisers' errors.
func changeDB(bench *planttest.Bench, tones planttest.Tones, ms int, change func()) map[int]float64 {
	before := bench.Play(tones, 2)
	change()
	after := bench.Play(tones, ms)
	changes := map[int]float64{}
	for kHz := range tones {
		changes[kHz] = after[kHz] - before[kHz]
	}
	return changes
}

func TestAWarmCableLosesAFifthOfAPerCentADegree(t *testing.T) {
	for _, lumped := range []bool{false, true} {
		spec := testSpec(t, 36)
		spec.Lumped = lumped
		bench := planttest.New(t, Medium{}, spec)
		changes := changeDB(bench, planttest.Tones{300: -10, 800: -10, 1300: -10}, 2, func() { bench.Setting.WarmingC = 20 })
		for kHz, change := range changes {
			planttest.Near(t, fmt.Sprint("lumped ", lumped, ", at ", kHz), change, -0.002*20*lossDB(36, kHz), 0.03)
		}
	}
}

// A first-order loop leaves 1/e of a step after its time constant, and its network has the cable's slope.
func TestARegulatorFollowsAStepIn200Ms(t *testing.T) {
	spec := testSpec(t, 18)
	spec.Start.Regulation = true
	bench := planttest.New(t, Medium{}, spec)
	tones := planttest.Tones{341: -10, pilotKHz: pilotDBm0}
	bench.Play(tones, 10)
	for kHz, change := range changeDB(bench, tones, 200, func() { bench.Setting.WarmingC = 10 }) {
		planttest.Near(t, fmt.Sprint("left at ", kHz), change, -0.002*10*lossDB(18, kHz)/math.E, 0.03)
	}
}

func TestAWarmLineStartsRegulated(t *testing.T) {
	for _, lumped := range []bool{false, true} {
		spec := testSpec(t, 48)
		spec.Lumped = lumped
		spec.Start.Regulation = true
		spec.Start.WarmingC = 30
		levels := planttest.New(t, Medium{}, spec).Play(planttest.Tones{pilotKHz: pilotDBm0}, 2)
		planttest.Near(t, fmt.Sprint("the pilot, lumped ", lumped), levels[pilotKHz], pilotDBm0, 0.06)
	}
}

func TestThermalNoiseAddsInPower(t *testing.T) {
	for _, lumped := range []bool{false, true} {
		spec := testSpec(t, 24)
		spec.Lumped = lumped
		spec.Start.Thermal = 1
		want := -174 + 10 + 13 + lossDB(6, 1000) + 10*math.Log10(4)
		planttest.Near(t, fmt.Sprint("lumped ", lumped), planttest.New(t, Medium{}, spec).NoisePerHz(960, 1040, 30), want, 0.6)
	}
}

// A reflection 26 dB down is 5 % of the signal, and turns once against it in 24 kHz, for a round trip of 42 µs.
func TestAReflectionRipplesTheResponse(t *testing.T) {
	spec := testSpec(t, 6)
	spec.System.MatchingDB = 26
	spec.System.Cable.RootDB = 0.001 // so that the reflection is as strong across the band
	tones := planttest.Tones{}
	for kHz := 100; kHz < 148; kHz++ {
		tones[kHz] = -30
	}
	levels := planttest.New(t, Medium{}, spec).Play(tones, 2)[100:148]

	planttest.Near(t, "ripple", slices.Max(levels)-slices.Min(levels), 20*math.Log10(1.05/0.95), 0.03)
	firstPeak := slices.Index(levels, slices.Max(levels[:24]))
	planttest.Near(t, "a period later", levels[firstPeak+24], levels[firstPeak], 0.05)
	planttest.Near(t, "half a period later", levels[firstPeak+12], slices.Min(levels), 0.05)
}

func TestAStationSendsANewPilot(t *testing.T) {
	spec := testSpec(t, 6)
	spec.Sections[0].Station = true
	levels := planttest.New(t, Medium{}, spec).Play(planttest.Tones{1300: -10, pilotKHz: pilotDBm0 + 6}, 15)
	planttest.Near(t, "the pilot", levels[pilotKHz], pilotDBm0, 0.01)
	planttest.Near(t, "the top channel", levels[1300], -10, 0.05)
}

// withAuxiliaryPilot returns a plan with a second line pilot, at 308 kHz.
func withAuxiliaryPilot(t *testing.T, plan *group.Plan) *group.Plan {
	root := plan.Root()
	root.Pilots = append(root.Pilots, group.BlockPilot{FrequencyHz: 308e3, Level: pilotDBm0, Role: group.RoleSlope})
	plan, err := group.NewPlan("two pilots", root)
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

func TestTheAuxiliaryRegulatorLeavesTheMainPilotAlone(t *testing.T) {
	spec := testSpec(t, 6)
	spec.Plan = withAuxiliaryPilot(t, spec.Plan)
	spec.System.ChosenPilots = true
	spec.Start.Regulation = true
	// The regulator waits 64 ms, and then has one time constant.
	levels := planttest.New(t, Medium{}, spec).Play(planttest.Tones{308: pilotDBm0 - 2, pilotKHz: pilotDBm0}, 264)
	planttest.Near(t, "the auxiliary pilot", levels[308], pilotDBm0-2/math.E, 0.03)
	planttest.Near(t, "the main pilot", levels[pilotKHz], pilotDBm0, 0.02)
}

func TestOnlyALonePilotAboveTheChannelsIsClear(t *testing.T) {
	lone := planttest.Plan(t, "g341-a")
	if !pilotIsClearOfChannels(lone) || pilotIsClearOfChannels(withAuxiliaryPilot(t, lone)) {
		t.Error("one pilot 64 kHz above the channels should be clear, and two pilots not")
	}
	root := lone.Root()
	root.Pilots = []group.BlockPilot{{FrequencyHz: 1332e3, Level: pilotDBm0}}
	crowded, err := group.NewPlan("crowded", root)
	if err != nil || pilotIsClearOfChannels(crowded) {
		t.Errorf("a pilot 32 kHz above the channels should not be clear: %v", err)
	}
}
