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

// Design values.
const (
	// maxTaps bounds the length of a user's FIR filter, and so the time that it takes to find its zeros.
	maxTaps = 257
	// minTapNorm is a gain of -120 dB for white noise. Smaller taps are a mistake of scale.
	minTapNorm = 1e-6
	// maxTapNorm is 120 dB, likewise.
	maxTapNorm = 1e6
	// negligibleTap is the share of the norm below which a tap at either end counts as zero.
	negligibleTap = 1e-9
)

// FactorTaps turns an FIR filter into the second-order sections that the modem runs. Zeros
// before the first tap are dropped, and their delay with them. It is an error unless the
// sections, run in float32, give the taps back with an error at least 80 dB down.
func FactorTaps(taps []float64) (dsp.Cascade, error) {
	if len(taps) == 0 || len(taps) > maxTaps {
		return nil, fmt.Errorf("the filter has %d taps: use 1 to %d", len(taps), maxTaps)
	}
	norm := floats.Norm(taps, 2)
	if !(minTapNorm < norm && norm < maxTapNorm) {
		return nil, fmt.Errorf("the taps have a norm of %g: scale them for a gain near unity", norm)
	}

	// A tap of zero at either end would be a root at infinity or at the origin.
	for math.Abs(taps[0]) < negligibleTap*norm {
		taps = taps[1:]
	}
	for math.Abs(taps[len(taps)-1]) < negligibleTap*norm {
		taps = taps[:len(taps)-1]
	}

	filter, err := polezero.Factor(taps, []float64{1})
	if err != nil {
		return nil, errors.New("the zeros of the filter cannot be found: use fewer taps, or second-order sections")
	}
	return filter, checkFactors(filter, taps)
}

// checkFactors returns an error unless the filter's impulse response, as the modem would run it, is close to the taps.
func checkFactors(filter dsp.Cascade, taps []float64) error {
	response, err := float32ImpulseResponse(filter, len(taps))
	if err != nil {
		return err
	}
	errorDB := level.GainDB(floats.Distance(response, taps, 2) / floats.Norm(taps, 2))
	if !(errorDB <= maxErrorDB) {
		return fmt.Errorf("the taps factor into sections with an error of %.0f dB, and %d dB is needed: use fewer taps",
			errorDB, maxErrorDB)
	}
	return nil
}

// float32ImpulseResponse returns the start of a filter's impulse response, with the rounding of the float32 kernels.
func float32ImpulseResponse(filter dsp.Cascade, length int) ([]float64, error) {
	iir, err := dsp.NewIIR(filter, trialLanes)
	if err != nil {
		return nil, err
	}
	frames := dsp.Floats(trialLanes * length)
	frames[0] = 1
	iir.Process(frames)

	response := make([]float64, length)
	for i := range response {
		response[i] = float64(frames[i*trialLanes])
	}
	return response, nil
}
