package bench

import (
	"math"
	"reflect"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/google/pprof/profile"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	callengine "github.com/longlines-fdm/longlines/internal/engine"
	"github.com/longlines-fdm/longlines/internal/engine/pipeline"
	"github.com/longlines-fdm/longlines/internal/kernel"
	"github.com/longlines-fdm/longlines/testsignals"
)

// sampleOf returns a sample of a profile that has spent some seconds in a stack of real functions, innermost first.
// So a function that is renamed, and no longer has its marker, fails the tests.
func sampleOf(seconds float64, stack ...any) *profile.Sample {
	sample := &profile.Sample{Value: []int64{int64(math.Round(seconds * 100)), int64(seconds * 1e9)}}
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
		{"queues and calls' lanes", []any{callengine.After, (*pipeline.Pool).Close}},
		{"waiting for another thread", []any{time.Since, (*pipeline.Pool).Close, callengine.After}},
		{"other", []any{math.Sincos}},
	} {
		sample := sampleOf(1, c.stack...)
		if got := rules[classify(sample, rules)].name; got != c.want {
			t.Errorf("%s is in %q, want %q", sample.Location[0].Line[0].Function.Name, got, c.want)
		}
	}
}

func TestEveryRegulatorOfTheLineIsOne(t *testing.T) {
	rules := stageRules(workload{})
	for _, name := range []string{"coax.(*regulator).read", "coax.(*auxiliaryRegulator).read", "radio.(*basebandRegulator).Process"} {
		function := &profile.Function{Name: "github.com/longlines-fdm/longlines/line/internal/" + name}
		sample := &profile.Sample{Location: []*profile.Location{{Line: []profile.Line{{Function: function}}}}}
		if got := rules[classify(sample, rules)].name; got != "pilots and regulators" {
			t.Errorf("%s is in %q", name, got)
		}
	}
}

func TestStagesShowOnlyWhatIsMeasuredWellEnough(t *testing.T) {
	// 10⁴ frames of 82 000 operations take 0.82 s at a peak of 10⁹, and as many of 5·1024·10 take 0.512 s.
	rules := stageRules(workload{terminalFrames: 10_000, channels: 1000, lanes: 1024})
	for _, c := range []struct {
		name                       string
		profiled, cpuSeconds, peak float64
		want                       []Stage
	}{
		{"a long run", 10, 10, 1e9, []Stage{{"channel modems", 0.7, 0.82 / 7}, {"FFT", 0.2, 0.512 / 2}, {"other", 0.1, 0}}},
		{"lost samples", 10, 20, 1e9, []Stage{{"channel modems", 0.7, 0.82 / 14}, {"FFT", 0.2, 0.512 / 4}, {"other", 0.1, 0}}},
		{"a stage of 80 samples", 4, 4, 1e9, []Stage{{"channel modems", 0.7, 0.82 / 2.8}, {"FFT", 0.2, 0}, {"other", 0.1, 0}}},
		{"a count that beats the peak", 10, 10, 2e8, []Stage{{"channel modems", 0.7, 4.1 / 7}, {"FFT", 0.2, 0}, {"other", 0.1, 0}}},
		{"a short run", 3.9, 3.9, 1e9, nil},
	} {
		p := &profile.Profile{Sample: []*profile.Sample{
			sampleOf(0.1*c.profiled, math.Sincos),
			sampleOf(0.1*c.profiled, (*kernel.Transform).InPlace),
			sampleOf(0.7*c.profiled, (*channel.Modulator).Process),
			sampleOf(0.1*c.profiled, (*kernel.Transform).InPlace),
		}}
		got := stages(p, rules, c.cpuSeconds, c.peak)
		isNear := func(a, b Stage) bool {
			return a.Name == b.Name && math.Abs(a.Share-b.Share)+math.Abs(a.OfBound-b.OfBound) < 1e-9
		}
		if !slices.EqualFunc(got, c.want, isNear) {
			t.Errorf("%s: got %v, want %v", c.name, got, c.want)
		}
	}
}

func TestOnlyStandardWorkIsCounted(t *testing.T) {
	layout := groupLayout(t)
	short := groupScenario()
	short.Route.LengthKm = 40
	typical := groupScenario()
	typical.Terminal.Filter = channel.Typical
	for _, c := range []struct {
		config                        Config
		terminal, traffic, distortion float64
	}{
		{Config{Job: MuxDemux, Scenario: short}, 100, 0, 0},
		{Config{Job: MuxDemux, Scenario: typical}, 0, 0, 0},
		{Config{Job: Full, Scenario: longlines.Default()}, 200, 200, 200},
		{Config{Job: Calls, Scenario: longlines.Default()}, 200, 0, 200},
		{Config{Job: Full, Scenario: groupScenario()}, 200, 200, 0},
		{Config{Job: Full, Scenario: short}, 0, 0, 0},
	} {
		w := c.config.workload(100, layout)
		if w.terminalFrames != c.terminal || w.trafficFrames != c.traffic || w.distortionFrames != c.distortion {
			t.Errorf("%s on %s: %+v", c.config.Job, c.config.Scenario.System, w)
		}
	}
}
