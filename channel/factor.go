package channel

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/internal/signal/polezero"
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
	filter, err := polezero.Factor(taps, []float64{1})
	if err != nil {
		return nil, errors.New("the zeros of the filter cannot be found: use fewer taps, or second-order sections")
	}
	return filter, checkFactors(filter, taps)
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
