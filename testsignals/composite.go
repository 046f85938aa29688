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
	voicedMs, noiseMs, pauseMs float64
	pitchPeriods               float64 // in the voiced sound
}

// CompositeSource returns the composite source signal for single talk, after G.168: 49 ms of a voiced
// sound, 200 ms of noise and a pause of 101 ms, and then the same inverted. The level is the mean
// over all of that, and the bursts are 1.5 dB louder.
func CompositeSource(l level.DBm0, seed uint64) Signal {
	return compositeForm{48.62, 200, 101.38, 16}.signal(l, seed)
}

// CompositeDoubleTalk returns the form for a second talker, with another pitch and parts of 73, 200 and 127 ms.
func CompositeDoubleTalk(l level.DBm0, seed uint64) Signal {
	return compositeForm{72.69, 200, 127.31, 14}.signal(l, seed)
}

func (f compositeForm) signal(l level.DBm0, seed uint64) Signal {
	frames := func(ms float64) int { return int(math.Round(ms * channel.RateHz / 1000)) }
	random := rand.New(rand.NewPCG(seed, uint64(f.pitchPeriods)))
	burst := slices.Concat(
		compositePart(frames(f.voicedMs), int(f.pitchPeriods), random), compositePart(frames(f.noiseMs), 1, random), make([]float64, frames(f.pauseMs)))
	gain := level.Voice.RMS(l) * math.Sqrt(float64(len(burst))) / floats.Norm(burst, 2)
	period := make([]float32, 2*len(burst))
	for i, x := range burst {
		period[i], period[len(burst)+i] = float32(gain*x), float32(-gain*x)
	}
	return &audio.Loop{Samples: period}
}

// compositePart returns n samples of unit power, in which every step'th line of the spectrum has a random phase.
func compositePart(n, step int, random *rand.Rand) []float64 {
	var shapeDB interp.PiecewiseLinear
	hz := []float64{50, 100, 200, 215, 500, 1000, 2850, 3600, 3660, 3680}
	_ = shapeDB.Fit(hz, []float64{-25.8, -12.8, 17.4, 17.8, 12.2, 7.2, 0, -2, -20, -30}) // which never returns an error
	lines := make([]complex128, n/2+1)
	for k := step; k < len(lines); k += step {
		if at := float64(k) * channel.RateHz / float64(n); hz[0] <= at && at <= hz[len(hz)-1] {
			lines[k] = cmplx.Rect(level.Gain(shapeDB.Predict(at)), 2*math.Pi*random.Float64())
		}
	}
	part := fourier.NewFFT(n).Sequence(nil, lines)
	floats.Scale(math.Sqrt(float64(n))/floats.Norm(part, 2), part)
	return part
}
