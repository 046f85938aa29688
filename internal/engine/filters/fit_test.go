package filters

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"testing"
)

func TestLeastSquaresFindsTheLineThroughSomePoints(t *testing.T) {
	// The regression of 1, 2, 2, 5 on 0, 1, 2, 3 is 0.7 + 1.2x. The third column repeats the first.
	columns := [][]complex128{{1, 1, 1, 1}, {0, 1i, 2i, 3i}, {1, 1, 1, 1}}
	weights := leastSquares(t.Context(), columns, []complex128{1, 2, 2, 5})[0]
	for k, want := range []complex128{0.7, -1.2i, 0} {
		wantGain(t, fmt.Sprint("weight ", k), weights[k], want, 1e-12)
	}
}

func TestVectorFittingRecoversThePolesOfARationalResponse(t *testing.T) {
	poles := []complex128{cmplx.Rect(0.9, 0.4), cmplx.Rect(0.7, 1.5), cmplx.Rect(0.95, 2.5)}
	response := func(hz float64) complex128 {
		gain := complex(0.1, 0)
		for _, pole := range poles {
			gain /= 1 - pole*delayOf(frameMs)(hz)
		}
		return gain
	}

	fit := fitByOrder(t.Context(), newGrid(response, 300, 3400), maxVectorOrder)
	filter, residual := fit.filter, fit.residual
	if len(filter.Poles) != len(poles) || !residual.meetsTolerance() {
		t.Fatalf("the fit has %d poles and the error %+v, want %d within the tolerance", len(filter.Poles), residual, len(poles))
	}
	for _, want := range poles {
		if !slices.ContainsFunc(filter.Poles, func(got complex128) bool { return cmplx.Abs(got-want) < 1e-6 }) {
			t.Errorf("the poles are %.4f, without %.4f", filter.Poles, want)
		}
	}
}

// A delay of a fraction of a frame is not rational, so no order fits it exactly.
func TestAFitHoldsItsGainAndDelayBetweenThePointsOfTheGrid(t *testing.T) {
	const delayMs = 0.31
	filter := fitByOrder(t.Context(), newGrid(delayOf(delayMs), 300, 3400), maxVectorOrder).filter
	fitted := func(hz float64) complex128 { return filter.Response(hz / 8000) }
	for hz := 305.0; hz < 3400; hz += 70 {
		wantNear(t, fmt.Sprint("the gain in dB at ", hz), decibels(fitted(hz)), 0, 0.023)
		wantNear(t, fmt.Sprint("the delay in ms at ", hz), DelayMs(fitted, hz), delayMs+frameMs, 0.014)
	}
	for hz := 3400.0; hz < 8300; hz += 50 {
		if gainDB := decibels(fitted(hz)); gainDB > 20 {
			t.Errorf("beyond the band, at %g Hz, the fit has a gain of %.1f dB", hz, gainDB)
		}
	}
}

func TestPolesAreKeptInsideTheUnitCircle(t *testing.T) {
	for radius, want := range map[float64]float64{0.5: 0.5, 1: 0.996, 2: 0.5} {
		wantGain(t, fmt.Sprint("a pole of radius ", radius), stabilise(cmplx.Rect(radius, 1)), cmplx.Rect(want, 1), 1e-12)
	}
}

func TestAnErrorIsJudgedAgainstTheToleranceAndTheLimit(t *testing.T) {
	// The exact fit of a plain connection is the modelling delay alone.
	exact := fitByOrder(t.Context(), newGrid(unityGain, 300, 3400), maxVectorOrder).filter
	for _, c := range []struct {
		errorDB                      float64
		meetsTolerance, isAcceptable bool
	}{
		{0.02, true, true},
		{0.03, false, true},
		{0.1, false, true},
		{0.12, false, false},
	} {
		desired := func(float64) complex128 { return complex(math.Pow(10, c.errorDB/20), 0) }
		residual := measureFit(exact, newGrid(desired, 300, 3400).points)
		if residual.meetsTolerance() != c.meetsTolerance || residual.isAcceptable() != c.isAcceptable {
			t.Errorf("an error of %g dB is judged as %#v, want %+v", c.errorDB, residual, c)
		}
	}
}
