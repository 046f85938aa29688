// Package planttest is the test bench of the media: it sends tones through elements, and reads the
// spectrum that comes out. Its signals repeat after a millisecond, so their spectra are lines at whole kilohertz.
package planttest

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

// periodFrames is one millisecond.
const periodFrames = channel.RateHz / 1000

// Near fails the test unless a reading is within a tolerance of what it should be.
func Near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.4f, want %.4f ± %g", what, got, want, tolerance)
	}
}

// Plan returns a built-in frequency plan.
func Plan(t *testing.T, name string) *group.Plan {
	t.Helper()
	plan, err := group.LookupPlan(name)
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

// Spec returns one exact section of a system, which starts at its nominal drive with all else switched off.
func Spec(t *testing.T, system plant.System, plan *group.Plan, lengthKm float64) plant.Spec {
	t.Helper()
	layout, err := group.NewLayout(plan)
	if err != nil {
		t.Fatal(err)
	}
	return plant.Spec{
		System:   system,
		Sections: []plant.Section{{System: system, LengthKm: lengthKm}},
		Plan:     plan,
		Layout:   layout,
		Start:    plant.Setting{Drive: 1},
		Random:   rand.New(rand.NewPCG(1, 0)),
		Seed:     1,
	}
}

// A Bench runs elements in tandem, in a setting that a test may change between signals.
type Bench struct {
	Elements []plant.Element
	Setting  plant.Setting
	Layout   *group.Layout
}

// New returns a bench with the elements that a medium builds, in the spec's starting setting.
func New(t *testing.T, medium plant.Medium, spec plant.Spec) *Bench {
	t.Helper()
	elements, err := medium.Elements(spec)
	if err != nil {
		t.Fatal(err)
	}
	return &Bench{Elements: elements, Setting: spec.Start, Layout: spec.Layout}
}

// Tones maps kilohertz to dBm0.
type Tones map[int]float64

// Play sends tones for a time, and returns the level in dBm0 at each kilohertz during the last millisecond.
func (b *Bench) Play(tones Tones, ms int) []float64 {
	frameSamples := b.Layout.Lanes()
	signal := dsp.Floats(periodFrames * frameSamples)
	workspace := &plant.Workspace{Vectors: dsp.NewVectors(), Frame: dsp.Floats(frameSamples)}
	fft := fourier.NewFFT(len(signal))

	spectrum := make([]complex128, len(signal)/2+1)
	for kHz, dBm0 := range tones {
		phase := float64(kHz) // any will do, if the peaks do not all coincide
		spectrum[kHz] = cmplx.Rect(level.Line.Peak(level.DBm0(dBm0))/2, phase)
	}
	samples := fft.Sequence(nil, spectrum)

	for range ms {
		for i, sample := range samples {
			signal[i] = float32(sample)
		}
		for start := 0; start < len(signal); start += frameSamples {
			for _, element := range b.Elements {
				element.Process(signal[start:][:frameSamples], &b.Setting, workspace)
			}
		}
	}

	for i, sample := range signal {
		samples[i] = float64(sample)
	}
	var levels []float64
	for _, bin := range fft.Coefficients(spectrum, samples) {
		peak := 2 * cmplx.Abs(bin) / float64(len(samples))
		levels = append(levels, float64(level.Line.Level(peak*peak/2)))
	}
	return levels
}

// NoisePerHz sends silence for a time, and returns the mean level in dBm0 of one hertz of a band.
func (b *Bench) NoisePerHz(fromKHz, toKHz, ms int) float64 {
	var milliwatts float64
	for range ms {
		for _, dBm0 := range b.Play(nil, 1)[fromKHz:toKHz] {
			milliwatts += level.PowerRatio(dBm0)
		}
	}
	bandHz := 1000 * float64(toKHz-fromKHz)
	return level.PowerDB(milliwatts / float64(ms) / bandHz)
}
