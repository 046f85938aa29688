package budget

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/engine/filters"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/measure/internal/rig"
	"github.com/longlines-fdm/longlines/testsignals"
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

// add adds the powers of another noise to these. It leaves the limits alone.
func (n *Noise) add(other Noise) {
	n.Thermal += other.Thermal
	n.SecondOrder += other.SecondOrder
	n.ThirdOrder += other.ThirdOrder
	n.Equipment += other.Equipment
	n.Crosstalk += other.Crosstalk
	n.Total += other.Total
	n.Idle += other.Idle
}

// count adds a power to the total, and to the field of n for its source.
func (n *Noise) count(source *level.PW0p, power level.PW0p) {
	*source += power
	n.Total += power
}

// noiseObjective returns the objective for the noise of a route, and its clauses. The terminals have the greatest share
// that any system on the route allows them, and each section's line has its own system's, by length. The result is zero
// if a system has no objective.
func noiseObjective(links []longlines.Link, layout longlines.Layout) (objective level.PW0p, clause string) {
	var terminalsPW0p, linesPW0p float64
	var clauses []string
	for _, link := range links {
		for _, section := range link.Sections {
			limits := section.System.Limits
			if limits.NoisePW0p.Value == 0 || limits.ReferenceKm == 0 {
				return 0, ""
			}
			referenceKm := limits.ReferenceKm
			if layout == longlines.LongReference {
				referenceKm *= 2 // G.215 has the same total at 5000 km
			}

			terminalsPW0p = max(terminalsPW0p, limits.TerminalNoisePW0p.Value)
			referenceLinePW0p := limits.NoisePW0p.Value - limits.TerminalNoisePW0p.Value
			linesPW0p += referenceLinePW0p * section.LengthKm / referenceKm

			sectionClause := cmp.Or(limits.NoisePW0p.Clause, "design value")
			if !slices.Contains(clauses, sectionClause) {
				clauses = append(clauses, sectionClause)
			}
		}
	}
	return level.PW0p(math.Round(terminalsPW0p + linesPW0p)), strings.Join(clauses, ", ")
}

// nationalNoiseObjective returns the noise that a national system of some length may add (G.123 Annex A).
func nationalNoiseObjective(lengthKm float64) level.PW0p {
	return level.PW0p(min(4000+4*lengthKm, 7000+2*lengthKm))
}

// A channelPath is one channel's way through one link, in one direction.
type channelPath struct {
	scenario longlines.Scenario
	link     longlines.Link
	way      direction
	// plan is the link's in this direction, and number is that of the channel in it.
	plan   *group.Plan
	number int
	// earlier are the links that the signal has already crossed, and isLast says that this is the last.
	earlier []longlines.Link
	isLast  bool
	// planAtB is the plan, from A to B, of the route's last link.
	planAtB *group.Plan
}

// newChannelPath returns the path of the channel with a number, through the link with an index in a route.
func newChannelPath(
	scenario longlines.Scenario, links []longlines.Link, index int, way direction, number int,
) channelPath {
	path := channelPath{
		scenario: scenario,
		link:     links[index],
		way:      way,
		plan:     links[index].Plan,
		number:   number,
		earlier:  links[:index],
		planAtB:  links[len(links)-1].Plan,
	}
	if way == bToA {
		path.plan = path.plan.Return()
		path.earlier = links[index+1:]
	}
	path.isLast = len(path.earlier) == len(links)-1
	return path
}

// lineHz returns the frequency on the line of the middle of the channel's voice band.
func (p channelPath) lineHz() float64 { return middleOnLineHz(p.plan, p.number) }

// middleOnLineHz returns the frequency on the line of the middle of a channel's voice band.
func middleOnLineHz(plan *group.Plan, number int) float64 {
	ch := plan.Channels()[number-1]
	lowHz, highHz := plan.VoiceBand()
	return ch.CarrierHz + float64(ch.Sideband)*(lowHz+highHz)/2
}

// noise adds up what the path puts in the channel, source by source. It also returns what the line of each section
// adds, in their order from A to B.
func (p channelPath) noise(equipment channel.Equipment) (noise Noise, bySection []level.PW0p, err error) {
	route := p.scenario.Route
	totalLoad, channelLoad, err := p.load()
	if err != nil {
		return Noise{}, nil, err
	}

	bySection = make([]level.PW0p, len(p.link.Sections))
	if route.Model != line.Ideal {
		noise, bySection = p.lineNoise(totalLoad)
		if route.TerminalNoise {
			link := p.link
			link.Plan = p.plan
			noise.count(&noise.Equipment, link.EquipmentNoise())
		}
	}

	if p.scenario.Traffic.Load == testsignals.Noise {
		share := p.adjacentChannelShare(equipment)
		noise.count(&noise.Equipment, level.PW0p(share)*level.DBm0p(channelLoad).PW0p())
	}

	// The second system runs beside the last link.
	if p.isLast && p.scenario.Traffic.Load != testsignals.None && hasSecondSystem(route) {
		coupling, err := p.crosstalkCoupling()
		if err != nil {
			return Noise{}, nil, err
		}
		noise.count(&noise.Crosstalk, level.PW0p(coupling)*level.DBm0p(channelLoad-weightingDB).PW0p())
	}

	noise.Idle = p.idleNoise(noise.Total)
	return noise, bySection, nil
}

// load returns the mean power of the traffic: on the whole line, and in each channel.
func (p channelPath) load() (total, perChannel level.DBm0, err error) {
	// The conventional load of G.223 starts at 12 channels. Fewer are each as busy as one of those.
	const fewestChannels = 12

	channels := len(p.plan.Channels())
	channelsDB := level.DBm0(level.PowerDB(float64(channels)))
	total, err = testsignals.ConventionalLoad(max(channels, fewestChannels))
	if err != nil {
		return 0, 0, err
	}
	total += min(channelsDB-level.DBm0(level.PowerDB(fewestChannels)), 0)
	if hasTalkers(p.scenario) {
		total = testsignals.MeanChannelPower + channelsDB
	}
	total += level.DBm0(p.scenario.Traffic.LevelDB + p.link.Sections[0].System.ExtraLoadDB)
	return total, total - channelsDB, nil
}

// lineNoise returns the thermal noise and the intermodulation of the link's sections, under a total load. It also
// returns each section's share, in their order from A to B.
func (p channelPath) lineNoise(load level.DBm0) (noise Noise, bySection []level.PW0p) {
	route := p.scenario.Route
	hasTraffic := p.scenario.Traffic.Load != testsignals.None
	thirdOrderFactor := level.PW0p(1)
	if hasTalkers(p.scenario) {
		thirdOrderFactor = speechThirdOrderFactor(p.plan, p.number, p.scenario.Traffic.Load)
	}

	// A forced fade is on the first radio hop that the signal meets.
	conditions := p.scenario.LineConditions()
	hasRadio := func(link longlines.Link) bool { return slices.ContainsFunc(link.Sections, isRadio) }
	if slices.ContainsFunc(p.earlier, hasRadio) {
		conditions.FadeDB = 0
	}

	for _, section := range inOrder(p.way, p.link.Sections) {
		predicted := section.PredictNoise(p.plan, p.lineHz(), load, conditions)
		if isRadio(section) {
			conditions.FadeDB = 0
		}

		totalBefore := noise.Total
		if route.ThermalNoise {
			noise.count(&noise.Thermal, predicted.Thermal)
		}
		if route.SecondOrder && hasTraffic {
			noise.count(&noise.SecondOrder, predicted.SecondOrder)
		}
		if route.ThirdOrder && hasTraffic {
			noise.count(&noise.ThirdOrder, predicted.ThirdOrder*thirdOrderFactor)
		}
		bySection = append(bySection, noise.Total-totalBefore)
	}
	if p.way == bToA {
		slices.Reverse(bySection)
	}
	return noise, bySection
}

// crosstalkCoupling returns the share of the power in the second system's channel that reaches this one. The scenario
// predicts it at B. At A it is the same, but for the coupling's slope from one direction's band to the other's.
func (p channelPath) crosstalkCoupling() (float64, error) {
	lineHzAtB := middleOnLineHz(p.planAtB, p.number)
	couplingAtB, err := p.scenario.PredictCrosstalk(lineHzAtB)
	if err != nil {
		return 0, err
	}
	system := p.link.Sections[0].System
	slopeDB := system.CouplingDB(line.FarEnd, p.plan, p.lineHz()) - system.CouplingDB(line.FarEnd, p.planAtB, lineHzAtB)
	return couplingAtB * level.PowerRatio(slopeDB), nil
}

// idleNoise returns what is left of the path's total noise at its far terminal while nobody speaks: after the filters
// that the noise passes, and any expander.
func (p channelPath) idleNoise(total level.PW0p) level.PW0p {
	way := longlines.AB
	if p.way == bToA {
		way = longlines.BA
	}
	_, noiseGain := p.link.Response(p.number, way)
	lowHz, highHz := p.link.Plan.VoiceBand()
	filtered := total * level.PW0p(weightedPowerGain(noiseGain, lowHz, highHz))
	if !p.scenario.Circuit.Compandor {
		return filtered
	}

	// An idle expander has as much loss as the unweighted noise is below 0 dBm0, within its range.
	unweightedDBm0 := float64(filtered.DBm0p()) + weightingDB
	expanderGainDB := max(unweightedDBm0, -channel.CompandorRangeDB)
	return filtered * level.PW0p(level.PowerRatio(expanderGainDB))
}

// weightedPowerGain returns the power gain of a filter for noise that is flat over a band, as a psophometer reads it.
func weightedPowerGain(gain func(hz float64) complex128, lowHz, highHz float64) float64 {
	const stepHz = 50 // a design value

	var passed, total float64
	for hz := lowHz; hz <= highHz; hz += stepHz {
		weight := psophometricWeight(hz)
		passed += weight * powerGain(gain(hz))
		total += weight
	}
	return passed / total
}

// adjacentChannelShare returns what a psophometer reads in a channel, against the power of flat noise in each of those
// next to it. It matters where the channels are 3 kHz apart, or the filters are poor.
//
// It integrates over both sidebands of a neighbour, by the midpoint rule. Each frequency passes the neighbour's send
// filter, is translated to the line and back, and passes this channel's receive filter.
func (p channelPath) adjacentChannelShare(equipment channel.Equipment) float64 {
	const stepHz = 10 // a design value

	channels := p.plan.Channels()
	index := p.number - 1
	own := channels[index]
	var neighbours []group.Channel
	if index > 0 {
		neighbours = append(neighbours, channels[index-1])
	}
	if index+1 < len(channels) {
		neighbours = append(neighbours, channels[index+1])
	}

	set := rig.FilterSet(p.scenario)
	receiveGain := set.ModemGain(equipment, p.plan, own, filters.Receive)
	var sendGains []filters.FrequencyResponse
	for _, neighbour := range neighbours {
		sendGains = append(sendGains, set.ModemGain(equipment, p.plan, neighbour, filters.Send))
	}

	var leaked, sent float64
	for hz := -nyquistHz + stepHz/2.0; hz < nyquistHz; hz += stepHz {
		sent += powerGain(equipment.Response(hz))
		for i, neighbour := range neighbours {
			lineHz := neighbour.CarrierHz + float64(neighbour.Sideband)*hz
			receivedHz := (lineHz - own.CarrierHz) * float64(own.Sideband)
			if receivedHz != 0 && math.Abs(receivedHz) < nyquistHz {
				leaked += powerGain(sendGains[i](hz)*receiveGain(receivedHz)) * psophometricWeight(math.Abs(receivedHz))
			}
		}
	}
	return leaked / sent
}

// speechThirdOrderFactor returns how much more third-order noise talkers make in a channel than flat noise of the same
// mean power. It is the product of a factor for the shape of their spectrum, and one for the variation of their power.
func speechThirdOrderFactor(plan *group.Plan, number int, load testsignals.Load) level.PW0p {
	// One channel's power has a mean square of this many times its squared mean, from the spread of talkers (5.9),
	// their activity (4) and their syllables (4/3).
	const channelPowerSpread = 31

	// A product A + B - C of three G.227 spectra gathers near 600 Hz, where a psophometer is sensitive, or near 3400 Hz
	// in a channel of the other sideband. These are the weighted convolutions.
	sameSideband, otherSideband := 1.33, 0.68
	if load == testsignals.Voices { // whose tones spread the products out
		sameSideband, otherSideband = 1.04, 0.91
	}
	channels := plan.Channels()
	var sum float64
	for _, ch := range channels {
		if ch.Sideband == channels[number-1].Sideband {
			sum += sameSideband
		} else {
			sum += otherSideband
		}
	}
	n := float64(len(channels))
	spectrumFactor := sum / n

	// Products follow the cube of the total power, whose mean exceeds the cube of its mean by about three times its
	// relative variance.
	variationFactor := 1 + 3*channelPowerSpread/n
	return level.PW0p(spectrumFactor * variationFactor)
}

func isRadio(section line.Section) bool { return section.System.Medium.Has(line.TraitRadio) }

// hasTalkers reports whether the load comes in bursts, from talkers at levels of their own.
func hasTalkers(scenario longlines.Scenario) bool {
	return scenario.Traffic.Load == testsignals.Speech || scenario.Traffic.Load == testsignals.Voices
}

// hasSecondSystem reports whether another system couples into the route.
func hasSecondSystem(route longlines.Route) bool {
	return route.OtherSystem != "" || min(route.CrosstalkDB, route.NearEndCrosstalkDB) < math.Inf(1)
}
