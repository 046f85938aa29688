package level_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/longlines-fdm/longlines/level"
)

func TestPsophometerOnFlatNoise(t *testing.T) {
	const fromHz, toHz, lowerDB = 300, 3400, 2.5 // G.223 §4
	var sum float64
	for hz := fromHz + 0.5; hz < toHz; hz++ {
		sum += level.PowerRatio(level.Psophometric(hz))
	}
	if got := -level.PowerDB(sum / (toHz - fromHz)); math.Abs(got-lowerDB) > 0.1 {
		t.Errorf("it reads %.2f dB low", got)
	}
}

func TestWeightingsAreZeroAtTheirReferences(t *testing.T) {
	if p, c := level.Psophometric(800), level.CMessage(1000); math.Abs(p) > 1e-9 || math.Abs(c) > 1e-9 {
		t.Errorf("psophometric %g dB, C-message %g dB", p, c)
	}
}

func TestVoiceScaleReadsTheDigitalMilliwatt(t *testing.T) {
	samples := []float32{-8960, -20992, -20992, -8960, 8960, 20992, 20992, 8960} // G.711, A-law
	for i := range samples {
		samples[i] /= 32768
	}
	if got := level.Voice.Measure(samples); math.Abs(float64(got)) > 0.01 {
		t.Errorf("it reads %.3f dBm0", got)
	}
}

func Example() {
	objective := level.PW0p(10000) // G.222
	fmt.Printf("%.0f dBm0p\n", objective.DBm0p())
	fmt.Printf("%.0f dBm\n", level.DBm0(-15).At(-9))
	fmt.Printf("%.3f\n", level.Voice.Peak(0))
	// Output:
	// -50 dBm0p
	// -24 dBm
	// 0.697
}
