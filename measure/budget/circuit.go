package budget

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/engine/filters"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
)

const (
	referenceHz = 1020
	// weightingDB is how much less flat noise in a channel reads on a psophometer (G.223 §4).
	weightingDB = 2.5
)

// Noise is what the route adds to the channel in one direction, at 0 dBr and before any compandor.
type Noise struct {
	Thermal     level.PW0p `json:"thermal_pw0p"`
	SecondOrder level.PW0p `json:"second_order_pw0p"`
	ThirdOrder  level.PW0p `json:"third_order_pw0p"`
	// Equipment is the noise of the modulators and through filters, and what the channel filters
	// let in of a noise load on the next channels.
	Equipment level.PW0p `json:"equipment_pw0p"`
	// Crosstalk is the mean power that the second system's traffic brings.
	Crosstalk level.PW0p `json:"crosstalk_pw0p"`
	Total     level.PW0p `json:"total_pw0p"`
	// Idle is what a psophometer reads in the idle channel at the far terminal: the total, after the
	// through filters and any expander.
	Idle level.PW0p `json:"idle_pw0p"`
	// Limit is the objective of LimitClause for a route of this length: the terminals' share, and
	// the line's by the kilometre. G.222 allows 2500 pW0p and 3 a kilometre, which makes 10 000 at
	// 2500 km. It is zero if a system on the route has no objective.
	Limit       level.PW0p `json:"limit_pw0p"`
	LimitClause string     `json:"limit_clause"`
	// G123Limit is what a national system may add (G.123 Annex A).
	G123Limit level.PW0p `json:"g123_limit_pw0p"`
}

// A Section is one of the route's, and the thermal noise and intermodulation that its line adds to
// the channel. The terminals, the stations and crosstalk are not counted.
type Section struct {
	// Circuit counts from 1.
	Circuit  int        `json:"circuit"`
	System   string     `json:"system"`
	LengthKm float64    `json:"length_km"`
	NoiseAB  level.PW0p `json:"noise_ab_pw0p"`
	NoiseBA  level.PW0p `json:"noise_ba_pw0p"`
}

// A circuit is the four-wire part of the plan.
type circuit struct {
	links []link
	// lossDB is the flat loss from end to end, and errorDB the part of it that is by chance.
	lossDB, errorDB    float64
	lengthKm, oneWayMs float64
	lowHz, highHz      float64 // the voice band
	// filters is the gain of them all from A to B, but for the loss that the links count as their own.
	filters  func(hz float64) complex128
	media    []line.Medium
	noise    [2]Noise // from A to B, and back
	sections []Section
}

// A link is one circuit of the chain.
type link struct {
	filters.Circuit
	lossDB float64
	// noise is at the link's own output, while the circuit is idle. The first is from A to B.
	noise [2]float64
	// repeater is the level diagram of each direction's first span, or nil if there is no cable.
	repeater [2][]Level
}

func newCircuit(s longlines.Scenario, number int) (*circuit, error) {
	links, errLinks := s.Links()
	equipment, errEquipment := s.Terminal.Equipment()
	if err := cmp.Or(errLinks, errEquipment); err != nil {
		return nil, err
	}
	c := &circuit{lossDB: s.Circuit.LossDB, oneWayMs: s.Route.ExtraDelayMs, highHz: channel.RateHz / 2}
	for i := range links {
		if err := c.addLink(s, links, i, number, equipment); err != nil {
			return nil, err
		}
	}
	var tandem []filters.Circuit
	for _, l := range c.links {
		tandem = append(tandem, l.Circuit)
	}
	var err error
	if c.filters, _, err = filters.Tandem(equipment, tandem, s.Circuit.Conditioning == filters.M1020); err != nil {
		return nil, err
	}
	c.oneWayMs += filters.DelayMs(c.filters, referenceHz)
	limit, clause := noiseLimit(links, s.Route.Layout)
	for way := range c.noise {
		n, km := &c.noise[way], level.PW0p(c.lengthKm)
		n.Limit, n.LimitClause, n.G123Limit = limit, clause, min(4000+4*km, 7000+2*km)
	}
	return c, nil
}

func (c *circuit) addLink(s longlines.Scenario, links []longlines.Link, i, number int, equipment channel.Equipment) (err error) {
	const banksMs = 1000.0 * (group.MultiplexDelayFrames + group.DemultiplexDelayFrames) / channel.RateHz
	l, errorDB := links[i], s.LossErrorDB(i)
	var drawn link
	lowHz, highHz := l.Plan.VoiceBand()
	if equipment, err = equipment.ForBand(lowHz, highHz); err != nil {
		return err
	}
	const faintest = 1e-10
	gain, _ := l.Response(number, longlines.AB)
	referenceGain := cmplx.Abs(gain(referenceHz)) + faintest
	throughDB := -level.GainDB(referenceGain)
	drawn.Circuit = filters.Circuit{Plan: l.Plan, Gain: func(hz float64) complex128 { return (gain(hz) + faintest) / complex(referenceGain, 0) }}
	var bySection [2][]level.PW0p
	for way, plan := range []*group.Plan{l.Plan, l.Plan.Return()} {
		bySection[way] = make([]level.PW0p, len(l.Sections))
		n, err := linkNoise(bySection[way], s, links, i, way == 1, number, equipment)
		if err != nil {
			return err
		}
		_, noiseGain := l.Response(number, [...]longlines.Direction{longlines.AB, longlines.BA}[way])
		noise := float64(n.Total) * weightedPower(noiseGain, lowHz, highHz)
		if s.Circuit.Compandor {
			// An idle expander has as much loss as the noise is below 0 dBm0.
			noise *= level.PowerRatio(max(float64(level.PW0p(noise).DBm0p())+weightingDB, -channel.CompandorRangeDB))
		}
		n.Idle = level.PW0p(noise)
		c.noise[way].add(n)
		drawn.noise[way] = noise * level.PowerRatio(-errorDB)
		drawn.repeater[way] = repeaterLevels(l.Sections[way*(len(l.Sections)-1)], lineHz(plan, number))
	}
	if s.Circuit.Compandor {
		throughDB *= 2
	}
	drawn.lossDB = throughDB + errorDB
	c.links, c.lossDB, c.errorDB = append(c.links, drawn), c.lossDB+drawn.lossDB, c.errorDB+errorDB
	c.oneWayMs += l.DelayMs() + banksMs
	c.lowHz, c.highHz = max(c.lowHz, lowHz), min(c.highHz, highHz)
	for k, section := range l.Sections {
		c.sections = append(c.sections, Section{i + 1, section.System.Name, section.LengthKm, bySection[0][k], bySection[1][k]})
		c.lengthKm, c.media = c.lengthKm+section.LengthKm, append(c.media, section.System.Medium)
	}
	return nil
}

// noiseLimit gives the terminals the greatest share that any system on the route allows them.
func noiseLimit(links []longlines.Link, layout longlines.Layout) (level.PW0p, string) {
	var terminals, lines float64
	var clauses []string
	for _, l := range links {
		for _, section := range l.Sections {
			limits := section.System.Limits
			if limits.NoisePW0p.Value == 0 || limits.ReferenceKm == 0 {
				return 0, ""
			}
			if layout == longlines.LongReference {
				limits.ReferenceKm *= 2 // G.215 has the same total at 5000 km
			}
			terminals = max(terminals, limits.TerminalNoisePW0p.Value)
			lines += (limits.NoisePW0p.Value - limits.TerminalNoisePW0p.Value) * section.LengthKm / limits.ReferenceKm
			if clause := cmp.Or(limits.NoisePW0p.Clause, "design value"); !slices.Contains(clauses, clause) {
				clauses = append(clauses, clause)
			}
		}
	}
	return level.PW0p(math.Round(terminals + lines)), strings.Join(clauses, ", ")
}

func (n *Noise) add(m Noise) {
	n.Thermal += m.Thermal
	n.SecondOrder += m.SecondOrder
	n.ThirdOrder += m.ThirdOrder
	n.Equipment += m.Equipment
	n.Crosstalk += m.Crosstalk
	n.Total += m.Total
	n.Idle += m.Idle
}

// gain returns the voltage gain of one direction.
func (c *circuit) gain(frequencyHz float64) float64 {
	return level.Gain(-c.lossDB) * cmplx.Abs(c.filters(frequencyHz))
}

// weightedPower returns the power gain of a filter for flat noise, as a psophometer reads it.
func weightedPower(gain func(hz float64) complex128, lowHz, highHz float64) float64 {
	const stepHz = 50
	var passed, all float64
	for hz := lowHz; hz <= highHz; hz += stepHz {
		weight := level.PowerRatio(level.Psophometric(hz))
		passed, all = passed+weight*math.Pow(cmplx.Abs(gain(hz)), 2), all+weight
	}
	return passed / all
}

// idleNoise returns the route's noise at the receive point of A or of B.
func (c *circuit) idleNoise(atB bool) float64 {
	var noise float64
	ownLossDB := c.lossDB
	for i := range c.links {
		l, way := c.links[i], 0
		if !atB {
			l, way = c.links[len(c.links)-1-i], 1
		}
		noise = noise*level.PowerRatio(-l.lossDB) + l.noise[way]
		ownLossDB -= l.lossDB
	}
	return noise * level.PowerRatio(-ownLossDB)
}
