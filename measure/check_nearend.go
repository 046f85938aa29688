package measure

import (
	"math"
	"slices"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/measure/internal/rig"
	"github.com/longlines-fdm/longlines/testsignals"
)

// terminalNearEndCrosstalk checks the crosstalk between the two directions at the high-frequency side of the terminals.
// It tests each kind of system at an end of the route, with two of its terminals back to back.
func (c *checker) terminalNearEndCrosstalk() error {
	sections := c.rig.Sections()
	ends := []rig.Section{sections[0], sections[len(sections)-1]}
	ends = slices.CompactFunc(ends, func(x, y rig.Section) bool { return x.System.Name == y.System.Name })

	for _, section := range ends {
		scenario := section.Isolated(c.rig.Noiseless().Scenario, 0)
		scenario.Route.Model = line.Ideal
		scenario.Route.GoToReturnDB = c.scenario.Route.GoToReturnDB
		scenario.Faults.LossDB = 0
		scenario.Faults.Break = false
		testRig, err := newRig(c.ctx, scenario, c.partOptions(minSeconds))
		if err != nil {
			return err
		}

		var report Report
		if section.TerminalSystem() == rig.G232Group {
			if err := report.judgeHighFrequencyRatio(testRig, c.hasSuppressor()); err != nil {
				return err
			}
		}
		if err := report.judgeRatioAtPilots(testRig); err != nil {
			return err
		}
		c.mergeWorst(report, "")
	}
	return nil
}

// judgeHighFrequencyRatio checks ratio A of G.232 §9.3, from the high-frequency input of the sending terminal to its
// high-frequency output, with its voice-frequency points terminated.
//
// The far terminal supplies the input, by sending a tone in the bottom and the top channel. The ratio is against the
// level that a tone of the sending terminal's own has at the output, in the same channel.
func (r *Report) judgeHighFrequencyRatio(testRig rig.Rig, hasSuppressor bool) error {
	const (
		usualDB      = 47   // G.232 §9.3
		suppressorDB = 62   // the same clause, for a circuit with an echo suppressor
		inputToneHz  = 1535 // clear of the wanted tone and its harmonics: a design value
	)
	limit := Limit{
		Clause: "G.232 §9.3 (A)", Name: "near-end crosstalk ratio between the high-frequency points",
		Bound: AtLeast, Value: usualDB, Unit: "dB", Source: Recommendation,
	}
	if hasSuppressor {
		limit.Value = suppressorDB
	}

	wantedTone := testRig.Generate(testsignals.Tone(channel.ReferenceHz, 0), minSeconds)
	inputTone := testRig.Generate(testsignals.Tone(inputToneHz, 0), minSeconds)
	channels := []group.Channel{testRig.BottomChannel(), testRig.TopChannel()}
	var inputs []rig.Input
	for _, ch := range channels {
		inputs = append(inputs,
			rig.Input{Channel: ch.Number, Signal: wantedTone},
			rig.Input{Channel: ch.Number, Signal: inputTone, Reverse: true})
	}
	output, err := lineSpectrum(testRig, inputs)
	if err != nil {
		return err
	}

	var ratios []CrosstalkRatio
	for _, ch := range channels {
		wanted, _, err := output.readSelective(rig.LineHz(ch, channel.ReferenceHz))
		if err != nil {
			return err
		}
		crosstalkHz := rig.LineHz(ch, inputToneHz)
		crosstalk, _, err := output.readSelective(crosstalkHz)
		if err != nil {
			return err
		}
		ratios = append(ratios, CrosstalkRatio{
			Into:    ch.Number,
			RatioDB: float64(wanted - crosstalk),
			AtFloor: output.isInNoise(crosstalk, crosstalkHz),
		})
	}
	r.judgeRatios(limit, ratios)
	return nil
}

// judgeRatioAtPilots checks the near-end crosstalk ratio between the two directions at the frequency of every pilot
// (G.221 §2.1).
//
// The opposite direction's pilot has the same frequency as the wanted one, so no filter can part them. The line is
// therefore recorded twice, with the two directions coupled and apart. The difference is the crosstalk.
func (r *Report) judgeRatioAtPilots(testRig rig.Rig) error {
	coupled, err := recordIdleLine(testRig)
	if err != nil {
		return err
	}
	testRig.Scenario.Route.GoToReturnDB = math.Inf(1)
	apart, err := recordIdleLine(testRig)
	if err != nil {
		return err
	}
	difference := make([]float32, len(apart))
	for i := range difference {
		difference[i] = coupled[i] - apart[i]
	}

	_, plan := testRig.ReceivedLine()
	wanted, err := pilotsIn(apart, plan)
	if err != nil {
		return err
	}
	crosstalk, err := pilotsIn(difference, plan)
	if err != nil {
		return err
	}

	ratios := make([]labelledValue, len(wanted))
	for i, pilot := range wanted {
		ratioDB := float64(pilot.Level - crosstalk[i].Level)
		ratios[i] = labelledValue{value: min(ratioDB, bestRatioDB), where: lineFrequencyLabel(pilot.FrequencyHz)}
	}
	limit := Limit{
		Clause: "G.221 §2.1", Name: "near-end crosstalk ratio between the two directions at the pilots",
		Bound: AtLeast, Value: 40, Unit: "dB", Source: Recommendation,
	}
	judgeWorst(r, limit, ratios, labelledValue.figure)
	return nil
}

// recordIdleLine returns one segment of the line that reaches the receiving terminal, from when anything that enters at
// the sending terminal has arrived.
func recordIdleLine(testRig rig.Rig) ([]float32, error) {
	tap, plan := testRig.ReceivedLine()
	layout, err := group.NewLayout(plan)
	if err != nil {
		return nil, err
	}
	waitFrames := testRig.PropagationFrames() + rig.Frames(rig.SettleS)

	var recording rig.Recording
	sink := &skippingSink{sink: &recording, skipSamples: waitFrames * layout.Lanes()}
	err = testRig.Run(waitFrames+lineSegmentFrames, nil, map[string]longlines.Sink{tap: sink})
	return recording.Samples, err
}

// pilotsIn reads a plan's pilots in a recording of its line.
func pilotsIn(signal []float32, plan *group.Plan) ([]PilotLevel, error) {
	layout, err := group.NewLayout(plan)
	if err != nil {
		return nil, err
	}
	spectrum, err := spectrumOf(signal, layout.RateHz(), level.Line, LineResolutionHz)
	if err != nil {
		return nil, err
	}
	return ReadPilots(spectrum, plan)
}
