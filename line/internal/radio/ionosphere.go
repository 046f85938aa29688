package radio

import (
	"math"
	"math/rand/v2"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

// maxSkyDelayFrames is the most that the second sky wave may lag the first: the 2 ms of the poor path.
const maxSkyDelayFrames = 2 * channel.RateHz / 1000

// A crash of static starts at a log-normal level above the noise, and dies away. These are design values.
const (
	crashesPerS      = 0.5  // their mean rate
	crashMedianDB    = 11   // above the steady noise
	crashDeviationDB = 5    // the standard deviation about that
	crashDecayS      = 0.06 // the time constant of a crash's power
)

// An ionosphere is the path of HF radio, and the noise at the aerial. The path is Watterson's model:
// two sky waves of equal mean power, one later than the other, each with its own Rayleigh fading.
// Their sum has notches across the band, which move.
type ionosphere struct {
	path                  plant.SkyPath // that the faders are set for
	firstWave, secondWave *rayleighFader
	delay                 skyDelay

	random     *rand.Rand
	noisePower float64 // against full load, over the whole 8 kHz of the complex envelope
	crashes    poissonProcess
	crashPower float64 // against noisePower
}

// newIonosphere returns a path that is seeded from random. It takes its delay and spread with the first sample.
func newIonosphere(random *rand.Rand) ionosphere {
	inBandNoise := level.PowerRatio(float64(hfNoise - hfFullLoad))
	return ionosphere{
		firstWave:  newRayleighFader(0, random),
		secondWave: newRayleighFader(0, random),
		crashes:    newPoissonProcess(random),
		random:     splitGenerator(random),
		noisePower: inBandNoise * channel.RateHz / (hfHighHz - hfLowHz),
	}
}

// skyGains are the state of the path in one frame.
type skyGains struct {
	firstWave, secondWave complex128
	delayFrames           int // of the second wave
	// fading blends from one steady wave, at 0, to the two fading ones, at 1.
	fading float64
}

// nextGains moves the fading on by a frame.
func (s *ionosphere) nextGains(path plant.SkyPath, fading float64) skyGains {
	if path != s.path {
		s.path = path
		s.firstWave.setSpread(path.SpreadHz)
		s.secondWave.setSpread(path.SpreadHz)
	}
	return skyGains{
		firstWave:   s.firstWave.next(),
		secondWave:  s.secondWave.next(),
		delayFrames: int(path.DelayMs * channel.RateHz / 1000),
		fading:      fading,
	}
}

// A skyDelay is a circular buffer of what was sent, whose oldest sample is at the index oldest.
type skyDelay struct {
	history [maxSkyDelayFrames]complex128
	oldest  int
}

// propagate takes the next sample that is sent, and returns what arrives.
func (d *skyDelay) propagate(sent complex128, gains skyGains) complex128 {
	delayed := d.history[(d.oldest+maxSkyDelayFrames-gains.delayFrames)%maxSkyDelayFrames]
	d.history[d.oldest] = sent
	d.oldest = (d.oldest + 1) % maxSkyDelayFrames

	bothWaves := gains.firstWave*sent + gains.secondWave*delayed // of twice the mean power
	return scaled(sent, 1-gains.fading) + scaled(bothWaves, gains.fading/math.Sqrt2)
}

// nextNoise returns the next sample of the noise at the aerial. It is Gaussian, with a power that the
// crashes of static raise. The switch of the fading, from 0 to 1, is theirs too.
func (s *ionosphere) nextNoise(fading float64) complex128 {
	s.crashPower = smoothPower(s.crashPower, 0, crashDecayS)
	for range s.crashes.count(crashesPerS * plant.FrameSeconds) {
		crashDB := crashMedianDB + crashDeviationDB*s.random.NormFloat64()
		s.crashPower += level.PowerRatio(crashDB)
	}
	return complexGaussian(s.random, s.noisePower*(1+fading*s.crashPower))
}
