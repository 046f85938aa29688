package dsp_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"testing"

	"gonum.org/v1/gonum/mathext"

	"github.com/longlines-fdm/longlines/dsp"
)

// ellipticStopEdge solves the degree equation by bisection on gonum's elliptic integrals.
func ellipticStopEdge(order int, edge, rippleDB, rejectionDB float64) float64 {
	ratio := func(m float64) float64 { return mathext.CompleteK(1-m) / mathext.CompleteK(m) }
	want := ratio((math.Pow(10, rippleDB/10)-1)/(math.Pow(10, rejectionDB/10)-1)) / float64(order)
	lo, hi := 0.0, 1.0
	for range 60 {
		if m := (lo + hi) / 2; ratio(m) > want {
			lo = m
		} else {
			hi = m
		}
	}
	return math.Atan(math.Tan(math.Pi*edge)/math.Sqrt(lo)) / math.Pi
}

func TestEllipticTouchesItsLimits(t *testing.T) {
	for _, c := range []struct {
		order                       int
		edge, rippleDB, rejectionDB float64
	}{
		{1, 0.1, 1, 20}, {2, 0.2, 0.5, 30}, {5, 0.195, 0.1, 40}, {7, 0.195, 0.05, 65},
		{8, 0.195, 0.05, 75}, {12, 0.01, 0.2, 70}, {13, 0.4, 0.01, 90},
	} {
		filter, err := dsp.Elliptic(c.order, c.edge, c.rippleDB, c.rejectionDB)
		if err != nil {
			t.Fatal(err)
		}
		loss := func(from, to float64) (least, most float64) {
			least = math.Inf(1)
			for i := range 4001 {
				db := -20 * math.Log10(cmplx.Abs(filter.Response(from+(to-from)*float64(i)/4000)))
				least, most = min(least, db), max(most, db)
			}
			return least, most
		}
		if least, most := loss(0, c.edge); math.Abs(least) > 1e-4 || math.Abs(most-c.rippleDB) > 1e-4 {
			t.Errorf("%+v: pass-band loss from %g to %g dB", c, least, most)
		}
		stop := ellipticStopEdge(c.order, c.edge, c.rippleDB, c.rejectionDB)
		for _, to := range []float64{stop, 0.5} {
			if least, _ := loss(stop, to); math.Abs(least-c.rejectionDB) > 0.01 {
				t.Errorf("%+v: least loss from %g to %g is %g dB", c, stop, to, least)
			}
		}
		if len(filter) != (c.order+1)/2 || !filter.Stable() || (filter[0].A2 == 0 && filter[0].B2 == 0) != (c.order%2 == 1) {
			t.Errorf("%+v: sections %v", c, filter)
		}
		for i := 1 + c.order%2; i < len(filter); i++ {
			if a, b := filter[i-1], filter[i]; b.A2 <= a.A2 || b.B1/b.B0 >= a.B1/a.B0 {
				t.Errorf("%+v: section %d should have sharper poles and nearer zeros than the one before", c, i)
			}
		}
	}
}

func TestEllipticRefuses(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	for _, c := range [][4]float64{
		{0, 0.1, 1, 40}, {1000, 0.1, 1, 40}, {4, 0, 1, 40}, {4, 0.5, 1, 40}, {4, nan, 1, 40}, {4, 1e-12, 1, 40},
		{4, 0.1, 0, 40}, {4, 0.1, nan, 40}, {4, 0.1, 40, 1}, {4, 0.1, 1, inf}, {40, 0.1, 3, 4},
	} {
		if _, err := dsp.Elliptic(int(c[0]), c[1], c[2], c[3]); err == nil {
			t.Errorf("Elliptic%v succeeded", c)
		}
	}
}

func ExampleElliptic() {
	const rateHz = 8000.0
	filter, err := dsp.Elliptic(8, 1560/rateHz, 0.05, 75)
	if err != nil {
		panic(err)
	}
	for _, hz := range []float64{1560, 4000} {
		fmt.Printf("%.0f Hz: %.2f dB\n", hz, 20*math.Log10(cmplx.Abs(filter.Response(hz/rateHz))))
	}
	// Output:
	// 1560 Hz: -0.05 dB
	// 4000 Hz: -75.00 dB
}
