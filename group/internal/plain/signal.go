package plain

import (
	"fmt"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/longlines-fdm/longlines/level"
)

// A Sinusoid is the waveform |Phasor|·cos(2π·FrequencyHz·t + arg Phasor). A phasor
// of magnitude 1 is 0 dBm0.
type Sinusoid struct {
	FrequencyHz float64
	Phasor      complex128
}

// A Signal is a sum of sinusoids, in any order. To add signals, append them.
type Signal []Sinusoid

// cycleTolerance is how far from a whole number of cycles a sinusoid may be in a record, to allow
// for rounding.
const cycleTolerance = 1e-6

// Tone returns a cosine.
func Tone(frequencyHz float64, toneLevel level.DBm0) Signal {
	amplitude := level.Gain(float64(toneLevel))
	return Signal{{FrequencyHz: frequencyHz, Phasor: complex(amplitude, 0)}}
}

// mix multiplies a signal by the carrier 2·cos(2π·carrierHz·t):
//
//	cos(a)·2·cos(c) = cos(a + c) + cos(a − c)
func mix(signal Signal, carrierHz float64) Signal {
	products := make(Signal, 0, 2*len(signal))
	for _, input := range signal {
		sum := Sinusoid{FrequencyHz: input.FrequencyHz + carrierHz, Phasor: input.Phasor}
		difference := Sinusoid{FrequencyHz: input.FrequencyHz - carrierHz, Phasor: input.Phasor}
		if difference.FrequencyHz < 0 { // cos(−x) = cos(x): this is how a band is inverted
			difference.FrequencyHz = -difference.FrequencyHz
			difference.Phasor = cmplx.Conj(difference.Phasor)
		}
		products = append(products, sum, difference)
	}
	return products
}

// A filter is an ideal band-pass filter.
type filter struct{ lowHz, highHz float64 }

// pass returns the sinusoids of a signal that lie in the filter's band, edges included.
func (f filter) pass(signal Signal) Signal {
	var passed Signal
	for _, sinusoid := range signal {
		if f.lowHz <= sinusoid.FrequencyHz && sinusoid.FrequencyHz <= f.highHz {
			passed = append(passed, sinusoid)
		}
	}
	return passed
}

// widened returns a filter that passes marginHz more on each side.
func (f filter) widened(marginHz float64) filter {
	return filter{lowHz: f.lowHz - marginHz, highHz: f.highHz + marginHz}
}

// Analyse returns the Fourier series of one period of a waveform, by a DFT: term k is the
// k-th harmonic, for every k below half the sample rate.
func Analyse(period []float64, rateHz float64, scale level.Scale) Signal {
	n := len(period)
	if n == 0 {
		return nil
	}
	bins := fourier.NewFFT(n).Coefficients(nil, period)

	// A cosine of amplitude A puts n·A/2 in its bin, and as much at its negative frequency.
	binToPhasor := complex(2/float64(n)/scale.Peak(0), 0)
	series := make(Signal, (n+1)/2)
	for k := range series {
		series[k] = Sinusoid{FrequencyHz: float64(k) * rateHz / float64(n), Phasor: bins[k] * binToPhasor}
	}
	series[0].Phasor /= 2 // the mean has no image at a negative frequency
	return series
}

// Record samples one period of the signal, n samples long, by an inverse DFT. Every sinusoid must
// make a whole number of cycles in it, and lie between 0 Hz and half the rate.
func (s Signal) Record(n int, rateHz float64, scale level.Scale) ([]float64, error) {
	if n < 1 {
		return nil, fmt.Errorf("a record of %d samples is too short", n)
	}

	bins := make([]complex128, n/2+1)
	phasorToBin := complex(scale.Peak(0)/2, 0)
	for _, sinusoid := range s {
		cycles := sinusoid.FrequencyHz * float64(n) / rateHz
		k := math.Round(cycles)
		isHarmonic := math.Abs(cycles-k) < cycleTolerance
		inBand := 0 < k && 2*k < float64(n)
		if !isHarmonic || !inBand {
			return nil, fmt.Errorf("%.10g Hz does not fit a record of %d samples at %.10g Hz",
				sinusoid.FrequencyHz, n, rateHz)
		}
		bins[int(k)] += sinusoid.Phasor * phasorToBin
	}
	return fourier.NewFFT(n).Sequence(nil, bins), nil
}
