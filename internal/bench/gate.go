package bench

import "fmt"

const (
	// MinRunsToJudge is the fewest runs, on each side, with which a rank test can reach 95 % confidence.
	MinRunsToJudge = 4
	// resolutionPercent is how far beyond the tolerance an interval may reach, and the runs still pass. It is a design
	// value. With none, ordinary noise would leave most comparisons of a program with itself undecided.
	resolutionPercent = 10
)

// A Verdict is what the comparison with a baseline shows.
type Verdict string

const (
	// Pass is for a slowdown whose confidence interval begins within the tolerance, and ends no more than
	// resolutionPercent beyond it.
	Pass Verdict = "pass"
	// Slower is for runs that are surely slower than the tolerance allows.
	Slower Verdict = "slower"
	// TooNoisy is for runs that could be within the tolerance, or well beyond it.
	TooNoisy Verdict = "too noisy"
)

// A Comparison sets some runs against a baseline. A change is in the time taken, so a positive one is slower.
type Comparison struct {
	Verdict          Verdict  `json:"verdict"`
	TolerancePercent float64  `json:"tolerance_percent"`
	ChangePercent    Interval `json:"change_percent"`
	// DriftPercent is the change in the time of the reference loop, for which the interval allows. It is zero if the
	// baseline has no such times, or is from another processor, instruction set or number of threads.
	DriftPercent float64 `json:"drift_percent"`
	// Warnings name what else differs from the baseline, besides the program.
	Warnings []string `json:"warnings"`
}

// Compare judges whether some runs are slower than a baseline, by more than a tolerance. Each needs MinRunsToJudge.
//
// The scatter of the runs shows the noise of seconds, but a shared machine also drifts from one minute to the next,
// and that moves all the runs alike. The reference loop measures the drift. A job may feel all of it or none, so the
// interval is widened to cover both.
func Compare(baseline, now Record, tolerancePercent float64) Comparison {
	ratio := ratioInterval(baseline.frameSeconds, now.frameSeconds)
	drift := machineDrift(baseline, now)
	ratio.Low = min(ratio.Low, ratio.Low/drift)
	ratio.High = max(ratio.High, ratio.High/drift)

	c := Comparison{
		TolerancePercent: tolerancePercent,
		ChangePercent: Interval{
			Median:     changePercent(ratio.Median),
			Low:        changePercent(ratio.Low),
			High:       changePercent(ratio.High),
			Confidence: ratio.Confidence,
		},
		DriftPercent: changePercent(drift),
		Warnings:     differences(baseline, now),
	}
	switch {
	case c.ChangePercent.Low > tolerancePercent:
		c.Verdict = Slower
	case c.ChangePercent.High > tolerancePercent+resolutionPercent:
		c.Verdict = TooNoisy
	default:
		c.Verdict = Pass
	}
	return c
}

func changePercent(ratio float64) float64 { return 100 * (ratio - 1) }

// machineDrift returns how many times as long the reference loop takes as it did for the baseline. It is 1 where the
// two cannot be compared.
func machineDrift(baseline, now Record) float64 {
	isSameMachine := baseline.processor == now.processor &&
		baseline.instructionSet == now.instructionSet &&
		baseline.threads == now.threads
	if !isSameMachine || len(baseline.referenceRates) == 0 || len(now.referenceRates) == 0 {
		return 1
	}
	return median(baseline.referenceRates) / median(now.referenceRates)
}

// differences returns a sentence for each condition that is not that of the baseline.
func differences(baseline, now Record) []string {
	warnings := []string{} // not nil, so that JSON has a list
	compare := func(what, was, is string) {
		if was != is {
			warnings = append(warnings, fmt.Sprintf("the baseline's %s is %q, and this run's is %q", what, was, is))
		}
	}
	compare("processor", baseline.processor, now.processor)
	compare("instruction set", baseline.instructionSet, now.instructionSet)
	compare("number of threads", baseline.threads, now.threads)
	compare("scenario", baseline.scenario, now.scenario)
	return warnings
}
