package polezero

import (
	"math"
	"testing"

	"github.com/longlines-fdm/longlines/dsp"
)

func TestSectionsGiveTheDifferenceEquation(t *testing.T) {
	b := []float64{0, 0, 0.2, -0.1, 0.4, 0.3, -0.25, 0.05}
	a := []float64{1, -0.9, 0.8, -0.3, 0.1, 0.02}
	sections, err := Factor(b, a)
	if err != nil {
		t.Fatal(err)
	}
	filter := dsp.NewCascadeFilter(sections)
	want := make([]float64, 60)
	copy(want, b)
	impulse := 1.0
	for n := range want {
		for k := 1; k < len(a) && k <= n; k++ {
			want[n] -= a[k] * want[n-k]
		}
		if got := filter.Next(impulse); math.Abs(got-want[n]) > 1e-12 {
			t.Fatalf("sample %d of the impulse response is %g, want %g", n, got, want[n])
		}
		impulse = 0
	}
}
