package dsp_test

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/longlines-fdm/longlines/dsp"
)

// inPieces calls step on consecutive ranges of awkward lengths that cover n.
func inPieces(n int, step func(from, to int)) {
	sizes := []int{1, 63, 2, 130, 17, 1500, 64}
	for from, i := 0, 0; from < n; i++ {
		to := min(from+sizes[i%len(sizes)], n)
		step(from, to)
		from = to
	}
}

func TestFIRIsConvolutionInAnyChunks(t *testing.T) {
	x := randomFloats(1, 4000)
	for _, length := range []int{1, 15, 16, 17, 100} {
		var taps []float64
		for _, v := range randomFloats(2, length) {
			taps = append(taps, float64(v))
		}
		whole, pieces, added := make([]float32, len(x)), slices.Clone(x), slices.Clone(x)
		must(dsp.NewFIR(taps)).Process(whole, x)
		must(dsp.NewFIR(taps)).Add(added, x)
		fir := must(dsp.NewFIR(taps))
		inPieces(len(x), func(from, to int) { fir.Process(pieces[from:to], pieces[from:to]) })
		if !slices.Equal(whole, pieces) {
			t.Errorf("%d taps: the output depends on the chunks", length)
		}
		for i := range x {
			var want float64
			for k := range min(length, i+1) {
				want += taps[k] * float64(x[i-k])
			}
			if math.Abs(float64(whole[i])-want) > 3e-5 || math.Abs(float64(added[i]-x[i])-want) > 3e-5 {
				t.Fatalf("%d taps, sample %d: %g and %g, want %g", length, i, whole[i], added[i]-x[i], want)
			}
		}
	}
}

func TestDelay(t *testing.T) {
	x := randomFloats(1, 4000)
	for _, samples := range []int{0, 1, 100, 2000} {
		delay, got := dsp.NewDelay(samples), make([]float32, len(x))
		inPieces(len(x), func(from, to int) { delay.Process(got[from:to], x[from:to]) })
		if !slices.Equal(got, append(make([]float32, samples), x[:len(x)-samples]...)) {
			t.Errorf("wrong output for a delay of %d", samples)
		}
	}
}

func TestIIRFollowsTheDifferenceEquation(t *testing.T) {
	const lanes, frames = 64, 300
	filter := must(dsp.Elliptic(5, 0.2, 0.1, 60))
	x := randomFloats(3, lanes*frames)
	got, iir := slices.Clone(x), must(dsp.NewIIR(filter, lanes))
	inPieces(frames, func(from, to int) { iir.Process(got[from*lanes : to*lanes]) })
	for lane := range lanes {
		state := make([][2]float64, len(filter))
		for f := range frames {
			v := float64(x[f*lanes+lane])
			for i, s := range filter {
				y := s.B0*v + state[i][0]
				state[i], v = [2]float64{s.B1*v - s.A1*y + state[i][1], s.B2*v - s.A2*y}, y
			}
			if math.Abs(float64(got[f*lanes+lane])-v) > 1e-5 {
				t.Fatalf("lane %d, frame %d: %g, want %g", lane, f, got[f*lanes+lane], v)
			}
		}
	}
}

func TestIIRNeverDecaysIntoSubnormals(t *testing.T) {
	const lanes = dsp.LaneMultiple
	x := make([]float32, 20000*lanes)
	x[0] = 1
	must(dsp.NewIIR(must(dsp.Elliptic(8, 0.2, 0.05, 75)), lanes)).Process(x)
	for i, v := range x {
		if v != 0 && math.Abs(float64(v)) < 0x1p-126 {
			t.Fatalf("sample %d is %g", i, v)
		}
	}
	if last := math.Abs(float64(x[len(x)-lanes])); last > 1e-12 {
		t.Errorf("silence settles at %g", last)
	}
}

func TestIIRRefusesBadFilters(t *testing.T) {
	for name, s := range map[string]dsp.Section{
		"unstable": {B0: 1, A2: 1.01}, "NaN": {B0: math.NaN()}, "no B0": {B1: 1},
	} {
		if _, err := dsp.NewIIR(dsp.Cascade{s}, dsp.LaneMultiple); err == nil {
			t.Errorf("%s was accepted", name)
		}
	}
}

func TestOscillatorIsExactAfterADay(t *testing.T) {
	const rate, day = 8000, 24 * 3600
	o := dsp.NewOscillator(1020.25 / rate)
	o.Skip(day*rate + rate) // a whole number of cycles, and 1020.25 more
	if e := cmplx.Abs(o.Next() - 1i); e > 1e-6 {
		t.Errorf("the phase is off by %g radians", e)
	}
}

func TestNoiseIsWhiteAndGaussian(t *testing.T) {
	const n, rms = 1 << 19, 0.5
	x, pieces := make([]float32, n), make([]float32, n)
	dsp.NewNoise(rms, 1, 1).Fill(x)
	again := dsp.NewNoise(rms, 1, 1)
	inPieces(n, func(from, to int) { again.Fill(pieces[from:to]) })
	if !slices.Equal(x, pieces) {
		t.Error("the output depends on the chunks")
	}
	dsp.NewNoise(rms, 1, 2).Fill(pieces)
	wide, other := make([]float64, n), make([]float64, n)
	for i := range x {
		wide[i], other[i] = float64(x[i])/rms, float64(pieces[i])
	}
	chance := 4.5 / math.Sqrt(n)
	if c := stat.Correlation(wide, other, nil); math.Abs(c) > chance {
		t.Errorf("two streams correlate by %g", c)
	}
	for lag := 1; lag <= 33; lag++ {
		if c := stat.Correlation(wide[lag:], wide[:n-lag], nil); math.Abs(c) > chance {
			t.Errorf("correlation %g at lag %d", c, lag)
		}
	}
	slices.Sort(wide)
	for _, sigma := range []float64{-4, -3, -2, -1, -0.3, 0, 0.3, 1, 2, 3, 4} {
		below, _ := slices.BinarySearch(wide, sigma)
		p := distuv.UnitNormal.CDF(sigma)
		if math.Abs(float64(below)-p*n) > 4*math.Sqrt(n*p*(1-p)) {
			t.Errorf("%d samples are below %g σ, want about %.0f", below, sigma, p*n)
		}
	}
}

func TestUniformNoiseIsWhite(t *testing.T) {
	const n = 1 << 18
	x, wide := make([]float32, n), make([]float64, n)
	dsp.NewUniformNoise(0.5, 1, 1).Fill(x)
	for i, v := range x {
		wide[i] = float64(v)
	}
	if mean, rms := stat.MeanStdDev(wide, nil); math.Abs(mean) > 0.005 || math.Abs(rms-0.5) > 0.002 {
		t.Errorf("mean %g, r.m.s. %g", mean, rms)
	}
	for lag := 1; lag <= 33; lag++ {
		if c := stat.Correlation(wide[lag:], wide[:n-lag], nil); math.Abs(c) > 4.5/math.Sqrt(n) {
			t.Errorf("correlation %g at lag %d", c, lag)
		}
	}
}

func TestFitFIRMakesAFractionalDelay(t *testing.T) {
	want := func(f float64) complex128 { return cmplx.Rect(1, -2*math.Pi*f*23.5) }
	taps := must(dsp.FitFIR(48, 0, 0.44, want))
	for f := 0.0; f <= 0.5; f += 0.001 {
		h := dsp.TapResponse(taps, f)
		if e := cmplx.Abs(h - want(f)); f <= 0.44 && e > 3e-4 || cmplx.Abs(h) > 1.01 {
			t.Fatalf("at %g: gain %g, error %g", f, cmplx.Abs(h), e)
		}
	}
}

func TestCepstrumRecoversAKnownFilter(t *testing.T) {
	taps := []float64{2, -0.9, 0.3, 0, 0} // both zeros are inside the unit circle
	c := dsp.NewCepstrum(64, func(f float64) float64 { return math.Log(cmplx.Abs(dsp.TapResponse(taps, f))) })
	direct := make([]float64, len(taps))
	c.Taps(direct)
	for i, fitted := range must(dsp.FitFIR(len(taps), 0, 0.5, c.Response)) {
		if math.Abs(fitted-taps[i]) > 1e-6 || math.Abs(direct[i]-taps[i]) > 1e-6 {
			t.Errorf("tap %d is %g by recursion and %g by fitting, want %g", i, direct[i], fitted, taps[i])
		}
	}
}
