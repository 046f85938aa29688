package bench

import (
	"math"
	"reflect"
	"runtime"
	"testing"

	"github.com/google/pprof/profile"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/kernel"
	"github.com/longlines-fdm/longlines/testsignals"
)

// sampleOf returns a sample of a profile that has spent some seconds in a stack of real functions, innermost first.
// So a function that is renamed, and no longer has its marker, fails the tests.
func sampleOf(seconds float64, stack ...any) *profile.Sample {
	sample := &profile.Sample{Value: []int64{1, int64(seconds * 1e9)}}
	for _, function := range stack {
		name := runtime.FuncForPC(reflect.ValueOf(function).Pointer()).Name()
		line := profile.Line{Function: &profile.Function{Name: name}}
		sample.Location = append(sample.Location, &profile.Location{Line: []profile.Line{line}})
	}
	return sample
}

func TestTheInnermostKnownFunctionGivesTheStage(t *testing.T) {
	rules := stageRules(workload{})
	mux := (*group.Multiplexer).Process
	for _, c := range []struct {
		want  string
		stack []any
	}{
		{"traffic", []any{testsignals.G227}},
		{"channel modems", []any{math.Sincos, (*channel.Modulator).Process, mux}},
		{"channel modems", []any{(*channel.Demodulator).Process}},
		{"FFT", []any{(*kernel.Transform).InPlace, (*dsp.Synthesiser).Process, mux}},
		{"polyphase filters", []any{kernel.ISA.Synthesise, (*dsp.Synthesiser).Process, mux}},
		{"polyphase filters", []any{(*dsp.Analyser).Process}},
		{"filters of blocks", []any{(*dsp.LaneFilters).Process, mux}},
		{"pilots and regulators", []any{kernel.ISA.Scatter, mux}},
		{"repeater distortion", []any{(*dsp.Amplifier).Process}},
		{"other", []any{math.Sincos}},
	} {
		sample := sampleOf(1, c.stack...)
		if got := rules[classify(sample, rules)].name; got != c.want {
			t.Errorf("%s is in %q, want %q", sample.Location[0].Line[0].Function.Name, got, c.want)
		}
	}
}

func TestStagesShareTheTimeAndMeetTheirBound(t *testing.T) {
	p := &profile.Profile{Sample: []*profile.Sample{
		sampleOf(1, math.Sincos),
		sampleOf(1.5, (*kernel.Transform).InPlace),
		sampleOf(5, (*channel.Modulator).Process),
		sampleOf(2.5, (*kernel.Transform).InPlace),
	}}
	const peak = 1e9
	w := workload{frames: 10_000, channels: 1000, lanes: 1024, standard: true}
	want := []Stage{
		{"channel modems", 0.5, 0.82 / 5}, // 10⁴ frames of 82 000 operations take 0.82 s at the peak
		{"FFT", 0.4, 0.512 / 4},           // and of 5·1024·10, 0.512 s
		{"other", 0.1, 0},
	}

	got := stages(p, w, peak)
	if len(got) != len(want) {
		t.Fatalf("got %v, want %v", got, want)
	}
	for i, stage := range got {
		miss := math.Abs(stage.Share-want[i].Share) + math.Abs(stage.OfBound-want[i].OfBound)
		if stage.Name != want[i].Name || !(miss < 1e-9) {
			t.Errorf("got %v, want %v", stage, want[i])
		}
	}

	w.standard = false
	for _, stage := range stages(p, w, peak) {
		if stage.OfBound != 0 {
			t.Errorf("work that is not counted has a bound: %v", stage)
		}
	}
}

func TestAFullCallCountsBothDirectionsOfAStandardRoute(t *testing.T) {
	layout := groupLayout(t)
	short := groupScenario()
	short.Route.LengthKm = 40
	for _, c := range []struct {
		config   Config
		frames   float64
		standard bool
	}{
		{Config{Job: MuxDemux, Scenario: short}, 100, true},
		{Config{Job: Full, Scenario: groupScenario()}, 200, true},
		{Config{Job: Full, Scenario: short}, 200, false},
	} {
		if w := c.config.workload(100, layout); w.frames != c.frames || w.standard != c.standard || w.channels != 12 {
			t.Errorf("%s over %v km: %+v", c.config.Job, c.config.Scenario.Route.LengthKm, w)
		}
	}
}
