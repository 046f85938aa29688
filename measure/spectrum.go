package measure

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/dsp/window"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/level"
)

// Floor is what a meter reads when there is nothing to read.
const Floor level.DBm0 = -200

// noiseResolutionHz follows the weighting curves closely enough, and keeps segments short.
const noiseResolutionHz = 16

// A Spectrum is a wave analyser. It averages the power of all that is written to it, over
// overlapping segments, in a fixed amount of memory. Its window's side lobes are 92 dB down,
// and its main lobe reaches four bins to each side.
type Spectrum struct {
	scale    level.Scale
	binHz    float64
	fft      *dsp.RealFFT
	window   []float32
	pending  []float32 // up to a segment
	windowed []float32
	bins     []complex64
	power    []float64 // summed over the segments
	segments int

	// These turn a bin into the mean square of a tone that peaks in it, and of the noise in its width.
	toneGain, noiseGain float64
}

// NewSpectrum returns an analyser whose segments last up to 1/resolutionHz, and at least
// nine tenths of that. It reads [Floor] until it has had one.
func NewSpectrum(rateHz int, scale level.Scale, resolutionHz float64) (*Spectrum, error) {
	const fewest, most = 64, 1 << 25
	samples := float64(rateHz) / resolutionHz
	if !(fewest <= samples && samples <= most) {
		return nil, fmt.Errorf("cannot resolve %g Hz at a rate of %d Hz: use %g to %g", resolutionHz, rateHz, float64(rateHz)/most, float64(rateHz)/fewest)
	}
	size := 0
	for half := dsp.NextFFTSize(int(0.45 * samples)); 2*half <= int(samples+1e-6); half = dsp.NextFFTSize(half + 1) {
		size = 2 * half
	}
	fft, err := dsp.NewRealFFT(size)
	if err != nil {
		return nil, err
	}
	s := &Spectrum{
		scale: scale, binHz: float64(rateHz) / float64(size), fft: fft,
		window: make([]float32, size), pending: make([]float32, 0, size), windowed: dsp.Floats(size),
		bins: make([]complex64, size/2+1), power: make([]float64, size/2+1),
	}
	var sum, squares float64
	for i, w := range window.NewValues(window.BlackmanHarris, size) {
		s.window[i], sum, squares = float32(w), sum+w, squares+w*w
	}
	s.toneGain, s.noiseGain = 2/(sum*sum), 2/(float64(size)*squares)
	return s, nil
}

// Write takes the next samples. It never fails.
func (s *Spectrum) Write(samples []float32) error {
	for size := len(s.window); len(samples) > 0; {
		n := min(len(samples), size-len(s.pending))
		s.pending, samples = append(s.pending, samples[:n]...), samples[n:]
		if len(s.pending) < size {
			break
		}
		for i, x := range s.pending {
			s.windowed[i] = x * s.window[i]
		}
		s.fft.Forward(s.bins, s.windowed)
		for i, bin := range s.bins {
			re, im := float64(real(bin)), float64(imag(bin))
			s.power[i] += re*re + im*im
		}
		s.segments++
		s.pending = s.pending[:copy(s.pending, s.pending[size/4:])]
	}
	return nil
}

// Ready reports whether a whole segment has been written.
func (s *Spectrum) Ready() bool { return s.segments > 0 }

func (s *Spectrum) level(summedPower float64) level.DBm0 {
	return max(s.scale.Level(summedPower/float64(max(s.segments, 1))), Floor)
}

// Band returns the weighted power between two frequencies.
func (s *Spectrum) Band(fromHz, toHz float64, weighting level.Weighting) level.DBm0 {
	var sum float64
	for i := s.bin(fromHz); i <= s.bin(toHz); i++ {
		hz := float64(i) * s.binHz
		share := (min(toHz, hz+s.binHz/2) - max(fromHz, hz-s.binHz/2)) / s.binHz
		if share > 0 && hz > 0 {
			sum += share * s.power[i] * level.PowerRatio(weighting(hz))
		}
	}
	return s.level(sum * s.noiseGain)
}

// bin returns the nearest bin that exists.
func (s *Spectrum) bin(hz float64) int {
	if !(hz > 0) {
		return 0
	}
	return int(min(math.Round(hz/s.binHz), float64(len(s.power)-1)))
}

// Peak is the selective level meter. It returns the level and frequency of the strongest
// tone between two frequencies.
func (s *Spectrum) Peak(fromHz, toHz float64) (l level.DBm0, frequencyHz float64) {
	best := s.bin(fromHz)
	for i := best; i <= s.bin(toHz); i++ {
		if s.power[i] > s.power[best] {
			best = i
		}
	}
	power, offset := s.power[best], 0.0
	if best > 0 && best < len(s.power)-1 {
		// The main lobe is nearly a parabola in decibels. It falls by 3 dB in a bin; a much
		// sharper peak is noise, and is left as it is.
		below, above := math.Log(s.power[best-1]/power), math.Log(s.power[best+1]/power)
		if bend := below + above; below <= 0 && above <= 0 && -3 < bend && bend < 0 {
			offset = (below - above) / (2 * bend)
			power *= math.Exp((above - below) * offset / 4)
		}
	}
	return s.level(power * s.toneGain), (float64(best) + offset) * s.binHz
}

// Slot is the receiver of the noise power ratio set. It returns the power in the 1.74 kHz
// about a frequency, which for flat noise is also what a psophometer reads (G.228 A.2.2).
// The ratio is the reading with the slot filled, less that with the slot empty.
func (s *Spectrum) Slot(centreHz float64) level.DBm0 {
	const widthHz = 1740
	return s.Band(centreHz-widthHz/2, centreHz+widthHz/2, level.Flat)
}
