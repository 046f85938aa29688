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

// A stageRule claims the samples that pass through functions with certain names.
type stageRule struct {
	name    string
	markers []string
	// work counts a frame's additions, multiplications and multiply-adds, in one link and one direction.
	work func(channels, lanes float64) float64
}

func stageRules() []stageRule {
	return []stageRule{
		// The generator takes about 8 a sample, the spectrum 12 and the fader 4.
		{"traffic", []string{"/testsignals."}, func(_, lanes float64) float64 { return 24 * lanes }},
		// Each way: four sections of 4 on two rails, 2 for the mixer and 6 for the carrier. The limiter adds 2.
		{"channel modems", []string{"Modulator).Process", "Demodulator).Process"}, func(channels, _ float64) float64 { return 82 * channels }},
		// Two transforms, each of the conventional 5·n·log₂n operations, two to a multiply-add.
		{"FFT", []string{"Transform)"}, func(_, lanes float64) float64 { return 5 * lanes * math.Log2(lanes) }},
		// Each way: ten taps, and 2 for the twiddle.
		{"polyphase filters", []string{"Synthesiser).Process", "Analyser).Process"}, func(_, lanes float64) float64 { return 24 * lanes }},
		{"filters of blocks", []string{"LaneFilters).Process"}, nil},
		{"pilots and regulators", []string{"/group.", "regulator"}, nil},
		// Two half-sample filters of 32 taps, 12 taps of emphasis, the curve twice and the level.
		{"repeater distortion", []string{"Amplifier).Process"}, func(_, lanes float64) float64 { return 91 * lanes }},
		{"cable and noise", []string{"longlines/line"}, nil},
		{"two-wire ends", []string{"/hybrid."}, nil},
		{"other", nil, nil},
	}
}

// stages divides a processor profile. frames counts every link and direction. counted says
// that the job does what the counts of work assume.
func stages(p *profile.Profile, frames, channels, lanes, peak float64, counted bool) []Stage {
	rules := stageRules()
	seconds, total := make([]float64, len(rules)), 0.0
	for _, sample := range p.Sample {
		spent := float64(sample.Value[len(sample.Value)-1]) / 1e9
		seconds[classify(sample, rules)] += spent
		total += spent
	}
	list := []Stage{}
	for i, rule := range rules {
		if seconds[i] == 0 {
			continue
		}
		s := Stage{Name: rule.name, Share: seconds[i] / total}
		if rule.work != nil && counted {
			s.OfBound = frames * rule.work(channels, lanes) / peak / seconds[i]
		}
		list = append(list, s)
	}
	return list
}

// classify returns the rule of the innermost function that has one, or else the last rule.
func classify(sample *profile.Sample, rules []stageRule) int {
	for _, location := range sample.Location {
		for _, line := range location.Line {
			matches := func(marker string) bool { return strings.Contains(line.Function.Name, marker) }
			if i := slices.IndexFunc(rules, func(r stageRule) bool { return slices.ContainsFunc(r.markers, matches) }); i >= 0 {
				return i
			}
		}
	}
	return len(rules) - 1
}
