package measure

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/stat"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/engine/filters"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/measure/internal/rig"
)

// These are the checks of the 12-channel equipment, whose channels are 4 kHz apart.

// g232PlainChannel has no pilot beside it or its neighbours.
const g232PlainChannel = "10"

// anyPosition stands for a position in the group where all have the same filters.
const anyPosition = 0

// g232Channels returns some channels of a group, and after them any others that have a sideband filter of the user's
// to themselves.
func (c *checker) g232Channels(usual ...string) []string {
	channels := usual
	for _, position := range ownPositions(c.scenario, filters.Send, filters.Receive) {
		name := strconv.Itoa(position)
		if position <= rig.ChannelsInGroup && !slices.Contains(channels, name) {
			channels = append(channels, name)
		}
	}
	return channels
}

// positionsDiffer reports whether the channels of a group have different sideband filters.
func (c *checker) positionsDiffer() bool {
	return c.scenario.Terminal.Filter == longlines.LCFilter || len(c.g232Channels()) > 0
}

// checkEachPosition makes a check at each position of a group, and keeps the worst results. If all have the same
// filters, it makes it once, at anyPosition. Of those that share a filter, it leaves out any that include does not
// ask for.
func (c *checker) checkEachPosition(check func(c *checker, position int) error, include ...int) error {
	if !c.positionsDiffer() {
		return check(c, anyPosition)
	}
	own := ownPositions(c.scenario, filters.Send, filters.Receive)
	hasCheckedShared := false
	for position := 1; position <= rig.ChannelsInGroup; position++ {
		isShared := c.scenario.Terminal.Filter != longlines.LCFilter && !slices.Contains(own, position)
		if isShared && hasCheckedShared && !slices.Contains(include, position) {
			continue
		}
		hasCheckedShared = hasCheckedShared || isShared

		atPosition := *c
		atPosition.Report = Report{}
		if err := check(&atPosition, position); err != nil {
			return err
		}
		c.mergeWorst(atPosition.Report, channelLabel(position))
	}
	return nil
}

// terminalResponse measures a stage of the channel equipment under test.
func (c *checker) terminalResponse(stage Stage) (StageResponse, error) {
	return c.terminalResponseAt(anyPosition, stage)
}

// terminalResponseAt measures a stage of the channel equipment under test, at a position in the group.
func (c *checker) terminalResponseAt(position int, stage Stage) (StageResponse, error) {
	scenario, options := c.terminalSetup()
	if position != anyPosition {
		options.Channels = []string{strconv.Itoa(position)}
	}
	responses, err := Response(c.ctx, scenario, stage, options)
	if err != nil {
		return StageResponse{}, err
	}
	return responses[0], nil
}

// judgeBands holds a response to the bands of a Recommendation's mask, each named for its clause. It takes them all to
// be for the response's stage.
func (r *Report) judgeBands(response StageResponse, source Source, bands ...Band) error {
	mask := slices.Clone(bands)
	for i := range mask {
		mask[i].Stage = response.Stage
	}
	return r.judgeMask(response, mask, source)
}

// g232Response checks the loss and the group delay of a pair of terminals against frequency.
func (c *checker) g232Response() error { return c.checkEachPosition((*checker).g232ResponseAt) }

// g232ResponseAt is g232Response at one position in the group.
func (c *checker) g232ResponseAt(position int) error {
	response, err := c.terminalResponseAt(position, Pair)
	if err != nil {
		return err
	}

	// The drawing of Figure 1/G.232 could not be confirmed, so graph A is a design value.
	err = c.judgeBands(response, Design,
		Band{Name: "G.232 §1", FromHz: 300, ToHz: 3400, MinLossDB: new(-0.4)},
		Band{Name: "G.232 §1", FromHz: 300, ToHz: 400, MaxLossDB: new(1.7)},
		Band{Name: "G.232 §1", FromHz: 400, ToHz: 600, MaxLossDB: new(0.9)},
		Band{Name: "G.232 §1", FromHz: 600, ToHz: 2400, MaxLossDB: new(0.4)},
		Band{Name: "G.232 §1", FromHz: 2400, ToHz: 3000, MaxLossDB: new(0.9)},
		Band{Name: "G.232 §1", FromHz: 3000, ToHz: 3400, MaxLossDB: new(1.7)},
	)
	if err != nil {
		return err
	}
	return c.judgeBands(response, Recommendation,
		Band{Name: "G.232 §2", FromHz: 0, ToHz: 250, MinLossDB: new(0.0)},
		Band{Name: "G.232 §2", FromHz: 3600, ToHz: nyquistHz, MinLossDB: new(0.0)},
		Band{Name: "G.232 §3", FromHz: 400, ToHz: 500, MaxDelayMs: new(5.0)},
		Band{Name: "G.232 §3", FromHz: 500, ToHz: 600, MaxDelayMs: new(3.0)},
		Band{Name: "G.232 §3", FromHz: 600, ToHz: 1000, MaxDelayMs: new(1.5)},
		Band{Name: "G.232 §3", FromHz: 1000, ToHz: 2600, MaxDelayMs: new(0.5)},
		Band{Name: "G.232 §3", FromHz: 2600, ToHz: 3000, MaxDelayMs: new(2.5)},
	)
}

// A pilotProtection is the least loss that each channel filter must have about a frequency where a pilot may lie.
type pilotProtection struct {
	// hz is counted from the channel's carrier, and withinHz is the width to each side of it.
	hz, withinHz      float64
	sendDB, receiveDB float64
	// positions are the channels of a group that may have a pilot there.
	positions []int
}

// g232PilotProtections returns the rows of Table 3/G.232 for a position in the group, with the width that the text
// after it gives each pilot.
func g232PilotProtections(position int) []pilotProtection {
	table := []pilotProtection{
		{hz: 3920, withinHz: 3, sendDB: 20, receiveDB: 40, positions: []int{1, 6}},
		{hz: -80, withinHz: 3, sendDB: 20, receiveDB: 20, positions: []int{2, 7}},
		{hz: 3860, withinHz: 5, sendDB: 20, receiveDB: 35, positions: []int{6}},
		{hz: -140, withinHz: 5, sendDB: 30, receiveDB: 20, positions: []int{7}},
	}
	return selectWhere(table, func(row pilotProtection) bool {
		return position == anyPosition || slices.Contains(row.positions, position)
	})
}

// band returns the protection as a band of a mask, with one of its two losses.
func (p pilotProtection) band(minLossDB float64) Band {
	return Band{Name: "G.232 §13.1", FromHz: p.hz - p.withinHz, ToHz: p.hz + p.withinHz, MinLossDB: &minLossDB}
}

// g232Suppression checks that the channel filters keep speech out of the pilots, and the pilots out of the channels.
func (c *checker) g232Suppression() error {
	scenario, options := c.terminalSetup("6", "7") // on each side of the group pilot
	residues, err := idleNoise(c.ctx, scenario, options)
	if err != nil {
		return err
	}

	if err := c.checkEachPosition((*checker).g232PilotLosses, 1, 2, 6, 7); err != nil {
		return err
	}

	limit := Limit{
		Clause: "G.232 Annex A", Name: "residue of the group pilot",
		Bound: AtMost, Value: -73, Unit: "dBm0p", Source: Recommendation,
	}
	judgeWorst(&c.Report, limit, residues, pilotResidueFigure)
	return nil
}

// g232PilotLosses checks the loss of the filters at a position in the group, wherever a pilot may lie beside it.
func (c *checker) g232PilotLosses(position int) error {
	protections := g232PilotProtections(position)
	if len(protections) == 0 {
		return nil
	}
	var sendBands, receiveBands []Band
	for _, protection := range protections {
		sendBands = append(sendBands, protection.band(protection.sendDB))
		receiveBands = append(receiveBands, protection.band(protection.receiveDB))
	}

	send, err := c.terminalResponseAt(position, Send)
	if err != nil {
		return err
	}
	receive, err := c.terminalResponseAt(position, Receive)
	if err != nil {
		return err
	}
	if err := c.judgeBands(send, Recommendation, sendBands...); err != nil {
		return err
	}
	if err := c.judgeBands(receive, Recommendation, receiveBands...); err != nil {
		return err
	}
	c.judgeNoiseAtPilots(send, protections)
	return nil
}

// pilotResidueFigure returns the weighted level in an idle channel beside a pilot, and that channel.
func pilotResidueFigure(noise ChannelNoise) (dBm0p float64, where string) {
	return max(float64(noise.DBm0p), quietestDBm0), channelLabel(noise.Channel)
}

// judgeNoiseAtPilots checks a send filter's loss for white noise within the pass band of each pilot's own filter. That
// is the mean of its power gain over the band, against its gain at 800 Hz.
func (r *Report) judgeNoiseAtPilots(response StageResponse, pilots []pilotProtection) {
	const withinHz = 25 // to each side of the pilot

	referenceDB := response.At(channel.ReferenceHz).LossDB

	limit := Limit{
		Clause: "G.232 §13.1", Name: "send loss of noise within 25 Hz of a pilot",
		Bound: AtLeast, Value: 20, Unit: "dB", Source: Recommendation,
	}
	result, _ := judgeWorst(r, limit, pilots, func(pilot pilotProtection) (float64, string) {
		var powerGains []float64
		for hz := pilot.hz - withinHz + responseStepHz/2; hz < pilot.hz+withinHz; hz += responseStepHz {
			powerGains = append(powerGains, level.PowerRatio(referenceDB-response.At(hz).LossDB))
		}
		return -level.PowerDB(stat.Mean(powerGains, nil)), fmt.Sprint(pilot.hz, " Hz")
	})
	if response.isCalculated() {
		result.setBasis(Calculation)
	}
}

// g232Linearity checks that the gain at 800 Hz is constant up to +3.5 dBm0, and that the limiter holds the output down
// at that frequency and at both edges of the band.
func (c *checker) g232Linearity() error {
	if len(c.g232Channels()) == 0 { // the grade lc has the same gain in every channel
		return c.g232LinearityAt(anyPosition)
	}
	return c.checkEachPosition((*checker).g232LinearityAt)
}

// g232LinearityAt is g232Linearity at one position in the group.
func (c *checker) g232LinearityAt(position int) error {
	const (
		linearToDBm0 = 3.5 // G.232 §7
		toleranceDB  = 0.3 // G.232 §7
	)
	scenario, options := c.terminalSetup(g232PlainChannel)
	if position != anyPosition {
		options.Channels = []string{strconv.Itoa(position)}
	}

	var atReferenceHz, greatestOutputs []GainPoint
	for _, toneHz := range []float64{channel.LowHz, channel.ReferenceHz, channel.HighHz} {
		options.ToneHz = toneHz
		points, err := Gain(c.ctx, scenario, options)
		if err != nil {
			return err
		}
		if toneHz == channel.ReferenceHz {
			atReferenceHz = points
		}
		greatest := slices.MaxFunc(points, func(x, y GainPoint) int { return cmp.Compare(x.Out, y.Out) })
		greatestOutputs = append(greatestOutputs, greatest)
	}

	curve := gainCurve("Gain against level", atReferenceHz, testToneLevel)
	edge := func(bound Bound, changeDB float64) Edge {
		limit := Limit{
			Clause: "G.232 §7", Name: "change of gain up to +3.5 dBm0",
			Bound: bound, Value: changeDB, Unit: "dB", Source: Recommendation,
		}
		return Edge{Limit: limit, From: curve.X[0], To: linearToDBm0}
	}
	curve.Edges = []Edge{edge(AtLeast, -toleranceDB), edge(AtMost, toleranceDB)}
	if err := c.judgeCurve(curve); err != nil {
		return err
	}

	limiting := Limit{
		Clause: "G.232 §8", Name: "output for up to +20 dBm0 in",
		Bound: AtMost, Value: 12, Unit: "dBm0", Source: Recommendation,
	}
	judgeWorst(&c.Report, limiting, greatestOutputs, func(point GainPoint) (float64, string) {
		return float64(point.Out), ""
	})
	return nil
}

// gainCurve returns a channel's gain against level, relative to its gain at one of the levels that were sent.
func gainCurve(title string, points []GainPoint, reference level.DBm0) Curve {
	curve := Curve{
		Title: title,
		XAxis: Axis{Label: "Level sent", Unit: "dBm0"},
		YAxis: Axis{Label: fmt.Sprintf("Gain against that at %g dBm0", float64(reference)), Unit: "dB"},
	}
	referenceIndex := slices.IndexFunc(points, func(point GainPoint) bool { return point.In == reference })
	for _, point := range points {
		curve.add(float64(point.In), point.GainDB-points[referenceIndex].GainDB)
	}
	return curve
}

// g232CarrierLeak checks the leak of each channel's carrier, and the sum of their powers over a group.
func (c *checker) g232CarrierLeak() error {
	scenario, options := c.terminalSetup()
	carriers, err := CarrierLeak(c.ctx, scenario, options)
	if err != nil {
		return err
	}
	channelLimit := Limit{
		Clause: "G.232 §5.1", Name: "carrier leak of a channel",
		Bound: AtMost, Value: -26, Unit: "dBm0", Source: Recommendation,
	}
	c.judgeCarriers(channelLimit, carriers)

	var totalMilliwatts float64
	for _, carrier := range carriers {
		totalMilliwatts += level.PowerRatio(float64(carrier.Level))
	}
	groupLimit := Limit{
		Clause: "G.232 §5.1", Name: "carrier leak of a group",
		Bound: AtMost, Value: -20, Unit: "dBm0", Source: Recommendation,
	}
	result := c.judge(groupLimit, max(level.PowerDB(totalMilliwatts), quietestDBm0), "")
	result.setBasis(Constant)
	return nil
}

// judgeCarriers holds the strongest of some leaking carriers to a limit.
func (r *Report) judgeCarriers(limit Limit, carriers []CarrierLevel) {
	result, worst := judgeWorst(r, limit, carriers, func(carrier CarrierLevel) (float64, string) {
		return max(float64(carrier.Level), quietestDBm0), channelLabel(carrier.Channel)
	})
	if worst.AtFloor {
		result.setBasis(FloorBound)
	} else {
		result.setBasis(Constant)
	}
}

// g232AdjacentCrosstalk checks the unintelligible crosstalk from a channel into the next on each side.
//
// A channel's unwanted sideband lies in the slot of the one before it. So its send filter is tested by its own signal,
// and its receive filter by that one's.
func (c *checker) g232AdjacentCrosstalk() error {
	own := ownPositions(c.scenario, filters.Send, filters.Receive)
	channels := c.g232Channels(g232PlainChannel)
	for _, position := range own {
		if 1 < position && position <= rig.ChannelsInGroup {
			channels = append(channels, strconv.Itoa(position-1))
		}
	}
	if c.scenario.Terminal.Filter == longlines.LCFilter {
		channels = []string{"all"}
	}

	scenario, options := c.terminalSetup(channels...)
	ratios, err := AdjacentCrosstalk(c.ctx, scenario, options)
	if err != nil {
		return err
	}
	if slices.Contains(own, 1) {
		betweenGroups, err := c.crosstalkBetweenGroups()
		if err != nil {
			return err
		}
		ratios = append(ratios, betweenGroups...)
	}

	limit := Limit{
		Clause: "G.232 §9.2", Name: "adjacent-channel crosstalk ratio",
		Bound: AtLeast, Value: 60, Unit: "dB", Source: Recommendation,
	}
	c.judgeRatios(limit, ratios)
	return nil
}

// crosstalkBetweenGroups measures adjacent-channel crosstalk both ways between the first channel of a group and the
// last of the one beside it, where the first one's unwanted sideband lies. It takes a supergroup to have both.
func (c *checker) crosstalkBetweenGroups() ([]CrosstalkRatio, error) {
	const (
		last  = rig.ChannelsInGroup
		first = last + 1
	)
	scenario, options := c.terminalSetup(strconv.Itoa(last), strconv.Itoa(first))
	scenario.System = group.KindSupergroup.String()
	testRig, err := newRig(c.ctx, scenario, options)
	if err != nil {
		return nil, err
	}
	theOther := func(from int) []int { return []int{first + last - from} }
	ratios, _, err := crosstalkInto(testRig, adjacentLoad, theOther)
	return ratios, err
}

// g232ModulatorNoise checks the noise of a pair of channel modulators under load, in a channel beside the group pilot
// and in one that is clear of it.
func (c *checker) g232ModulatorNoise() error {
	scenario, options := c.terminalSetup(c.g232Channels("6", g232PlainChannel)...)
	scenario.Route.Model = c.scenario.Route.Model // which decides whether the terminals have noise
	noises, err := ModulatorNoise(c.ctx, scenario, options)
	if err != nil {
		return err
	}

	limit := Limit{
		Clause: "G.222 §4", Name: "noise of a pair of channel modulators",
		Bound: AtMost, Value: 200, Unit: "pW0p", Source: Recommendation,
	}
	result, worst := judgeWorst(&c.Report, limit, noises, func(noise TerminalNoise) (float64, string) {
		return float64(noise.PW0p), channelLabel(noise.Channel)
	})
	result.setBasis(Constant)
	result.UncertaintyDB = worst.UncertaintyDB
	return nil
}
