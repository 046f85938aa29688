package measure

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/measure/internal/rig"
	"github.com/longlines-fdm/longlines/testsignals"
)

// hf checks an HF radio-telephone circuit: its band, its gain controls, its suppressor and its echo.
func (c *checker) hf() error {
	if err := c.hfBand(); err != nil {
		return err
	}
	if err := c.hfGainControls(); err != nil {
		return err
	}
	if err := c.hfFalseSuppression(); err != nil {
		return err
	}
	return c.judgeEchoLoss(Limit{
		Clause: "G.451 §2.4", Name: "echo loss at the four-wire points",
		Bound: AtLeast, Value: 50, Unit: "dB", Source: Design,
	})
}

// hfBand checks that the top of the band, where the loss is 3 dB above that at 800 Hz, lies from 2600 to 3000 Hz.
func (c *checker) hfBand() error {
	const edgeLossDB = 3

	_, curve, err := c.circuitResponse()
	if err != nil {
		return err
	}
	c.Curves = append(c.Curves, curve)

	var topHz float64
	for i, lossDB := range curve.Y {
		if lossDB <= edgeLossDB {
			topHz = curve.X[i]
		}
	}
	limit := func(bound Bound, hz float64) Limit {
		return Limit{
			Clause: "G.451 §2.1", Name: "top of the band, 3 dB down",
			Bound: bound, Value: hz, Unit: "Hz", Source: Recommendation,
		}
	}
	c.judge(limit(AtMost, 3000), topHz, "")
	c.judge(limit(AtLeast, 2600), topHz, "")
	return nil
}

// hfGainControls checks the gain controls with steady tones. The sender's should load the transmitter equally for a
// quiet talker and a loud one, unless a compandor restores each one's own level. The receiver's should take out a fade.
func (c *checker) hfGainControls() error {
	const (
		quietDBm0     = -20 // a design value
		loudDBm0      = 0   // a design value
		fadeDB        = 10  // a design value
		deepestFadeDB = 80  // the most that a scenario's faults.fade_db may be
	)
	testRig := c.circuitRig()
	quiet, err := settledToneLevel(testRig, quietDBm0)
	if err != nil {
		return err
	}
	loud, err := settledToneLevel(testRig, loudDBm0)
	if err != nil {
		return err
	}
	testRig.Scenario.Faults.FadeDB = min(testRig.Scenario.Faults.FadeDB+fadeDB, deepestFadeDB)
	faded, err := settledToneLevel(testRig, loudDBm0)
	if err != nil {
		return err
	}

	withinOneDB := func(clause, name string) Limit {
		return Limit{Clause: clause, Name: name, Bound: AtMost, Value: 1, Unit: "dB", Source: Design}
	}
	if testRig.Scenario.Circuit.Compandor {
		errorDB := max(math.Abs(loud-loudDBm0), math.Abs(quiet-quietDBm0))
		c.judge(withinOneDB("G.451 §2.4", "loss to talkers of -20 and 0 dBm0, either way"), errorDB, "")
	} else {
		c.judge(withinOneDB("G.451 §2.2", "change of load between talkers of -20 and 0 dBm0"), math.Abs(loud-quiet), "")
	}
	fadeLimit := withinOneDB("G.451 §2.5", fmt.Sprintf("change of level in a fade of %d dB", fadeDB))
	c.judge(fadeLimit, math.Abs(loud-faded), "")
	return nil
}

// hfFalseSuppression checks how often the noise of the fading path operates B's echo suppressor. B speaks a tone that
// is too faint to break in, so it leaves B only while the suppressor is at rest, and its gaps are timed.
func (c *checker) hfFalseSuppression() error {
	const ( // all design values
		toneHz               = 1000
		toneLevel level.DBm0 = -40
		blockedDB            = 20 // below the tone's level, at which it counts as suppressed
		segmentS             = 0.005
		defaultS             = 20 // long enough for many fades
	)
	testRig := c.circuitRig()
	testRig.Scenario.Route.Fading = c.original.Route.Fading
	testRig.Scenario.B.EchoControl = "suppressor"

	tone := testsignals.Record(testsignals.Tone(toneHz, toneLevel), cmp.Or(testRig.Seconds, defaultS))
	inputs := []rig.Input{{Channel: testRig.CircuitChannel, Signal: tone, Reverse: true}}
	var sent rig.Recording
	if err := testRig.Run(len(tone), inputs, map[string]longlines.Sink{"b.send": &sent}); err != nil {
		return err
	}

	var segments, blocked int
	for segment := range slices.Chunk(rig.AfterSettling(sent.Samples), rig.Frames(segmentS)) {
		segments++
		if level.Voice.Measure(segment) < toneLevel-blockedDB {
			blocked++
		}
	}
	limit := Limit{
		Clause: "G.451 §2.3", Name: "time for which noise operates a suppressor",
		Bound: AtMost, Value: 5, Unit: "%", Source: Design,
	}
	c.judge(limit, 100*float64(blocked)/float64(segments), "")
	return nil
}
