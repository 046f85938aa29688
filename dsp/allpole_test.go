package dsp_test

import (
	"math"
	"math/cmplx"
	"testing"

	"github.com/longlines-fdm/longlines/dsp"
)

// chebyshevPolynomial is Tn(x) in closed form.
func chebyshevPolynomial(order int, x float64) float64 {
	return real(cmplx.Cos(complex(float64(order), 0) * cmplx.Acos(complex(math.Abs(x), 0))))
}

func TestAllPoleDesignsAndTheirTransformsHaveTheirClosedForms(t *testing.T) {
	const edge, low, high, rippleDB = 0.13, 0.21, 0.3, 0.5
	warp := func(frequency float64) float64 { return math.Tan(math.Pi * frequency) }
	for order := 1; order <= 8; order++ {
		butterworth, err := dsp.Butterworth(order, edge)
		if err != nil {
			t.Fatal(err)
		}
		chebyshev, err := dsp.Chebyshev(order, edge, rippleDB)
		if err != nil {
			t.Fatal(err)
		}
		for _, design := range []struct {
			lowPass dsp.Cascade
			// characteristic gives the power gain 1 / (1 + characteristic²) of the analogue prototype.
			characteristic func(omega float64) float64
		}{
			{butterworth, func(omega float64) float64 { return math.Pow(omega, float64(order)) }},
			{chebyshev, func(omega float64) float64 {
				return math.Sqrt(math.Pow(10, rippleDB/10)-1) * chebyshevPolynomial(order, omega)
			}},
		} {
			highPass, err := design.lowPass.HighPass(edge)
			if err != nil {
				t.Fatal(err)
			}
			bandPass, err := design.lowPass.BandPass(edge, low, high)
			if err != nil {
				t.Fatal(err)
			}
			for f := 0.005; f < 0.5; f += 0.01 {
				w := warp(f)
				check := func(name string, c dsp.Cascade, omega float64) {
					want := 1 / math.Hypot(1, design.characteristic(omega))
					if got := cmplx.Abs(c.Response(f)); !c.Stable() || math.Abs(got/want-1) > 1e-7 {
						t.Fatalf("%s of order %d has a gain of %g at %g, want %g", name, order, got, f, want)
					}
				}
				check("low-pass", design.lowPass, w/warp(edge))
				check("high-pass", highPass, warp(edge)/w)
				check("band-pass", bandPass, (w*w-warp(low)*warp(high))/(w*(warp(high)-warp(low))))
			}
			centre := math.Atan(math.Sqrt(warp(low)*warp(high))) / math.Pi
			if got, want := bandPass.Response(centre), design.lowPass.Response(0); cmplx.Abs(got-want) > 1e-9 {
				t.Errorf("the band-pass of order %d has the gain %g at its centre, want %g", order, got, want)
			}
		}
	}
}

func TestGroupDelayIsTheSlopeOfThePhase(t *testing.T) {
	c, err := dsp.Elliptic(5, 0.2, 0.5, 50)
	if err != nil {
		t.Fatal(err)
	}
	const step = 1e-6
	for f := 0.01; f < 0.22; f += 0.02 {
		want := cmplx.Phase(c.Response(f-step)/c.Response(f+step)) / (4 * math.Pi * step)
		if got := c.GroupDelay(f); math.Abs(got-want) > 1e-4 {
			t.Errorf("the delay at %g is %g samples, want %g", f, got, want)
		}
	}
}

func TestDesignsRefuseBadArguments(t *testing.T) {
	second := func(_ dsp.Cascade, err error) error { return err }
	plain := dsp.Cascade{{B0: 1}}
	for i, err := range []error{
		second(dsp.Butterworth(0, 0.1)),
		second(dsp.Butterworth(2, math.NaN())),
		second(dsp.Chebyshev(2, 0.1, 0)),
		second(plain.HighPass(0.5)),
		second(plain.BandPass(0.1, 0.3, 0.2)),
	} {
		if err == nil {
			t.Errorf("case %d is accepted", i)
		}
	}
}
