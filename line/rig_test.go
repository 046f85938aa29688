package line_test

import (
	"math"
	"math/cmplx"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func want(t *testing.T, what string, got, expected, tolerance float64) {
	t.Helper()
	t.Logf("%s: %.3f", what, got)
	if !(math.Abs(got-expected) <= tolerance) {
		t.Errorf("%s is %.3f, want %.3f ± %g", what, got, expected, tolerance)
	}
}

// A rig is a line on the test bench.
type rig struct {
	*line.Line
	system line.System
	plan   *group.Plan
	config line.Config
	lanes  int
	alarms []group.Alarm
}

func newRig(system string, model line.Model, c line.Conditions, lengthsKm ...float64) *rig {
	r := &rig{system: must(line.LookupSystem(system))}
	r.plan = must(r.system.Plan())
	r.lanes = must(group.NewLayout(r.plan)).Lanes()
	config := line.Config{Model: model, Plan: r.plan, Seed: 1}
	for _, km := range lengthsKm {
		config.Sections = append(config.Sections, line.Section{System: r.system, LengthKm: km})
	}
	r.config, r.Line = config, must(line.New(config, c))
	return r
}

func (r *rig) set(t *testing.T, c line.Conditions) {
	t.Helper()
	if err := r.Set(c); err != nil {
		t.Fatal(err)
	}
}

// silentPlant has no noise, no products and no regulation.
func silentPlant() line.Conditions { return line.Conditions{TemperatureC: line.NominalTemperatureC} }

// Test signals repeat after a millisecond, so their spectra are lines at whole kilohertz.
const periodFrames = channel.RateHz / 1000

// tones maps kilohertz to dBm0.
type tones map[int]float64

func (r *rig) period(sent tones) []float32 {
	spectrum := make([]complex128, periodFrames*r.lanes/2+1)
	for kHz, dBm0 := range sent {
		spectrum[kHz] = cmplx.Rect(level.Line.Peak(level.DBm0(dBm0))/2, float64(kHz*kHz))
	}
	period := make([]float32, periodFrames*r.lanes)
	for i, v := range fourier.NewFFT(len(period)).Sequence(nil, spectrum) {
		period[i] = float32(v)
	}
	return period
}

// play sends tones, and returns the level in dBm0 at each kilohertz during the last millisecond.
func (r *rig) play(sent tones, ms int) []float64 {
	period := r.period(sent)
	signal := make([]float32, len(period))
	for range ms {
		copy(signal, period)
		r.Process(signal)
		r.alarms = r.Alarms(r.alarms)
	}
	levels := powers(signal)
	for i, p := range levels {
		levels[i] = float64(level.Line.Level(p))
	}
	return levels
}

// powers returns the mean square in each bin.
func powers(signal []float32) []float64 {
	samples := make([]float64, len(signal))
	for i, v := range signal {
		samples[i] = float64(v) / float64(len(signal))
	}
	var bins []float64
	for _, c := range fourier.NewFFT(len(samples)).Coefficients(nil, samples) {
		bins = append(bins, 2*real(c*cmplx.Conj(c)))
	}
	return bins
}
