package measure

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/measure/internal/rig"
	"github.com/longlines-fdm/longlines/testsignals"
)

// The intervals over which G.441 and G.442 state their objectives.
const (
	secondsInMinute = 60
	secondsInHour   = 60 * secondsInMinute
	secondsInMonth  = 30 * 24 * secondsInHour
)

func isRadioRelay(section line.Section) bool { return section.System.Medium == line.RadioRelay }

// fading holds a radio-relay route to the objectives for a month of fading.
//
// A month of signal would take far too long, so the check has two parts. The noise that fading does not change is
// measured, in calm. The receivers' thermal noise, which rises in a fade, is calculated for each second of the month
// from the hops' own fading process, and added to that.
func (c *checker) fading() error {
	scenario, options := c.routeSetup(testsignals.Noise, noiseCheckS, "top")
	calm, err := c.measureRadioNoise(scenario, options)
	if err != nil {
		return err
	}

	scenario.Route.Fading = c.original.Route.Fading
	month, err := predictReceiverNoise(scenario, c.rig.Links, calm.channel, secondsInMonth)
	if err != nil {
		return err
	}
	steadyNoise := max(calm.measuredLine-calm.predictedReceivers, 0)
	for second := range month {
		month[second] += steadyNoise
	}
	c.judgeMonth(month, channelLabel(calm.channel))

	if calm.predictedReceivers == 0 { // so the scenario has no thermal noise for a fade to raise
		return nil
	}
	return c.forcedFade()
}

// forcedFade checks that the waveform bears out what the calculated month assumes a fade to cost. It forces a fade so
// deep that the receivers' noise is all that counts, and compares the measured noise with the predicted.
func (c *checker) forcedFade() error {
	const fadeDB = 40 // a design value

	// By default this reads the circuit's channel, which is clear of the edges of through filters.
	scenario, options := c.routeSetup(testsignals.None, noiseCheckS)
	scenario.Faults.FadeDB = fadeDB
	scenario.Route.Regulation = false
	faded, err := c.measureRadioNoise(scenario, options)
	if err != nil {
		return err
	}

	limit := Limit{
		Clause: "G.441 §1", Name: fmt.Sprintf("noise in a fade of %d dB, against what the month assumes", fadeDB),
		Bound: AtMost, Value: 1, Unit: "dB", Source: Design,
	}
	errorDB := math.Abs(level.PowerDB(float64(faded.measuredLine / faded.predictedReceivers)))
	c.judge(limit, min(errorDB, bestRatioDB), channelLabel(faded.channel))
	return nil
}

// radioNoise is the noise in one channel of a radio-relay route.
type radioNoise struct {
	channel int
	// measuredLine is all that the line adds, without the terminals' share.
	measuredLine level.PW0p
	// predictedReceivers is the part of it that the radio receivers should make.
	predictedReceivers level.PW0p
}

// measureRadioNoise reads the selected channels with no natural fading, and describes the one that is highest on the
// line, where the noise of frequency modulation is greatest.
func (c *checker) measureRadioNoise(scenario longlines.Scenario, options Options) (radioNoise, error) {
	scenario.Route.Fading = false
	noises, err := Noise(c.ctx, scenario, options)
	if err != nil {
		return radioNoise{}, err
	}
	highest := slices.MaxFunc(noises, func(x, y ChannelNoise) int { return cmp.Compare(x.LineHz, y.LineHz) })

	predicted, err := predictReceiverNoise(scenario, c.rig.Links, highest.Channel, 1)
	if err != nil {
		return radioNoise{}, err
	}
	return radioNoise{
		channel:            highest.Channel,
		measuredLine:       highest.PW0p - highest.Terminals,
		predictedReceivers: predicted[0],
	}, nil
}

// predictReceiverNoise returns the thermal noise that all the radio receivers of some links put in a channel, for each
// of a number of seconds.
func predictReceiverNoise(
	scenario longlines.Scenario, links []longlines.Link, number, seconds int,
) ([]level.PW0p, error) {
	const linkIndexBits = 8 // of a link's seed, so that each link fades independently

	total := make([]level.PW0p, seconds)
	conditions := scenario.LineConditions()
	if !conditions.Thermal {
		return total, nil
	}

	ofLink := make([]level.PW0p, seconds)
	for i, link := range links {
		if !slices.ContainsFunc(link.Sections, isRadioRelay) {
			continue
		}
		config := line.Config{
			Model:    scenario.Route.Model,
			Plan:     link.Plan,
			Sections: link.Sections,
			Seed:     uint64(scenario.Seed)<<linkIndexBits + uint64(i),
		}
		centreHz := rig.LineHz(link.Plan.Channels()[number-1], link.Plan.SpacingHz()/2)
		if err := config.PredictFading(ofLink, centreHz, conditions); err != nil {
			return nil, err
		}
		for second, noise := range ofLink {
			total[second] += noise
		}
		conditions.FadeDB = 0 // a forced fade is on the first hop alone
	}
	return total, nil
}

// judgeMonth holds the noise in each second of a month to G.441 and G.442. A route longer than their 2500 km may have
// more steady noise, and fade for longer, in proportion.
func (c *checker) judgeMonth(month []level.PW0p, where string) {
	const referenceKm = 2500 // of the circuit that the objectives are for

	scale, source := 1.0, Recommendation
	if circuits := c.rig.LengthKm() / referenceKm; circuits > oneReferenceCircuit {
		scale, source = circuits, Design
	}
	judge := func(clause, name string, most float64, unit string, calculated float64) {
		limit := Limit{Clause: clause, Name: name, Bound: AtMost, Value: math.Round(most), Unit: unit, Source: source}
		result := c.judge(limit, calculated, where)
		result.setBasis(Calculation)
	}

	minuteMeans := sortedMinuteMeans(month)
	percentiles := []struct {
		clause           string
		percent, maxPW0p float64
	}{
		{clause: "G.441 §1.1", percent: 20, maxPW0p: 7500},
		{clause: "G.441 §1, note 3", percent: 3, maxPW0p: 20000},
		{clause: "G.441 §1.2", percent: 0.1, maxPW0p: 47500},
	}
	for _, objective := range percentiles {
		name := fmt.Sprintf("one-minute mean noise that %g %% of a month exceeds", objective.percent)
		rank := int(float64(len(minuteMeans)) * (1 - objective.percent/100))
		judge(objective.clause, name, objective.maxPW0p*scale, "pW0p", minuteMeans[rank])
	}

	// A fade is steady for seconds, so one reading a second stands for these clauses' meter of 5 ms too.
	peaks := []struct {
		clause                    string
		unweightedPW0, maxPercent float64
	}{
		{clause: "G.441 §1.3", unweightedPW0: 1e6, maxPercent: 0.01},
		{clause: "G.442", unweightedPW0: 1e6, maxPercent: 0.001},
		{clause: "G.442", unweightedPW0: 2e5, maxPercent: 0.01},
	}
	for _, objective := range peaks {
		name := fmt.Sprintf("time in a month over %.0f pW0", objective.unweightedPW0)
		maxS := objective.maxPercent * scale * secondsInMonth / 100
		judge(objective.clause, name, maxS, "s", float64(secondsAbove(month, objective.unweightedPW0)))
	}

	const maxInterruptedHours = 7 // G.442
	judge("G.442", "hours of interrupted telegraphy in a month", maxInterruptedHours*scale, "h",
		float64(interruptedHours(month)))
}

// sortedMinuteMeans takes the noise in each second, and returns the mean of each minute in pW0p, from the quietest.
func sortedMinuteMeans(bySecond []level.PW0p) []float64 {
	var means []float64
	for minute := range slices.Chunk(bySecond, secondsInMinute) {
		var sum level.PW0p
		for _, noise := range minute {
			sum += noise
		}
		means = append(means, float64(sum)/secondsInMinute)
	}
	slices.Sort(means)
	return means
}

// secondsAbove takes the weighted noise in each second, and counts those in which an unweighted meter would read over
// a threshold.
func secondsAbove(bySecond []level.PW0p, unweightedPW0 float64) int {
	const weightingDB = 2.5 // how much less a psophometer reads (G.441 note 2)

	threshold := level.PW0p(unweightedPW0 * level.PowerRatio(-weightingDB))
	seconds := 0
	for _, noise := range bySecond {
		if noise > threshold {
			seconds++
		}
	}
	return seconds
}

// interruptedHours takes the noise in each second, and counts the hours in which it would interrupt telegraphy (G.442).
func interruptedHours(bySecond []level.PW0p) int {
	const (
		interruptingPW0 = 1e6 // unweighted
		allowedS        = 36  // one per cent of an hour
	)
	hours := 0
	for hour := range slices.Chunk(bySecond, secondsInHour) {
		if secondsAbove(hour, interruptingPW0) > allowedS {
			hours++
		}
	}
	return hours
}
