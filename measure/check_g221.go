package measure

import (
	"cmp"
	"math"
	"slices"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/measure/internal/rig"
	"github.com/longlines-fdm/longlines/testsignals"
)

// crosstalk checks every kind of intelligible crosstalk: over the route, by way of the line pilot, and between the
// two directions of the terminals.
func (c *checker) crosstalk() error {
	if err := c.routeCrosstalk(); err != nil {
		return err
	}
	if err := c.pilotBeatCrosstalk(); err != nil {
		return err
	}
	if err := c.translatingCrosstalk(); err != nil {
		return err
	}
	return c.terminalNearEndCrosstalk()
}

// routeCrosstalk checks the crosstalk over the whole route: within a group, from go to return, and from any second
// system.
func (c *checker) routeCrosstalk() error {
	scenario, options := c.routeSetup(testsignals.None, toneCheckS)
	ratios, err := Crosstalk(c.ctx, scenario, options)
	if err != nil {
		return err
	}

	withinGroup := Limit{
		Clause: "G.232 §9.1", Name: "intelligible crosstalk ratio in a group",
		Bound: AtLeast, Value: 65, Unit: "dB", Source: Recommendation,
	}
	secondSystem := Limit{
		Clause: "G.221 §2.1", Name: "crosstalk ratio from the second system",
		Bound: AtLeast, Value: 65, Unit: "dB", Source: Design,
	}
	c.judgeRatios(withinGroup, withCoupling(ratios, WithinGroup))
	c.judgeRatios(c.goToReturnLimit(), withCoupling(ratios, GoToReturn))
	c.judgeRatios(secondSystem, withCoupling(ratios, FarEnd, NearEnd))
	return nil
}

// goToReturnLimit returns the strictest limit on go-to-return crosstalk that applies to the circuit.
func (c *checker) goToReturnLimit() Limit {
	const (
		usualDB      = 53 // G.232 §9.3
		suppressorDB = 68 // the same clause, for a circuit with an echo suppressor
		g235DB       = 65 // G.235 §7.1
	)
	limit := Limit{
		Clause: "G.232 §9.3", Name: "go-to-return crosstalk ratio",
		Bound: AtLeast, Value: usualDB, Unit: "dB", Source: Recommendation,
	}
	hasG235Equipment := slices.ContainsFunc(c.rig.SectionPerSystem(), func(section rig.Section) bool {
		return section.TerminalSystem() == rig.G235Group
	})
	switch {
	case c.hasSuppressor():
		limit.Value = suppressorDB
	case hasG235Equipment:
		limit.Clause = "G.235 §7.1"
		limit.Value = g235DB
	}
	return limit
}

// hasSuppressor reports whether either end of the circuit has an echo suppressor.
func (c *checker) hasSuppressor() bool {
	return c.scenario.A.EchoControl == "suppressor" || c.scenario.B.EchoControl == "suppressor"
}

// partOptions returns the options for a check of one part of the route, which chooses its own channels and time.
func (c *checker) partOptions(seconds float64) Options {
	options := c.options
	options.Channels = nil
	options.Seconds = seconds
	return options
}

// pilotBeatCrosstalk checks the crosstalk that comes of a channel's intermodulation with the line pilot.
func (c *checker) pilotBeatCrosstalk() error {
	options := c.partOptions(0)
	ratios, err := PilotCrosstalk(c.ctx, c.scenario, options)
	if err != nil {
		return err
	}
	limit := Limit{
		Clause: "G.221 §2.2", Name: "crosstalk ratio through the line pilot, in one section",
		Bound: AtLeast, Value: 74, Unit: "dB", Source: Recommendation,
	}
	c.judgeRatios(limit, ratios)
	return nil
}

// translatingCrosstalk checks the go-to-return crosstalk of the modulators above the channel. It reads both ends of the
// band, with the sending system's terminals back to back.
func (c *checker) translatingCrosstalk() error {
	section := c.rig.SendingSection()
	blocks := section.Plan.Nodes()[1:] // all but the line itself
	if len(blocks) == 0 {              // so there are no such modulators
		return nil
	}

	limit := Limit{
		Clause: "G.233 §12", Name: "go-to-return crosstalk ratio of the higher modulators",
		Bound: AtLeast, Value: 85, Unit: "dB", Source: Recommendation,
	}
	highest := slices.MaxFunc(blocks, func(x, y group.Node) int { return cmp.Compare(x.Kind, y.Kind) })
	if highest.Kind == group.KindGroup {
		limit.Name = "go-to-return crosstalk ratio of the group modulators"
		limit.Value = 80
	}

	scenario := rig.BackToBack(c.scenario, section.SystemKey, line.Ideal)
	scenario.Route.GoToReturnDB = c.scenario.Route.GoToReturnDB
	options := c.partOptions(minSeconds)
	testRig, err := newRig(c.ctx, scenario, options)
	if err != nil {
		return err
	}

	var ratios []CrosstalkRatio
	for _, ch := range []group.Channel{testRig.BottomChannel(), testRig.TopChannel()} {
		inChannel, err := intelligibleCrosstalk(testRig, ch.Number, nil)
		if err != nil {
			return err
		}
		ratios = append(ratios, inChannel...)
	}
	c.judgeRatios(limit, ratios)
	return nil
}

// withCoupling returns the ratios that are of any of some couplings.
func withCoupling(ratios []CrosstalkRatio, couplings ...Coupling) []CrosstalkRatio {
	return selectWhere(ratios, func(ratio CrosstalkRatio) bool { return slices.Contains(couplings, ratio.Coupling) })
}

// judgeRatios holds the worst of some crosstalk ratios to a limit, and returns its result.
func (r *Report) judgeRatios(limit Limit, ratios []CrosstalkRatio) *Result {
	result, worst := judgeWorst(r, limit, ratios, func(ratio CrosstalkRatio) (float64, string) {
		return min(ratio.RatioDB, bestRatioDB), channelLabel(ratio.Into)
	})
	if worst.AtFloor {
		result.setBasis(FloorBound)
	}
	return result
}

// interference checks what pilots, broadcasts and the like put into an idle channel. It finds the channel that holds
// most on a noiseless line, and then reads that channel's total power and its strongest tone.
func (c *checker) interference() error {
	const defaultS = 1

	testRig := c.rig.Noiseless()
	testRig.Scenario.Faults.BroadcastKHz = c.scenario.Faults.BroadcastKHz
	testRig.Scenario.Faults.CarrierLeakDBm0 = math.Inf(-1) // which has a limit of its own
	number, err := mostDisturbedChannel(testRig)
	if err != nil {
		return err
	}
	spectra, err := receivedSpectra(testRig, len(testRig.Silence(defaultS)), nil, []int{number})
	if err != nil {
		return err
	}
	total := spectra[0].Band(testRig.LowHz, testRig.HighHz, level.Flat)
	tone, toneHz := spectra[0].Peak(testRig.LowHz, testRig.HighHz)
	weightedToneDBm0p := float64(tone) + level.Psophometric(toneHz)

	totalLimit := Limit{
		Clause: "G.221 §5", Name: "interference in a channel",
		Bound: AtMost, Value: -65, Unit: "dBm0", Source: Recommendation,
	}
	toneLimit := Limit{ // the clause refers to G.151 §8, whose figure is recalled
		Clause: "G.221 §4", Name: "interference at one frequency",
		Bound: AtMost, Value: -73, Unit: "dBm0p", Source: Design,
	}
	c.judge(totalLimit, max(float64(total), quietestDBm0), channelLabel(number))
	c.judge(toneLimit, max(weightedToneDBm0p, quietestDBm0), channelLabel(number))
	return nil
}

// mostDisturbedChannel returns the number of the channel whose voice band holds most power on the received line, while
// nothing is sent. One spectrum of the line shows them all, where listening would take a demodulator for each.
func mostDisturbedChannel(testRig rig.Rig) (int, error) {
	silent := []rig.Input{{Channel: testRig.CircuitChannel}} // an input makes the analyser wait for the line to settle
	spectrum, err := lineSpectrum(testRig, silent)
	if err != nil {
		return 0, err
	}
	levelOnLine := func(ch group.Channel) level.DBm0 {
		oneEdgeHz := rig.LineHz(ch, testRig.LowHz)
		otherEdgeHz := rig.LineHz(ch, testRig.HighHz)
		return spectrum.Band(min(oneEdgeHz, otherEdgeHz), max(oneEdgeHz, otherEdgeHz), level.Flat)
	}

	_, plan := testRig.ReceivedLine()
	channels := plan.Channels()[:len(testRig.RouteChannels)]
	worst := slices.MaxFunc(channels, func(x, y group.Channel) int { return cmp.Compare(levelOnLine(x), levelOnLine(y)) })
	return worst.Number, nil
}
