package measure

import (
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/testsignals"
)

// homogeneousSectionKm is the length of one of the nine sections of the usual reference circuit of 2500 km (G.222).
const homogeneousSectionKm = 280

// referenceSectionKm returns the length of one section of a system's reference circuit, or the usual length if the
// system has no such circuit.
func referenceSectionKm(system line.System) float64 {
	if len(system.Stations) == 0 || system.Limits.ReferenceKm == 0 {
		return homogeneousSectionKm
	}
	return system.Limits.ReferenceKm / float64(len(system.Stations)+1)
}

// coupling checks the far-end crosstalk between two pairs over one dry span, in the top channel, where it is worst.
func (c *checker) coupling() error {
	system := c.section.System
	if system.Limits.FarEndDB.Value == 0 {
		return nil
	}
	testRig := c.rig.Noiseless()
	testRig.Scenario.Route.OtherSystem = c.section.SystemKey
	testRig.Scenario.Route.Weather = line.Dry
	testRig.Seconds = minSeconds

	ratios, err := intelligibleCrosstalk(testRig, testRig.TopChannel().Number, nil)
	if err != nil {
		return err
	}
	limit := systemLimit(system, system.Limits.FarEndDB, "far-end crosstalk ratio of a span", AtLeast, "dB")
	result := c.judgeRatios(limit, withCoupling(ratios, FarEnd))
	result.setBasis(Constant)
	return nil
}

// sectionFrequencyError checks the frequency error over one section of the system's reference circuit.
func (c *checker) sectionFrequencyError() error {
	system := c.section.System
	if system.Limits.SectionErrorHz.Value == 0 {
		return nil
	}
	scenario, options := c.routeSetup(testsignals.None, toneCheckS, "bottom", "top")
	scenario.Route.LengthKm = referenceSectionKm(system)
	tones, err := Tone(c.ctx, scenario, options)
	if err != nil {
		return err
	}

	limit := systemLimit(system, system.Limits.SectionErrorHz, "frequency error of a section", AtMost, "Hz")
	judgeWorst(&c.Report, limit, tones, frequencyErrorFigure)
	return nil
}
