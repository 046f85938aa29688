package measure

import (
	"slices"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/measure/internal/rig"
	"github.com/longlines-fdm/longlines/testsignals"
)

// baseband checks the interface of a radio-relay system: the flatness of its baseband, and the blocking of pilots
// where it meets cable.
func (c *checker) baseband() error {
	scenario, options := c.routeSetup(testsignals.None, minSeconds, "bottom", "middle", "top")
	tones, err := Tone(c.ctx, scenario, options)
	if err != nil {
		return err
	}
	limit := Limit{
		Clause: "G.423 §5.2", Name: "error of level across the baseband",
		Bound: AtMost, Value: 2, Unit: "dB", Source: Recommendation,
	}
	judgeWorst(&c.Report, limit, tones, levelErrorFigure)
	return c.pilotBlocking()
}

// pilotBlocking checks that the regulating pilots do not pass from one medium into the next, if the first link of the
// route joins radio to cable.
func (c *checker) pilotBlocking() error {
	const resolutionHz = 250 // a design value: nothing else is left on the line to be told from a pilot

	link := c.rig.Links[0]
	hasRadio := slices.ContainsFunc(link.Sections, isRadioRelay)
	hasCable := slices.ContainsFunc(link.Sections, func(section line.Section) bool { return !isRadioRelay(section) })
	if !hasRadio || !hasCable {
		return nil
	}

	testRig := c.rig.Noiseless()
	testRig.Scenario.Sections = testRig.Scenario.Sections[:len(link.Sections)]
	testRig.Scenario.Route.Regulation = false
	layout, err := group.NewLayout(link.Plan)
	if err != nil {
		return err
	}
	residue, err := sentPilotResidue(testRig)
	if err != nil {
		return err
	}
	spectrum, err := spectrumOf(residue, layout.RateHz(), level.Line, resolutionHz)
	if err != nil {
		return err
	}

	regulating := selectWhere(link.Plan.Pilots(), func(pilot group.Pilot) bool {
		return pilot.Kind == group.KindLine && pilot.Role != group.RoleMonitor
	})
	limit := Limit{
		Clause: "G.423 §3.1", Name: "regulating pilot beyond the joint of radio and cable",
		Bound: AtMost, Value: -50, Unit: "dBm0", Source: Recommendation,
	}
	judgeWorst(&c.Report, limit, regulating, func(pilot group.Pilot) (float64, string) {
		found, _ := spectrum.Peak(pilot.FrequencyHz-resolutionHz, pilot.FrequencyHz+resolutionHz)
		return max(float64(found), quietestDBm0), lineFrequencyLabel(pilot.FrequencyHz)
	})
	return nil
}

// pilotsOffDB is the change in the pilots' level that a check makes to switch them off.
const pilotsOffDB = -100

// sentPilotResidue returns what reaches B of the line pilots that A sends. A later section sends pilots of its own at
// the same frequencies, so this is the difference between the line signals with A's pilots on and off.
func sentPilotResidue(testRig rig.Rig) ([]float32, error) {
	const seconds = 0.02 // several segments of the spectrum

	var on, off rig.Recording
	if err := testRig.Run(rig.Frames(seconds), nil, map[string]longlines.Sink{"line.ab": &on}); err != nil {
		return nil, err
	}
	testRig.Scenario.Faults.LinePilotDB = pilotsOffDB
	if err := testRig.Run(rig.Frames(seconds), nil, map[string]longlines.Sink{"line.ab": &off}); err != nil {
		return nil, err
	}

	difference := on.Samples
	for i := range difference {
		difference[i] -= off.Samples[i]
	}
	return difference, nil
}
