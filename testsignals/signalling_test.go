package testsignals

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/internal/signal/voices"
)

// playSignaller returns some seconds of a signalling channel.
func playSignaller(seed uint64, seconds float64) []float64 {
	s, deck := newSignaller(1, seed), voices.NewDeck()
	var samples []float64
	tick := make([]float32, tickFrames)
	for range ticksIn(seconds) {
		rms, hasSound := s.advance()
		clear(tick)
		if hasSound {
			deck.Play(tick, 1, []voices.Head{s.head(0)})
		}
		for _, x := range tick {
			samples = append(samples, rms*float64(x))
		}
	}
	return samples
}

// likeness returns the greatest correlation coefficient of two signals, at any lag of at least a number of frames.
func likeness(x, y []float64, leastLag int) float64 {
	fft := fourier.NewFFT(1 << 19)
	transform := func(signal []float64) (spectrum []complex128, energy float64) {
		for _, v := range signal {
			energy += v * v
		}
		return fft.Coefficients(nil, slices.Concat(signal, make([]float64, fft.Len()-len(signal)))), energy
	}
	spectrumX, energyX := transform(x)
	spectrumY, energyY := transform(y)
	for i, v := range spectrumY {
		spectrumX[i] *= complex(real(v), -imag(v))
	}
	correlation := fft.Sequence(nil, spectrumX)
	return slices.Max(correlation[leastLag:fft.Len()-leastLag]) / float64(fft.Len()) / math.Sqrt(energyX*energyY)
}

func TestSignallingDiffersFromCallToCallAndFromChannelToChannel(t *testing.T) {
	const seconds, shortestCallFrames = 30, 3 * channel.RateHz
	one, other := playSignaller(1, seconds), playSignaller(2, seconds)
	loop := slices.Repeat(one[:len(one)/4], 4)

	itself, neighbour, planted := likeness(one, one, shortestCallFrames), likeness(one, other, 0), likeness(loop, loop, shortestCallFrames)
	t.Logf("a channel is %.2f like itself later, and %.2f like another; a loop is %.2f like itself", itself, neighbour, planted)
	if itself > 0.4 || neighbour > 0.4 || planted < 0.7 {
		t.Fail()
	}
}

// A signal that lasts longer than its stored period must go on without a jump.
func TestEverySignalRepeatsWithoutAJoin(t *testing.T) {
	for kind, waveform := range signalWaveforms() {
		played := make([]float32, signalPeriodTicks*tickFrames)
		voices.NewDeck().Play(played, 1, []voices.Head{{Phrase: waveform.phrase, Step: voices.UnitStep}})
		samples := make([]float64, len(played))
		for i, x := range played {
			samples[i] = float64(x)
		}

		var powers []float64
		for _, x := range fourier.NewFFT(len(samples)).Coefficients(nil, samples) {
			powers = append(powers, 2*(real(x)*real(x)+imag(x)*imag(x))/float64(len(samples)*len(samples)))
		}
		slices.Sort(powers)
		if inTones := powers[len(powers)-1] + powers[len(powers)-2]; math.Abs(inTones-1) > 0.02 {
			t.Errorf("signal %d has a power of %.3f in its two strongest bins", kind, inTones)
		}
	}
}
