package measure

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/testsignals"
)

// route returns the scenario with a load, and options for the given channels unless the user chose others.
func (c *checker) route(load testsignals.Load, usualS float64, channels ...string) (longlines.Scenario, Options) {
	s, o := c.scenario, c.options
	s.Traffic.Load, o.Seconds = load, cmp.Or(o.Seconds, usualS)
	if len(o.Channels) == 0 {
		o.Channels = channels
	}
	return s, o
}

// noiseObjective returns the limit for the whole route. The Recommendations give one for their
// reference circuits, which a shorter route must also meet. A longer one gets it pro rata.
func (c *checker) noiseObjective() Limit {
	l, referenceKm := Limit{"G.222 §1.1", "noise in a channel", AtMost, 10000, "pW0p", Recommendation}, 2500.0
	if c.scenario.Route.Layout == longlines.LongReference {
		l.Clause, referenceKm = "G.222 §3.1", 5000
	}
	// Nine sections of 280 km count as 2500 km.
	if share := c.bench.lengthKm() / referenceKm; share > 1.01 {
		l.Value, l.Source = math.Round(l.Value*share), Design
	}
	return l
}

func (c *checker) noise() error {
	const shortestSectionKm = 250
	s, o := c.route(testsignals.Noise, 0.7, "bottom", "middle", "top")
	noises, err := Noise(c.ctx, s, o)
	judgeWorst(&c.Report, c.noiseObjective(), noises,
		func(n ChannelNoise) (float64, string) { return float64(n.PW0p), inChannel(n.Channel) })
	terminals := Limit{"G.222 §4", "noise of all the modulating equipment", AtMost, 2500, "pW0p", Recommendation}
	if objective := c.noiseObjective(); objective.Source == Design {
		terminals.Value, terminals.Source = objective.Value/4, Design
	}
	judgeWorst(&c.Report, terminals, noises,
		func(n ChannelNoise) (float64, string) { return float64(n.Terminals), inChannel(n.Channel) })
	// This is the 7500 pW0p that the two clauses leave. On a short line it is lost in the terminals' noise.
	if c.bench.lengthKm() >= shortestSectionKm {
		judgeWorst(&c.Report, Limit{"G.222 §1.1, §4", "noise of the line", AtMost, 3, "pW0p/km", Recommendation}, noises,
			func(n ChannelNoise) (float64, string) { return float64(n.LinePerKm), inChannel(n.Channel) })
	}
	return err
}

func (c *checker) npr() error {
	s, o := c.route(testsignals.Noise, 0.3)
	o.Channels = nil
	slots, err := NPR(c.ctx, s, o)
	if err != nil {
		return err
	}
	l := c.noiseObjective()
	l.Clause, l.Name = "G.228 A.2.1", "noise by the power ratio, against "+l.Clause
	curve := Curve{Title: "Noise in the slots of G.228", XAxis: Axis{"Line frequency", "kHz"}, YAxis: Axis{"Noise", l.Unit}}
	for _, slot := range slots {
		curve.X, curve.Y = append(curve.X, slot.FrequencyHz/1000), append(curve.Y, float64(slot.Noise.PW0p()))
	}
	curve.Edges = []Edge{{Limit: l, From: slices.Min(curve.X), To: slices.Max(curve.X)}}
	return c.judgeCurve(curve)
}

func (c *checker) tone() error {
	s, o := c.route(testsignals.None, 0.4, "bottom", "middle", "top")
	tones, err := Tone(c.ctx, s, o)
	judge := func(l Limit, read func(ChannelTone) float64) {
		judgeWorst(&c.Report, l, tones, func(t ChannelTone) (float64, string) { return read(t), inChannel(t.Channel) })
	}
	judge(Limit{"G.225 §1", "frequency error", AtMost, 2, "Hz", Recommendation}, func(t ChannelTone) float64 { return math.Abs(t.ErrorHz) })
	judge(Limit{"G.229 §1.1", "hum sidebands below the signal", AtLeast, 45, "dB", Recommendation},
		func(t ChannelTone) float64 { return min(t.SidebandDB, bestRatioDB) })
	judge(Limit{"G.229 §2, Note 1", "phase jitter, peak to peak", AtMost, 6, "deg", Recommendation}, func(t ChannelTone) float64 { return t.JitterDeg })
	// G.214 allows a regulated section 1 dB, and G.242 as much to each through connection.
	stations := 0
	for _, l := range c.bench.links {
		stations += len(l.Stations)
	}
	judge(Limit{"G.214", "error of level", AtMost, math.Round(10*math.Sqrt(float64(len(c.bench.links)+stations))) / 10, "dB", Design},
		func(t ChannelTone) float64 { return math.Abs(t.LossDB) })
	return err
}

func (c *checker) crosstalk() error {
	s, o := c.route(testsignals.None, 0.4)
	ratios, err := Crosstalk(c.ctx, s, o)
	judge := func(l Limit, couplings ...Coupling) {
		others := func(r CrosstalkRatio) bool { return !slices.Contains(couplings, r.Coupling) }
		judgeWorst(&c.Report, l, slices.DeleteFunc(slices.Clone(ratios), others), readRatio)
	}
	judge(Limit{"G.232 §9.1", "intelligible crosstalk ratio in a group", AtLeast, 65, "dB", Recommendation}, WithinGroup)
	goToReturn := Limit{"G.232 §9.3", "go-to-return crosstalk ratio", AtLeast, 53, "dB", Recommendation}
	if s.A.EchoControl == "suppressor" || s.B.EchoControl == "suppressor" {
		goToReturn.Value = 68
	}
	judge(goToReturn, GoToReturn)
	judge(Limit{"G.221 §2.1", "crosstalk ratio from the second system", AtLeast, 65, "dB", Design}, FarEnd, NearEnd)
	if err != nil {
		return err
	}
	ratios, err = PilotCrosstalk(c.ctx, c.scenario, Options{Threads: c.options.Threads})
	judge(Limit{"G.221 §2.2", "crosstalk ratio through the line pilot, in one section", AtLeast, 74, "dB", Recommendation}, PilotBeat)
	return err
}

func (c *checker) pilots() error {
	levels, err := Pilots(c.ctx, c.scenario, c.options)
	judge := func(l Limit, point string) {
		at := slices.DeleteFunc(slices.Clone(levels), func(p PilotLevel) bool { return p.Point != point })
		judgeWorst(&c.Report, l, at, func(p PilotLevel) (float64, string) {
			return math.Abs(p.ErrorDB), fmt.Sprintf("%g kHz", p.FrequencyHz/1000)
		})
	}
	judge(Limit{"G.241 §3", "error of a pilot as sent", AtMost, 0.1, "dB", Recommendation}, sentPoint)
	judge(Limit{"G.241 §1", "error of a pilot as received", AtMost, 4, "dB", Recommendation}, receivedPoint)
	return err
}

func (c *checker) impulses() error {
	// G.123 allows an exchange five in five minutes. A line gets the same rate, as a design value.
	const allowedPerS, wanted, shortestS, longestS = 5.0 / 300, 8, 0.25, 30
	usualS := shortestS
	if perMinute := c.scenario.Faults.ImpulsesPerMinute; perMinute > 0 {
		usualS = min(max(math.Ceil(wanted*60/perMinute), shortestS), longestS)
	}
	s, o := c.route(testsignals.None, usualS)
	counts, err := Impulses(c.ctx, s, o)
	l := Limit{"G.123 §3.3", fmt.Sprintf("impulses over -35 dBm0 in %g s", o.Seconds), AtMost, math.Round(allowedPerS * o.Seconds), "counts", Design}
	judgeWorst(&c.Report, l, counts, func(n ChannelImpulses) (float64, string) { return float64(n.Count), inChannel(n.Channel) })
	return err
}
