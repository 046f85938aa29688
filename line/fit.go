package line

import (
	"fmt"
	"math"
	"math/cmplx"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/level"
)

// fitWithin returns the shortest filter that follows a response within a tolerance.
func fitWithin(toleranceDB, from, to float64, want dsp.Response) ([]float64, error) {
	return shortest(toleranceDB, from, to, func(length int) ([]float64, dsp.Response, error) {
		taps, err := dsp.FitFIR(length, from, to, want)
		return taps, want, err
	})
}

// fitGain is fitWithin for a filter whose phase does not matter, which can be much shorter:
// each fit takes its phase from the one before.
func (d *design) fitGain(toleranceDB, from, to float64, gainDB func(hz float64) float64) ([]float64, error) {
	const rounds = 4
	start := d.shape(gainDB)
	return shortest(toleranceDB, from, to, func(length int) (taps []float64, want dsp.Response, err error) {
		phase := start.Response
		want = func(f float64) complex128 { return cmplx.Rect(level.Gain(gainDB(f*d.rateHz)), cmplx.Phase(phase(f))) }
		for i := 0; i < rounds && err == nil; i++ {
			var fitted []float64
			fitted, err = dsp.FitFIR(length, from, to, want)
			taps, phase = fitted, func(f float64) complex128 { return dsp.TapResponse(fitted, f) }
		}
		return taps, want, err
	})
}

// fitMinimumPhase is fitWithin for a gain and the least delay that goes with it. A short filter
// is fitted by its power, which leaves it free outside the band and so spares half the taps.
func (d *design) fitMinimumPhase(toleranceDB, to float64, gainDB func(hz float64) float64) ([]float64, error) {
	const short, floor = 12, 1e-6
	exact := d.shape(gainDB)
	return shortest(toleranceDB, 0, to, func(length int) ([]float64, dsp.Response, error) {
		if length > short {
			taps, err := dsp.FitFIR(length, 0, to, exact.Response)
			return taps, exact.Response, err
		}
		delay := func(f float64) complex128 { return cmplx.Rect(1, -2*math.Pi*f*float64(length-1)) }
		gain := func(f float64) float64 { return level.Gain(gainDB(f * d.rateHz)) }
		power, err := dsp.FitFIR(2*length-1, 0, to, func(f float64) complex128 { return complex(gain(f)*gain(f), 0) * delay(f) })
		factor := d.shape(func(hz float64) float64 {
			f := hz / d.rateHz
			return level.PowerDB(max(real(dsp.TapResponse(power, f)/delay(f)), floor*gain(f)*gain(f)))
		})
		taps := make([]float64, length)
		factor.Taps(taps)
		return taps, func(f float64) complex128 { return cmplx.Rect(gain(f), cmplx.Phase(factor.Response(f))) }, err
	})
}

// halfSampleDelay is the response of a symmetric filter of an even length that only delays.
func halfSampleDelay(taps int) dsp.Response {
	return func(f float64) complex128 { return cmplx.Rect(1, -math.Pi*f*float64(taps-1)) }
}

// shortest tries longer and longer filters until one is within a tolerance of what it should be.
func shortest(toleranceDB, from, to float64, fit func(length int) ([]float64, dsp.Response, error)) ([]float64, error) {
	const longest, points = 256, 200
	for length := 2; length <= longest; length = nextLength(length) {
		taps, want, err := fit(length)
		if err != nil {
			return nil, err
		}
		var worst float64
		for i := range points + 1 {
			f := from + (to-from)*float64(i)/points
			worst = max(worst, cmplx.Abs(cmplx.Log(dsp.TapResponse(taps, f)/want(f))))
		}
		if worst <= toleranceDB*nepersPerDB {
			return taps, nil
		}
	}
	return nil, fmt.Errorf("its level diagram is too steep to follow within %g dB", toleranceDB)
}

// nextLength skips the lengths that take the kernel longer than the next multiple of 8 does.
func nextLength(taps int) int {
	if taps < 10 {
		return taps + 1
	}
	return taps/8*8 + 8
}
