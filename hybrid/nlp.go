package hybrid

import (
	"math"
	"math/rand/v2"
)

const (
	// What is left counts as the near party unless it is 18 dB below the estimated echo.
	residualRatio   = 1.0 / 64
	nearHangoverMs  = 60
	farHangoverMs   = 120  // which bridges the gaps between syllables
	noiseRiseFactor = 1.02 // a block: 8.6 dB a second
)

// The range of background noise that can be told from speech and imitated.
var quietestNoise, loudestNoise = meanSquare(-90), meanSquare(-40)

// A nonLinearProcessor removes the echo that a canceller leaves, while only the
// far party talks. Comfort noise stands in for the background that goes with it.
type nonLinearProcessor struct {
	comfort   bool
	random    *rand.Rand
	echo      peakMeter
	residual  meter
	near, far hangover
	block     ramp

	noise, blockPower float64
	samples           int
}

func (p *nonLinearProcessor) send(residual, echo float64, c *canceller, enabled bool) float64 {
	p.trackNoise(residual, c.farTalking())
	// The far signal foretells the echo, whose estimate is still small as a burst begins.
	echoPower, power := max(p.echo.next(echo), c.gain*c.farLevel.peak), p.residual.next(residual)
	near := p.near.next(power > 4*p.noise+residualRatio*echoPower, nearHangoverMs)
	far := p.far.next(echoPower > 4*p.noise, farHangoverMs)
	p.block.turn(enabled && far && !near)
	share := p.block.next(1.0 / switchSamples)
	if share == 0 {
		return residual
	}
	var comfort float64
	if p.comfort {
		comfort = math.Sqrt(p.noise-quietestNoise) * p.random.NormFloat64()
	}
	return mix(residual, comfort, share)
}

// trackNoise falls at once to a quiet block, and rises only slowly through
// speech. While the far party talks, a rise may be echo, and does not count.
func (p *nonLinearProcessor) trackNoise(x float64, farTalking bool) {
	p.blockPower += x * x / blockSamples
	if p.samples++; p.samples < blockSamples {
		return
	}
	switch {
	case p.blockPower < p.noise/3:
		p.noise = p.blockPower
	case farTalking && p.blockPower > 1.5*p.noise:
	case p.blockPower < 3*p.noise:
		p.noise = mix(p.noise, p.blockPower, 0.1)
	default:
		p.noise *= noiseRiseFactor
	}
	p.noise = min(max(p.noise, quietestNoise), loudestNoise)
	p.blockPower, p.samples = 0, 0
}
