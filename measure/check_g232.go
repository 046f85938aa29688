package measure

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/measure/internal/rig"
)

// terminal returns the channel equipment back to back, and options for some of its channels.
func (c *checker) terminal(channels ...string) (longlines.Scenario, Options) {
	return rig.BackToBack(c.scenario, c.part.Terminals(), line.Ideal), Options{Channels: channels, Threads: c.options.Threads, Progress: c.options.Progress}
}

func (c *checker) judgeStage(stage Stage, source Source, mask Mask) error {
	s, o := c.terminal()
	responses, err := Response(c.ctx, s, stage, o)
	if err != nil {
		return err
	}
	for i := range mask {
		mask[i].Stage = stage
	}
	return c.judgeMask(responses[0], mask, "", source)
}

func (c *checker) response() error {
	// The drawing of Figure 1/G.232 could not be confirmed, so graph A is a design value.
	loss := func(fromHz, toHz, mostDB float64) Band {
		return Band{Name: "G.232 §1", FromHz: fromHz, ToHz: toHz, MaxLossDB: &mostDB}
	}
	delay := func(fromHz, toHz, mostMs float64) Band {
		return Band{Name: "G.232 §3", FromHz: fromHz, ToHz: toHz, MaxDelayMs: &mostMs}
	}
	noGain := func(fromHz, toHz float64) Band {
		return Band{Name: "G.232 §2", FromHz: fromHz, ToHz: toHz, MinLossDB: new(0.0)}
	}
	return cmp.Or(
		c.judgeStage(Pair, Design, Mask{
			{Name: "G.232 §1", FromHz: channel.LowHz, ToHz: channel.HighHz, MinLossDB: new(-0.4)},
			loss(300, 400, 1.7), loss(400, 600, 0.9), loss(600, 2400, 0.4), loss(2400, 3000, 0.9), loss(3000, 3400, 1.7),
		}),
		c.judgeStage(Pair, Recommendation, Mask{
			noGain(0, 250), noGain(3600, nyquistHz),
			delay(400, 500, 5), delay(500, 600, 3), delay(600, 1000, 1.5), delay(1000, 2600, 0.5), delay(2600, 3000, 2.5),
		}),
	)
}

func (c *checker) suppression() error {
	// Table 3, with the width that the text after it gives each pilot.
	var send, receive Mask
	for _, row := range []struct{ hz, withinHz, sendDB, receiveDB float64 }{{3920, 3, 20, 40}, {-80, 3, 20, 20}, {3860, 5, 20, 35}, {-140, 5, 30, 20}} {
		band := Band{Name: "G.232 §13.1", FromHz: row.hz - row.withinHz, ToHz: row.hz + row.withinHz}
		band.MinLossDB = &row.sendDB
		send = append(send, band)
		band.MinLossDB = &row.receiveDB
		receive = append(receive, band)
	}
	s, o := c.terminal("6", "7")
	residues, err := Noise(c.ctx, s, o)
	err = cmp.Or(err, c.judgeStage(Send, Recommendation, send), c.judgeStage(Receive, Recommendation, receive), c.noiseAtPilots(send))
	judgeWorst(&c.Report, Limit{"G.232 Annex A", "residue of the group pilot", AtMost, -73, "dBm0p", Recommendation}, residues, readResidue)
	return err
}

// noiseAtPilots judges what the send filter does to white noise within the pass band of a pilot's own filter.
func (c *checker) noiseAtPilots(pilots Mask) error {
	const withinHz, leastDB = 25, 20
	s, o := c.terminal()
	responses, err := Response(c.ctx, s, Send, o)
	if err != nil {
		return err
	}
	judgeWorst(&c.Report, Limit{"G.232 §13.1", "send loss of noise within 25 Hz of a pilot", AtLeast, leastDB, "dB", Recommendation}, pilots, func(b Band) (float64, string) {
		var powers []float64
		middleHz, r := (b.FromHz+b.ToHz)/2, responses[0]
		for hz := middleHz - withinHz + stepHz/2; hz < middleHz+withinHz; hz += stepHz {
			powers = append(powers, level.PowerRatio(r.At(channel.ReferenceHz).LossDB-r.At(hz).LossDB))
		}
		return -level.PowerDB(stat.Mean(powers, nil)), fmt.Sprint(middleHz, " Hz")
	})
	return nil
}

func (c *checker) linearity() error {
	const linearTo, loudest, reference = 3.5, 20, -10
	s, o := c.terminal(plainChannel)
	var loudestOut []GainPoint
	var gain Curve
	tones := []float64{channel.LowHz, channel.ReferenceHz, channel.HighHz}
	for _, o.ToneHz = range tones {
		points, err := Gain(c.ctx, s, o)
		if err != nil {
			return err
		}
		loudestOut = append(loudestOut, slices.MaxFunc(points, func(x, y GainPoint) int { return cmp.Compare(x.Out, y.Out) }))
		if o.ToneHz != channel.ReferenceHz {
			continue
		}
		referenceDB := points[slices.IndexFunc(points, func(p GainPoint) bool { return p.In == reference })].GainDB
		for _, p := range points {
			gain.X, gain.Y = append(gain.X, float64(p.In)), append(gain.Y, p.GainDB-referenceDB)
		}
	}
	gain.Title, gain.XAxis, gain.YAxis = "Gain against level", Axis{"Level sent", "dBm0"}, Axis{"Gain against that at -10 dBm0", "dB"}
	edge := func(bound Bound, db float64) Edge {
		return Edge{Limit: Limit{"G.232 §7", "change of gain up to +3.5 dBm0", bound, db, "dB", Recommendation}, From: gain.X[0], To: linearTo}
	}
	gain.Edges = []Edge{edge(AtLeast, -0.3), edge(AtMost, 0.3)}
	err := c.judgeCurve(gain)
	judgeWorst(&c.Report, Limit{"G.232 §8", fmt.Sprintf("output for up to +%d dBm0 in", loudest), AtMost, 12, "dBm0", Recommendation}, loudestOut,
		func(p GainPoint) (float64, string) { return float64(p.Out), "" })
	return err
}

func (c *checker) leak() error {
	s, o := c.terminal()
	carriers, err := CarrierLeak(c.ctx, s, o)
	var milliwatts float64
	for _, carrier := range carriers {
		milliwatts += level.PowerRatio(float64(carrier.Level))
	}
	c.judgeLeak(Limit{"G.232 §5.1", "carrier leak of a channel", AtMost, -26, "dBm0", Recommendation}, carriers)
	c.judge(Limit{"G.232 §5.1", "carrier leak of a group", AtMost, -20, "dBm0", Recommendation}, max(level.PowerDB(milliwatts), quietestLevel), "").as(Constant, true)
	return err
}

// plainChannel has no pilot beside it or its neighbours.
const plainChannel = "10"

func (c *checker) adjacent() error {
	s, o := c.terminal(plainChannel)
	ratios, err := AdjacentCrosstalk(c.ctx, s, o)
	c.judgeRatios(Limit{"G.232 §9.2", "adjacent-channel crosstalk ratio", AtLeast, 60, "dB", Recommendation}, ratios)
	return err
}

func (c *checker) modulator() error {
	s, o := c.terminal("6", plainChannel)
	s.Route.Model = c.scenario.Route.Model
	noises, err := ModulatorNoise(c.ctx, s, o)
	result, worst := judgeWorst(&c.Report, Limit{"G.222 §4", "noise of a pair of channel modulators", AtMost, 200, "pW0p", Recommendation}, noises,
		func(n TerminalNoise) (float64, string) { return float64(n.PW0p), inChannel(n.Channel) })
	result.as(Constant, true).UncertaintyDB = worst.UncertaintyDB
	return err
}

func (r *Report) judgeRatios(l Limit, ratios []CrosstalkRatio) *Result {
	result, worst := judgeWorst(r, l, ratios, func(r CrosstalkRatio) (float64, string) { return min(r.RatioDB, bestRatioDB), inChannel(r.Into) })
	return result.as(FloorBound, worst.AtFloor)
}

func (r *Report) judgeLeak(l Limit, carriers []CarrierLevel) {
	result, worst := judgeWorst(r, l, carriers, func(c CarrierLevel) (float64, string) {
		return max(float64(c.Level), quietestLevel), inChannel(c.Channel)
	})
	result.as(FloorBound, worst.AtFloor).as(Constant, true)
}

func readResidue(n ChannelNoise) (float64, string) {
	return max(float64(n.DBm0p), quietestLevel), inChannel(n.Channel)
}
