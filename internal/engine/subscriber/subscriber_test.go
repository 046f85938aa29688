package subscriber

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/longlines-fdm/longlines/hybrid"
)

func TestThePopulationHasTheBalanceOfG122(t *testing.T) {
	impedance := func(text string) hybrid.Impedance {
		z, err := hybrid.ParseImpedance(text)
		if err != nil {
			t.Fatal(err)
		}
		return z
	}
	var echoDB, stabilityDB []float64
	kinds := map[string]int{}
	for seed := range uint64(1000) {
		s := Draw(seed)
		loop, err := hybrid.ParseLoop(s.Cable, s.LoopKm)
		if err != nil {
			t.Fatal(err)
		}
		end := hybrid.Config{Port: impedance(s.Port), Balance: impedance(s.Balance), Set: impedance(s.Set), Loop: loop}
		echo := func(hz float64) complex128 { return end.Paths(hz).Echo }
		echoDB = append(echoDB, hybrid.EchoLossDB(echo))
		if seed%5 == 0 {
			stabilityDB = append(stabilityDB, hybrid.StabilityLossDB(echo))
		}
		for _, kind := range []string{"H88", "tap", "0.63mm"} {
			if strings.Contains(s.Cable, kind) {
				kinds[kind]++
			}
		}
	}

	mean, deviation := stat.MeanStdDev(echoDB, nil)
	t.Logf("echo: %.2f dB, deviation %.2f dB", mean, deviation)
	if math.Abs(mean-11) > 0.3 || math.Abs(deviation-3) > 0.25 {
		t.Errorf("the balance return loss for echo is %.2f dB with a deviation of %.2f, want 11 and 3", mean, deviation)
	}
	mean, deviation = stat.MeanStdDev(stabilityDB, nil)
	t.Logf("stability: %.2f dB, deviation %.2f dB", mean, deviation)
	if math.Abs(mean-6) > 0.5 || deviation > 2.5 {
		t.Errorf("that for stability is %.2f dB with a deviation of %.2f, want 6 and at most 2.5 (§3.2)", mean, deviation)
	}
	if len(kinds) != 3 {
		t.Errorf("the loops have only %v", kinds)
	}
}
