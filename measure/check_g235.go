package measure

import (
	"math"

	"github.com/longlines-fdm/longlines/level"
)

// These are the checks of the 16-channel equipment, whose channels are 3 kHz apart.

// g235ReferenceHz is the frequency at which G.235 states its limits of delay and of linearity.
const g235ReferenceHz = 1000

// g235Response checks the loss and the group delay of the send and the receive equipment, each alone.
func (c *checker) g235Response() error {
	// Figure 1/G.235 is a drawing, so the limits of loss are design values.
	lossBands := []Band{
		{Name: "G.235 §2", FromHz: 200, ToHz: 300, MinLossDB: new(-0.5), MaxLossDB: new(1.5)},
		{Name: "G.235 §2", FromHz: 300, ToHz: 2900, MinLossDB: new(-0.5), MaxLossDB: new(0.5)},
		{Name: "G.235 §2", FromHz: 2900, ToHz: 3050, MinLossDB: new(-0.5), MaxLossDB: new(1.5)},
	}
	for _, stage := range []Stage{Send, Receive} {
		response, err := c.terminalResponse(stage)
		if err != nil {
			return err
		}
		if err := c.judgeBands(response, Design, lossBands...); err != nil {
			return err
		}
		if err := c.judgeG235Delay(response); err != nil {
			return err
		}
	}
	return nil
}

// judgeG235Delay holds one side's group delay to G.235 §3: its value at 1000 Hz, its spread over the middle of the
// band, and its rise above that value towards each edge.
func (r *Report) judgeG235Delay(response StageResponse) error {
	const ( // the edges of the clause's three bands
		lowHz        = 300
		middleLowHz  = 565
		middleHighHz = 2550
		highHz       = 3000
	)
	limit := func(name string, maxMs float64) Limit {
		return Limit{
			Clause: "G.235 §3", Name: response.label() + " " + name,
			Bound: AtMost, Value: maxMs, Unit: "ms", Source: Recommendation,
		}
	}

	referenceMs := response.At(g235ReferenceHz).DelayMs
	r.judge(limit("delay at 1000 Hz", 1), referenceMs, "")

	leastMs, greatestMs := math.Inf(1), math.Inf(-1)
	for _, point := range response.Points {
		if middleLowHz <= point.FrequencyHz && point.FrequencyHz <= middleHighHz {
			leastMs = min(leastMs, point.DelayMs)
			greatestMs = max(greatestMs, point.DelayMs)
		}
	}
	r.judge(limit("delay, spread from 565 to 2550 Hz", 0.75), greatestMs-leastMs, "")

	curve := Curve{
		Title: "Group delay: " + response.label(),
		XAxis: frequencyAxis(),
		YAxis: Axis{Label: "Delay above that at 1000 Hz", Unit: "ms"},
		Edges: []Edge{
			{Limit: limit("delay over that, 300 to 565 Hz", 2), From: lowHz, To: middleLowHz},
			{Limit: limit("delay over that, 2550 to 3000 Hz", 2), From: middleHighHz, To: highHz},
		},
	}
	for _, point := range response.Points {
		if lowHz <= point.FrequencyHz && point.FrequencyHz <= highHz {
			curve.add(point.FrequencyHz, point.DelayMs-referenceMs)
		}
	}
	return r.judgeCurve(curve)
}

// g235Suppression holds the residue of the pilot at 84 kHz to the figure that G.232 has for its own.
func (c *checker) g235Suppression() error {
	scenario, options := c.terminalSetup("8", "9") // on each side of the pilot
	residues, err := Noise(c.ctx, scenario, options)
	if err != nil {
		return err
	}
	limit := Limit{
		Clause: "G.235 §9.1", Name: "residue of the group pilot",
		Bound: AtMost, Value: -73, Unit: "dBm0p", Source: Design,
	}
	judgeWorst(&c.Report, limit, residues, pilotResidueFigure)
	return nil
}

// g235Linearity checks that the gain is constant up to +4 dBm0, and that the limiter takes 3 to 5 dB off it at
// +15 dBm0 (G.235 §6).
func (c *checker) g235Linearity() error {
	const (
		linearToDBm0 = 4
		limitedDBm0  = 15
	)
	scenario, options := c.terminalSetup("3")
	options.ToneHz = g235ReferenceHz
	points, err := Gain(c.ctx, scenario, options)
	if err != nil {
		return err
	}

	limit := func(name string, bound Bound, changeDB float64) Limit {
		return Limit{
			Clause: "G.235 §6", Name: "change of gain " + name,
			Bound: bound, Value: changeDB, Unit: "dB", Source: Recommendation,
		}
	}
	curve := gainCurve("Gain against level: 3 kHz channels", points, 0)
	curve.Edges = []Edge{
		{Limit: limit("up to +4 dBm0", AtLeast, -0.1), From: curve.X[0], To: linearToDBm0},
		{Limit: limit("up to +4 dBm0", AtMost, 0.1), From: curve.X[0], To: linearToDBm0},
		{Limit: limit("at +15 dBm0", AtLeast, -5), From: limitedDBm0, To: limitedDBm0},
		{Limit: limit("at +15 dBm0", AtMost, -3), From: limitedDBm0, To: limitedDBm0},
	}
	return c.judgeCurve(curve)
}

// g235CarrierLeak checks the leak of each channel's carrier.
func (c *checker) g235CarrierLeak() error {
	scenario, options := c.terminalSetup()
	carriers, err := CarrierLeak(c.ctx, scenario, options)
	if err != nil {
		return err
	}
	limit := Limit{
		Clause: "G.235 §5", Name: "carrier leak of a channel",
		Bound: AtMost, Value: -70, Unit: "dBm0", Source: Recommendation,
	}
	c.judgeCarriers(limit, carriers)
	return nil
}

// g235AdjacentCrosstalk checks the noise that a loaded channel puts into the next on each side. The channels'
// sidebands alternate, so it loads one of each kind.
func (c *checker) g235AdjacentCrosstalk() error {
	const load level.DBm0 = 0 // G.235 §7.2

	scenario, options := c.terminalSetup("3", "4")
	testRig, err := newRig(c.ctx, scenario, options)
	if err != nil {
		return err
	}
	ratios, sent, err := adjacentCrosstalk(testRig, load)
	if err != nil {
		return err
	}

	limit := Limit{
		Clause: "G.235 §7.2", Name: "noise from a neighbour at 0 dBm0",
		Bound: AtMost, Value: -60, Unit: "dBm0p", Source: Recommendation,
	}
	judgeWorst(&c.Report, limit, ratios, func(ratio CrosstalkRatio) (float64, string) {
		return max(float64(sent)-ratio.RatioDB, quietestDBm0), channelLabel(ratio.Into)
	})
	return nil
}

// g235ModulatorNoise checks the idle noise of a pair of channel modulators, in a channel that is clear of the pilot and
// in one beside it. It allows the pair twice the -73 dBm0p of each side.
func (c *checker) g235ModulatorNoise() error {
	const readingS = 2 // a design value

	scenario, options := c.terminalSetup("3", "8")
	scenario.Route.Model = c.scenario.Route.Model // which decides whether the terminals have noise
	options.Seconds = readingS
	noises, err := Noise(c.ctx, scenario, options)
	if err != nil {
		return err
	}

	limit := Limit{
		Clause: "G.235 §8", Name: "idle noise of a pair of channel modulators",
		Bound: AtMost, Value: 100, Unit: "pW0p", Source: Recommendation,
	}
	result := c.judgeNoise(limit, noises, func(noise ChannelNoise) level.PW0p { return noise.PW0p })
	result.setBasis(Constant)
	return nil
}
