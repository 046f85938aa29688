package television

import (
	"math"
	"math/cmplx"

	"github.com/longlines-fdm/longlines/level"
)

const (
	// knownLines is how many scan lines at the start of each field are the same whatever the image.
	knownLines = 20
	// secondFieldLine is the scan line in which the second field starts.
	secondFieldLine = 313
	// timingSteps is how often the estimate of the delay is refined: a design value.
	timingSteps = 4
)

// A response gives a filter's complex gain at some distance from the carrier.
type response func(hz float64) complex128

// advance returns the response that makes an envelope earlier by some samples, which need not be whole.
func advance(samples float64) response {
	return func(hz float64) complex128 { return cmplx.Rect(1, 2*math.Pi*hz*samples/RateHz) }
}

// differentiate is the response that gives an envelope's derivative, with time in samples.
func differentiate(hz float64) complex128 { return complex(0, 2*math.Pi*hz/RateHz) }

// envelope returns the complex envelope of a basic band, from its spectrum, through the receiver's Nyquist slope and
// a further filter.
func (m modem) envelope(spectrum []complex64, filter response) []complex64 {
	envelope := make([]complex64, FrameSamples)
	forEachBin(func(bin int, hz float64) {
		gain := complex64(complex(nyquistSlope(hz), 0) * filter(hz))
		envelope[(bin+FrameSamples)%FrameSamples] = spectrum[carrierBin+bin] * gain
	})
	m.complexFFT.Inverse(envelope, envelope)
	return envelope
}

// demodulate returns the video in one picture's length of a basic band, which may begin at any point.
//
// It is a synchronous detector, since the carrier is overmodulated, and its magnitude would not give the video.
// The field blanking serves as a training sequence: the delay, and the carrier's phase and level, are those with which
// its known lines best fit the reference of a black image, by least squares. A correlation finds the delay to
// a whole sample, and Gauss-Newton steps refine it.
//
// match is the share of the known lines' power that fits, from 0 to 1.
func (m modem) demodulate(signal []float32) (video []float32, match float64) {
	spectrum := m.spectrum(signal)
	black := m.modulate(blackVideo())
	reference := m.envelope(black, advance(0))
	derivative := m.envelope(black, differentiate)
	lag := float64(m.findLag(m.envelope(spectrum, advance(0)), reference))

	var received []complex64
	var gain complex128
	for range timingSteps {
		received = m.envelope(spectrum, advance(lag))
		gain = innerProduct(reference, received) / innerProduct(reference, reference)

		// To first order, received/gain - reference is the derivative times the error in the lag.
		residual := innerProduct(derivative, received)/gain - innerProduct(derivative, reference)
		lag -= real(residual / innerProduct(derivative, derivative))
		if !(math.Abs(lag) < 2*FrameSamples) { // it diverges, or is not a number, where there is no signal
			return make([]float32, FrameSamples), 0
		}
	}

	video = make([]float32, FrameSamples)
	toVolts := complex(-whiteV/level.Line.RMS(BlankingLevel), 0) / gain
	for i, z := range received {
		video[i] = float32(midGreyV + real(toVolts*complex128(z)))
	}
	match = real(gain * innerProduct(received, reference) / innerProduct(received, received))
	return video, match
}

// forEachKnownSample calls visit with the index of each sample of the lines that are the same whatever the image.
func forEachKnownSample(visit func(i int)) {
	for _, firstLine := range []int{1, secondFieldLine} {
		for i := range knownLines * lineSamples {
			visit((firstLine-1)*lineSamples + i)
		}
	}
}

// innerProduct returns Σ conj(x)·y over the known lines of two envelopes.
func innerProduct(x, y []complex64) (sum complex128) {
	forEachKnownSample(func(i int) { sum += cmplx.Conj(complex128(x[i])) * complex128(y[i]) })
	return sum
}

// findLag returns the whole number of samples by which received is later than the reference, as the peak of their
// normalised cross-correlation over the known lines. Without that division by the received power at each lag, a bright
// image would outweigh the sync pulses. It overwrites received.
func (m modem) findLag(received, reference []complex64) (bestLag int) {
	gate := make([]complex64, FrameSamples)
	gatedReference := make([]complex64, FrameSamples)
	forEachKnownSample(func(i int) {
		gate[i] = 1
		gatedReference[i] = reference[i]
	})

	gatedPower := make([]complex64, FrameSamples)
	for i, z := range received {
		gatedPower[i] = complex(float32(power(z)), 0)
	}
	m.correlate(gatedPower, gate)

	correlation := received
	m.correlate(correlation, gatedReference)

	var bestFit float64
	for lag, z := range correlation {
		fit := power(z) / float64(real(gatedPower[lag]))
		if fit > bestFit {
			bestLag = lag
			bestFit = fit
		}
	}
	return bestLag
}

// power returns the squared magnitude of z.
func power(z complex64) float64 {
	re, im := float64(real(z)), float64(imag(z))
	return re*re + im*im
}

// correlate replaces x with its circular cross-correlation with y, by FFT. It overwrites y.
func (m modem) correlate(x, y []complex64) {
	m.complexFFT.Forward(x, x)
	m.complexFFT.Forward(y, y)
	for i, z := range y {
		x[i] *= complex(real(z)/FrameSamples, -imag(z)/FrameSamples)
	}
	m.complexFFT.Inverse(x, x)
}
