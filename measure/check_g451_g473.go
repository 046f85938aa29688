package measure

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/measure/internal/rig"
	"github.com/longlines-fdm/longlines/testsignals"
)

// steadyCircuit returns the rig on the circuit's own channel, with its compandor and no fading.
func (c *checker) steadyCircuit() rig.Rig {
	b := c.rig
	b.Channels, b.Scenario.Route.Fading, b.Scenario.Circuit.Compandor = nil, false, c.original.Circuit.Compandor
	return b
}

// throughCircuit returns the last seconds of what arrives of a signal.
func throughCircuit(b rig.Rig, signal []float32, seconds float64) ([]float32, error) {
	heard, err := b.Carry(len(signal), []rig.Feed{{Channel: b.Circuit, Signal: signal}}, []int{b.Circuit})
	if err != nil {
		return nil, err
	}
	return heard[0][len(signal)-rig.Frames(seconds):], nil
}

// arrivingLevel sends a tone for long enough that every gain settles.
func arrivingLevel(b rig.Rig, sent level.DBm0) (float64, error) {
	const toneHz = channel.ReferenceHz + 4 // a rectifier misreads a tone that is locked to the samples
	heard, err := throughCircuit(b, testsignals.Record(testsignals.Tone(toneHz, sent), 1.6), 0.2)
	if err != nil {
		return 0, err
	}
	tone, err := ReadTone(heard, b.Scenario.Faults.MainsHz)
	return float64(tone.Level), err
}

// circuitResponse returns the circuit's response, and its loss against that at 800 Hz.
func (c *checker) circuitResponse() (StageResponse, Curve, error) {
	curve := Curve{Title: "Loss of the radio circuit", XAxis: Axis{"Frequency", "Hz"}, YAxis: Axis{"Loss against that at 800 Hz", "dB"}}
	all, err := responses(c.steadyCircuit(), 0)
	if err != nil {
		return StageResponse{}, curve, err
	}
	r := all[0]
	referenceDB := r.At(channel.ReferenceHz).LossDB
	for _, p := range r.Points {
		curve.X, curve.Y = append(curve.X, p.FrequencyHz), append(curve.Y, min(p.LossDB-referenceDB, bestRatioDB))
	}
	return r, curve, nil
}

func (c *checker) hf() error { return cmp.Or(c.hfBand(), c.hfLevels(), c.hfSuppressors()) }

func (c *checker) hfBand() error {
	const edgeDB = 3
	_, curve, err := c.circuitResponse()
	if err != nil {
		return err
	}
	var topHz float64
	for i, lossDB := range curve.Y {
		if lossDB <= edgeDB {
			topHz = curve.X[i]
		}
	}
	c.Curves = append(c.Curves, curve)
	c.judge(Limit{"G.451 §2.1", "top of the band, 3 dB down", AtMost, 3000, "Hz", Recommendation}, topHz, "")
	c.judge(Limit{"G.451 §2.1", "top of the band, 3 dB down", AtLeast, 2600, "Hz", Recommendation}, topHz, "")
	return nil
}

func (c *checker) hfLevels() error {
	const fadeDB, deepestDB = 10, 80
	b := c.steadyCircuit()
	quiet, errQuiet := arrivingLevel(b, -20)
	loud, errLoud := arrivingLevel(b, 0)
	b.Scenario.Faults.FadeDB = min(b.Scenario.Faults.FadeDB+fadeDB, deepestDB)
	faded, errFaded := arrivingLevel(b, 0)
	if b.Scenario.Circuit.Compandor {
		c.judge(Limit{"G.451 §2.4", "loss to talkers of -20 and 0 dBm0, either way", AtMost, 1, "dB", Design}, max(math.Abs(loud), math.Abs(quiet+20)), "")
	} else {
		c.judge(Limit{"G.451 §2.2", "change of load between talkers of -20 and 0 dBm0", AtMost, 1, "dB", Design}, math.Abs(loud-quiet), "")
	}
	c.judge(Limit{"G.451 §2.5", fmt.Sprintf("change of level in a fade of %d dB", fadeDB), AtMost, 1, "dB", Design}, math.Abs(loud-faded), "")
	return cmp.Or(errQuiet, errLoud, errFaded)
}

func (c *checker) hfSuppressors() error {
	// Too faint to break in, the tone leaves B only while the suppressor is at rest.
	const faint, blockedDB, windowS = -40, 20, 0.005
	b := c.steadyCircuit()
	b.Scenario.Route.Fading, b.Scenario.B.EchoControl = c.original.Route.Fading, "suppressor"
	tone := testsignals.Record(testsignals.Tone(1000, faint), cmp.Or(b.Seconds, 20))
	var sent rig.Recording
	if err := b.Run(len(tone), []rig.Feed{{Channel: b.Circuit, Signal: tone, Reverse: true}}, map[string]longlines.Sink{"b.send": &sent}); err != nil {
		return err
	}
	var windows, blocked float64
	for window := range slices.Chunk(rig.Settled(sent.Samples), rig.Frames(windowS)) {
		if windows++; level.Voice.Measure(window) < faint-blockedDB {
			blocked++
		}
	}
	c.judge(Limit{"G.451 §2.3", "time for which noise operates a suppressor", AtMost, 5, "%", Design}, 100*blocked/windows, "")
	return c.judgeEchoLoss(Limit{"G.451 §2.4", "echo loss at the four-wire points", AtLeast, 50, "dB", Design})
}

// judgeEchoLoss sends the conventional telephone signal to each end in turn, as the scenario has it.
func (c *checker) judgeEchoLoss(l Limit) error {
	const seconds, lastS = 2, 0.5
	type echo struct {
		end    string
		lossDB float64
	}
	var echoes []echo
	for _, end := range []string{"a", "b"} {
		b := c.steadyCircuit()
		if end == "a" {
			b.Scenario.A = c.original.A
		} else {
			b.Scenario.B = c.original.B
		}
		signal := testsignals.Record(testsignals.G227(-10, uint64(b.Scenario.Seed)), seconds)
		var received, returned rig.Recording
		taps := map[string]longlines.Sink{end + ".receive": &received, end + ".send": &returned}
		if err := b.Run(b.FlightFrames()+len(signal), []rig.Feed{{Channel: b.Circuit, Signal: signal, Reverse: end == "a"}}, taps); err != nil {
			return err
		}
		last := func(r rig.Recording) float64 {
			return float64(max(level.Voice.Measure(r.Samples[len(r.Samples)-rig.Frames(lastS):]), Floor))
		}
		echoes = append(echoes, echo{end, min(last(received)-last(returned), bestRatioDB)})
	}
	judgeWorst(&c.Report, l, echoes, func(e echo) (float64, string) { return e.lossDB, "end " + e.end })
	return nil
}

func (c *checker) maritime() error {
	// The text of §6.7 says "not above", a slip: Supplement 23 §1.4.2 asks for at least this.
	echo := Limit{"G.473 §6.7", "echo loss at the four-wire points", AtLeast, 56, "dB", Recommendation}
	return cmp.Or(c.maritimeResponse(), c.maritimeNoise(), c.judgeEchoLoss(echo))
}

func (c *checker) maritimeResponse() error {
	route, curve, err := c.circuitResponse()
	if err != nil {
		return err
	}
	edge := func(fromHz, toHz float64, bound Bound, db float64) Edge {
		name := fmt.Sprintf("loss from %g to %g Hz", fromHz, toHz)
		return Edge{Limit: Limit{"G.473 §6.4", name, bound, db, "dB", Recommendation}, From: fromHz, To: toHz}
	}
	// Table 3, without the relaxations that it allows a band of 300 to 3000 Hz.
	curve.Edges = []Edge{
		edge(0, 290, AtLeast, 0), edge(300, 3400, AtLeast, -1), edge(3410, nyquistHz, AtLeast, 0),
		edge(300, 400, AtMost, 3.5), edge(400, 600, AtMost, 2), edge(600, 2400, AtMost, 1), edge(2400, 2700, AtMost, 2), edge(2700, 3000, AtMost, 3.5),
	}
	if err := c.judgeCurve(curve); err != nil {
		return err
	}

	// The loss is measured at the compandor's unaffected level. Note 2 allows 0.5 dB more.
	const fourWireDB, twoWireDB = 2, 5.5
	b, padDB := c.steadyCircuit(), c.original.Circuit.LossDB
	b.Scenario.Circuit.LossDB = padDB
	arriving, err := arrivingLevel(b, 0)
	if err != nil {
		return err
	}
	c.judge(Limit{"G.473 §6.2", "error of loss, against the nearer of 2 and 5.5 dB", AtMost, 0.5, "dB", Design},
		min(math.Abs(arriving+fourWireDB), math.Abs(arriving+twoWireDB)), "").as(Constant, true)

	// The path a-b goes out to the ship, across its hybrid, and back.
	type point struct {
		lossDB float64
		where  string
	}
	var path []point
	for _, set := range []string{c.original.A.Set, "open", "short"} {
		ship := c.original
		ship.B, ship.B.Set = ship.A, set
		across, err := hybridResponse(ship)
		if err != nil {
			return err
		}
		for _, p := range route.Points {
			lossDB := 2*(p.LossDB+padDB) + across.At(p.FrequencyHz).LossDB
			path = append(path, point{min(lossDB, bestRatioDB), fmt.Sprintf("%g Hz, set %s", p.FrequencyHz, set)})
		}
	}
	judgeWorst(&c.Report, Limit{"G.473 §4.2", "loss of the path a-b", AtLeast, 12, "dB", Recommendation}, path,
		func(p point) (float64, string) { return p.lossDB, p.where })
	return nil
}

func (c *checker) maritimeNoise() error {
	const toneHz, notchHz = 1020, 40
	b := c.steadyCircuit()
	b.Scenario.Route.Fading = c.original.Route.Fading
	seconds := cmp.Or(b.Seconds, 1)
	beside := func(signal testsignals.Signal) (dBm0p float64, err error) {
		heard, err := throughCircuit(b, testsignals.Record(signal, 0.2+seconds), seconds)
		if err != nil {
			return 0, err
		}
		s, err := analyse(heard, notchHz/5)
		if err != nil {
			return 0, err
		}
		below, above := s.Band(0, toneHz-notchHz, level.Psophometric), s.Band(toneHz+notchHz, nyquistHz, level.Psophometric)
		return level.PowerDB(level.PowerRatio(float64(below)) + level.PowerRatio(float64(above))), nil
	}
	idle, err := beside(testsignals.Tone(toneHz, Floor))
	worst, worstAt := math.Inf(-1), ""
	// The corners of Figure 4, from Supplement 23 §2.3.4.
	for _, corner := range []struct{ speech, ratioDB float64 }{{-40, 10}, {-35, 15}, {-20, 26}, {0, 26}} {
		during, errDuring := beside(testsignals.Tone(toneHz, level.DBm0(corner.speech)))
		if err = cmp.Or(err, errDuring); err != nil {
			return err
		}
		effective, where := max((during+2*idle)/3, quietestLevel), fmt.Sprintf("%g dBm0", corner.speech)
		c.judge(Limit{"G.473 §6.6", "speech to equivalent noise, for " + where, AtLeast, corner.ratioDB, "dB", Recommendation}, corner.speech-effective, "")
		if effective > worst {
			worst, worstAt = effective, where
		}
	}
	c.judge(Limit{"G.473 §6.6", "equivalent noise, against the long-term aim", AtMost, 10000, "pW0p", Recommendation}, float64(level.DBm0p(worst).PW0p()), worstAt)
	return nil
}
