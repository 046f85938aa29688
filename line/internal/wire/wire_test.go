package wire

import (
	"fmt"
	"math"
	"math/cmplx"
	"testing"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line/internal/plant"
	"github.com/longlines-fdm/longlines/line/internal/planttest"
)

// testSystem has spans of 10 km, which lose 0.5 + 3·√f + 4·f dB a kilometre.
func testSystem() plant.System {
	return plant.System{
		Cable:    plant.Cable{FlatDB: 0.5, RootDB: 3, LinearDB: 4},
		SpanKm:   10,
		Levels:   plant.Levels{Output: -10},
		Repeater: plant.Repeater{NoiseFigureDB: 7, SecondHarmonicDB: 80, ThirdHarmonicDB: 80, Overload: 20},
	}
}

func testMedium() Medium {
	return Medium{StretchKm: 20, UncompensatedShare: 0.5, RangeDB: [...]float64{6, 6, 6}, WetFlatDB: 0.01, WetLinearDB: 0.5}
}

func spanLossDB(kHz float64) float64 { return 10 * (0.5 + 3*math.Sqrt(kHz/1000) + 4*kHz/1000) }

// threePilots returns the pilots of the plan g322-2-b, at their nominal level.
func threePilots() planttest.Tones { return planttest.Tones{248: -17, 16: -17, 112: -17} }

func TestTheLossFollowsTemperatureAndWeather(t *testing.T) {
	bench := planttest.New(t, testMedium(), planttest.Spec(t, testSystem(), planttest.Plan(t, "g322-2"), 40))
	tones := planttest.Tones{60: -10, 150: -10, 240: -10}
	nominal := bench.Play(tones, 4)
	bench.Setting.Climate = plant.Climate{WarmingC: 30}
	warm := bench.Play(tones, 4)
	bench.Setting.Climate = plant.Climate{Wetness: 2}
	wet := bench.Play(tones, 4)

	for kHz := range tones {
		mhz := float64(kHz) / 1000
		planttest.Near(t, fmt.Sprint("warm, at ", kHz), nominal[kHz]-warm[kHz], 40*30*0.5*(0.004*0.5+0.002*3*math.Sqrt(mhz)), 0.03)
		planttest.Near(t, fmt.Sprint("wet, at ", kHz), nominal[kHz]-wet[kHz], 40*2*(0.01+0.5*mhz), 0.05)
	}
}

func TestTheNetworksAreNewtonsPolynomials(t *testing.T) {
	spec := planttest.Spec(t, testSystem(), planttest.Plan(t, "g322-2-b"), 10)
	d, err := testMedium().newDesign(spec.System, spec.Plan, spec.Layout)
	if err != nil {
		t.Fatal(err)
	}
	for kHz := 16.0; kHz <= 248; kHz += 8 {
		polynomials := []float64{1, (kHz - 248) / (16 - 248), (kHz - 248) * (kHz - 16) / ((112 - 248) * (112 - 16))}
		for i, want := range polynomials {
			got := level.GainDB(cmplx.Abs(d.networks[i].shape.Response(1000 * kHz / d.RateHz)))
			planttest.Near(t, fmt.Sprint("network ", i, " at ", kHz), got, want, 0.02)
		}
	}
}

// If the three loops are decoupled, every pilot's error falls to 1/e in the one time constant of 0.4 s.
func TestTheRegulatorsDoNotFight(t *testing.T) {
	spec := planttest.Spec(t, testSystem(), planttest.Plan(t, "g322-2-b"), 10)
	spec.Start.Regulation = true
	errorsDB := map[int]float64{248: -2, 16: 1, 112: -1.5}
	tones := threePilots()
	for kHz, errorDB := range errorsDB {
		tones[kHz] += errorDB
	}
	const holdOffMs = 32
	levels := planttest.New(t, testMedium(), spec).Play(tones, holdOffMs+400)
	for kHz, errorDB := range errorsDB {
		planttest.Near(t, fmt.Sprint("left at ", kHz), levels[kHz]+17, errorDB/math.E, 0.04)
	}
}

func TestALumpedLineRegulatesTheStretchesThatItDoesNotRun(t *testing.T) {
	spec := planttest.Spec(t, testSystem(), planttest.Plan(t, "g322-2-b"), 200)
	spec.Lumped = true
	spec.Start.Regulation = true
	spec.Start.Climate = plant.Climate{WarmingC: 20, Wetness: 1} // some 40 dB at the top, unregulated
	levels := planttest.New(t, testMedium(), spec).Play(threePilots(), 40)
	for kHz, dBm0 := range threePilots() {
		planttest.Near(t, fmt.Sprint("the pilot at ", kHz), levels[kHz], dBm0, 0.1)
	}
}

// A loud tone 1 kHz from the missing pilot leaks through its filter at a level that is within the range.
func TestARegulatorDoesNotChaseAToneBesideItsPilot(t *testing.T) {
	medium := testMedium()
	medium.RangeDB = [...]float64{44, 24, 6}
	spec := planttest.Spec(t, testSystem(), planttest.Plan(t, "g322-2-b"), 10)
	spec.Start.Regulation = true
	levels := planttest.New(t, medium, spec).Play(planttest.Tones{247: 10}, 200)
	planttest.Near(t, "the tone", levels[247], 10, 0.05)
}

func TestAtmosphericNoiseFallsThreeDecibelsAnOctave(t *testing.T) {
	medium := testMedium()
	medium.AtmosphericDB = 40
	spec := planttest.Spec(t, testSystem(), planttest.Plan(t, "g322-2"), 40)
	spec.Lumped = true
	spec.Start.Thermal = 1
	bench := planttest.New(t, medium, spec)
	for kHz, aboveThermalDB := range map[int]float64{100: 40, 200: 37} {
		want := -174 + aboveThermalDB + 10 + spanLossDB(float64(kHz)) + 10*math.Log10(4)
		planttest.Near(t, fmt.Sprint("measured at ", kHz), bench.NoisePerHz(kHz-10, kHz+11, 100), want, 0.4)

		predicted := medium.PredictNoise(spec.Sections[0], plant.Channel{Plan: spec.Plan, FrequencyHz: 1000 * float64(kHz)})
		planttest.Near(t, fmt.Sprint("predicted at ", kHz), float64(predicted.Thermal.DBm0p()), want+10*math.Log10(1743), 0.05)
	}
}

// Scheme 1 of G.325 has the bands 12-60 and 72-120 kHz, which a carrier of 132 kHz exchanges.
func TestAFroggingRepeaterSendsTheLowerSideband(t *testing.T) {
	system := testSystem()
	system.Frogging = true
	spec := planttest.Spec(t, system, planttest.Plan(t, "g325-1"), 20)
	bench := planttest.New(t, testMedium(), spec)
	planttest.Near(t, "after two repeaters", bench.Play(planttest.Tones{20: 0}, 4)[20], 0, 0.05)

	bench.Elements = bench.Elements[:1]
	levels := bench.Play(planttest.Tones{20: 0}, 4)
	planttest.Near(t, "after one", levels[132-20], 0, 0.05)
	if worst := max(levels[20], levels[132+20]); worst > -85 {
		t.Errorf("the input or the upper sideband is left at %.0f dBm0", worst)
	}

	if _, err := testMedium().Elements(planttest.Spec(t, system, planttest.Plan(t, "g311-a"), 20)); err == nil {
		t.Error("bands whose pilots are not images of each other are frogged")
	}
}

func TestDirectionalFiltersPartTheBands(t *testing.T) {
	plan := planttest.Plan(t, "g325-1")
	both := planttest.Tones{59: 0, 73: 0}
	low := planttest.New(t, testMedium(), planttest.Spec(t, testSystem(), plan, 10)).Play(both, 4)
	high := planttest.New(t, testMedium(), planttest.Spec(t, testSystem(), plan.Return(), 10)).Play(both, 4)
	planttest.Near(t, "the low band", low[59], 0, 0.05)
	planttest.Near(t, "the high band", high[73], 0, 0.05)
	if low[73] > -66 || high[59] > -66 {
		t.Errorf("the opposite bands are left at %.0f and %.0f dBm0", low[73], high[59])
	}
}

func TestCouplingRisesWithFrequency(t *testing.T) {
	plan := planttest.Plan(t, "g322-2") // up to 252 kHz
	rateHz := float64(planttest.Spec(t, testSystem(), plan, 0).Layout.RateHz())
	for nearEnd, wantDB := range map[bool]float64{false: -6.02, true: -4.52 + spanLossDB(126) - spanLossDB(252)} {
		planttest.Near(t, fmt.Sprint("an octave down, near end ", nearEnd), CouplingDB(testSystem(), nearEnd, plan, 126e3), wantDB, 0.01)

		taps, err := CouplingTaps(testSystem(), nearEnd, plan)
		if err != nil {
			t.Fatal(err)
		}
		planttest.Near(t, "its filter", level.GainDB(cmplx.Abs(dsp.TapResponse(taps, 126e3/rateHz))), wantDB, 0.25)
	}
}
