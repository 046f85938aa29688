package measure

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/measure/internal/rig"
	"github.com/longlines-fdm/longlines/testsignals"
)

// oneReferenceCircuit is the most reference circuits, by length, that a route can be and still count as one. So nine
// sections of 280 km count as 2500 km.
const oneReferenceCircuit = 1.01

// noiseObjectives are the limits on the noise of a whole route. A limit whose Value is zero does not apply.
type noiseObjectives struct {
	total     Limit
	terminals Limit
	linePerKm Limit
}

// noiseObjectives returns the route's, or none if one of its systems has none.
//
// They start from each system's reference circuit, whose objective a shorter route must also meet. A longer route gets
// it pro rata, and a mixed one the mean by length.
func (c *checker) noiseObjectives() noiseObjectives {
	sections := c.rig.Sections()
	lengthKm := c.rig.LengthKm()

	var route noiseObjectives
	var referenceCircuits float64 // how many the route's length makes
	for _, section := range sections {
		system := section.System
		figures := system.Limits
		if figures.NoisePW0p.Value == 0 {
			return noiseObjectives{}
		}
		share := 1 / float64(len(sections))
		if lengthKm > 0 {
			share = section.LengthKm / lengthKm
		}

		total, referenceKm := figures.NoisePW0p, figures.ReferenceKm
		if c.scenario.Route.Layout == longlines.LongReference { // which has the same total at twice the length
			total.Clause = "G.222 §3.1"
			referenceKm *= 2
		}
		route.total.addShare(share, systemLimit(system, total, "noise in a channel", AtMost, "pW0p"))
		route.terminals.addShare(share,
			systemLimit(system, figures.TerminalNoisePW0p, "noise of all the modulating equipment", AtMost, "pW0p"))

		if figures.ReferenceKm > 0 {
			referenceCircuits += section.LengthKm / referenceKm
			linePW0p := figures.NoisePW0p.Value - figures.TerminalNoisePW0p.Value
			perKm := line.Limit{Clause: figures.NoisePW0p.Clause, Value: linePW0p / figures.ReferenceKm}
			route.linePerKm.addShare(share, systemLimit(system, perKm, "noise of the line", AtMost, "pW0p/km"))
		}
	}

	for _, limit := range []*Limit{&route.total, &route.terminals} {
		if referenceCircuits > oneReferenceCircuit {
			limit.Value *= referenceCircuits
			limit.Source = Design
		}
		limit.Value = math.Round(limit.Value)
	}
	route.linePerKm.Value = roundTo(route.linePerKm.Value, 2)
	return route
}

// addShare adds a share of one section's limit to a route's, which starts as the zero value. If the sections' clauses
// differ, the sum lists them all and is a design value.
func (l *Limit) addShare(share float64, section Limit) {
	sum := section
	sum.Value = l.Value + share*section.Value

	isFirst := l.Name == ""
	if !isFirst && l.Clause != section.Clause {
		sum.Source = Design
		sum.Clause = l.Clause
		if !strings.Contains(l.Clause, section.Clause) {
			sum.Clause += ", " + section.Clause
		}
	}
	*l = sum
}

// loadedSetup is [checker.routeSetup] under the conditions that the noise objectives are for: the conventional load,
// and for open wire wet weather (G.311 §8).
func (c *checker) loadedSetup(defaultS float64, defaultChannels ...string) (longlines.Scenario, Options) {
	scenario, options := c.routeSetup(testsignals.Noise, defaultS, defaultChannels...)
	if scenario.Route.Weather == line.Dry {
		scenario.Route.Weather = line.Wet
	}
	return scenario, options
}

// noise holds the weighted noise of the loaded route to its objectives: the total, the terminals' share, and the
// line's for each kilometre.
func (c *checker) noise() error {
	const shortestLineKm = 250 // on a shorter route, the line's share is lost in the terminals' noise

	objectives := c.noiseObjectives()
	if objectives.total.Value == 0 {
		return nil
	}
	scenario, options := c.loadedSetup(noiseCheckS, "bottom", "middle", "top")
	noises, err := Noise(c.ctx, scenario, options)
	if err != nil {
		return err
	}

	c.judgeNoise(objectives.total, noises, func(noise ChannelNoise) level.PW0p { return noise.PW0p })
	if objectives.terminals.Value > 0 {
		result := c.judgeNoise(objectives.terminals, noises, func(noise ChannelNoise) level.PW0p { return noise.Terminals })
		result.setBasis(Constant)
	}
	if objectives.linePerKm.Value > 0 && c.rig.LengthKm() >= shortestLineKm {
		c.judgeNoise(objectives.linePerKm, noises, func(noise ChannelNoise) level.PW0p { return noise.LinePerKm })
	}
	return nil
}

// judgeNoise holds one part of the noise, in the worst of some channels, to a limit. It returns the result, which has
// that channel's uncertainty.
func (r *Report) judgeNoise(limit Limit, noises []ChannelNoise, part func(ChannelNoise) level.PW0p) *Result {
	result, worst := judgeWorst(r, limit, noises, func(noise ChannelNoise) (float64, string) {
		return float64(part(noise)), channelLabel(noise.Channel)
	})
	result.UncertaintyDB = worst.UncertaintyDB
	return result
}

// npr holds the noise that the noise power ratio implies, in each slot of G.228, to the route's total objective.
func (c *checker) npr() error {
	const defaultS = 0.3 // for each of a slot's two readings: a design value

	limit := c.noiseObjectives().total
	if limit.Value == 0 || len(c.rig.RouteChannels) < rig.ChannelsInGroup {
		return nil
	}
	limit.Name = "noise by the power ratio, against " + limit.Clause
	limit.Clause = "G.228 A.2.1"

	scenario, options := c.loadedSetup(defaultS)
	options.Channels = nil
	slots, err := NPR(c.ctx, scenario, options)
	if err != nil {
		return err
	}
	slices.SortFunc(slots, func(x, y Slot) int { return cmp.Compare(x.FrequencyHz, y.FrequencyHz) })

	result, worst := judgeWorst(&c.Report, limit, slots, func(slot Slot) (float64, string) {
		return float64(slot.Noise.PW0p()), lineFrequencyLabel(slot.FrequencyHz)
	})
	result.UncertaintyDB = worst.UncertaintyDB

	curve := Curve{
		Title: "Noise in the slots of G.228",
		XAxis: Axis{Label: "Line frequency", Unit: "kHz"},
		YAxis: Axis{Label: "Noise", Unit: limit.Unit},
	}
	for _, slot := range slots {
		curve.add(slot.FrequencyHz/1000, float64(slot.Noise.PW0p()))
	}
	curve.Edges = []Edge{{Limit: limit, From: curve.X[0], To: curve.X[len(slots)-1], Pass: result.Pass}}
	c.Curves = append(c.Curves, curve)
	return nil
}
