package measure

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/dsp/window"
	"gonum.org/v1/gonum/floats"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/measure/internal/rig"
	"github.com/longlines-fdm/longlines/testsignals"
)

const (
	// burstFrames is the length of a tone burst: 128 ms, a design value.
	burstFrames = 1024
	// transferFrames is the length of a segment in the estimate of a transfer function: 128 ms, which is long beside
	// a hybrid's impulse response.
	transferFrames = 1024
	// transferHopFrames is the step from one segment to the next. At a quarter, the squares of their Hann windows add
	// up to a constant, so every sample counts alike.
	transferHopFrames = transferFrames / 4
	// transferBins counts that estimate's points, from 0 to 4 kHz.
	transferBins = transferFrames/2 + 1
	// transferBinHz is the spacing of those points.
	transferBinHz = float64(channel.RateHz) / transferFrames
	// leastEnergy stands for that of silence, and keeps quotients and logarithms finite.
	leastEnergy = 1e-30
)

// toneBurst returns a burst of the test tone, with the envelope of a Hann window. Its energy gives a loss and its
// centroid a group delay, and an error in the carriers' frequency changes neither.
func toneBurst() []float32 {
	const peakLevel level.DBm0 = -6 // a design value, below the limiter

	burst := testsignals.Record(testsignals.Tone(testToneHz, peakLevel), rig.Seconds(burstFrames))
	for i, weight := range window.NewValues(window.Hann, burstFrames) {
		burst[i] *= float32(weight)
	}
	return burst
}

// A burstReading describes a tone burst that has been found in a recording.
type burstReading struct {
	// energyDB has an arbitrary reference, so only differences mean anything.
	energyDB float64
	// centroidMs is the centre of its energy, from the start of the recording.
	centroidMs float64
	// detected says that it stands out from the noise.
	detected bool
}

// readBurst finds a [toneBurst] in a recording, by energy detection: it slides a window of the burst's length along
// the recording, and takes the position that holds most energy.
func readBurst(recording []float32) burstReading {
	// A clean burst has 92 % of its energy in its middle half, and noise has 50 %.
	const minMiddleShare = 0.8

	energyBefore := make([]float64, len(recording)+1) // a running sum, so that any interval takes one subtraction
	for i, x := range recording {
		energyBefore[i+1] = energyBefore[i] + float64(x)*float64(x)
	}
	energyIn := func(from, frames int) float64 { return energyBefore[from+frames] - energyBefore[from] }

	start := 0
	for i := range len(recording) - burstFrames + 1 {
		if energyIn(i, burstFrames) > energyIn(start, burstFrames) {
			start = i
		}
	}
	energy := max(energyIn(start, burstFrames), leastEnergy)

	var firstMoment float64
	for i := start; i < start+burstFrames; i++ {
		firstMoment += float64(i) * energyIn(i, 1)
	}
	centroidFrame := firstMoment / energy

	middleShare := energyIn(start+burstFrames/4, burstFrames/2) / energy
	return burstReading{
		energyDB:   level.PowerDB(energy),
		centroidMs: centroidFrame * 1000 / channel.RateHz,
		detected:   middleShare > minMiddleShare,
	}
}

// A transferFunction is a complex gain at each multiple of transferBinHz, from 0 to 4 kHz.
type transferFunction []complex128

// estimateTransfer returns the transfer function from an input of noise to the output that it caused.
//
// It is the H1 estimator: the cross-spectrum of the two over the power spectrum of the input, each averaged over
// overlapping segments with a Hann window (Welch's method). Whatever in the output is not correlated with the input,
// such as the end's own noise, averages out of the cross-spectrum.
func estimateTransfer(input, output []float32) transferFunction {
	crossSpectrum := make([]complex128, transferBins)
	inputPower := make([]float64, transferBins)
	x := make([]complex128, transferBins)
	y := make([]complex128, transferBins)
	transform := newSegmentTransform()
	for start := 0; start+transferFrames <= len(input); start += transferHopFrames {
		transform(x, input[start:])
		transform(y, output[start:])
		for k := range transferBins {
			crossSpectrum[k] += y[k] * cmplx.Conj(x[k])
			inputPower[k] += real(x[k] * cmplx.Conj(x[k]))
		}
	}

	transfer := make(transferFunction, transferBins)
	for k := range transfer {
		transfer[k] = crossSpectrum[k] / complex(max(inputPower[k], leastEnergy), 0)
	}
	return transfer
}

// estimateMagnitude returns the magnitude of the transfer function from an input of noise to an output that holds all
// of its effect and nothing else. It is the square root of the ratio of their energy spectra, and so does not depend
// on the delay between them, or on a small shift of frequency.
func estimateMagnitude(input, output []float32) transferFunction {
	sent := energySpectrum(input)
	received := energySpectrum(output)
	transfer := make(transferFunction, transferBins)
	for k := range transfer {
		// The energy of noise is uneven from bin to bin, and a shift of frequency would turn that into an error.
		const smoothingBins = 3 // to each side: a design value
		from := max(k-smoothingBins, 0)
		to := min(k+smoothingBins+1, transferBins)
		ratio := floats.Sum(received[from:to]) / max(floats.Sum(sent[from:to]), leastEnergy)
		transfer[k] = complex(math.Sqrt(ratio), 0)
	}
	return transfer
}

// energySpectrum returns the sum of the periodograms of a signal's segments. It pads the signal with silence, so that
// its first and last samples count as much as the others.
func energySpectrum(signal []float32) []float64 {
	silence := make([]float32, transferFrames)
	padded := slices.Concat(silence, signal, silence)

	energy := make([]float64, transferBins)
	x := make([]complex128, transferBins)
	transform := newSegmentTransform()
	for start := 0; start+transferFrames <= len(padded); start += transferHopFrames {
		transform(x, padded[start:])
		for k := range energy {
			energy[k] += real(x[k] * cmplx.Conj(x[k]))
		}
	}
	return energy
}

// newSegmentTransform returns a function that puts in dst the Fourier transform of a signal's first segment, under a
// Hann window.
func newSegmentTransform() func(dst []complex128, signal []float32) {
	fft := fourier.NewFFT(transferFrames)
	hann := window.NewValues(window.Hann, transferFrames)
	windowed := make([]float64, transferFrames)
	return func(dst []complex128, signal []float32) {
		for i := range windowed {
			windowed[i] = hann[i] * float64(signal[i])
		}
		fft.Coefficients(dst, windowed)
	}
}

// at returns the gain in the bin that is nearest to a frequency.
func (h transferFunction) at(frequencyHz float64) complex128 {
	return h[int(math.Round(frequencyHz/transferBinHz))]
}

// meanDelayMs returns the group delay over the voice band, weighted by the power of the response, since a good
// balance may leave no echo at one frequency. It is zero if the response is only noise.
//
// A delay turns the phase by the same angle between any two frequencies that are a fixed lag apart. So the method
// takes the autocorrelation of the response across frequency, at that lag, and divides its angle by the lag. For
// noise the terms have random angles, and their sum is small beside the power.
func (h transferFunction) meanDelayMs() float64 {
	const lagHz = 8 * transferBinHz // far enough apart that the noise of two bins is independent

	var correlation complex128
	var power float64
	for hz := float64(channel.LowHz); hz+lagHz <= channel.HighHz; hz += transferBinHz {
		correlation += h.at(hz) * cmplx.Conj(h.at(hz+lagHz))
		power += real(h.at(hz) * cmplx.Conj(h.at(hz)))
	}
	if cmplx.Abs(correlation) <= power/2 {
		return 0
	}
	return 1000 * cmplx.Phase(correlation) / (2 * math.Pi * lagHz)
}
