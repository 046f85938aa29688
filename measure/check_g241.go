package measure

import (
	"fmt"
	"math"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/line"
)

// pilots checks the level of every pilot as it is sent and as it is received, and the line pilots against the sending
// system's own Recommendation.
func (c *checker) pilots() error {
	pilots, err := Pilots(c.ctx, c.scenario, c.options)
	if err != nil {
		return err
	}
	sent := selectWhere(pilots, func(pilot PilotLevel) bool { return pilot.Point == sentPoint })
	received := selectWhere(pilots, func(pilot PilotLevel) bool { return pilot.Point == receivedPoint })
	levelError := func(pilot PilotLevel) (float64, string) {
		return math.Abs(pilot.ErrorDB), lineFrequencyLabel(pilot.FrequencyHz)
	}

	sentLimit := Limit{
		Clause: "G.241 §3", Name: "error of a pilot as sent",
		Bound: AtMost, Value: 0.1, Unit: "dB", Source: Recommendation,
	}
	result, _ := judgeWorst(&c.Report, sentLimit, sent, levelError)
	result.setBasis(Constant)

	receivedLimit := Limit{
		Clause: "G.241 §1", Name: "error of a pilot as received",
		Bound: AtMost, Value: 4, Unit: "dB", Source: Recommendation,
	}
	judgeWorst(&c.Report, receivedLimit, received, levelError)

	linePilots := selectWhere(sent, func(pilot PilotLevel) bool { return pilot.Block == group.KindLine.String() })
	c.judgeLinePilots(c.rig.SendingSection().System, linePilots)
	return nil
}

// judgeLinePilots holds the line pilots, as they are sent, to the level and the accuracy of frequency that the system's
// Recommendation gives, whatever its plan says of them.
func (r *Report) judgeLinePilots(system line.System, sent []PilotLevel) {
	if system.Limits.LinePilotDBm0.Value != 0 {
		r.judgeLinePilotLevels(system, sent)
	}
	if system.Limits.PilotError.Value != 0 {
		r.judgeLinePilotFrequencies(system, sent)
	}
}

// judgeLinePilotLevels holds the line pilots to the system's nominal level. On open wire that is the highest allowed,
// so only an excess counts.
func (r *Report) judgeLinePilotLevels(system line.System, sent []PilotLevel) {
	// Only G.332 §2.1 says how closely a pilot is set, so on media other than coaxial cable this is a design value.
	const toleranceDB = 0.1

	nominal := system.Limits.LinePilotDBm0
	name := fmt.Sprintf("error of a line pilot against %g dBm0", nominal.Value)
	limit := systemLimit(system, line.Limit{Clause: nominal.Clause, Value: toleranceDB}, name, AtMost, "dB")
	if system.Medium != line.Coaxial {
		limit.Source = Design
	}

	result, _ := judgeWorst(r, limit, sent, func(pilot PilotLevel) (float64, string) {
		errorDB := float64(pilot.Level) - nominal.Value
		if system.Medium == line.OpenWire {
			errorDB = max(errorDB, 0)
		}
		return math.Abs(errorDB), lineFrequencyLabel(pilot.FrequencyHz)
	})
	result.setBasis(Constant)
}

// judgeLinePilotFrequencies holds the line pilots' errors of frequency, in parts per million, to the system's limit.
func (r *Report) judgeLinePilotFrequencies(system line.System, sent []PilotLevel) {
	const million = 1e6

	figure := system.Limits.PilotError
	figure.Value = roundTo(figure.Value*million, 2)
	limit := systemLimit(system, figure, "frequency error of a line pilot", AtMost, "ppm")

	result, _ := judgeWorst(r, limit, sent, func(pilot PilotLevel) (float64, string) {
		return million * math.Abs(pilot.ErrorHz) / pilot.FrequencyHz, lineFrequencyLabel(pilot.FrequencyHz)
	})
	result.setBasis(Constant)
}
