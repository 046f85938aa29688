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

// Tone returns a cosine.
func Tone(frequencyHz float64, l level.DBm0) Signal {
	return Signal{{frequencyHz, complex(level.Gain(float64(l)), 0)}}
}

// mix multiplies a signal by the carrier 2·cos(2π·carrierHz·t):
//
//	cos(a)·2·cos(c) = cos(a + c) + cos(a − c)
func mix(s Signal, carrierHz float64) Signal {
	products := make(Signal, 0, 2*len(s))
	for _, in := range s {
		sum := Sinusoid{in.FrequencyHz + carrierHz, in.Phasor}
		difference := Sinusoid{in.FrequencyHz - carrierHz, in.Phasor}
		if difference.FrequencyHz < 0 { // cos(−x) = cos(x): this is how a band is inverted
			difference = Sinusoid{-difference.FrequencyHz, cmplx.Conj(difference.Phasor)}
		}
		products = append(products, sum, difference)
	}
	return products
}

// A filter is an ideal band-pass filter.
type filter struct{ lowHz, highHz float64 }

func (f filter) pass(s Signal) Signal {
	var passed Signal
	for _, in := range s {
		if f.lowHz <= in.FrequencyHz && in.FrequencyHz <= f.highHz {
			passed = append(passed, in)
		}
	}
	return passed
}

// Analyse returns the Fourier series of one period of a waveform: term k is the
// k-th harmonic, for every k below half the sample rate.
func Analyse(period []float64, rateHz float64, scale level.Scale) Signal {
	n := len(period)
	if n == 0 {
		return nil
	}
	bins := fourier.NewFFT(n).Coefficients(nil, period)
	toPhasor := complex(2/float64(n)/scale.Peak(0), 0)
	s := make(Signal, (n+1)/2)
	for k := range s {
		s[k] = Sinusoid{float64(k) * rateHz / float64(n), bins[k] * toPhasor}
	}
	s[0].Phasor /= 2 // the mean has no twin at a negative frequency
	return s
}

// Record samples one period of the signal, n samples long. Every sinusoid must
// make a whole number of cycles in it, and lie between 0 Hz and half the rate.
func (s Signal) Record(n int, rateHz float64, scale level.Scale) ([]float64, error) {
	if n < 1 {
		return nil, fmt.Errorf("a record of %d samples is too short", n)
	}
	bins := make([]complex128, n/2+1)
	toBin := complex(scale.Peak(0)/2, 0)
	for _, in := range s {
		cycles := in.FrequencyHz * float64(n) / rateHz
		k := math.Round(cycles)
		if !(math.Abs(cycles-k) < 1e-6 && 0 < k && 2*k < float64(n)) {
			return nil, fmt.Errorf("%.10g Hz does not fit a record of %d samples at %.10g Hz", in.FrequencyHz, n, rateHz)
		}
		bins[int(k)] += in.Phasor * toBin
	}
	return fourier.NewFFT(n).Sequence(nil, bins), nil
}
