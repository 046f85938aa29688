package budget

import (
	"math/cmplx"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/testsignals"
)

const (
	referenceHz = 1020
	// weightingDB is how much less flat noise in a channel reads on a psophometer (G.223 §4).
	weightingDB = 2.5
)

// Noise is what the route adds to the channel in each direction, at 0 dBr and before any compandor.
type Noise struct {
	Thermal     level.PW0p `json:"thermal_pw0p"`
	SecondOrder level.PW0p `json:"second_order_pw0p"`
	ThirdOrder  level.PW0p `json:"third_order_pw0p"`
	// Equipment is the noise of the modulators and through filters.
	Equipment level.PW0p `json:"equipment_pw0p"`
	// Crosstalk is the mean power that the second system's traffic brings.
	Crosstalk level.PW0p `json:"crosstalk_pw0p"`
	Total     level.PW0p `json:"total_pw0p"`
	// G222Limit is 2500 pW0p for the terminals and 3 a kilometre, which makes the 10 000 of
	// G.222 at 2500 km. G123Limit is what a national system may add (G.123 Annex A).
	G222Limit level.PW0p `json:"g222_limit_pw0p"`
	G123Limit level.PW0p `json:"g123_limit_pw0p"`
}

// A circuit is the four-wire part of the plan.
type circuit struct {
	equipment channel.Equipment
	links     []link
	// lossDB is the flat loss from end to end, and errorDB the part of it that is by chance.
	lossDB, errorDB    float64
	lengthKm, oneWayMs float64
	noise              Noise
}

// A link is one circuit of the chain.
type link struct {
	lossDB float64
	// noise is at the link's own output, while the circuit is idle.
	noise float64
	// repeater is the level diagram of its first span, or nil for a basic block.
	repeater []Level
}

func newCircuit(s longlines.Scenario, number int) (*circuit, error) {
	links, err := s.Links()
	if err != nil {
		return nil, err
	}
	c := &circuit{lossDB: s.Circuit.LossDB, oneWayMs: s.Route.ExtraDelayMs}
	if c.equipment, err = s.Terminal.Equipment(); err != nil {
		return nil, err
	}
	const banksMs = 1000.0 * (group.MultiplexDelayFrames + group.DemultiplexDelayFrames) / channel.RateHz
	for i, l := range links {
		n, err := linkNoise(s, l, number, i == len(links)-1)
		if err != nil {
			return nil, err
		}
		c.noise.add(n)
		var throughDB float64
		for _, station := range l.Stations {
			throughDB += group.ThroughLossDB(l.Plan, station)[number-1]
		}
		noise, errorDB := float64(n.Total)*level.PowerRatio(-throughDB), s.LossErrorDB(i)
		if s.Circuit.Compandor {
			// An idle expander has as much loss as the noise is below 0 dBm0.
			noise *= level.PowerRatio(max(float64(level.PW0p(noise).DBm0p())+weightingDB, -channel.CompandorRangeDB))
			throughDB *= 2
		}
		c.links = append(c.links, link{throughDB + errorDB, noise * level.PowerRatio(-errorDB), repeaterLevels(l, number)})
		c.lossDB, c.errorDB = c.lossDB+throughDB+errorDB, c.errorDB+errorDB
		c.oneWayMs += l.DelayMs() + banksMs + 2*c.equipment.DelayMs(referenceHz)
		for _, section := range l.Sections {
			c.lengthKm += section.LengthKm
		}
	}
	km := level.PW0p(c.lengthKm)
	c.noise.G222Limit, c.noise.G123Limit = 2500+3*km, min(4000+4*km, 7000+2*km)
	if s.Route.Layout == longlines.LongReference {
		c.noise.G222Limit = 2500 + 1.5*km // G.215 has the same total at 5000 km
	}
	return c, nil
}

func (n *Noise) add(m Noise) {
	n.Thermal += m.Thermal
	n.SecondOrder += m.SecondOrder
	n.ThirdOrder += m.ThirdOrder
	n.Equipment += m.Equipment
	n.Crosstalk += m.Crosstalk
	n.Total += m.Total
}

// lineHz returns the middle of a channel's place on the line.
func lineHz(plan *group.Plan, number int) float64 {
	c := plan.Channels()[number-1]
	return c.CarrierHz + float64(c.Sideband)*(channel.LowHz+channel.HighHz)/2
}

// linkNoise adds up the sections of a link. The second system runs beside the last one.
func linkNoise(s longlines.Scenario, l longlines.Link, number int, last bool) (Noise, error) {
	channels := len(l.Plan.Channels())
	sharesDB := level.DBm0(level.PowerDB(float64(channels)))
	load, err := testsignals.ConventionalLoad(channels)
	if err != nil {
		return Noise{}, err
	}
	if s.Traffic.Load == testsignals.Speech {
		load = testsignals.MeanChannelPower + sharesDB
	}
	load += level.DBm0(s.Traffic.LevelDB)

	var n Noise
	r, busy := s.Route, s.Traffic.Load != testsignals.None
	count := func(sum *level.PW0p, on bool, noise level.PW0p) {
		if on {
			*sum += noise
			n.Total += noise
		}
	}
	if r.Model != line.Ideal {
		excess := level.PW0p(1)
		if s.Traffic.Load == testsignals.Speech {
			excess = speechExcess(l.Plan, number)
		}
		for _, section := range l.Sections {
			p := section.PredictNoise(l.Plan, lineHz(l.Plan, number), load, s.LineConditions())
			count(&n.Thermal, r.ThermalNoise, p.Thermal)
			count(&n.SecondOrder, r.SecondOrder && busy, p.SecondOrder)
			count(&n.ThirdOrder, r.ThirdOrder && busy, p.ThirdOrder*excess)
		}
		count(&n.Equipment, r.TerminalNoise, l.EquipmentNoise())
	}
	coupling := level.PW0p(level.PowerRatio(-r.CrosstalkDB) + level.PowerRatio(-r.NearEndCrosstalkDB))
	count(&n.Crosstalk, last && busy, coupling*level.DBm0p(load-sharesDB-weightingDB).PW0p())
	return n, nil
}

// speechExcess returns how much more third-order noise talkers make in a channel than flat noise
// of the same mean power.
func speechExcess(plan *group.Plan, number int) level.PW0p {
	// A product A + B - C of three G.227 spectra gathers near 600 Hz, where a psophometer is keen,
	// or near 3400 Hz in a channel of the other sideband. These are the weighted convolutions.
	const sameSideband, otherSideband = 1.33, 0.68
	// One channel's power has a mean square of this many times its squared mean, from the spread
	// of talkers (5.9), their activity (4) and their syllables (4/3). Products follow the cube.
	const spread = 31
	channels := plan.Channels()
	var shape float64
	for _, c := range channels {
		if c.Sideband == channels[number-1].Sideband {
			shape += sameSideband
		} else {
			shape += otherSideband
		}
	}
	n := float64(len(channels))
	return level.PW0p(shape / n * (1 + 3*spread/n))
}

// gain returns the voltage gain of one direction.
func (c *circuit) gain(frequencyHz float64) float64 {
	return level.Gain(2*float64(len(c.links))*level.GainDB(cmplx.Abs(c.equipment.Response(frequencyHz))) - c.lossDB)
}

// idleNoise returns the route's noise at the receive point of A or of B.
func (c *circuit) idleNoise(atB bool) float64 {
	var noise float64
	ownLossDB := c.lossDB
	for i := range c.links {
		l := c.links[i]
		if !atB {
			l = c.links[len(c.links)-1-i]
		}
		noise = noise*level.PowerRatio(-l.lossDB) + l.noise
		ownLossDB -= l.lossDB
	}
	return noise * level.PowerRatio(-ownLossDB)
}
