package budget

import (
	"math/cmplx"
	"slices"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/engine/filters"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
)

const (
	// referenceHz is the frequency at which losses, levels and delays are stated.
	referenceHz = 1020
	// nyquistHz is the highest frequency in a voice signal.
	nyquistHz = channel.RateHz / 2
	// weightingDB is how much less flat noise in a channel reads on a psophometer (G.223 §4).
	weightingDB = 2.5
)

// A direction is one of a circuit's two, as an index into what is kept for each.
type direction int

const (
	aToB direction = iota
	bToA
)

// inOrder takes things that are listed from A to B, and returns them in the order that a signal meets them.
func inOrder[T any](way direction, fromAToB []T) []T {
	ordered := slices.Clone(fromAToB)
	if way == bToA {
		slices.Reverse(ordered)
	}
	return ordered
}

func square(x float64) float64 { return x * x }

// psophometricWeight returns the psophometer's response at a frequency, as a ratio of powers.
func psophometricWeight(hz float64) float64 { return level.PowerRatio(level.Psophometric(hz)) }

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

// A circuit is the four-wire part of the plan: all its links in tandem.
type circuit struct {
	links []linkBudget
	// lossDB is the flat loss from end to end, and lossErrorDB the part of it that the seed has drawn.
	lossDB, lossErrorDB float64
	lengthKm, oneWayMs  float64
	// lowHz to highHz is the voice band that every link passes.
	lowHz, highHz float64
	// filterGain is that of all the filters from A to B, but for the loss that the links count as their own.
	filterGain func(hz float64) complex128
	// media has the medium of each section.
	media    []line.Medium
	sections []Section
	// noise is by direction.
	noise [2]Noise
}

// A linkBudget is one link's part of the plan.
type linkBudget struct {
	// filters is the response of what lies between its two modems, against its gain at the reference frequency.
	filters filters.Circuit
	// lossDB is its flat loss: that of those filters, and the error that the seed has drawn.
	lossDB float64
	// idleNoise, by direction, is in pW0p at the link's own output, while the circuit is idle.
	idleNoise [2]float64
	// firstSpan, by direction, is the level diagram of the first span, or nil if there is no cable.
	firstSpan [2][]Level
}

// newCircuit adds up the links of a scenario's route, for the channel with a number.
func newCircuit(scenario longlines.Scenario, number int) (*circuit, error) {
	links, err := scenario.Links()
	if err != nil {
		return nil, err
	}
	equipment, err := scenario.Terminal.Equipment()
	if err != nil {
		return nil, err
	}

	c := &circuit{lossDB: scenario.Circuit.LossDB, oneWayMs: scenario.Route.ExtraDelayMs, highHz: nyquistHz}
	var tandem []filters.Circuit
	for i := range links {
		if err := c.addLink(scenario, links, i, number, equipment); err != nil {
			return nil, err
		}
		tandem = append(tandem, c.links[i].filters)
	}

	isConditioned := scenario.Circuit.Conditioning == filters.M1020
	c.filterGain, _, err = filters.Tandem(equipment, tandem, isConditioned)
	if err != nil {
		return nil, err
	}
	c.oneWayMs += filters.DelayMs(c.filterGain, referenceHz)

	limit, clause := noiseObjective(links, scenario.Route.Layout)
	for way := range c.noise {
		c.noise[way].Limit = limit
		c.noise[way].LimitClause = clause
		c.noise[way].G123Limit = nationalNoiseObjective(c.lengthKm)
	}
	return c, nil
}

// addLink adds the loss, delay, noise and sections of the route's link with an index, for the channel with a number.
func (c *circuit) addLink(
	scenario longlines.Scenario, links []longlines.Link, index, number int, equipment channel.Equipment,
) error {
	// banksMs is the delay of the multiplexer and the demultiplexer together.
	const banksMs = 1000.0 * (group.MultiplexDelayFrames + group.DemultiplexDelayFrames) / channel.RateHz

	link := links[index]
	lowHz, highHz := link.Plan.VoiceBand()
	equipment, err := equipment.ForBand(lowHz, highHz)
	if err != nil {
		return err
	}

	linkFilters, filterLossDB := normalisedFilters(link, number)
	if scenario.Circuit.Compandor { // whose expander doubles any loss that comes before it
		filterLossDB *= 2
	}
	lossErrorDB := scenario.LossErrorDB(index)
	budget := linkBudget{filters: linkFilters, lossDB: filterLossDB + lossErrorDB}

	var noiseBySection [2][]level.PW0p
	for _, way := range []direction{aToB, bToA} {
		path := newChannelPath(scenario, links, index, way, number)
		noise, bySection, err := path.noise(equipment)
		if err != nil {
			return err
		}
		c.noise[way].add(noise)
		noiseBySection[way] = bySection
		budget.idleNoise[way] = float64(noise.Idle) * level.PowerRatio(-lossErrorDB)
		budget.firstSpan[way] = spanLevels(inOrder(way, link.Sections)[0], path.lineHz())
	}

	c.links = append(c.links, budget)
	c.lossDB += budget.lossDB
	c.lossErrorDB += lossErrorDB
	c.oneWayMs += link.DelayMs() + banksMs
	c.lowHz = max(c.lowHz, lowHz)
	c.highHz = min(c.highHz, highHz)
	for i, section := range link.Sections {
		c.lengthKm += section.LengthKm
		c.media = append(c.media, section.System.Medium)
		c.sections = append(c.sections, Section{
			Circuit:  index + 1,
			System:   section.System.Name,
			LengthKm: section.LengthKm,
			NoiseAB:  noiseBySection[aToB][i],
			NoiseBA:  noiseBySection[bToA][i],
		})
	}
	return nil
}

// normalisedFilters returns the response of a channel between a link's two modems, from A to B, in two parts: its
// shape, which has a gain of 1 at the reference frequency, and its loss there.
func normalisedFilters(link longlines.Link, number int) (shape filters.Circuit, lossDB float64) {
	const leastGain = 1e-10 // keeps the result finite for a channel that a station drops

	gain, _ := link.Response(number, longlines.AB)
	referenceGain := cmplx.Abs(gain(referenceHz)) + leastGain
	shape = filters.Circuit{
		Plan: link.Plan,
		Gain: func(hz float64) complex128 { return (gain(hz) + leastGain) / complex(referenceGain, 0) },
	}
	return shape, -level.GainDB(referenceGain)
}

// gain returns the voltage gain of the circuit in one direction. The other is taken to be the same.
func (c *circuit) gain(frequencyHz float64) float64 {
	return level.Gain(-c.lossDB) * cmplx.Abs(c.filterGain(frequencyHz))
}

// idleNoise returns the route's noise, in pW0p, at the four-wire receive point that one direction leads to. Each link's
// noise meets the loss of the links after it, and then the circuit's own pad.
func (c *circuit) idleNoise(way direction) float64 {
	var noise float64
	padDB := c.lossDB
	for _, link := range inOrder(way, c.links) {
		noise = noise*level.PowerRatio(-link.lossDB) + link.idleNoise[way]
		padDB -= link.lossDB
	}
	return noise * level.PowerRatio(-padDB)
}
