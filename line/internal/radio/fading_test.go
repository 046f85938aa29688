package radio

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	t.Logf("%s: %.4g, against %.4g", what, got, want)
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.4g, want %.4g ± %g", what, got, want, tolerance)
	}
}

func seeded() *rand.Rand { return rand.New(rand.NewPCG(1, 0)) }

// A shallow fade is as likely as Rayleigh says. For a deep one, both channels must fade, and
// the odds go as the square.
func TestRadioFadesHaveTheirLaw(t *testing.T) {
	const hops, seconds, shallow, deep, burst = 54, 20 * 24 * 3600, 0.2, 3e-4, 27 * 1.78 / 1e5
	fading := newTandemFading(hops, seeded())
	var belowShallow, belowDeep, burstS, bursts float64
	var inBurst [hops]bool
	for second := range seconds {
		fraction := fading.advanceTo(float64(second))
		for _, i := range fading.disturbed {
			carrier := fading.hops[i].carrierPower(fraction)
			if carrier < shallow {
				belowShallow++
			}
			if carrier < deep {
				belowDeep++
			}
			if carrier < burst {
				burstS++
				if !inBurst[i] {
					bursts++
				}
			}
			inBurst[i] = carrier < burst
		}
	}
	multipathS := multipathShare * hops * seconds
	near(t, "shallow fades, against Rayleigh", belowShallow/multipathS/(1-math.Exp(-shallow)), 0.8, 0.25)
	near(t, "deep fades, against the square law", belowDeep/multipathS/(deep*deep/protectionDifference), 1, 0.35)
	near(t, "mean length of a burst over 100 000 pW0 (G.442 note 1)", burstS/bursts, 5.5, 4.5)
}

// For a Gaussian Doppler spectrum, the r.m.s. rate of change gives the spread.
func TestHFPathIsRayleighWithItsSpread(t *testing.T) {
	const frames = 300 * channel.RateHz
	path := newRayleighFader(0.5, seeded())
	var mean, change, faded float64
	last := path.next()
	for range frames {
		gain := path.next()
		mean += power(gain) / frames
		change += power(gain-last) / frames
		last = gain
		if power(gain) < 0.1 {
			faded++
		}
	}
	near(t, "mean power", mean, 1, 0.1)
	near(t, "time 10 dB down", faded/frames, 1-math.Exp(-0.1), 0.025)
	near(t, "spread in Hz", 2*math.Sqrt(change/mean)*channel.RateHz/(2*math.Pi), 0.5, 0.05)
}

func TestTheWaveformFollowsTheMonth(t *testing.T) {
	const hz, binHz, slotBins = 250e3, 10, 400
	plan, _ := group.LookupPlan("g423-60a")
	layout, _ := group.NewLayout(plan)
	system := plant.System{SpanKm: 280.0 / 6, Variant: plant.Variant{DeviationHz: 50e3}}
	set := plant.Setting{Drive: 1, Thermal: 1, Fading: 1, CarrierPower: 1}
	build := func() *hopChain {
		elements, err := Relay{}.Elements(plant.Spec{
			System: system, Sections: []plant.Section{{System: system, LengthKm: 2500}}, Lumped: true, Plan: plan, Layout: layout, Random: seeded(),
		})
		if err != nil {
			t.Fatal(err)
		}
		return elements[0].(*hopChain)
	}
	day := make([]level.PW0p, 24*3600)
	AddFadingNoise(day, build(), plant.Channel{FrequencyHz: hz}, &set)
	worst := slices.Index(day, slices.Max(day))
	if day[worst] < 30*day[0] {
		t.Fatalf("the worst of a day is only %.0f pW0p", day[worst])
	}
	c := build()
	w := &plant.Workspace{Vectors: dsp.NewVectors(), Frame: dsp.Floats(layout.Lanes())}
	c.elapsedFrames = int64(worst)*channel.RateHz - channel.RateHz/binHz/2
	var samples []float64
	for range channel.RateHz / binHz {
		frame := dsp.Floats(layout.Lanes())
		c.Process(frame, &set, w)
		for _, x := range frame {
			samples = append(samples, float64(x)*binHz/float64(layout.RateHz()))
		}
	}
	var noise float64
	for _, bin := range fourier.NewFFT(len(samples)).Coefficients(nil, samples)[hz/binHz-slotBins/2:][:slotBins] {
		noise += 2 * power(bin) * 1743 / (slotBins * binHz)
	}
	near(t, "noise in the day's worst fade", float64(level.Line.Level(noise)), float64(day[worst].DBm0p()), 1)
}
