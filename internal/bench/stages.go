package bench

import (
	"math"
	"slices"
	"strings"

	"github.com/google/pprof/profile"
)

// A Stage is one kind of work in a job, as a profile of the timed run shows it.
type Stage struct {
	Name string `json:"name"`
	// Share is its part of the processor time.
	Share float64 `json:"share"`
	// OfBound is the time that its arithmetic would take at the core's peak rate, over the
	// time that it took. It is zero where the work is not counted.
	OfBound float64 `json:"of_bound"`
}

// A workload is what a timed run did.
type workload struct {
	frames   float64 // in every link and direction together
	channels float64
	lanes    float64 // also the samples of the line in a frame
	standard bool    // whether the job does what the counts of operations assume
}

// These count a stage's additions, multiplications and multiply-adds in a frame, in one link and one direction.
const (
	// trafficOperations is for each lane. The generator takes about 8, the spectrum 12 and the fader 4.
	trafficOperations = 24
	// modemOperations is for each channel. The modulator and the demodulator each take 4 for each of four second-order
	// sections on two rails, 2 for the mixer and 6 for the carrier. The limiter adds 2.
	modemOperations = 82
	// fftOperations is for each lane, times log₂ of the lanes. There are two transforms, each of the conventional
	// 5·n·log₂n operations, two to a multiply-add.
	fftOperations = 5
	// polyphaseOperations is for each lane. Each of the two banks takes ten taps, and 2 for the twiddle factor.
	polyphaseOperations = 24
	// distortionOperations is for each sample of the line: two half-sample filters of 32 taps, 12 taps of emphasis,
	// the curve twice and the level.
	distortionOperations = 91
)

// A stageRule claims the samples of a profile that pass through functions with certain names.
type stageRule struct {
	name       string
	markers    []string // a function is the stage's if its full name contains one of these
	operations float64  // in a frame; zero if they are not counted
}

// stageRules returns a rule for each stage. The first that matches a function wins, and the last takes what is left.
func stageRules(w workload) []stageRule {
	return []stageRule{
		{
			name:       "traffic",
			markers:    []string{"/testsignals."},
			operations: trafficOperations * w.lanes,
		},
		{
			name:       "channel modems",
			markers:    []string{"Modulator).Process", "Demodulator).Process"},
			operations: modemOperations * w.channels,
		},
		{
			name:       "FFT",
			markers:    []string{"Transform)"},
			operations: fftOperations * w.lanes * math.Log2(w.lanes),
		},
		{
			name:       "polyphase filters",
			markers:    []string{"Synthesiser).Process", "Analyser).Process"},
			operations: polyphaseOperations * w.lanes,
		},
		{name: "filters of blocks", markers: []string{"LaneFilters).Process"}},
		{name: "pilots and regulators", markers: []string{"/group.", "regulator"}},
		{
			name:       "repeater distortion",
			markers:    []string{"Amplifier).Process"},
			operations: distortionOperations * w.lanes,
		},
		{name: "cable and noise", markers: []string{"longlines/line"}},
		{name: "two-wire ends", markers: []string{"/hybrid."}},
		{name: "other"},
	}
}

// claims reports whether the function of that full name belongs to the rule's stage.
func (r stageRule) claims(function string) bool {
	return slices.ContainsFunc(r.markers, func(marker string) bool { return strings.Contains(function, marker) })
}

// stages divides the time in a processor profile among the stages, and leaves out those that have none.
func stages(p *profile.Profile, w workload, peakOperationsPerSecond float64) []Stage {
	rules := stageRules(w)
	seconds := make([]float64, len(rules))
	var totalSeconds float64
	for _, sample := range p.Sample {
		nanoseconds := sample.Value[len(sample.Value)-1]
		spent := float64(nanoseconds) / 1e9
		seconds[classify(sample, rules)] += spent
		totalSeconds += spent
	}

	list := []Stage{} // not nil, so that JSON has a list
	for i, rule := range rules {
		if seconds[i] == 0 {
			continue
		}
		stage := Stage{Name: rule.name, Share: seconds[i] / totalSeconds}
		if w.standard {
			secondsAtPeak := w.frames * rule.operations / peakOperationsPerSecond
			stage.OfBound = secondsAtPeak / seconds[i]
		}
		list = append(list, stage)
	}
	return list
}

// classify returns the index of the rule for a sample of a profile: that of the innermost function on its stack which
// has one, or else the last.
func classify(sample *profile.Sample, rules []stageRule) int {
	for _, location := range sample.Location {
		for _, line := range location.Line { // there are several where functions were inlined
			i := slices.IndexFunc(rules, func(r stageRule) bool { return r.claims(line.Function.Name) })
			if i >= 0 {
				return i
			}
		}
	}
	return len(rules) - 1
}
