package channel

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/level"
)

// maxTaps bounds the length of a user's FIR filter.
const maxTaps = 257

// FactorTaps turns an FIR filter into the second-order sections that the modem runs. Zeros
// before the first tap are dropped, and their delay with them. It is an error unless the
// sections, run in float32, give the taps back with an error at least 80 dB down.
func FactorTaps(taps []float64) (dsp.Cascade, error) {
	if len(taps) == 0 || len(taps) > maxTaps {
		return nil, fmt.Errorf("the filter has %d taps: use 1 to %d", len(taps), maxTaps)
	}
	size := floats.Norm(taps, 2)
	if !(1e-6 < size && size < 1e6) {
		return nil, fmt.Errorf("the taps have a norm of %g: scale them for a gain near unity", size)
	}
	for math.Abs(taps[0]) < 1e-9*size {
		taps = taps[1:]
	}
	for math.Abs(taps[len(taps)-1]) < 1e-9*size {
		taps = taps[:len(taps)-1]
	}
	filter := dsp.Cascade{{B0: taps[0]}}
	if n := len(taps) - 1; n > 0 {
		companion := mat.NewDense(n, n, nil)
		for i := range n {
			companion.Set(0, i, -taps[i+1]/taps[0])
			if i > 0 {
				companion.Set(i, i-1, 1)
			}
		}
		var eigen mat.Eigen
		if !eigen.Factorize(companion, mat.EigenNone) {
			return nil, errors.New("the zeros of the filter cannot be found: use fewer taps, or second-order sections")
		}
		filter = append(filter, lejaSections(eigen.Values(nil))...)
	}
	return filter, checkFactors(filter, taps)
}

// lejaSections takes next the zero that is furthest from those already taken. That keeps
// every partial product nearly flat, so no section amplifies the rounding of those before it.
func lejaSections(zeros []complex128) dsp.Cascade {
	zeros = slices.DeleteFunc(zeros, func(z complex128) bool { return imag(z) < 0 })
	// A zero outside the unit circle shapes the gain as its image inside does.
	inside := func(z complex128) complex128 {
		if cmplx.Abs(z) > 1 {
			return 1 / cmplx.Conj(z)
		}
		return z
	}
	var filter dsp.Cascade
	distances := make([]float64, len(zeros))
	for len(zeros) > 0 {
		next := floats.MaxIdx(distances)
		z := zeros[next]
		zeros, distances = slices.Delete(zeros, next, next+1), slices.Delete(distances, next, next+1)
		section := dsp.Section{B0: 1, B1: -real(z)}
		if imag(z) > 0 {
			section = dsp.Section{B0: 1, B1: -2 * real(z), B2: real(z * cmplx.Conj(z))}
		}
		filter = append(filter, section)
		for i, other := range zeros {
			onCircle := cmplx.Rect(1, cmplx.Phase(other))
			distances[i] += math.Log(cmplx.Abs(onCircle-inside(z)) + 1e-3)
			if imag(z) > 0 {
				distances[i] += math.Log(cmplx.Abs(onCircle-cmplx.Conj(inside(z))) + 1e-3)
			}
		}
	}
	return filter
}

func checkFactors(filter dsp.Cascade, taps []float64) error {
	const lanes, mostDB = dsp.LaneMultiple, -80
	iir, err := dsp.NewIIR(filter, lanes)
	if err != nil {
		return err
	}
	frames := dsp.Floats(lanes * len(taps))
	frames[0] = 1
	iir.Process(frames)
	got := make([]float64, len(taps))
	for i := range got {
		got[i] = float64(frames[i*lanes])
	}
	if errorDB := level.GainDB(floats.Distance(got, taps, 2) / floats.Norm(taps, 2)); !(errorDB <= mostDB) {
		return fmt.Errorf("the taps factor into sections with an error of %.0f dB, and %d dB is needed: use fewer taps", errorDB, mostDB)
	}
	return nil
}
