package budget

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/testsignals"
)

// lineHz returns the middle of a channel's place on the line.
func lineHz(plan *group.Plan, number int) float64 {
	c := plan.Channels()[number-1]
	lowHz, highHz := plan.VoiceBand()
	return c.CarrierHz + float64(c.Sideband)*(lowHz+highHz)/2
}

// linkNoise adds up the sections of a link, and puts the share of each in bySection. The second
// system runs beside the last one.
func linkNoise(bySection []level.PW0p, s longlines.Scenario, links []longlines.Link, index int, back bool, number int, equipment channel.Equipment) (Noise, error) {
	l, before, last := links[index], links[:index], index == len(links)-1
	if back {
		l.Plan, before, last = l.Plan.Return(), links[index+1:], index == 0
	}
	// A forced fade is on the first radio hop that the signal meets.
	conditions := s.LineConditions()
	if slices.ContainsFunc(before, func(l longlines.Link) bool { return slices.ContainsFunc(l.Sections, byRadio) }) {
		conditions.FadeDB = 0
	}
	channels := len(l.Plan.Channels())
	sharesDB := level.DBm0(level.PowerDB(float64(channels)))
	const fewest = 12 // Fewer channels are each as busy as one of these.
	load, err := testsignals.ConventionalLoad(max(channels, fewest))
	if err != nil {
		return Noise{}, err
	}
	load += min(sharesDB-level.DBm0(level.PowerDB(fewest)), 0)
	if hasTalkers(s) {
		load = testsignals.MeanChannelPower + sharesDB
	}
	load += level.DBm0(s.Traffic.LevelDB + l.Sections[0].System.ExtraLoadDB)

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
		if hasTalkers(s) {
			excess = speechExcess(l.Plan, number, s.Traffic.Load)
		}
		inOrder := slices.All[[]line.Section]
		if back {
			inOrder = slices.Backward
		}
		for k, section := range inOrder(l.Sections) {
			earlier := n.Total
			p := section.PredictNoise(l.Plan, lineHz(l.Plan, number), load, conditions)
			if byRadio(section) {
				conditions.FadeDB = 0
			}
			count(&n.Thermal, r.ThermalNoise, p.Thermal)
			count(&n.SecondOrder, r.SecondOrder && busy, p.SecondOrder)
			count(&n.ThirdOrder, r.ThirdOrder && busy, p.ThirdOrder*excess)
			bySection[k] = n.Total - earlier
		}
		count(&n.Equipment, r.TerminalNoise, l.EquipmentNoise())
	}
	count(&n.Equipment, s.Traffic.Load == testsignals.Noise, level.PW0p(adjacentShare(l.Plan, number, equipment))*level.DBm0p(load-sharesDB).PW0p())
	if last && busy && (r.OtherSystem != "" || min(r.CrosstalkDB, r.NearEndCrosstalkDB) < math.Inf(1)) {
		// That is the coupling at B. At A it is the same, but for the slope from one band to the other.
		forward, system := links[len(links)-1].Plan, l.Sections[0].System
		coupling, err := s.PredictCrosstalk(lineHz(forward, number))
		if err != nil {
			return Noise{}, err
		}
		slopeDB := system.CouplingDB(line.FarEnd, l.Plan, lineHz(l.Plan, number)) - system.CouplingDB(line.FarEnd, forward, lineHz(forward, number))
		count(&n.Crosstalk, true, level.PW0p(coupling*level.PowerRatio(slopeDB))*level.DBm0p(load-sharesDB-weightingDB).PW0p())
	}
	return n, nil
}

// adjacentShare returns what a psophometer reads in a channel, against the power of flat noise in
// each of those next to it. It matters where the channels are 3 kHz apart, or the filters are poor.
func adjacentShare(plan *group.Plan, number int, equipment channel.Equipment) float64 {
	const stepHz, nyquistHz = 10, channel.RateHz / 2
	passed := func(hz float64) float64 { return math.Pow(cmplx.Abs(equipment.Response(hz)), 2) }
	channels := plan.Channels()
	own := channels[number-1]
	var leaked, sent float64
	for hz := -nyquistHz + stepHz/2.0; hz < nyquistHz; hz += stepHz {
		sent += passed(hz)
		for _, next := range channels[max(number-2, 0):min(number+1, len(channels))] {
			heardHz := (next.CarrierHz + float64(next.Sideband)*hz - own.CarrierHz) * float64(own.Sideband)
			if next != own && math.Abs(heardHz) < nyquistHz && heardHz != 0 {
				leaked += passed(hz) * passed(heardHz) * level.PowerRatio(level.Psophometric(math.Abs(heardHz)))
			}
		}
	}
	return leaked / sent
}

func byRadio(s line.Section) bool { return s.System.Medium.Has(line.TraitRadio) }

// hasTalkers reports whether the load comes in bursts, from talkers at levels of their own.
func hasTalkers(s longlines.Scenario) bool {
	return s.Traffic.Load == testsignals.Speech || s.Traffic.Load == testsignals.Voices
}

// speechExcess returns how much more third-order noise talkers make in a channel than flat noise
// of the same mean power.
func speechExcess(plan *group.Plan, number int, load testsignals.Load) level.PW0p {
	// A product A + B - C of three G.227 spectra gathers near 600 Hz, where a psophometer is keen,
	// or near 3400 Hz in a channel of the other sideband. These are the weighted convolutions.
	sameSideband, otherSideband := 1.33, 0.68
	if load == testsignals.Voices { // whose tones spread the products out
		sameSideband, otherSideband = 1.04, 0.91
	}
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
