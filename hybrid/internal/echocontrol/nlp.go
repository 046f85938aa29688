package echocontrol

import (
	"math"
	"math/rand/v2"

	"github.com/longlines-fdm/longlines/hybrid/internal/voiceband"
)

const (
	// residualEchoRatio is the most of the echo's power that a canceller is taken to leave: -18 dB. A stronger
	// residual is the near party's voice.
	residualEchoRatio = 1.0 / 64
	// speechToNoiseRatio is how many times the background's power a signal must have to count as speech: 6 dB.
	speechToNoiseRatio = 4
	// nearHangoverMs keeps the send path open for the weak end of the near party's word.
	nearHangoverMs = 60
	// farHangoverMs keeps it blocked across the gaps between the far party's syllables.
	farHangoverMs = 120
)

// A nonLinearProcessor removes the echo that a canceller leaves, by blocking the send path while only the far party
// talks. That takes the near background away too, so white comfort noise of the same power stands in for it.
type nonLinearProcessor struct {
	enabled      bool
	comfortNoise bool
	random       *rand.Rand

	echoPower     peakMeter
	residualPower powerMeter
	background    noiseEstimator
	nearSpeech    hangover
	farSpeech     hangover
	blocked       voiceband.Ramp
}

// newNonLinearProcessor returns one that is not yet enabled. Its estimate of the background starts at the top of
// its range, since an estimate falls at once and rises slowly.
func newNonLinearProcessor(random *rand.Rand) nonLinearProcessor {
	return nonLinearProcessor{
		random:     random,
		background: noiseEstimator{power: maxNoisePower},
	}
}

// process returns the sample to send, given the residual and the estimated echo that the canceller has just returned.
// Its meters run even when it is not enabled, so that they are ready when it is.
func (p *nonLinearProcessor) process(residual, echo float64, c *canceller) float64 {
	p.background.next(residual, c.farTalking())
	// The estimated echo is still small as a burst begins, when the far signal already shows what is coming.
	echoPower := max(p.echoPower.next(echo), c.expectedEchoPower())
	residualPower := p.residualPower.next(residual)

	speechPower := speechToNoiseRatio * p.background.power
	nearTalking := p.nearSpeech.next(residualPower > speechPower+residualEchoRatio*echoPower, nearHangoverMs)
	farTalking := p.farSpeech.next(echoPower > speechPower, farHangoverMs)

	p.blocked.Turn(p.enabled && farTalking && !nearTalking)
	blockedShare := p.blocked.Next(switchStep)
	if blockedShare == 0 {
		return residual
	}

	var noise float64
	if p.comfortNoise {
		rms := math.Sqrt(p.background.power - minNoisePower) // so a silent line stays silent
		noise = rms * p.random.NormFloat64()
	}
	return voiceband.Mix(residual, noise, blockedShare)
}

const (
	// noiseSpreadRatio is how far the power of a segment of steady noise may be from the estimate, either way: 5 dB.
	noiseSpreadRatio = 3
	// echoRiseRatio is the rise above the estimate that may be echo, while the far party talks: 1.8 dB.
	echoRiseRatio = 1.5
	// noiseSmoothing is the weight of a new segment in the estimate, which gives a time constant of 100 ms.
	noiseSmoothing = 0.1
	// noiseRiseFactor is the growth of the estimate in a segment that seems to be speech: 8.6 dB a second.
	noiseRiseFactor = 1.02
)

// The range of background noise that can be told from speech and imitated.
var (
	minNoisePower = voiceband.MeanSquare(-90)
	maxNoisePower = voiceband.MeanSquare(-40)
)

// A noiseEstimator follows the power of the background noise under speech, by asymmetric recursive averaging. It falls
// at once to a quiet segment, averages the segments that are near its estimate, and rises only slowly through
// loud ones.
type noiseEstimator struct {
	power        float64
	segmentPower float64 // summed so far
	elapsed      int     // samples of the segment so far
}

// next takes a sample, and updates the estimate at the end of each segment.
func (e *noiseEstimator) next(x float64, farTalking bool) {
	e.segmentPower += x * x / segmentSamples
	e.elapsed++
	if e.elapsed < segmentSamples {
		return
	}

	switch {
	case e.segmentPower < e.power/noiseSpreadRatio:
		e.power = e.segmentPower
	case farTalking && e.segmentPower > echoRiseRatio*e.power:
		// The rise may be echo, and does not count.
	case e.segmentPower < noiseSpreadRatio*e.power:
		e.power = voiceband.Mix(e.power, e.segmentPower, noiseSmoothing)
	default:
		e.power *= noiseRiseFactor
	}
	e.power = min(max(e.power, minNoisePower), maxNoisePower)
	e.segmentPower = 0
	e.elapsed = 0
}
