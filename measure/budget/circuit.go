package budget

import (
	"math/cmplx"
	"slices"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/engine/echoloop"
	"github.com/longlines-fdm/longlines/internal/engine/filters"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
)

const (
	// referenceHz is the frequency at which losses, levels and delays are stated.
	referenceHz = echoloop.ReferenceHz
	// nyquistHz is the highest frequency in a voice signal.
	nyquistHz = channel.RateHz / 2
	// weightingDB is how much less flat noise in a channel reads on a psophometer (G.223 §4).
	weightingDB = 2.5
	// banksMs is the delay of a link's multiplexer and demultiplexer together.
	banksMs = 1000.0 * (group.MultiplexDelayFrames + group.DemultiplexDelayFrames) / channel.RateHz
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

// powerGain returns the squared magnitude of a complex gain.
func powerGain(gain complex128) float64 { return square(cmplx.Abs(gain)) }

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
	lengthKm            float64
	// flatDelayMs is the delay one way, but for that of the filters.
	flatDelayMs float64
	// lowHz to highHz is the voice band that every link passes.
	lowHz, highHz float64
	// gains are those between the four-wire points, with the filters and every loss.
	gains echoloop.Circuit
	// media has the medium of each section.
	media    []line.Medium
	sections []Section
	// noise is by direction.
	noise [2]Noise
}

// A linkBudget is one link's part of the plan.
type linkBudget struct {
	// lossDB is its flat loss: that of the filters between its modems, and the error that the seed has drawn.
	lossDB float64
	// idleNoise, by direction, is in pW0p at the link's own output, while the circuit is idle.
	idleNoise [2]float64
	// idleCrosstalk is the part of that which comes from the second system.
	idleCrosstalk [2]float64
	// firstSpan, by direction, is the level diagram of the first span, or nil if there is no cable.
	firstSpan [2][]Level
}

// newCircuit adds up the links of a scenario's route, for the channel with a number.
func newCircuit(scenario longlines.Scenario, links []longlines.Link, number int) (*circuit, error) {
	equipment, err := scenario.Terminal.Equipment()
	if err != nil {
		return nil, err
	}

	c := &circuit{lossDB: scenario.Circuit.LossDB, flatDelayMs: scenario.Route.ExtraDelayMs, highHz: nyquistHz}
	for i := range links {
		if err := c.addLink(scenario, links, i, number, equipment); err != nil {
			return nil, err
		}
	}

	c.gains, err = echoRoute(scenario, links, number, equipment).Circuit()
	if err != nil {
		return nil, err
	}
	c.gains.AToB = echoloop.Memoised(c.gains.AToB)
	c.gains.BToA = echoloop.Memoised(c.gains.BToA)

	limit, clause := noiseObjective(links, scenario.Route.Layout)
	for way := range c.noise {
		c.noise[way].Limit = limit
		c.noise[way].LimitClause = clause
		c.noise[way].G123Limit = nationalNoiseObjective(c.lengthKm)
	}
	return c, nil
}

// echoRoute describes the channel with a number, on a scenario's links, as package echoloop takes it.
func echoRoute(
	scenario longlines.Scenario, links []longlines.Link, number int, equipment channel.Equipment,
) echoloop.Route {
	route := echoloop.Route{
		Channel:      number,
		Equipment:    equipment,
		Conditioned:  scenario.Circuit.Conditioning == filters.M1020,
		Compandor:    scenario.Circuit.Compandor,
		LossDB:       scenario.Circuit.LossDB,
		GoToReturnDB: scenario.Route.GoToReturnDB,
	}
	for i, link := range links {
		gains := echoloop.LinkGains{Plan: link.Plan, LossErrorDB: scenario.LossErrorDB(i)}
		gains.AToB.EndToEnd, gains.AToB.Received = link.Response(number, longlines.AB)
		gains.BToA.EndToEnd, gains.BToA.Received = link.Response(number, longlines.BA)
		route.Links = append(route.Links, gains)
	}
	return route
}

// addLink adds the loss, delay, noise and sections of the route's link with an index, for the channel with a number.
func (c *circuit) addLink(
	scenario longlines.Scenario, links []longlines.Link, index, number int, equipment channel.Equipment,
) error {
	link := links[index]
	lowHz, highHz := link.Plan.VoiceBand()
	equipment, err := equipment.ForBand(lowHz, highHz)
	if err != nil {
		return err
	}

	filterLossDB := referenceLossDB(link, number)
	if scenario.Circuit.Compandor { // whose expander doubles any loss that comes before it
		filterLossDB *= 2
	}
	lossErrorDB := scenario.LossErrorDB(index)
	budget := linkBudget{lossDB: filterLossDB + lossErrorDB}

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
		if noise.Crosstalk > 0 {
			budget.idleCrosstalk[way] = budget.idleNoise[way] * float64(noise.Crosstalk/noise.Total)
		}
		budget.firstSpan[way] = spanLevels(inOrder(way, link.Sections)[0], path.lineHz())
	}

	c.links = append(c.links, budget)
	c.lossDB += budget.lossDB
	c.lossErrorDB += lossErrorDB
	c.flatDelayMs += link.DelayMs() + banksMs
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

// referenceLossDB returns the loss of a channel between a link's two modems, from A to B.
func referenceLossDB(link longlines.Link, number int) float64 {
	const leastGain = 1e-10 // keeps the result finite for a channel that a station drops

	gain, _ := link.Response(number, longlines.AB)
	return -level.GainDB(cmplx.Abs(gain(referenceHz)) + leastGain)
}

// referenceGainDB returns the gain of the circuit from A to B.
func (c *circuit) referenceGainDB() float64 {
	return clampDB(level.GainDB(cmplx.Abs(c.gains.AToB(referenceHz))))
}

// oneWayMs returns the delay of the circuit from A to B.
func (c *circuit) oneWayMs() float64 {
	return c.flatDelayMs + filters.DelayMs(c.gains.AToB, referenceHz)
}

// goToReturnMs returns the delay from a send point back to the receive point beside it, by way of the far terminal's
// crosstalk. That path has a gain, and misses the far terminal's banks.
func (c *circuit) goToReturnMs(gain echoloop.Gain) float64 {
	return 2*c.flatDelayMs - banksMs + filters.DelayMs(gain, referenceHz)
}

// idleNoise returns the route's noise, in pW0p, at the four-wire receive point that one direction leads to, and the
// part of it that is crosstalk. Each link's noise meets the loss of the links after it, and then the circuit's own pad.
func (c *circuit) idleNoise(way direction) (noise, crosstalk float64) {
	padDB := c.lossDB
	for _, link := range inOrder(way, c.links) {
		linkGain := level.PowerRatio(-link.lossDB)
		noise = noise*linkGain + link.idleNoise[way]
		crosstalk = crosstalk*linkGain + link.idleCrosstalk[way]
		padDB -= link.lossDB
	}
	padGain := level.PowerRatio(-padDB)
	return noise * padGain, crosstalk * padGain
}
