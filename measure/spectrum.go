package measure

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/dsp/window"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/internal/signal/spectrum"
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
	scale level.Scale
	binHz float64
	mean  *spectrum.Average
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
	mean, err := spectrum.NewAverage(size, size/4, window.BlackmanHarris)
	if err != nil {
		return nil, err
	}
	return &Spectrum{scale, float64(rateHz) / float64(size), mean}, nil
}

// Write takes the next samples. It never fails.
func (s *Spectrum) Write(samples []float32) error {
	s.mean.Write(samples)
	return nil
}

// Ready reports whether a whole segment has been written.
func (s *Spectrum) Ready() bool { return s.mean.Frames() > 0 }

func (s *Spectrum) level(power float64) level.DBm0 { return max(s.scale.Level(power), Floor) }

// Band returns the weighted power between two frequencies.
func (s *Spectrum) Band(fromHz, toHz float64, weighting level.Weighting) level.DBm0 {
	var sum float64
	for i := s.bin(fromHz); i <= s.bin(toHz); i++ {
		hz := float64(i) * s.binHz
		share := (min(toHz, hz+s.binHz/2) - max(fromHz, hz-s.binHz/2)) / s.binHz
		if share > 0 && hz > 0 {
			sum += share * s.mean.Power(i) * level.PowerRatio(weighting(hz))
		}
	}
	return s.level(sum / s.mean.NoiseBins())
}

// bin returns the nearest bin that exists.
func (s *Spectrum) bin(hz float64) int {
	if !(hz > 0) {
		return 0
	}
	return int(min(math.Round(hz/s.binHz), float64(s.mean.Bins()-1)))
}

// Peak is the selective level meter. It returns the level and frequency of the strongest
// tone between two frequencies.
func (s *Spectrum) Peak(fromHz, toHz float64) (l level.DBm0, frequencyHz float64) {
	best := s.bin(fromHz)
	for i := best; i <= s.bin(toHz); i++ {
		if s.mean.Power(i) > s.mean.Power(best) {
			best = i
		}
	}
	power, offset := s.mean.Power(best), 0.0
	if best > 0 && best < s.mean.Bins()-1 {
		// A tone's main lobe falls by 3 dB in a bin. A much sharper peak is noise, and is left as it is.
		below, above := s.mean.Power(best-1)/power, s.mean.Power(best+1)/power
		if below <= 1 && above <= 1 && below*above > math.Exp(-3) {
			for step := 0.25; step > 1e-9; step /= 2 {
				offset += math.Copysign(step, above*s.lobe(offset+1)-below*s.lobe(offset-1))
			}
			power /= s.lobe(offset)
		}
	}
	return s.level(power), (float64(best) + offset) * s.binHz
}

// lobe returns the share of a tone's power that is read some bins away from it.
func (s *Spectrum) lobe(bins float64) float64 {
	terms := [...]float64{0.35875, 0.48829 / 2, 0.14128 / 2, 0.01168 / 2}
	bins -= bins / float64(2*s.mean.Bins()-2) // the window spans one sample less than the segment
	var sum float64
	for k := -3; k <= 3; k++ {
		x := cmp.Or(math.Pi*(bins+float64(k)), 1e-30)
		sum += terms[max(k, -k)] / terms[0] * math.Sin(x) / x
	}
	return sum * sum
}

// inNoise reports whether a reading at a frequency is no more than the noise about it might give.
func (s *Spectrum) inNoise(l level.DBm0, hz float64) bool {
	const nearBins, clearDB = 40, 13
	var powers []float64
	for i := s.bin(hz - nearBins*s.binHz); i <= s.bin(hz+nearBins*s.binHz); i++ {
		powers = append(powers, s.mean.Power(i))
	}
	slices.Sort(powers)
	return l < s.level(powers[len(powers)/2])+clearDB
}

const slotWidthHz = 1740

// Slot is the receiver of the noise power ratio set. It returns the power in the 1.74 kHz
// about a frequency, which for flat noise is also what a psophometer reads (G.228 A.2.2).
// The ratio is the reading with the slot filled, less that with the slot empty.
func (s *Spectrum) Slot(centreHz float64) level.DBm0 {
	return s.Band(centreHz-slotWidthHz/2, centreHz+slotWidthHz/2, level.Flat)
}
