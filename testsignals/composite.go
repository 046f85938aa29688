package testsignals

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/interp"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/internal/files/audio"
	"github.com/longlines-fdm/longlines/level"
)

// A compositeForm is one burst of G.168's composite source signal. The times and the spectrum are
// second-hand, and the voiced sound is a design value: harmonics with the spectrum of the noise.
type compositeForm struct {
	voicedMs     float64
	noiseMs      float64
	pauseMs      float64
	pitchPeriods int // in the voiced sound
}

// The spectrum of the composite source signal, as corners that are joined by straight lines.
// There is nothing outside them.
var (
	compositeHz = []float64{50, 100, 200, 215, 500, 1000, 2850, 3600, 3660, 3680}
	compositeDB = []float64{-25.8, -12.8, 17.4, 17.8, 12.2, 7.2, 0, -2, -20, -30}
)

// CompositeSource returns the composite source signal for single talk, after G.168: 49 ms of a voiced
// sound, 200 ms of noise and a pause of 101 ms, and then the same inverted. The level is the mean
// over all of that, and the bursts are 1.5 dB louder.
func CompositeSource(l level.DBm0, seed uint64) Signal {
	form := compositeForm{voicedMs: 48.62, noiseMs: 200, pauseMs: 101.38, pitchPeriods: 16}
	return form.signal(l, seed)
}

// CompositeDoubleTalk returns the composite source signal for a second talker. It has another pitch, and its
// voiced sound, noise and pause last 73, 200 and 127 ms.
func CompositeDoubleTalk(l level.DBm0, seed uint64) Signal {
	form := compositeForm{voicedMs: 72.69, noiseMs: 200, pauseMs: 127.31, pitchPeriods: 14}
	return form.signal(l, seed)
}

// signal returns the endless signal of the form, at a mean level: a burst, the same inverted, and so on.
func (f compositeForm) signal(l level.DBm0, seed uint64) Signal {
	samplesIn := func(ms float64) int { return int(math.Round(ms * channel.RateHz / 1000)) }
	// The two forms draw from different streams, so that they are independent even with one seed.
	random := rand.New(rand.NewPCG(seed, uint64(f.pitchPeriods)))
	voiced := randomPhaseMultisine(samplesIn(f.voicedMs), f.pitchPeriods, random)
	noise := randomPhaseMultisine(samplesIn(f.noiseMs), 1, random)
	pause := make([]float64, samplesIn(f.pauseMs))
	burst := slices.Concat(voiced, noise, pause)

	gain := level.Voice.RMS(l) * math.Sqrt(float64(len(burst))) / floats.Norm(burst, 2)
	period := make([]float32, 2*len(burst))
	for i, x := range burst {
		period[i] = float32(gain * x)
		period[len(burst)+i] = float32(-gain * x)
	}
	return &audio.Loop{Samples: period}
}

// randomPhaseMultisine returns n samples of unit power with the spectrum of the composite source signal. They are
// a sum of sines with random phases, at the harmonics of a fundamental that has the given number of periods in that
// time. With one period, that is every bin of the DFT, and it sounds like noise.
func randomPhaseMultisine(n, periods int, random *rand.Rand) []float64 {
	var spectrumDB interp.PiecewiseLinear
	_ = spectrumDB.Fit(compositeHz, compositeDB) // which never returns an error
	lowestHz := compositeHz[0]
	highestHz := compositeHz[len(compositeHz)-1]

	bins := make([]complex128, n/2+1)
	for k := periods; k < len(bins); k += periods {
		hz := float64(k) * channel.RateHz / float64(n)
		if hz < lowestHz || hz > highestHz {
			continue
		}
		amplitude := level.Gain(spectrumDB.Predict(hz))
		phase := 2 * math.Pi * random.Float64()
		bins[k] = cmplx.Rect(amplitude, phase)
	}

	samples := fourier.NewFFT(n).Sequence(nil, bins)
	floats.Scale(math.Sqrt(float64(n))/floats.Norm(samples, 2), samples)
	return samples
}
