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
	"github.com/longlines-fdm/longlines/testsignals"
)

// radioKinds lists the measurements on radio. Each adds nothing where the route lacks its medium.
func radioKinds() []Kind {
	on := func(medium line.Medium, steps ...func(*checker) error) func(*checker) error {
		return func(c *checker) (err error) {
			for i := 0; i < len(steps) && err == nil && routeHas(c.bench.links, medium); i++ {
				err = steps[i](c)
			}
			return err
		}
	}
	return []Kind{
		{
			Name: "fading", run: on(line.RadioRelay, (*checker).fading),
			Method: "A psophometer reads the top channel under the G.223 load in calm, and an idle one in a forced fade. " +
				"The hops then fade for 30 days at their own rate, with no signal, and what they add to the calm reading is counted.",
		},
		{
			Name: "baseband", run: on(line.RadioRelay, (*checker).basebandLevels, (*checker).pilotBlocking),
			Method: "Tones cross the bottom, middle and top channels. Where radio meets cable, the line arrives once with its pilots sent " +
				"and once without, and a selective meter reads the difference.",
		},
		{
			Name: "hf", run: on(line.HFRadio, (*checker).hfBand, (*checker).hfLevels, (*checker).hfSuppressors),
			Method: "An impulse and tones cross a steady path, and a forced fade. Over the fading path, a faint tone enters B's suppressor " +
				"for 20 s, and its gaps are timed.",
		},
		{
			Name: "maritime", run: on(line.Satellite, (*checker).maritimeResponse, (*checker).maritimeNoise, (*checker).maritimeEcho),
			Method: "An impulse crosses the circuit and the ship's hybrid. Tones cross the compandor, and a psophometer reads the noise beside " +
				"them and without them, which count one third and two thirds (Supplement 23 §1.2.4).",
		},
	}
}

// radioExempt says why a general kind of check does not apply to a route, or nothing if it does.
func radioExempt(s longlines.Scenario, kind string) (reason string) {
	links, err := s.Links()
	ofRelay := kind == "fading" || kind == "baseband"
	if err != nil || kind == "hf" || kind == "maritime" || ofRelay && !routeHas(links, line.RadioRelay) {
		return ""
	}
	multiplexed := slices.ContainsFunc(links, func(l longlines.Link) bool { return len(l.Plan.Channels()) > 1 })
	onRoute := ofRelay || slices.Contains([]string{"noise", "npr", "tone", "crosstalk", "pilots", "impulses"}, kind)
	switch {
	case multiplexed && !onRoute:
		return ""
	case routeHas(links, line.HFRadio):
		return "HF radio has one channel, and only the looser terms of G.451 §2"
	case routeHas(links, line.Satellite):
		return "a maritime circuit has one channel, and its own limits in G.473 §6"
	}
	return ""
}

func routeHas(links []longlines.Link, medium line.Medium) bool {
	return slices.ContainsFunc(links, func(l longlines.Link) bool {
		return slices.ContainsFunc(l.Sections, func(s line.Section) bool { return s.System.Medium == medium })
	})
}

// The month of G.441.
const secondsAMinute, secondsAnHour, secondsAMonth = 60, 3600, 30 * 24 * 3600

// receiverNoise returns what the route's radio receivers put in a channel, second by second.
func receiverNoise(s longlines.Scenario, links []longlines.Link, number, seconds int) ([]level.PW0p, error) {
	total, part, conditions := make([]level.PW0p, seconds), make([]level.PW0p, seconds), s.LineConditions()
	for i, l := range links {
		if !conditions.Thermal || !routeHas(links[i:i+1], line.RadioRelay) {
			continue
		}
		config := line.Config{Model: s.Route.Model, Plan: l.Plan, Sections: l.Sections, Seed: uint64(s.Seed)<<8 + uint64(i)}
		if err := config.PredictFading(part, onLine(l.Plan.Channels()[number-1], l.Plan.SpacingHz()/2), conditions); err != nil {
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
	predicted, err := receiverNoise(s, c.bench.links, n.Channel, 1)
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
	month, err := receiverNoise(s, c.bench.links, calm.Channel, secondsAMonth)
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
	if share := c.bench.lengthKm() / 2500; share > 1.01 {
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
			minutes[int(float64(len(minutes))*(1-point.percent/100))], where)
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
			secondsOver(month, point.pW0), where)
	}
	var interrupted float64
	for hour := range slices.Chunk(month, secondsAnHour) {
		if secondsOver(hour, 1e6) > 36 {
			interrupted++
		}
	}
	c.judge(Limit{"G.442", "hours of interrupted telegraphy in a month", AtMost, math.Round(7 * scale), "h", source}, interrupted, where)
}

func (c *checker) basebandLevels() error {
	s, o := c.route(testsignals.None, 0.2, "bottom", "middle", "top")
	s.Route.Fading = false
	tones, err := Tone(c.ctx, s, o)
	judgeWorst(&c.Report, Limit{"G.423 §5.2", "error of level across the baseband", AtMost, 2, "dB", Recommendation}, tones,
		func(t ChannelTone) (float64, string) { return math.Abs(t.LossDB), inChannel(t.Channel) })
	return err
}

// pilotBlocking applies where the first link of the route joins radio to cable.
func (c *checker) pilotBlocking() error {
	link := c.bench.links[0]
	isRadio := func(s line.Section) bool { return s.System.Medium == line.RadioRelay }
	if !slices.ContainsFunc(link.Sections, isRadio) || !slices.ContainsFunc(link.Sections, func(s line.Section) bool { return !isRadio(s) }) {
		return nil
	}
	b := c.bench.still()
	b.scenario.Sections, b.scenario.Route.Regulation = b.scenario.Sections[:len(link.Sections)], false
	layout, err := group.NewLayout(link.Plan)
	if err != nil {
		return err
	}
	const seconds, notSentDB = 0.02, -100
	var sent, notSent recording
	err = b.run(frames(seconds), nil, map[string]longlines.Sink{"line.ab": &sent})
	b.scenario.Faults.LinePilotDB = notSentDB
	if err = cmp.Or(err, b.run(frames(seconds), nil, map[string]longlines.Sink{"line.ab": &notSent})); err != nil {
		return err
	}
	for i := range sent.samples {
		sent.samples[i] -= notSent.samples[i]
	}
	const resolutionHz = 250
	residue, err := NewSpectrum(layout.RateHz(), level.Line, resolutionHz)
	if err != nil {
		return err
	}
	err = residue.Write(sent.samples)
	pilots := slices.DeleteFunc(link.Plan.Pilots(), func(p group.Pilot) bool { return p.Kind != group.KindLine || p.Role == group.RoleMonitor })
	judgeWorst(&c.Report, Limit{"G.423 §3.1", "regulating pilot beyond the joint of radio and cable", AtMost, -50, "dBm0", Recommendation}, pilots,
		func(p group.Pilot) (float64, string) {
			l, _ := residue.Peak(p.FrequencyHz-resolutionHz, p.FrequencyHz+resolutionHz)
			return max(float64(l), quietestLevel), fmt.Sprintf("%g kHz", p.FrequencyHz/1000)
		})
	return err
}
