package measure

import (
	"fmt"
	"math"
	"slices"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/measure/internal/rig"
	"github.com/longlines-fdm/longlines/testsignals"
)

// coupling measures the far-end crosstalk between two pairs over one span.
func (c *checker) coupling() error {
	system := c.part.System
	if system.Limits.FarEndDB.Value == 0 {
		return nil
	}
	b := c.rig.Still()
	b.Scenario.Route.OtherSystem, b.Scenario.Route.Weather, b.Seconds = c.part.Name, line.Dry, 0.2
	ratios, err := intelligible(b, b.Rising()[len(b.All)-1].Number, nil)
	ratios = slices.DeleteFunc(ratios, func(r CrosstalkRatio) bool { return r.Coupling != FarEnd })
	c.judgeRatios(limitOf(system, system.Limits.FarEndDB, "far-end crosstalk ratio of a span", AtLeast, "dB"), ratios).as(Constant, true)
	return err
}

// A disturbance is a change that the line regulators should take up.
type disturbance struct {
	Limit
	apply func(*longlines.Scenario)
}

func disturbances(system line.System) []disturbance {
	change := func(clause, cause string, mostDB float64, source Source, apply func(*longlines.Scenario)) disturbance {
		return disturbance{Limit{clause, "change of level " + cause, AtMost, mostDB, "dB", source}, apply}
	}
	var list []disturbance
	if figure := system.Limits.RegulationDB; figure.Value != 0 {
		// The clause gives the range, and G.214 what may be left.
		clause := limitOf(system, figure, "", AtMost, "").Clause
		for _, db := range []float64{figure.Value, -figure.Value} {
			list = append(list, change(clause, fmt.Sprintf("with ±%g dB of loss", figure.Value), 1, Design, func(s *longlines.Scenario) { s.Faults.LossDB = db }))
		}
	}
	if system.Medium != line.OpenWire {
		const stepC = 15
		return append(list, change("G.214", fmt.Sprintf("over a section %d °C warmer", stepC), 1, Design,
			func(s *longlines.Scenario) { s.Route.TemperatureC += stepC }))
	}
	source := Design
	if system.Recommendation == "G.311" {
		source = Recommendation
	}
	return append(list,
		change("G.311 §3", "over a wet span", 0.5, source, func(s *longlines.Scenario) { s.Route.Weather = line.Wet }),
		change("G.311 §3", "over an iced span", 1, source, func(s *longlines.Scenario) { s.Route.Weather = line.Iced }))
}

// sectionKm returns the length of one section of the system's reference circuit.
func sectionKm(system line.System) float64 {
	const homogeneousKm = 280
	if len(system.Stations) == 0 || system.Limits.ReferenceKm == 0 {
		return homogeneousKm
	}
	return system.Limits.ReferenceKm / float64(len(system.Stations)+1)
}

// regulation reads the line itself, since the regulators of the blocks would hide its errors.
func (c *checker) regulation() error {
	pilots := c.rig.SentPlan().Pilots()
	main := slices.IndexFunc(pilots, func(p group.Pilot) bool { return p.Kind == group.KindLine && p.Role == group.RoleFlat })
	if main < 0 {
		return nil
	}
	s := c.rig.Still().Scenario
	s.Route.Weather, s.Route.TemperatureC, s.Faults.LossDB = line.Dry, line.NominalTemperatureC, 0
	if c.part.System.Medium != line.OpenWire {
		s.Route.LengthKm = sectionKm(c.part.System)
	}
	rising := c.rig.Rising()
	channels := []group.Channel{rising[0], rising[len(rising)/2], rising[len(rising)-1]}
	before, err := c.lineLevels(s, channels)
	if err != nil {
		return err
	}
	for _, d := range disturbances(c.part.System) {
		disturbed := s
		d.apply(&disturbed)
		after, err := c.lineLevels(disturbed, channels)
		if err != nil {
			return err
		}
		for i, each := range channels {
			var one Report
			one.judge(d.Limit, math.Abs(float64(after[i]-before[i])), inChannel(each.Number))
			c.addWorse(one, "")
		}
	}
	if c.part.System.Medium == line.OpenWire { // G.214 is for cable
		return nil
	}
	return c.pilotStep(s, pilots[main])
}

// lineLevels sends a tone into each channel, and reads it on the received line.
func (c *checker) lineLevels(s longlines.Scenario, channels []group.Channel) ([]level.DBm0, error) {
	const toneHz = 1500 // far from any pilot
	b, err := newRig(c.ctx, s, c.options)
	if err != nil {
		return nil, err
	}
	var feeds []rig.Feed
	for i, each := range channels {
		if i == 0 || each != channels[i-1] {
			feeds = append(feeds, rig.Feed{Channel: each.Number, Signal: testsignals.Record(testsignals.Tone(toneHz, -10), 0.2)})
		}
	}
	spectrum, err := analyseLine(b, feeds)
	levels := make([]level.DBm0, len(channels))
	for i := 0; i < len(channels) && err == nil; i++ {
		levels[i], _, err = spectrum.readSelective(rig.OnLine(channels[i], toneHz))
	}
	return levels, err
}

func (c *checker) section() error {
	system := c.part.System
	if system.Limits.SectionErrorHz.Value == 0 {
		return nil
	}
	s, o := c.route(testsignals.None, 0.4, "bottom", "top")
	s.Route.LengthKm = sectionKm(system)
	tones, err := Tone(c.ctx, s, o)
	judgeWorst(&c.Report, limitOf(system, system.Limits.SectionErrorHz, "frequency error of a section", AtMost, "Hz"), tones,
		func(t ChannelTone) (float64, string) { return math.Abs(t.ErrorHz), inChannel(t.Channel) })
	return err
}
