package filters

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/interp"

	"github.com/longlines-fdm/longlines/internal/files/filterfile"
)

// interpolate returns a response that passes through measured points, of which there are two or more
// in order of frequency.
//
// It joins them by Akima splines, which do not ring beside a steep edge. The splines are of log
// magnitude and unwrapped phase, which a filter's delay leaves smooth while it makes the real and
// imaginary parts oscillate. Across a null it is the other way about: the phase jumps by π, so there
// the splines are of the real and imaginary parts. Beyond the ends, the loss and the group delay stay
// as they are.
func interpolate(points []filterfile.Point) FrequencyResponse {
	// leastGain, which is -200 dB, keeps the logarithm of a null finite.
	const leastGain = 1e-10

	var frequenciesHz, nepers, realParts, imaginaryParts []float64
	for _, point := range points {
		frequenciesHz = append(frequenciesHz, point.FrequencyHz)
		nepers = append(nepers, math.Log(max(cmplx.Abs(point.Gain), leastGain)))
		realParts = append(realParts, real(point.Gain))
		imaginaryParts = append(imaginaryParts, imag(point.Gain))
	}
	radians, jumps := unwrapPhase(points)

	// No Fit can fail on two or more points in order.
	var logMagnitude, phase, realPart, imaginaryPart interp.AkimaSpline
	_ = logMagnitude.Fit(frequenciesHz, nepers)
	_ = phase.Fit(frequenciesHz, radians)
	_ = realPart.Fit(frequenciesHz, realParts)
	_ = imaginaryPart.Fit(frequenciesHz, imaginaryParts)
	var phaseJump interp.PiecewiseConstant
	_ = phaseJump.Fit(frequenciesHz, jumps)

	firstHz := frequenciesHz[0]
	lastHz := frequenciesHz[len(frequenciesHz)-1]
	return func(hz float64) complex128 {
		clampedHz := max(firstHz, min(hz, lastHz))
		if hz == clampedHz && phaseJump.Predict(hz) != 0 {
			return complex(realPart.Predict(hz), imaginaryPart.Predict(hz))
		}
		extrapolatedPhase := phase.Predict(clampedHz) + phase.PredictDerivative(clampedHz)*(hz-clampedHz)
		return cmplx.Exp(complex(logMagnitude.Predict(clampedHz), extrapolatedPhase))
	}
}

// unwrapPhase returns the continuous phase at each point. It also returns 1 for each point that the
// phase reaches by a jump, as it does across a null, and 0 for the others.
//
// It predicts each step of phase from the slope of the one before, and takes the multiple of 2π that
// comes nearest to that. So a steep phase unwraps too, where a step may pass π. A step that misses its
// prediction by more than a right angle is a jump, and predicts nothing.
func unwrapPhase(points []filterfile.Point) (radians, jumps []float64) {
	radians = make([]float64, len(points))
	jumps = make([]float64, len(points))
	var phase, step float64
	for i, point := range points {
		var predictedStep float64
		hasSlope := i > 1
		if hasSlope && jumps[i-1] == 0 {
			intervalHz := point.FrequencyHz - points[i-1].FrequencyHz
			previousIntervalHz := points[i-1].FrequencyHz - points[i-2].FrequencyHz
			predictedStep = step * (intervalHz / previousIntervalHz)
		}

		predictionError := math.Remainder(cmplx.Phase(point.Gain)-phase-predictedStep, 2*math.Pi)
		if hasSlope && math.Abs(predictionError) > math.Pi/2 {
			jumps[i] = 1
		}

		step = predictedStep + predictionError
		phase += step
		radians[i] = phase
	}
	return radians, jumps
}
