package measure

import (
	"cmp"
	"math"
	"slices"

	"github.com/longlines-fdm/longlines/measure/internal/rig"
	"github.com/longlines-fdm/longlines/testsignals"
)

// tone sends a test tone over the idle route, and checks its frequency error, hum sidebands, phase jitter and level.
func (c *checker) tone() error {
	scenario, options := c.routeSetup(testsignals.None, toneCheckS, "bottom", "middle", "top")
	tones, err := Tone(c.ctx, scenario, options)
	if err != nil {
		return err
	}
	c.judgeFrequencyError(tones)
	c.judgeModulation(tones)
	c.judgeLevelError(tones)
	return nil
}

// frequencyErrorFigure returns the size of a tone's frequency error, and its channel.
func frequencyErrorFigure(tone ChannelTone) (errorHz float64, where string) {
	return math.Abs(tone.ErrorHz), channelLabel(tone.Channel)
}

// levelErrorFigure returns the size of a tone's loss or gain, and its channel.
func levelErrorFigure(tone ChannelTone) (errorDB float64, where string) {
	return math.Abs(tone.LossDB), channelLabel(tone.Channel)
}

// judgeFrequencyError holds the tones to the loosest limit of any system on the route, if one has a limit.
func (c *checker) judgeFrequencyError(tones []ChannelTone) {
	loosest := slices.MaxFunc(c.rig.SectionPerSystem(), func(x, y rig.Section) int {
		return cmp.Compare(x.System.Limits.FrequencyErrorHz.Value, y.System.Limits.FrequencyErrorHz.Value)
	})
	figure := loosest.System.Limits.FrequencyErrorHz
	if figure.Value > 0 {
		limit := systemLimit(loosest.System, figure, "frequency error", AtMost, "Hz")
		judgeWorst(&c.Report, limit, tones, frequencyErrorFigure)
	}
}

// judgeModulation holds the tones' hum sidebands and phase jitter to G.229. If no tone has a sideband above the noise,
// both results are only bounds.
func (r *Report) judgeModulation(tones []ChannelTone) {
	hasSidebands := slices.ContainsFunc(tones, func(tone ChannelTone) bool { return !tone.AtFloor })

	hum := Limit{
		Clause: "G.229 §1.1", Name: "hum sidebands below the signal",
		Bound: AtLeast, Value: 45, Unit: "dB", Source: Recommendation,
	}
	result, _ := judgeWorst(r, hum, tones, func(tone ChannelTone) (float64, string) {
		return min(tone.SidebandDB, bestRatioDB), channelLabel(tone.Channel)
	})
	if !hasSidebands {
		result.setBasis(FloorBound)
	}

	jitter := Limit{
		Clause: "G.229 §2, Note 1", Name: "phase jitter, peak to peak",
		Bound: AtMost, Value: 6, Unit: "deg", Source: Recommendation,
	}
	result, _ = judgeWorst(r, jitter, tones, func(tone ChannelTone) (float64, string) {
		return tone.JitterDeg, channelLabel(tone.Channel)
	})
	if !hasSidebands {
		result.setBasis(FloorBound)
	}
}

// judgeLevelError holds the tones' levels to a limit for the whole route. G.214 allows a regulated section 1 dB, and
// G.242 as much to each through connection. The errors are independent, so they add as a root sum of squares.
func (c *checker) judgeLevelError(tones []ChannelTone) {
	sources := len(c.rig.Links)
	for _, link := range c.rig.Links {
		sources += len(link.Stations)
	}
	limit := Limit{
		Clause: "G.214", Name: "error of level",
		Bound: AtMost, Value: roundTo(math.Sqrt(float64(sources)), 1), Unit: "dB", Source: Design,
	}
	judgeWorst(&c.Report, limit, tones, levelErrorFigure)
}
