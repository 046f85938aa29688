package measure

import (
	"cmp"
	"math"
	"slices"
)

// These are the checks of the 16-channel equipment, whose channels are 3 kHz apart.

const g235ReferenceHz, g235GoToReturnDB = 1000, 65

func (c *checker) narrowResponse() error {
	// Figure 1/G.235 is a drawing, so the limits of loss are design values.
	loss := func(fromHz, toHz, mostDB float64) Band {
		return Band{Name: "G.235 §2", FromHz: fromHz, ToHz: toHz, MinLossDB: new(-0.5), MaxLossDB: &mostDB}
	}
	s, o := c.terminal()
	for _, stage := range []Stage{Send, Receive} {
		responses, err := Response(c.ctx, s, stage, o)
		if err != nil {
			return err
		}
		mask := Mask{loss(200, 300, 1.5), loss(300, 2900, 0.5), loss(2900, 3050, 1.5)}
		for i := range mask {
			mask[i].Stage = stage
		}
		if err := cmp.Or(c.judgeMask(responses[0], mask, "", Design), c.narrowDelay(responses[0])); err != nil {
			return err
		}
	}
	return nil
}

func (c *checker) narrowDelay(r StageResponse) error {
	const fromHz, middleFromHz, middleToHz, toHz = 300, 565, 2550, 3000
	limit := func(name string, mostMs float64) Limit {
		return Limit{"G.235 §3", r.label() + " delay" + name, AtMost, mostMs, "ms", Recommendation}
	}
	referenceMs, leastMs, mostMs := r.At(g235ReferenceHz).DelayMs, math.Inf(1), math.Inf(-1)
	curve := Curve{Title: "Group delay: " + r.label(), XAxis: Axis{"Frequency", "Hz"}, YAxis: Axis{"Delay above that at 1000 Hz", "ms"}}
	for _, p := range r.Points {
		if fromHz <= p.FrequencyHz && p.FrequencyHz <= toHz {
			curve.X, curve.Y = append(curve.X, p.FrequencyHz), append(curve.Y, p.DelayMs-referenceMs)
		}
		if middleFromHz <= p.FrequencyHz && p.FrequencyHz <= middleToHz {
			leastMs, mostMs = min(leastMs, p.DelayMs), max(mostMs, p.DelayMs)
		}
	}
	c.judge(limit(" at 1000 Hz", 1), referenceMs, "")
	c.judge(limit(", spread from 565 to 2550 Hz", 0.75), mostMs-leastMs, "")
	curve.Edges = []Edge{
		{Limit: limit(" over that, 300 to 565 Hz", 2), From: fromHz, To: middleFromHz},
		{Limit: limit(" over that, 2550 to 3000 Hz", 2), From: middleToHz, To: toHz},
	}
	return c.judgeCurve(curve)
}

// narrowSuppression holds the pilot at 84 kHz to the figure that G.232 has for its own.
func (c *checker) narrowSuppression() error {
	s, o := c.terminal("8", "9")
	residues, err := Noise(c.ctx, s, o)
	judgeWorst(&c.Report, Limit{"G.235 §9.1", "residue of the group pilot", AtMost, -73, "dBm0p", Design}, residues, readResidue)
	return err
}

func (c *checker) narrowLinearity() error {
	const linearTo, limited = 4, 15
	s, o := c.terminal("3")
	o.ToneHz = g235ReferenceHz
	points, err := Gain(c.ctx, s, o)
	if err != nil {
		return err
	}
	curve := Curve{Title: "Gain against level: 3 kHz channels", XAxis: Axis{"Level sent", "dBm0"}, YAxis: Axis{"Gain against that at 0 dBm0", "dB"}}
	referenceDB := points[slices.IndexFunc(points, func(p GainPoint) bool { return p.In == 0 })].GainDB
	for _, p := range points {
		curve.X, curve.Y = append(curve.X, float64(p.In)), append(curve.Y, p.GainDB-referenceDB)
	}
	edge := func(name string, bound Bound, db, from, to float64) Edge {
		return Edge{Limit: Limit{"G.235 §6", "change of gain " + name, bound, db, "dB", Recommendation}, From: from, To: to}
	}
	curve.Edges = []Edge{
		edge("up to +4 dBm0", AtLeast, -0.1, curve.X[0], linearTo), edge("up to +4 dBm0", AtMost, 0.1, curve.X[0], linearTo),
		edge("at +15 dBm0", AtLeast, -5, limited, limited), edge("at +15 dBm0", AtMost, -3, limited, limited),
	}
	return c.judgeCurve(curve)
}

func (c *checker) narrowLeak() error {
	s, o := c.terminal()
	carriers, err := CarrierLeak(c.ctx, s, o)
	c.judgeLeak(Limit{"G.235 §5", "carrier leak of a channel", AtMost, -70, "dBm0", Recommendation}, carriers)
	return err
}

func (c *checker) narrowAdjacent() error {
	s, o := c.terminal("3", "4")
	b, err := newRig(c.ctx, s, o)
	if err != nil {
		return err
	}
	ratios, sent, err := adjacent(b, 0)
	judgeWorst(&c.Report, Limit{"G.235 §7.2", "noise from a neighbour at 0 dBm0", AtMost, -60, "dBm0p", Recommendation}, ratios,
		func(r CrosstalkRatio) (float64, string) {
			return max(float64(sent)-r.RatioDB, quietestLevel), inChannel(r.Into)
		})
	return err
}

// narrowModulator allows a pair twice the -73 dBm0p of each side.
func (c *checker) narrowModulator() error {
	s, o := c.terminal("3", "8")
	s.Route.Model, o.Seconds = c.scenario.Route.Model, 2
	noises, err := Noise(c.ctx, s, o)
	result, worst := judgeWorst(&c.Report, Limit{"G.235 §8", "idle noise of a pair of channel modulators", AtMost, 100, "pW0p", Recommendation}, noises,
		func(n ChannelNoise) (float64, string) { return float64(n.PW0p), inChannel(n.Channel) })
	result.as(Constant, true).UncertaintyDB = worst.UncertaintyDB
	return err
}
