package measure

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/measure/internal/rig"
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

// loaded is route under the conditions that the noise objectives are for.
func (c *checker) loaded(usualS float64, channels ...string) (longlines.Scenario, Options) {
	s, o := c.route(testsignals.Noise, usualS, channels...)
	if s.Route.Weather == line.Dry {
		s.Route.Weather = line.Wet // G.311 §8
	}
	return s, o
}

// noiseLimits are those of a whole route. They are zero if one of its systems has none.
type noiseLimits struct{ total, terminals, perKm Limit }

// noiseObjectives starts from each system's reference circuit, whose objective a shorter route
// must also meet. A longer route gets it pro rata, and a mixed one the mean by length.
func (c *checker) noiseObjectives() noiseLimits {
	var sum noiseLimits
	parts, lengthKm := c.rig.Parts(), c.rig.LengthKm()
	var circuits float64 // how many reference circuits the route makes
	for _, p := range parts {
		figures := p.System.Limits
		if c.scenario.Route.Layout == longlines.LongReference {
			figures.NoisePW0p.Clause, figures.ReferenceKm = "G.222 §3.1", 2*figures.ReferenceKm
		}
		if figures.NoisePW0p.Value == 0 {
			return noiseLimits{}
		}
		share := 1 / float64(len(parts))
		if lengthKm > 0 {
			share = p.LengthKm / lengthKm
		}
		mix := func(sum *Limit, figure line.Limit, name, unit string) {
			l := limitOf(p.System, figure, name, AtMost, unit)
			if sum.Name != "" && sum.Clause != l.Clause {
				l.Clause, l.Source = sum.Clause, Design
				if clause := cmp.Or(figure.Clause, p.System.Recommendation); !strings.Contains(sum.Clause, clause) {
					l.Clause += ", " + clause
				}
			}
			l.Value = sum.Value + share*l.Value
			*sum = l
		}
		mix(&sum.total, figures.NoisePW0p, "noise in a channel", "pW0p")
		mix(&sum.terminals, figures.TerminalNoisePW0p, "noise of all the modulating equipment", "pW0p")
		if own := p.System.Limits; own.ReferenceKm > 0 {
			circuits += p.LengthKm / figures.ReferenceKm
			mix(&sum.perKm, line.Limit{Clause: own.NoisePW0p.Clause, Value: (own.NoisePW0p.Value - own.TerminalNoisePW0p.Value) / own.ReferenceKm},
				"noise of the line", "pW0p/km")
		}
	}
	for _, l := range []*Limit{&sum.total, &sum.terminals} {
		if circuits > 1.01 { // Nine sections of 280 km count as 2500 km.
			l.Value, l.Source = l.Value*circuits, Design
		}
		l.Value = math.Round(l.Value)
	}
	sum.perKm.Value = math.Round(100*sum.perKm.Value) / 100
	return sum
}

func (c *checker) noise() error {
	const shortestSectionKm = 250 // On a shorter line its share is lost in the terminals' noise.
	limits := c.noiseObjectives()
	if limits.total.Value == 0 {
		return nil
	}
	if c.rig.LengthKm() < shortestSectionKm {
		limits.perKm.Value = 0
	}
	s, o := c.loaded(0.7, "bottom", "middle", "top")
	noises, err := Noise(c.ctx, s, o)
	judge := func(l Limit, read func(ChannelNoise) level.PW0p) {
		if l.Value > 0 {
			result, worst := judgeWorst(&c.Report, l, noises, func(n ChannelNoise) (float64, string) { return float64(read(n)), inChannel(n.Channel) })
			result.as(Constant, l == limits.terminals).UncertaintyDB = worst.UncertaintyDB
		}
	}
	judge(limits.total, func(n ChannelNoise) level.PW0p { return n.PW0p })
	judge(limits.terminals, func(n ChannelNoise) level.PW0p { return n.Terminals })
	judge(limits.perKm, func(n ChannelNoise) level.PW0p { return n.LinePerKm })
	return err
}

func (c *checker) npr() error {
	l := c.noiseObjectives().total
	if l.Value == 0 || len(c.rig.All) < rig.ChannelsInGroup {
		return nil
	}
	s, o := c.loaded(0.3)
	o.Channels = nil
	slots, err := NPR(c.ctx, s, o)
	if err != nil {
		return err
	}
	l.Clause, l.Name = "G.228 A.2.1", "noise by the power ratio, against "+l.Clause
	curve := Curve{Title: "Noise in the slots of G.228", XAxis: Axis{"Line frequency", "kHz"}, YAxis: Axis{"Noise", l.Unit}}
	slices.SortFunc(slots, func(x, y Slot) int { return cmp.Compare(x.FrequencyHz, y.FrequencyHz) })
	for _, slot := range slots {
		curve.X, curve.Y = append(curve.X, slot.FrequencyHz/1000), append(curve.Y, float64(slot.Noise.PW0p()))
	}
	result, worst := judgeWorst(&c.Report, l, slots, func(s Slot) (float64, string) {
		return float64(s.Noise.PW0p()), fmt.Sprintf("%g kHz", s.FrequencyHz/1000)
	})
	result.UncertaintyDB = worst.UncertaintyDB
	curve.Edges = []Edge{{Limit: l, From: curve.X[0], To: curve.X[len(slots)-1], Pass: result.Pass}}
	c.Curves = append(c.Curves, curve)
	return nil
}

func (c *checker) tone() error {
	s, o := c.route(testsignals.None, 0.4, "bottom", "middle", "top")
	tones, err := Tone(c.ctx, s, o)
	judge := func(l Limit, read func(ChannelTone) float64) *Result {
		result, _ := judgeWorst(&c.Report, l, tones, func(t ChannelTone) (float64, string) { return read(t), inChannel(t.Channel) })
		return result
	}
	onlyNoise := !slices.ContainsFunc(tones, func(t ChannelTone) bool { return !t.AtFloor })
	loosest := slices.MaxFunc(c.rig.Systems(), func(p, q rig.Part) int {
		return cmp.Compare(p.System.Limits.FrequencyErrorHz.Value, q.System.Limits.FrequencyErrorHz.Value)
	}).System
	if figure := loosest.Limits.FrequencyErrorHz; figure.Value > 0 {
		judge(limitOf(loosest, figure, "frequency error", AtMost, "Hz"), func(t ChannelTone) float64 { return math.Abs(t.ErrorHz) })
	}
	judge(Limit{"G.229 §1.1", "hum sidebands below the signal", AtLeast, 45, "dB", Recommendation},
		func(t ChannelTone) float64 { return min(t.SidebandDB, bestRatioDB) }).as(FloorBound, onlyNoise)
	judge(Limit{"G.229 §2, Note 1", "phase jitter, peak to peak", AtMost, 6, "deg", Recommendation}, func(t ChannelTone) float64 { return t.JitterDeg }).
		as(FloorBound, onlyNoise)
	// G.214 allows a regulated section 1 dB, and G.242 as much to each through connection.
	stations := 0
	for _, l := range c.rig.Links {
		stations += len(l.Stations)
	}
	judge(Limit{"G.214", "error of level", AtMost, math.Round(10*math.Sqrt(float64(len(c.rig.Links)+stations))) / 10, "dB", Design},
		func(t ChannelTone) float64 { return math.Abs(t.LossDB) })
	return err
}

func (c *checker) crosstalk() error {
	s, o := c.route(testsignals.None, 0.4)
	ratios, err := Crosstalk(c.ctx, s, o)
	judge := func(l Limit, couplings ...Coupling) {
		others := func(r CrosstalkRatio) bool { return !slices.Contains(couplings, r.Coupling) }
		c.judgeRatios(l, slices.DeleteFunc(slices.Clone(ratios), others))
	}
	judge(Limit{"G.232 §9.1", "intelligible crosstalk ratio in a group", AtLeast, 65, "dB", Recommendation}, WithinGroup)
	goToReturn := Limit{"G.232 §9.3", "go-to-return crosstalk ratio", AtLeast, 53, "dB", Recommendation}
	if s.A.EchoControl == "suppressor" || s.B.EchoControl == "suppressor" {
		goToReturn.Value = 68
	}
	if goToReturn.Value < g235GoToReturnDB && slices.ContainsFunc(c.rig.Systems(), func(p rig.Part) bool { return p.Terminals() == rig.G235Group }) {
		goToReturn.Clause, goToReturn.Value = "G.235 §7.1", g235GoToReturnDB
	}
	judge(goToReturn, GoToReturn)
	judge(Limit{"G.221 §2.1", "crosstalk ratio from the second system", AtLeast, 65, "dB", Design}, FarEnd, NearEnd)
	if err != nil {
		return err
	}
	ratios, err = PilotCrosstalk(c.ctx, c.scenario, Options{Threads: c.options.Threads, Direction: c.options.Direction})
	judge(Limit{"G.221 §2.2", "crosstalk ratio through the line pilot, in one section", AtLeast, 74, "dB", Recommendation}, PilotBeat)
	return cmp.Or(err, c.translatingCrosstalk())
}

// translatingCrosstalk reads go-to-return crosstalk at both ends of the band, with the terminals back to back.
func (c *checker) translatingCrosstalk() error {
	part := c.rig.SendingPart()
	blocks := part.Plan.Nodes()[1:]
	if len(blocks) == 0 { // so there are no such modulators
		return nil
	}
	highest := slices.MaxFunc(blocks, func(x, y group.Node) int { return cmp.Compare(x.Kind, y.Kind) })
	l := Limit{"G.233 §12", "go-to-return crosstalk ratio of the higher modulators", AtLeast, 85, "dB", Recommendation}
	if highest.Kind == group.KindGroup {
		l.Name, l.Value = "go-to-return crosstalk ratio of the group modulators", 80
	}
	s := rig.BackToBack(c.scenario, part.Name, line.Ideal)
	s.Route.GoToReturnDB = c.scenario.Route.GoToReturnDB
	b, err := newRig(c.ctx, s, Options{Seconds: 0.2, Threads: c.options.Threads, Direction: c.options.Direction})
	if err != nil {
		return err
	}
	bottom, errBottom := intelligible(b, b.Rising()[0].Number, nil)
	top, errTop := intelligible(b, b.Rising()[len(b.All)-1].Number, nil)
	c.judgeRatios(l, append(bottom, top...))
	return cmp.Or(errBottom, errTop)
}

func (c *checker) pilots() error {
	levels, err := Pilots(c.ctx, c.scenario, c.options)
	judge := func(l Limit, point string) {
		at := slices.DeleteFunc(slices.Clone(levels), func(p PilotLevel) bool { return p.Point != point })
		result, _ := judgeWorst(&c.Report, l, at, func(p PilotLevel) (float64, string) { return math.Abs(p.ErrorDB), atPilot(p) })
		result.as(Constant, point == sentPoint)
	}
	judge(Limit{"G.241 §3", "error of a pilot as sent", AtMost, 0.1, "dB", Recommendation}, sentPoint)
	judge(Limit{"G.241 §1", "error of a pilot as received", AtMost, 4, "dB", Recommendation}, receivedPoint)
	c.judgeLinePilots(c.rig.SendingPart().System, slices.DeleteFunc(levels, func(p PilotLevel) bool {
		return p.Point != sentPoint || p.Block != group.KindLine.String()
	}))
	return err
}

func atPilot(p PilotLevel) string { return fmt.Sprintf("%g kHz", p.FrequencyHz/1000) }

// judgeLinePilots holds the pilots to the system's Recommendation, whatever its plan says of them.
func (r *Report) judgeLinePilots(s line.System, sent []PilotLevel) {
	if figure := s.Limits.LinePilotDBm0; figure.Value != 0 {
		// Only G.332 §2.1 says how closely a pilot is set.
		l := limitOf(s, line.Limit{Clause: figure.Clause, Value: 0.1}, fmt.Sprintf("error of a line pilot against %g dBm0", figure.Value), AtMost, "dB")
		if s.Medium != line.Coaxial {
			l.Source = Design
		}
		result, _ := judgeWorst(r, l, sent, func(p PilotLevel) (float64, string) {
			errorDB := float64(p.Level) - figure.Value
			if s.Medium == line.OpenWire { // where the level is the highest allowed
				errorDB = max(errorDB, 0)
			}
			return math.Abs(errorDB), atPilot(p)
		})
		result.as(Constant, true)
	}
	if figure := s.Limits.PilotError; figure.Value != 0 {
		figure.Value = math.Round(figure.Value*1e8) / 100
		result, _ := judgeWorst(r, limitOf(s, figure, "frequency error of a line pilot", AtMost, "ppm"), sent,
			func(p PilotLevel) (float64, string) { return 1e6 * math.Abs(p.ErrorHz) / p.FrequencyHz, atPilot(p) })
		result.as(Constant, true)
	}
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
	result, worst := judgeWorst(&c.Report, l, counts, func(n ChannelImpulses) (float64, string) { return float64(n.Count), inChannel(n.Channel) })
	result.as(FloorBound, worst.Count == 0)
	return err
}
