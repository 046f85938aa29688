package channel_test

import (
	"math"
	"slices"
	"testing"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/level"
)

// compandorSteps returns a tone of 1020 Hz that holds each level for a quarter of a second.
func compandorSteps(levels ...level.DBm0) []float32 {
	tone := make([]float32, len(levels)*compandorStep)
	for i := range tone {
		tone[i] = float32(level.Voice.Peak(levels[i/compandorStep]) * math.Sin(2*math.Pi*1020*float64(i)/channel.RateHz))
	}
	return tone
}

const compandorStep = channel.RateHz / 4

func TestCompandorLaw(t *testing.T) {
	for _, c := range []struct{ plain, compressed level.DBm0 }{{6, 3}, {0, 0}, {-20, -10}, {-50, -25}, {-80, -50}} {
		down, up := compandorSteps(c.plain, c.plain), compandorSteps(c.compressed, c.compressed)
		channel.NewCompressor().Process(down)
		channel.NewExpander().Process(up)
		gotDown, gotUp := level.Voice.Measure(down[compandorStep:]), level.Voice.Measure(up[compandorStep:])
		if math.Abs(float64(gotDown-c.compressed)) > 0.1 || math.Abs(float64(gotUp-c.plain)) > 0.1 {
			t.Errorf("%g dBm0 is compressed to %.2f, and %g expanded to %.2f", c.plain, gotDown, c.compressed, gotUp)
		}
	}
}

func TestCompressorAttackAndRecovery(t *testing.T) {
	in := compandorSteps(-16, -4, -16)
	out := slices.Clone(in)
	channel.NewCompressor().Process(out)
	// settled returns when the gain after a step comes within a ratio of its final value.
	settled := func(step int, finalDB, ratio float64) (ms float64) {
		for i := step * compandorStep; i < (step+1)*compandorStep; i++ {
			if gain := float64(out[i]/in[i]) / level.Gain(finalDB); in[i] != 0 && (gain-ratio)*(1-ratio) > 0 {
				return 1000 * float64(i-step*compandorStep) / channel.RateHz
			}
		}
		return math.Inf(1)
	}
	if attack, recovery := settled(1, 2, 1.5), settled(2, 8, 0.75); math.Abs(attack-3) > 0.5 || math.Abs(recovery-13.5) > 0.5 {
		t.Errorf("attack %g ms and recovery %g ms, want 3 and 13.5", attack, recovery)
	}
}

func TestExpanderUndoesCompressor(t *testing.T) {
	want := compandorSteps(-70, 0, -40, -10)
	got := slices.Clone(want)
	channel.NewCompressor().Process(got)
	expander := channel.NewExpander()
	for chunk := range slices.Chunk(got, 13) {
		expander.Process(chunk)
	}
	for i := range got {
		if math.Abs(float64(got[i]-want[i])) > 1e-5*math.Abs(float64(want[i])) {
			t.Fatalf("sample %d is %g, want %g", i, got[i], want[i])
		}
	}
}
