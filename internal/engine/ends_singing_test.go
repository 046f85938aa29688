package engine_test

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/measure/budget"
)

// endsLoops are plant whose loop gain peaks at the bottom of the band, at the top, and nowhere.
var endsLoops = map[string]string{
	"low":  "",
	"high": "a.balance=100+20mH b.balance=100+20mH",
	"flat": "a.port=600 b.port=600 a.loop_km=0 b.loop_km=0",
}

// endsOpenLoop measures the gain round the loop with tones, opening it at each end in turn.
func endsOpenLoop(t *testing.T, s longlines.Scenario) []complex128 {
	t.Helper()
	s.Route.TerminalNoise = false
	comb, openA, openB := endsComb(-20, 1), s, s
	openA.A.Termination, openB.B.Termination = "four-wire", "four-wire"
	fromA := endsRun(t, openA, 1, comb, nil, "a.send", "a.receive")
	fromB := endsRun(t, openB, 1, nil, comb, "a.send", "a.receive")
	sent, returned := endsTones(fromA["a.send"]), endsTones(fromA["a.receive"])
	in, out := endsTones(fromB["a.receive"]), endsTones(fromB["a.send"])
	loop := make([]complex128, len(sent))
	for k := 100 / endsCombHz; k < 3700/endsCombHz; k++ {
		loop[k] = returned[k] / sent[k] * out[k] / in[k]
	}
	return loop
}

// endsWithLoopGain sets the circuit's loss for a peak gain round the loop, and returns the loop's gains.
func endsWithLoopGain(t *testing.T, settings string, peakDB float64) (longlines.Scenario, []complex128) {
	t.Helper()
	s := endsScenario(t, "singing", endsSmall+"route.extra_delay_ms=2 "+settings)
	loop := endsOpenLoop(t, s)
	changeDB := peakDB - level.GainDB(cmplx.Abs(loop[endsStrongest(loop)]))
	s.Circuit.LossDB -= changeDB / 2
	for k := range loop {
		loop[k] *= complex(level.Gain(changeDB), 0)
	}
	return s, loop
}

func endsStrongest(tones []complex128) int {
	sizes := make([]float64, len(tones))
	for k, c := range tones {
		sizes[k] = cmplx.Abs(c)
	}
	return slices.Index(sizes, slices.Max(sizes))
}

func TestALoopWithGainSingsWhereItsPhaseIsZero(t *testing.T) {
	for name, settings := range endsLoops {
		t.Run(name, func(t *testing.T) {
			s, loop := endsWithLoopGain(t, settings+" route.extra_delay_ms=15", 1)
			const seconds = 6
			call := endsRun(t, s, seconds, nil, nil, "b.receive")
			song := call["b.receive"]

			k := endsStrongest(endsTones(song))
			hz := song.between(seconds-0.5, seconds).frequencyNear(float64(k * endsCombHz))
			turnPerHz := cmplx.Phase(loop[k+1]/loop[k-1]) / (2 * endsCombHz)
			gain := loop[k] * cmplx.Rect(1, turnPerHz*(hz-float64(k*endsCombHz)))
			plantWant(t, "the loop's phase at the song, in degrees", cmplx.Phase(gain)*180/math.Pi, 0, 3)
			if cmplx.Abs(gain) <= 1 {
				t.Errorf("it sings at %.1f Hz, where the loop gain is %.3f", hz, cmplx.Abs(gain))
			}

			onset := slices.IndexFunc(song, func(x float32) bool { return float64(x) > level.Voice.Peak(0) })
			trips := float64(onset) / plantRateHz / (-turnPerHz / (2 * math.Pi))
			t.Logf("%.1f Hz reaches 0 dBm0 after %.0f round trips", hz, trips)
			if onset < 0 || trips > 100 {
				t.Error("want at most 100")
			}
			if start := endsLevel(song.between(0, 0.05)); start > -50 {
				t.Errorf("the song starts at %.1f dBm0, and not from the noise", start)
			}
		})
	}
}

func TestTheLimiterBoundsSingingOnTheLine(t *testing.T) {
	for _, settings := range []string{"", "route.frequency_offset_hz=5", "circuit.loss_db=-20 route.frequency_offset_hz=-40 route.oscillator_error=true"} {
		call := endsRun(t, endsScenario(t, "singing", endsSmall+settings), 2, nil, nil, "line.ab", "line.ba")
		for _, point := range []string{"line.ab", "line.ba"} {
			got := level.Line.Measure(call[point][len(call[point])*3/4:])
			t.Logf("%s %s: %.1f dBm0", settings, point, got)
			if got < 0 || got > 12 {
				t.Error("want singing, at up to +12 dBm0 (G.232 §8)")
			}
		}
	}
}

func TestALoopWithOneDecibelOfMarginIsQuietAndRipples(t *testing.T) {
	for name, settings := range endsLoops {
		t.Run(name, func(t *testing.T) {
			s, loop := endsWithLoopGain(t, settings, -1)
			if got := endsLevel(endsRun(t, s, 2, nil, nil, "b.receive")["b.receive"].between(1.5, 2)); got > -50 {
				t.Errorf("the idle circuit has %.1f dBm0", got)
			}
			plan, err := budget.Draw(s)
			if err != nil {
				t.Fatal(err)
			}
			plantWant(t, "the margin on paper", plan.Loop.MarginDB, 1, 0.3)

			// G.121 B-7: closing the loop adds a loss of 20 log |1 - its gain|.
			s.Route.TerminalNoise = false
			comb := endsComb(-30, 2)
			closed := endsTones(endsRun(t, s, 2, comb, nil)["b"])
			s.A.RPadDB = 60
			open := endsTones(endsRun(t, s, 2, comb, nil)["b"])
			var worstDB, peakDB float64
			for k := 300 / endsCombHz; k <= 3400/endsCombHz; k++ {
				gotDB := level.GainDB(cmplx.Abs(closed[k] / open[k]))
				worstDB, peakDB = max(worstDB, math.Abs(gotDB+level.GainDB(cmplx.Abs(1-loop[k])))), max(peakDB, gotDB)
			}
			plantWant(t, "the departure from B-7", worstDB, 0, 0.1)
			if peakDB < 10 {
				t.Errorf("the highest peak is only %.1f dB", peakDB)
			}
		})
	}
}
