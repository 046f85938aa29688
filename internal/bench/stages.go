package bench

import (
	"math"
	"slices"
	"strings"

	"github.com/google/pprof/profile"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/line"
)

// A profile samples each thread 100 times a second, and a count of n samples has a standard error of √n.
const (
	// leastProfileSamples give every share to within 5 points, at 95 % confidence.
	leastProfileSamples = 400
	// leastStageSamples give a stage's time with a standard error of a tenth.
	leastStageSamples = 100
	// LeastProfiledSeconds is the processor time that gives leastProfileSamples.
	LeastProfiledSeconds = leastProfileSamples / 100
)

// A Stage is one kind of work in a job, as a profile of the timed run shows it.
type Stage struct {
	Name string `json:"name"`
	// Share is its part of the processor time.
	Share float64 `json:"share"`
	// OfBound is the time that its arithmetic would take at the core's peak rate, over the
	// time that it took. It is zero where the work is not counted, or has too few samples.
	OfBound float64 `json:"of_bound"`
}

// A workload is what some timed runs did.
type workload struct {
	channels float64
	lanes    float64 // also the samples of the line in a frame

	// These count the frames of each kind of work, in every link and direction together. They are zero where the job
	// does not do what the counts of operations assume.
	terminalFrames   float64
	trafficFrames    float64
	distortionFrames float64
}

// workload describes what the job has done in some frames.
func (c Config) workload(frames int, layout *group.Layout) workload {
	w := workload{channels: float64(layout.Channels()), lanes: float64(layout.Lanes())}
	s := c.Scenario
	standard := longlines.Default()
	if !hasDefaultFilters(s) {
		return w
	}
	if c.Job == MuxDemux {
		w.terminalFrames = float64(frames)
		return w
	}
	if s.Route != standard.Route || len(s.Sections) > 0 || len(s.Services) > 0 {
		return w
	}

	w.terminalFrames = 2 * float64(frames) // for the two directions
	if c.Job == Full && s.Traffic == standard.Traffic {
		w.trafficFrames = w.terminalFrames
	}
	if isCoaxial(s) {
		w.distortionFrames = w.terminalFrames
	}
	return w
}

// isCoaxial reports whether a scenario's first section is of coaxial cable.
func isCoaxial(s longlines.Scenario) bool {
	links, err := s.Links()
	return err == nil && links[0].Sections[0].System.Medium == line.Coaxial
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
	operations float64  // in all; zero if they are not counted
}

// stageRules returns a rule for each stage. The first that matches a function wins, and the last takes what is left.
func stageRules(w workload) []stageRule {
	return []stageRule{
		{
			name:       "traffic",
			markers:    []string{"/testsignals."},
			operations: trafficOperations * w.lanes * w.trafficFrames,
		},
		{
			name:       "channel modems",
			markers:    []string{"Modulator).Process", "Demodulator).Process"},
			operations: modemOperations * w.channels * w.terminalFrames,
		},
		{
			name:       "FFT",
			markers:    []string{"Transform)"},
			operations: fftOperations * w.lanes * math.Log2(w.lanes) * w.terminalFrames,
		},
		{
			name:       "polyphase filters",
			markers:    []string{"Synthesiser).Process", "Analyser).Process"},
			operations: polyphaseOperations * w.lanes * w.terminalFrames,
		},
		{name: "filters of blocks", markers: []string{"LaneFilters).Process"}},
		{name: "pilots and regulators", markers: []string{"/group.", "regulator", "Regulator"}},
		{
			name:       "repeater distortion",
			markers:    []string{"Amplifier).Process"},
			operations: distortionOperations * w.lanes * w.distortionFrames,
		},
		{name: "cable and noise", markers: []string{"longlines/line"}},
		{name: "two-wire ends", markers: []string{"/hybrid."}},
		{name: "queues and calls' lanes", markers: []string{"/internal/engine."}},
		{name: "waiting for another thread", markers: []string{"pipeline.(*Pool)", "runtime.schedule"}},
		{name: "other"},
	}
}

// claims reports whether the function of that full name belongs to the rule's stage.
func (r stageRule) claims(function string) bool {
	return slices.ContainsFunc(r.markers, func(marker string) bool { return strings.Contains(function, marker) })
}

// stages divides some processor time among the stages, as a profile's samples are divided. It leaves out those that
// have none, and all of them if the profile is too short.
//
// The time is that which the system has counted, since a profile can lose samples.
func stages(p *profile.Profile, rules []stageRule, cpuSeconds, peakOperationsPerSecond float64) []Stage {
	samples := make([]int64, len(rules))
	var totalSamples int64
	for _, sample := range p.Sample {
		count := sample.Value[0]
		samples[classify(sample, rules)] += count
		totalSamples += count
	}

	list := []Stage{} // not nil, so that JSON has a list
	if totalSamples < leastProfileSamples {
		return list
	}
	for i, rule := range rules {
		if samples[i] == 0 {
			continue
		}
		stage := Stage{Name: rule.name, Share: float64(samples[i]) / float64(totalSamples)}
		secondsAtPeak := rule.operations / peakOperationsPerSecond
		ofBound := secondsAtPeak / (stage.Share * cpuSeconds)
		// Nothing beats the peak. A figure above it shows that the count of operations does not hold for this job.
		if samples[i] >= leastStageSamples && ofBound <= 1 {
			stage.OfBound = ofBound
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
