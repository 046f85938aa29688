package plant_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line/internal/plant"
	"github.com/longlines-fdm/longlines/line/internal/planttest"
)

// flatSystem has no pre-emphasis, and a cable that loses 5·√f dB a kilometre.
func flatSystem() plant.System {
	return plant.System{
		Cable:    plant.Cable{RootDB: 5},
		SpanKm:   4,
		Levels:   plant.Levels{Output: -10},
		Repeater: plant.Repeater{SecondHarmonicDB: 60, ThirdHarmonicDB: 70, Overload: 20},
	}
}

func TestThermalNoiseIsKTAtTheInput(t *testing.T) {
	// At 4 MHz a span loses 40 dB, so the input is at -50 dBr.
	planttest.Near(t, "noise in 1 Hz", float64(flatSystem().ThermalNoise(4e6, 6)), -174+6+50, 1e-9)
}

func TestEachSpanBegunHasARepeater(t *testing.T) {
	for _, c := range []struct {
		spanKm, lengthKm float64
		frogging         bool
		want             int
	}{{4, 0, false, 0}, {4, 12, false, 3}, {4, 12.1, false, 4}, {0.3, 2.1, false, 7}, {4, 12, true, 4}, {0, 12, false, 0}} {
		system := plant.System{SpanKm: c.spanKm, Variant: plant.Variant{Frogging: c.frogging}}
		if got := system.Repeaters(c.lengthKm); got != c.want {
			t.Errorf("%+v has %d repeaters", c, got)
		}
	}
}

// 600 km is three homogeneous sections of 50 repeaters, and 42 km one of 11.
func TestProductsAddAsG222Says(t *testing.T) {
	sections := []plant.Section{{System: flatSystem(), LengthKm: 600, Station: true}, {System: flatSystem(), LengthKm: 42}}
	stages := plant.LayOutRepeaters(sections, 3, rand.New(rand.NewPCG(1, 0)))

	sum := plant.Lump(stages)
	planttest.Near(t, "second order", sum.SecondOrderWeight, math.Sqrt(161), 1e-9)
	planttest.Near(t, "third order", sum.ThirdOrderWeight, math.Sqrt(3*50*50+11*11), 1e-9)

	var unregulatedKm float64
	for i, stage := range stages {
		unregulatedKm += stage.LengthKm
		if stage.StretchKm > 0 {
			planttest.Near(t, fmt.Sprint("the stretch before repeater ", i), stage.StretchKm, unregulatedKm, 1e-9)
			unregulatedKm = 0
		}
		if stage.Station != (i == 149) || unregulatedKm > 8 {
			t.Errorf("repeater %d: station %t, and %g km since a regulator", i, stage.Station, unregulatedKm)
		}
	}
	planttest.Near(t, "cable after the last regulator", unregulatedKm, 0, 0)
}

func TestEmphasisFollowsG343AndIsUndone(t *testing.T) {
	lossDB := func(kHz float64) float64 { // §6.2
		detuning := kHz/4700 - 4700/kHz
		return 10 * math.Log10(1+10/(1+3/(detuning*detuning)))
	}
	system := plant.System{Levels: plant.Levels{Output: -9, ReferenceHz: 4028e3, A: 10, B: 3, ResonanceHz: 4700e3}}
	d := plant.NewDesign(system, planttest.Spec(t, system, planttest.Plan(t, "g343-1"), 0).Layout)
	if err := d.FitEmphasis(60e3, 4092e3); err != nil {
		t.Fatal(err)
	}
	for kHz := 60.0; kHz <= 4092; kHz += 84 {
		emphasis := dsp.TapResponse(d.Emphasis, 1000*kHz/d.RateHz)
		both := emphasis * dsp.TapResponse(d.DeEmphasis, 1000*kHz/d.RateHz)
		planttest.Near(t, fmt.Sprint("level at ", kHz), level.GainDB(cmplx.Abs(emphasis)), -9+lossDB(4028)-lossDB(kHz), 0.05)
		planttest.Near(t, fmt.Sprint("error of the pair at ", kHz), cmplx.Abs(both-1), 0, 0.006)
	}
}

// amplifierElement lets an amplifier run on the bench.
type amplifierElement struct{ *plant.Amplifier }

func (a amplifierElement) DelaySamples() int { return 0 }
func (a amplifierElement) Process(frame []float32, setting *plant.Setting, workspace *plant.Workspace) {
	a.Amplifier.Process(frame, setting, workspace)
}

func TestHarmonicsFollowTheDriveAndTheWeights(t *testing.T) {
	layout := planttest.Spec(t, flatSystem(), planttest.Plan(t, "g322-2"), 0).Layout
	d := plant.NewDesign(flatSystem(), layout)
	if err := d.FitEmphasis(12e3, 256e3); err != nil {
		t.Fatal(err)
	}
	if err := d.FitHalfSamples(256e3); err != nil {
		t.Fatal(err)
	}
	stage := plant.StageSpec{SecondOrderWeight: 2, ThirdOrderWeight: 10} // 6 and 20 dB
	amplifier, err := plant.NewAmplifier(&d, stage, stage)
	if err != nil {
		t.Fatal(err)
	}

	for _, driveDB := range []float64{0, 10} {
		setting := plant.Setting{Drive: level.Gain(driveDB), SecondOrder: 1, ThirdOrder: 1}
		bench := planttest.Bench{Elements: []plant.Element{amplifierElement{amplifier}}, Setting: setting, Layout: layout}
		levels := bench.Play(planttest.Tones{50: 0}, 2)
		outputDBm := driveDB - 10
		planttest.Near(t, "second harmonic", levels[100], -60+6.02+outputDBm, 0.15)
		planttest.Near(t, "third harmonic", levels[150], -70+20+2*outputDBm, 0.15)
	}
}

// A flat band's spectrum convolved with itself is made of triangles, and twice so of parabolas.
func TestIntermodulationOfAFlatBand(t *testing.T) {
	// The load is 0 dBm at the output. In units where a tone of 0 dBm has an amplitude of √2, the
	// harmonic ratios of 60 and 70 dB give these squares of the coefficients.
	const square2, cube2 = 2 * 1e-6, 4 * 1e-7
	section := plant.Section{System: flatSystem(), LengthKm: 560}
	predict := func(planName string, hz float64) plant.Noise {
		return section.RepeaterNoise(plant.Channel{Plan: planttest.Plan(t, planName), FrequencyHz: hz, Load: 10}, 140, -140)
	}
	near := func(what string, got level.PW0p, milliwattsPerHz float64) {
		planttest.Near(t, what, float64(got.DBm0p()), level.PowerDB(milliwattsPerHz*1743)+10, 0.1)
	}

	// From 12 to 252 kHz, pairs that sum to 100 kHz span 76 kHz, and those that differ by it 140 kHz twice.
	wide := predict("g322-2", 100e3)
	near("second order", wide.SecondOrder, 140*square2*(76e3+2*140e3)/(240e3*240e3))
	near("thermal", wide.Thermal, 140*1e-15)
	// In the middle of a band narrower than an octave, with two sections of 70 repeaters.
	near("third order", predict("group", 84e3).ThirdOrder, 2*70*70*6*cube2*9/16/48e3)
}

func TestPilotFilterReadsThePilotAndRejectsItsNeighbours(t *testing.T) {
	spec := planttest.Spec(t, flatSystem(), planttest.Plan(t, "g322-2"), 0)
	pilot := plant.LinePilots(spec.Plan)[0]
	read := func(offsetHz, gainDB float64) *plant.PilotFilter {
		filter := plant.NewPilotFilter(pilot, spec.Layout)
		frame := dsp.Floats(spec.Layout.Lanes())
		peak := level.Line.Peak(pilot.Level) * level.Gain(gainDB)
		for n := range plant.PilotSettleFrames {
			for i := range frame {
				seconds := float64(n*len(frame)+i) / float64(spec.Layout.RateHz())
				frame[i] = float32(peak * math.Cos(2*math.Pi*(pilot.FrequencyHz+offsetHz)*seconds))
			}
			filter.Read(frame, dsp.NewVectors())
		}
		return filter
	}
	planttest.Near(t, "a pilot 3 dB low", read(0, -3).ErrorDB(), -3, 0.01)
	planttest.Near(t, "a tone 300 Hz away", read(300, 0).ErrorDB(), -35, 0.5)
}

func TestAStationRenewsOnlyThePilots(t *testing.T) {
	spec := planttest.Spec(t, flatSystem(), planttest.Plan(t, "g322-2"), 0) // with pilots of -15 dBm0 at 60 and 256 kHz
	bench := planttest.Bench{Elements: []plant.Element{plant.NewStation(spec)}, Layout: spec.Layout}
	levels := bench.Play(planttest.Tones{60: -9, 61: -10}, 32)
	planttest.Near(t, "the pilot that came too high", levels[60], -15, 0.02)
	planttest.Near(t, "the pilot that did not come", levels[256], -15, 0.02)
	planttest.Near(t, "the channel beside a pilot", levels[61], -10, 0.02)
}

func TestTruncateTailDropsNoMoreThanItsTolerance(t *testing.T) {
	taps := []float64{0.5, 0.25, -0.02, 0.02, -0.02}
	// The tolerance is halved by the first tap, to 0.05: enough for two of the last three.
	if got := plant.TruncateTail(taps, 0.1); !slices.Equal(got, taps[:3]) {
		t.Errorf("got %v", got)
	}
}
