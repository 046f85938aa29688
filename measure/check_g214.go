package measure

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strconv"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/measure/internal/rig"
	"github.com/longlines-fdm/longlines/testsignals"
)

// regulation checks that the line regulators take up changes in the cable's loss, and that they are stable. It reads
// the line itself, since the regulators of the blocks would hide its errors.
func (c *checker) regulation() error {
	pilots := c.rig.SentPlan().Pilots()
	mainPilot := slices.IndexFunc(pilots, func(pilot group.Pilot) bool {
		return pilot.Kind == group.KindLine && pilot.Role == group.RoleFlat
	})
	if mainPilot < 0 {
		return nil
	}
	system := c.section.System

	scenario := c.rig.Noiseless().Scenario
	scenario.Route.Weather = line.Dry
	scenario.Route.TemperatureC = line.NominalTemperatureC
	scenario.Faults.LossDB = 0
	if system.Medium == line.OpenWire { // whose limits are for one span; G.214 is for cable
		return c.judgeDisturbances(scenario)
	}

	scenario.Route.LengthKm = referenceSectionKm(system)
	if err := c.judgeDisturbances(scenario); err != nil {
		return err
	}
	return c.pilotStep(scenario, pilots[mainPilot])
}

// A disturbance is a change that the line regulators should take up, and a limit on the change of level that is left.
type disturbance struct {
	limit Limit
	apply func(*longlines.Scenario)
}

// disturbances lists those that a system is tested with: a flat change of loss each way, if it has a stated range, and
// then warmth for cable or bad weather for open wire.
func disturbances(system line.System) []disturbance {
	const (
		regulatedSectionDB = 1   // the change of level that G.214 allows a regulated section
		wetSpanDB          = 0.5 // G.311 §3
		icedSpanDB         = 1   // G.311 §3
		warmingC           = 15  // a design value
	)
	changeOfLevel := func(clause, cause string, maxDB float64, source Source) Limit {
		return Limit{
			Clause: clause, Name: "change of level " + cause,
			Bound: AtMost, Value: maxDB, Unit: "dB", Source: source,
		}
	}

	var list []disturbance
	if rangeDB := system.Limits.RegulationDB; rangeDB.Value != 0 {
		// The system's clause gives the range, and G.214 what may be left.
		clause := clauseOf(system, rangeDB)
		limit := changeOfLevel(clause, fmt.Sprintf("with ±%g dB of loss", rangeDB.Value), regulatedSectionDB, Design)
		list = append(list,
			disturbance{limit: limit, apply: func(s *longlines.Scenario) { s.Faults.LossDB = rangeDB.Value }},
			disturbance{limit: limit, apply: func(s *longlines.Scenario) { s.Faults.LossDB = -rangeDB.Value }})
	}

	if system.Medium != line.OpenWire {
		return append(list, disturbance{
			limit: changeOfLevel("G.214", fmt.Sprintf("over a section %d °C warmer", warmingC), regulatedSectionDB, Design),
			apply: func(s *longlines.Scenario) { s.Route.TemperatureC += warmingC },
		})
	}

	source := Design // for open-wire systems that only borrow the figures of G.311
	if system.Recommendation == "G.311" {
		source = Recommendation
	}
	wet := disturbance{
		limit: changeOfLevel("G.311 §3", "over a wet span", wetSpanDB, source),
		apply: func(s *longlines.Scenario) { s.Route.Weather = line.Wet },
	}
	iced := disturbance{
		limit: changeOfLevel("G.311 §3", "over an iced span", icedSpanDB, source),
		apply: func(s *longlines.Scenario) { s.Route.Weather = line.Iced },
	}
	return append(list, wet, iced)
}

// judgeDisturbances reads tones in the bottom, middle and top channels of a scenario's line, without and with each
// disturbance, and judges the worst change against each limit.
func (c *checker) judgeDisturbances(scenario longlines.Scenario) error {
	byFrequency := c.rig.ChannelsByFrequency()
	channels := []group.Channel{byFrequency[0], byFrequency[len(byFrequency)/2], byFrequency[len(byFrequency)-1]}
	before, err := c.toneLevelsOnLine(scenario, channels)
	if err != nil {
		return err
	}

	for _, d := range disturbances(c.section.System) {
		disturbed := scenario
		d.apply(&disturbed)
		after, err := c.toneLevelsOnLine(disturbed, channels)
		if err != nil {
			return err
		}
		for i, ch := range channels {
			var inChannel Report
			inChannel.judge(d.limit, math.Abs(float64(after[i]-before[i])), channelLabel(ch.Number))
			c.mergeWorst(inChannel, "")
		}
	}
	return nil
}

// toneLevelsOnLine sends a tone into each of some channels, and reads it with a selective meter on the received line.
// In a small system, a channel may be listed twice running.
func (c *checker) toneLevelsOnLine(scenario longlines.Scenario, channels []group.Channel) ([]level.DBm0, error) {
	const (
		toneHz = 1500 // far from any pilot
		toneS  = 0.2  // longer than the filters' settling and one segment of the line's spectrum
	)
	testRig, err := newRig(c.ctx, scenario, c.options)
	if err != nil {
		return nil, err
	}
	tone := testsignals.Record(testsignals.Tone(toneHz, testToneLevel), toneS)
	var numbers []int
	for _, ch := range channels {
		numbers = append(numbers, ch.Number)
	}
	spectrum, err := lineSpectrum(testRig, rig.SameInput(slices.Compact(numbers), tone))
	if err != nil {
		return nil, err
	}

	levels := make([]level.DBm0, len(channels))
	for i, ch := range channels {
		levels[i], _, err = spectrum.readSelective(rig.LineHz(ch, toneHz))
		if err != nil {
			return nil, err
		}
	}
	return levels, nil
}

const (
	// pilotStepDB is the step in the pilots' level with which G.214 tests the regulators' stability.
	pilotStepDB = 2
	// pilotSegmentS is the length of each reading of the pilot: a design value, short beside a regulator's response.
	pilotSegmentS = 0.032
)

// pilotStep raises the pilots at the start of a regulated section, and judges how the main one moves at its end.
func (c *checker) pilotStep(scenario longlines.Scenario, mainPilot group.Pilot) error {
	const segments = 32 // about a second: one before the step, and the rest after it

	testRig, err := newRig(c.ctx, scenario, c.options)
	if err != nil {
		return err
	}
	testRig.Scenario.Faults.LinePilotDB = 0
	testRig.Scenario.Events = []longlines.Event{{
		AtS: pilotSegmentS,
		Set: map[string]string{"faults.line_pilot_db": strconv.Itoa(pilotStepDB)},
	}}

	tap, plan := testRig.ReceivedLine()
	layout, err := group.NewLayout(plan)
	if err != nil {
		return err
	}
	segmentFrames := rig.Frames(pilotSegmentS)
	recorder := newLevelRecorder(mainPilot.FrequencyHz/float64(layout.RateHz()), segmentFrames*layout.Lanes())

	waitFrames := testRig.PropagationFrames()
	sink := &skippingSink{sink: recorder, skipSamples: waitFrames * layout.Lanes()}
	if err := testRig.Run(waitFrames+segments*segmentFrames, nil, map[string]longlines.Sink{tap: sink}); err != nil {
		return err
	}
	c.judgePilotStep(recorder.levelsDB)
	return nil
}

// judgePilotStep takes a pilot's level in successive segments, of which the first is from before the step. The change
// must never exceed the step, which would be an overshoot, and must have died away by the last quarter.
func (r *Report) judgePilotStep(levelsDB []float64) {
	changesDB := make([]float64, len(levelsDB))
	for i, levelDB := range levelsDB {
		changesDB[i] = math.Abs(levelDB - levelsDB[0])
	}
	judgeFrom := func(limit Limit, firstSegment int) {
		largestDB := slices.Max(changesDB[firstSegment:])
		// The step comes at the start of segment 1, and a reading stands for the middle of its segment.
		afterStepS := (float64(slices.Index(changesDB, largestDB)) - 0.5) * pilotSegmentS
		r.judge(limit, largestDB, fmt.Sprintf("%.2f s", afterStepS))
	}

	overshoot := Limit{
		Clause: "G.214", Name: "change of the pilot after a step of 2 dB",
		Bound: AtMost, Value: pilotStepDB, Unit: "dB", Source: Recommendation,
	}
	judgeFrom(overshoot, 1)

	residue := Limit{ // the clause asks only that it dies away
		Clause: "G.214", Name: "what is left of that step",
		Bound: AtMost, Value: 0.5, Unit: "dB", Source: Design,
	}
	judgeFrom(residue, len(levelsDB)*3/4)
}

// A levelRecorder is a [longlines.Sink] that follows the level of one frequency against time.
//
// For each segment it evaluates a single bin of the DFT: it multiplies the signal by a Hann window and by a complex
// oscillator at that frequency, and sums the products. That costs far less than a whole spectrum of a line signal.
type levelRecorder struct {
	// mixer is at the frequency that is read. The real part of window is a cosine with one cycle in a segment.
	mixer, window  dsp.Oscillator
	segmentSamples int

	// sum is that of the current segment, which has had summedSamples so far.
	sum           complex128
	summedSamples int

	// levelsDB has one for each whole segment, against an arbitrary reference.
	levelsDB []float64
}

func newLevelRecorder(cyclesPerSample float64, segmentSamples int) *levelRecorder {
	return &levelRecorder{
		mixer:          dsp.NewOscillator(cyclesPerSample),
		window:         dsp.NewOscillator(1 / float64(segmentSamples)),
		segmentSamples: segmentSamples,
	}
}

// Write takes the next samples, and records a level for each segment that they complete. It never fails.
func (r *levelRecorder) Write(samples []float32) error {
	for _, sample := range samples {
		hann := 1 - real(r.window.Next())
		r.sum += r.mixer.Next() * complex(float64(sample)*hann, 0)
		r.summedSamples++

		if r.summedSamples == r.segmentSamples {
			r.levelsDB = append(r.levelsDB, level.GainDB(cmplx.Abs(r.sum)))
			r.sum = 0
			r.summedSamples = 0
		}
	}
	return nil
}
