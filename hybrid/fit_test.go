package hybrid

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/mat"
)

func randomEnd(r *rand.Rand) Config {
	between := func(lo, hi float64) float64 { return lo * math.Pow(hi/lo, r.Float64()) }
	shapes := []string{
		"%.0[1]f", "%.0[1]f+%.0[2]f||%.0[3]fn", "%.0[1]f+%.0[3]fn", "%.0[1]f+%.0[2]f||%.0[4]fmH", "%.0[1]f+%.0[3]fn+%.0[4]fmH",
		"open+%.0[1]f", "short||%.0[1]f", "%.0[3]fn", "%.0[4]fmH", "%.0[3]fn||%.0[4]fmH",
	}
	const lossy = 5
	network := func(shapes []string) Impedance {
		return z(fmt.Sprintf(shapes[r.IntN(len(shapes))], between(100, 1200), between(300, 3000), between(20, 2200), between(1, 300)))
	}
	cables := []string{"0.4mm", "0.5mm", "0.9mm", "24awg H88", "0.6mm + tap 0.4mm 800m"}
	return Config{
		Port: network(shapes[:lossy]), Balance: network(shapes[:lossy]), Set: network(shapes),
		Loop: must(ParseLoop(cables[r.IntN(len(cables))], max(7*r.Float64()-1, 0))),
	}
}

// A pathError is the worst that a path departs from its closed form.
type pathError struct{ db, degrees, outsideDB float64 }

// add measures the response to an impulse, every 23 Hz and at the edges of the band.
func (m *pathError) add(response []float32, delayMs float64, want func(hz float64) complex128) {
	for len(response) > 1 && response[len(response)-1] == 0 {
		response = response[:len(response)-1]
	}
	frequencies := []float64{bandLowHz, bandHighHz, 4000}
	for hz := 0.0; hz < 4000; hz += 23 {
		frequencies = append(frequencies, hz)
	}
	for _, hz := range frequencies {
		got, h := phasor(response, hz)*complex(float64(len(response))/2, 0)*advance(hz, delayMs), want(hz)
		if hz < bandLowHz || hz > bandHighHz {
			m.outsideDB = max(m.outsideDB, min(lossDB(h), 30)-lossDB(got))
		} else if lossDB(h) < 40 {
			m.db = max(m.db, math.Abs(lossDB(got/h)))
			m.degrees = max(m.degrees, math.Abs(cmplx.Phase(got/h))*180/math.Pi)
		}
	}
}

func leastLossDB(response []float32) float64 {
	padded := make([]float64, 2*maxTaps)
	for i, x := range response {
		padded[i] = float64(x)
	}
	least := math.Inf(1)
	for _, h := range fourier.NewFFT(len(padded)).Coefficients(nil, padded) {
		least = min(least, lossDB(h))
	}
	return least
}

func impulse() []float32 { return append([]float32{1}, make([]float32, maxTaps)...) }

func TestFiltersFollowTheClosedForms(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	var echo, through, sidetone pathError
	var stabilityDB float64
	for range 100 {
		c := randomEnd(r)
		e := must(NewEnd(c))
		send, heard := run(e, impulse(), nil)
		echo.add(send, echoDelayMs, func(hz float64) complex128 { return c.Paths(hz).Echo })
		if want := c.Ratings().StabilityLossDB; want < 40 {
			stabilityDB = max(stabilityDB, math.Abs(leastLossDB(send)-want))
		}
		through.add(heard, throughDelayMs, func(hz float64) complex128 { return c.Paths(hz).Receive })
		send, heard = run(e, nil, impulse())
		through.add(send, throughDelayMs, func(hz float64) complex128 { return c.Paths(hz).Send })
		sidetone.add(heard, echoDelayMs, func(hz float64) complex128 { return c.Paths(hz).Sidetone })
	}
	for name, m := range map[string]pathError{"echo": echo, "through": through, "sidetone": sidetone} {
		t.Logf("%s: %+.2f", name, m)
		if !(m.db <= 0.5 && m.degrees <= 5) {
			t.Errorf("%s is not within 0.5 dB and 5°", name)
		}
	}
	t.Logf("stability loss: %.2f", stabilityDB)
	if stabilityDB > 1 {
		t.Error("the stability loss is not within 1 dB")
	}
	if echo.outsideDB > 0.2 {
		t.Errorf("outside the band the echo is %.2f dB too strong", echo.outsideDB)
	}
}

func TestAFitWithTooLittleDelayIsCaught(t *testing.T) {
	c := plant("600", "etsi", 1)
	want := func(hz float64) complex128 { return c.Paths(hz).Echo }
	var response []float32
	for _, tap := range fit(fitSpec{response: want, padGain: 1, delaySamples: -1, excessGain: 0.01}) {
		response = append(response, float32(tap))
	}
	var m pathError
	m.add(response, -1.0/samplesPerMs, want)
	if m.db <= 0.5 && m.degrees <= 5 && m.outsideDB <= 0.2 {
		t.Errorf("a filter that would have to see the future passes: %+.2f", m)
	}
}

func TestLosslessAndExtremeEndsStayFinite(t *testing.T) {
	for _, networks := range [][3]string{
		{"open", "open", "open"}, {"short", "short", "short"}, {"open", "short", "600"},
		{"600", "open", "short"}, {"1u", "600", "25mH"},
	} {
		c := Config{Port: z(networks[0]), Balance: z(networks[1]), Set: z(networks[2]), NoSidetone: true}
		send, heard := run(must(NewEnd(c)), impulse(), impulse())
		if !(dBm0(send) < 20 && dBm0(heard) < 20) {
			t.Errorf("%v: %.1f and %.1f dBm0", networks, dBm0(send), dBm0(heard))
		}
	}
}

func TestSolveToeplitz(t *testing.T) {
	row, right := []float64{8, 2, -1, 0.5, 0.3}, []float64{1, -2, 3, 0, 7}
	matrix := mat.NewDense(len(row), len(row), nil)
	matrix.Apply(func(i, j int, _ float64) float64 { return row[max(i-j, j-i)] }, matrix)
	var want mat.VecDense
	if err := want.SolveVec(matrix, mat.NewVecDense(len(right), right)); err != nil {
		t.Fatal(err)
	}
	if got, ok := solveToeplitz(row, right); !ok || !mat.EqualApprox(mat.NewVecDense(len(got), got), &want, 1e-12) {
		t.Errorf("got %v, want %v", got, want.RawVector().Data)
	}
	if _, ok := solveToeplitz([]float64{1, 2}, []float64{1, 1}); ok {
		t.Error("solved an indefinite system")
	}
}
