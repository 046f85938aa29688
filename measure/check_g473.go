package measure

import (
	"cmp"
	"fmt"
	"math"

	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/measure/internal/rig"
	"github.com/longlines-fdm/longlines/testsignals"
)

// maritime checks a maritime satellite circuit: its response, loss, stability, noise and echo.
func (c *checker) maritime() error {
	response, curve, err := c.circuitResponse()
	if err != nil {
		return err
	}
	curve.Edges = maritimeLossEdges()
	if err := c.judgeCurve(curve); err != nil {
		return err
	}
	if err := c.maritimeLoss(); err != nil {
		return err
	}
	if err := c.maritimeStability(response); err != nil {
		return err
	}
	if err := c.maritimeNoise(); err != nil {
		return err
	}
	// The text of §6.7 says "not above", a slip: Supplement 23 §1.4.2 asks for at least this.
	return c.judgeEchoLoss(Limit{
		Clause: "G.473 §6.7", Name: "echo loss at the four-wire points",
		Bound: AtLeast, Value: 56, Unit: "dB", Source: Recommendation,
	})
}

// maritimeLossEdges returns the limits of Table 3/G.473 on the loss against that at 800 Hz, without the relaxations
// that it allows a band of 300 to 3000 Hz.
func maritimeLossEdges() []Edge {
	edge := func(fromHz, toHz float64, bound Bound, lossDB float64) Edge {
		limit := Limit{
			Clause: "G.473 §6.4", Name: fmt.Sprintf("loss from %g to %g Hz", fromHz, toHz),
			Bound: bound, Value: lossDB, Unit: "dB", Source: Recommendation,
		}
		return Edge{Limit: limit, From: fromHz, To: toHz}
	}
	return []Edge{
		edge(0, 290, AtLeast, 0),
		edge(300, 3400, AtLeast, -1),
		edge(3410, nyquistHz, AtLeast, 0),
		edge(300, 400, AtMost, 3.5),
		edge(400, 600, AtMost, 2),
		edge(600, 2400, AtMost, 1),
		edge(2400, 2700, AtMost, 2),
		edge(2700, 3000, AtMost, 3.5),
	}
}

// maritimeLoss checks that the circuit's loss, with its pad, is one of the two nominal values of G.473 §6.2. It is
// measured at the compandor's unaffected level.
func (c *checker) maritimeLoss() error {
	const (
		fourWireLossDB = 2   // G.473 §6.2
		twoWireLossDB  = 5.5 // G.473 §6.2
		unaffectedDBm0 = 0   // at which a compandor has no gain
	)
	testRig := c.circuitRig()
	testRig.Scenario.Circuit.LossDB = c.original.Circuit.LossDB
	receivedDBm0, err := settledToneLevel(testRig, unaffectedDBm0)
	if err != nil {
		return err
	}
	lossDB := unaffectedDBm0 - receivedDBm0

	limit := Limit{ // note 2 allows 0.5 dB more
		Clause: "G.473 §6.2", Name: "error of loss, against the nearer of 2 and 5.5 dB",
		Bound: AtMost, Value: 0.5, Unit: "dB", Source: Design,
	}
	errorDB := min(math.Abs(lossDB-fourWireLossDB), math.Abs(lossDB-twoWireLossDB))
	result := c.judge(limit, errorDB, "")
	result.setBasis(Constant)
	return nil
}

// maritimeStability checks the least loss of the path a-b, which goes out to the ship, across its hybrid, and back. It
// takes the response of the circuit one way, and tries the ship's telephone as it is, open and short-circuited.
func (c *checker) maritimeStability(oneWay StageResponse) error {
	padDB := c.original.Circuit.LossDB

	var losses []labelledValue
	for _, telephone := range []string{c.original.A.Set, "open", "short"} {
		// The ship is end A, and it is B's hybrid that can be measured.
		scenario := c.original
		scenario.B = scenario.A
		scenario.B.Set = telephone
		acrossHybrid, err := hybridResponse(scenario)
		if err != nil {
			return err
		}

		for _, point := range oneWay.Points {
			lossDB := 2*(point.LossDB+padDB) + acrossHybrid.At(point.FrequencyHz).LossDB
			where := fmt.Sprintf("%g Hz, set %s", point.FrequencyHz, telephone)
			losses = append(losses, labelledValue{value: min(lossDB, bestRatioDB), where: where})
		}
	}

	limit := Limit{
		Clause: "G.473 §4.2", Name: "loss of the path a-b",
		Bound: AtLeast, Value: 12, Unit: "dB", Source: Recommendation,
	}
	judgeWorst(&c.Report, limit, losses, labelledValue.figure)
	return nil
}

// maritimeNoise checks the subjectively equivalent noise at several levels of speech, for which a tone stands.
//
// An expander lets more noise through during speech than in its pauses. The equivalent noise, in decibels, is one
// third of the first and two thirds of the second (Supplement 23 §1.2.4).
func (c *checker) maritimeNoise() error {
	testRig := c.circuitRig()
	testRig.Scenario.Route.Fading = c.original.Route.Fading
	idleDBm0p, err := noiseBesideTone(testRig, Floor)
	if err != nil {
		return err
	}

	// The corners of Figure 4/G.473, from Supplement 23 §2.3.4.
	corners := []struct{ speechDBm0, minRatioDB float64 }{
		{speechDBm0: -40, minRatioDB: 10},
		{speechDBm0: -35, minRatioDB: 15},
		{speechDBm0: -20, minRatioDB: 26},
		{speechDBm0: 0, minRatioDB: 26},
	}
	worst := labelledValue{value: math.Inf(-1)}
	for _, corner := range corners {
		duringSpeechDBm0p, err := noiseBesideTone(testRig, level.DBm0(corner.speechDBm0))
		if err != nil {
			return err
		}
		equivalentDBm0p := max((duringSpeechDBm0p+2*idleDBm0p)/3, quietestDBm0)
		speechLabel := fmt.Sprintf("%g dBm0", corner.speechDBm0)
		if equivalentDBm0p > worst.value {
			worst = labelledValue{value: equivalentDBm0p, where: speechLabel}
		}

		limit := Limit{
			Clause: "G.473 §6.6", Name: "speech to equivalent noise, for " + speechLabel,
			Bound: AtLeast, Value: corner.minRatioDB, Unit: "dB", Source: Recommendation,
		}
		c.judge(limit, corner.speechDBm0-equivalentDBm0p, "")
	}

	longTerm := Limit{
		Clause: "G.473 §6.6", Name: "equivalent noise, against the long-term aim",
		Bound: AtMost, Value: 10000, Unit: "pW0p", Source: Recommendation,
	}
	c.judge(longTerm, float64(level.DBm0p(worst.value).PW0p()), worst.where)
	return nil
}

// noiseBesideTone sends a test tone over the circuit, and returns the weighted noise that arrives with it. This is a
// reading of notched noise: the tone holds the compandor's gain, and the meter leaves out a band about it.
func noiseBesideTone(testRig rig.Rig, sent level.DBm0) (dBm0p float64, err error) {
	const (
		notchHz      = 40          // to each side of the tone: a design value
		resolutionHz = notchHz / 5 // so that the tone's main lobe, of four bins to each side, lies in the notch
		settleS      = 0.2         // for the compandor
	)
	readingS := cmp.Or(testRig.Seconds, noiseReadingS)
	tone := testsignals.Record(testsignals.Tone(testToneHz, sent), settleS+readingS)
	received, err := testRig.TransmitOne(testRig.CircuitChannel, tone)
	if err != nil {
		return 0, err
	}
	spectrum, err := voiceSpectrum(lastSeconds(received, readingS), resolutionHz)
	if err != nil {
		return 0, err
	}

	below := spectrum.Band(0, testToneHz-notchHz, level.Psophometric)
	above := spectrum.Band(testToneHz+notchHz, nyquistHz, level.Psophometric)
	return level.PowerDB(level.PowerRatio(float64(below)) + level.PowerRatio(float64(above))), nil
}
