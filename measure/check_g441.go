package measure

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/measure/internal/rig"
	"github.com/longlines-fdm/longlines/testsignals"
)

func isRelay(s line.Section) bool { return s.System.Medium == line.RadioRelay }

// The month of G.441.
const secondsAMinute, secondsAnHour, secondsAMonth = 60, 3600, 30 * 24 * 3600

// receiverNoise returns what the route's radio receivers put in a channel, second by second.
func receiverNoise(s longlines.Scenario, links []longlines.Link, number, seconds int) ([]level.PW0p, error) {
	total, part, conditions := make([]level.PW0p, seconds), make([]level.PW0p, seconds), s.LineConditions()
	for i, l := range links {
		if !conditions.Thermal || !slices.ContainsFunc(l.Sections, isRelay) {
			continue
		}
		config := line.Config{Model: s.Route.Model, Plan: l.Plan, Sections: l.Sections, Seed: uint64(s.Seed)<<8 + uint64(i)}
		if err := config.PredictFading(part, rig.OnLine(l.Plan.Channels()[number-1], l.Plan.SpacingHz()/2), conditions); err != nil {
			return nil, err
		}
		for second, noise := range part {
			total[second] += noise
		}
		conditions.FadeDB = 0 // a forced fade is on one hop
	}
	return total, nil
}

// besideReceivers measures a channel's line noise, and predicts the radio receivers' part of it.
func (c *checker) besideReceivers(s longlines.Scenario, o Options) (n ChannelNoise, receivers level.PW0p, err error) {
	s.Route.Fading = false
	noises, err := Noise(c.ctx, s, o)
	if err != nil {
		return n, 0, err
	}
	n = slices.MaxFunc(noises, func(x, y ChannelNoise) int { return cmp.Compare(x.LineHz, y.LineHz) })
	n.PW0p -= n.Terminals
	predicted, err := receiverNoise(s, c.rig.Links, n.Channel, 1)
	if err != nil {
		return n, 0, err
	}
	return n, predicted[0], nil
}

func (c *checker) fading() error {
	s, o := c.route(testsignals.Noise, 0.7, "top")
	calm, receivers, err := c.besideReceivers(s, o)
	if err != nil {
		return err
	}
	s.Route.Fading = c.original.Route.Fading
	month, err := receiverNoise(s, c.rig.Links, calm.Channel, secondsAMonth)
	if err != nil {
		return err
	}
	for i := range month {
		month[i] += max(calm.PW0p-receivers, 0)
	}
	c.judgeMonth(month, inChannel(calm.Channel))
	if receivers == 0 {
		return nil
	}

	// The month is worked out, so the waveform must bear out what a fade costs.
	const forcedDB = 40
	s.Faults.FadeDB, s.Route.Regulation, s.Traffic.Load = forcedDB, false, testsignals.None
	o.Channels = c.options.Channels // by default the circuit, clear of the edges of through filters
	faded, predicted, err := c.besideReceivers(s, o)
	if err == nil {
		c.judge(Limit{"G.441 §1", fmt.Sprintf("noise in a fade of %d dB, against what the month assumes", forcedDB), AtMost, 1, "dB", Design},
			min(math.Abs(level.PowerDB(float64(faded.PW0p/predicted))), bestRatioDB), inChannel(faded.Channel))
	}
	return err
}

// judgeMonth holds the noise of each second against G.441 and G.442. A route longer than their
// 2500 km may have more steady noise, and fade for longer, in proportion.
func (c *checker) judgeMonth(month []level.PW0p, where string) {
	scale, source := 1.0, Recommendation
	if share := c.rig.LengthKm() / 2500; share > 1.01 {
		scale, source = share, Design
	}
	var minutes []float64
	for minute := range slices.Chunk(month, secondsAMinute) {
		var sum level.PW0p
		for _, noise := range minute {
			sum += noise
		}
		minutes = append(minutes, float64(sum)/secondsAMinute)
	}
	slices.Sort(minutes)
	for _, point := range []struct {
		clause         string
		percent, limit float64
	}{{"G.441 §1.1", 20, 7500}, {"G.441 §1, note 3", 3, 20000}, {"G.441 §1.2", 0.1, 47500}} {
		name := fmt.Sprintf("one-minute mean noise that %g %% of a month exceeds", point.percent)
		c.judge(Limit{point.clause, name, AtMost, math.Round(point.limit * scale), "pW0p", source},
			minutes[int(float64(len(minutes))*(1-point.percent/100))], where).as(Calculation, true)
	}

	// A fade is steady for seconds, so one reading a second stands for the meter of 5 ms too.
	secondsOver := func(noises []level.PW0p, unweightedPW0 float64) (seconds float64) {
		const weightingDB = 2.5 // G.441 note 2
		threshold := level.PW0p(unweightedPW0 * level.PowerRatio(-weightingDB))
		for _, noise := range noises {
			if noise > threshold {
				seconds++
			}
		}
		return seconds
	}
	for _, point := range []struct {
		clause     string
		pW0, limit float64
	}{{"G.441 §1.3", 1e6, 0.01}, {"G.442", 1e6, 0.001}, {"G.442", 2e5, 0.01}} {
		c.judge(Limit{point.clause, fmt.Sprintf("time in a month over %.0f pW0", point.pW0), AtMost, math.Round(point.limit * scale * secondsAMonth / 100), "s", source},
			secondsOver(month, point.pW0), where).as(Calculation, true)
	}
	var interrupted float64
	for hour := range slices.Chunk(month, secondsAnHour) {
		if secondsOver(hour, 1e6) > 36 {
			interrupted++
		}
	}
	c.judge(Limit{"G.442", "hours of interrupted telegraphy in a month", AtMost, math.Round(7 * scale), "h", source}, interrupted, where).as(Calculation, true)
}

func (c *checker) baseband() error {
	s, o := c.route(testsignals.None, 0.2, "bottom", "middle", "top")
	s.Route.Fading = false
	tones, err := Tone(c.ctx, s, o)
	judgeWorst(&c.Report, Limit{"G.423 §5.2", "error of level across the baseband", AtMost, 2, "dB", Recommendation}, tones,
		func(t ChannelTone) (float64, string) { return math.Abs(t.LossDB), inChannel(t.Channel) })
	return cmp.Or(err, c.pilotBlocking())
}

// pilotBlocking applies where the first link of the route joins radio to cable.
func (c *checker) pilotBlocking() error {
	link := c.rig.Links[0]
	if !slices.ContainsFunc(link.Sections, isRelay) || !slices.ContainsFunc(link.Sections, func(s line.Section) bool { return !isRelay(s) }) {
		return nil
	}
	b := c.rig.Still()
	b.Scenario.Sections, b.Scenario.Route.Regulation = b.Scenario.Sections[:len(link.Sections)], false
	layout, err := group.NewLayout(link.Plan)
	if err != nil {
		return err
	}
	const seconds, notSentDB = 0.02, -100
	var sent, notSent rig.Recording
	err = b.Run(rig.Frames(seconds), nil, map[string]longlines.Sink{"line.ab": &sent})
	b.Scenario.Faults.LinePilotDB = notSentDB
	if err = cmp.Or(err, b.Run(rig.Frames(seconds), nil, map[string]longlines.Sink{"line.ab": &notSent})); err != nil {
		return err
	}
	for i := range sent.Samples {
		sent.Samples[i] -= notSent.Samples[i]
	}
	const resolutionHz = 250
	residue, err := NewSpectrum(layout.RateHz(), level.Line, resolutionHz)
	if err != nil {
		return err
	}
	err = residue.Write(sent.Samples)
	pilots := slices.DeleteFunc(link.Plan.Pilots(), func(p group.Pilot) bool { return p.Kind != group.KindLine || p.Role == group.RoleMonitor })
	judgeWorst(&c.Report, Limit{"G.423 §3.1", "regulating pilot beyond the joint of radio and cable", AtMost, -50, "dBm0", Recommendation}, pilots,
		func(p group.Pilot) (float64, string) {
			l, _ := residue.Peak(p.FrequencyHz-resolutionHz, p.FrequencyHz+resolutionHz)
			return max(float64(l), quietestLevel), fmt.Sprintf("%g kHz", p.FrequencyHz/1000)
		})
	return err
}
