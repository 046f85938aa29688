package radio

import "math"

// An fmOutput is what one FM receiver gives, or several in tandem, against what one gives with no fade.
type fmOutput struct {
	// signalGain is kept at 1 by FM above the threshold.
	signalGain float64
	// gaussianNoise is the power of the smooth noise, as distinct from the clicks.
	gaussianNoise float64
	// clickRate is the rate at which the phase slips a cycle and makes a click, as a share of
	// the r.m.s. bandwidth of the receiver.
	clickRate float64
}

// fmReceiverOutput returns what a receiver gives when a fade leaves its carrier a share of its power.
//
// It follows Rice's theory of the FM threshold, for an unmodulated carrier. At a carrier-to-noise ratio
// ρ the smooth noise goes as 1/ρ, clicks come at erfc(√ρ) times the r.m.s. bandwidth, and the signal
// is suppressed by 1 - exp(-ρ). Further down the limiter runs out of gain, and the whole output dies
// away with the carrier.
func fmReceiverOutput(carrierPower, unfadedCarrierToNoise float64) fmOutput {
	const (
		// Above clearCarrierToNoise, 16 dB, clicks and suppression are too small to work out.
		clearCarrierToNoise = 40
		// Below limitingCarrierToNoise, 3 dB, the limiter has run out of gain: a design value.
		limitingCarrierToNoise = 2
		// minCarrierPower, a fade of 120 dB, keeps the noise finite.
		minCarrierPower = 1e-12
	)

	carrierPower = max(carrierPower, minCarrierPower)
	carrierToNoise := carrierPower * unfadedCarrierToNoise
	if carrierToNoise > clearCarrierToNoise {
		return fmOutput{signalGain: 1, gaussianNoise: 1 / carrierPower}
	}

	limiterGain := min(carrierToNoise/limitingCarrierToNoise, 1)
	return fmOutput{
		signalGain:    -math.Expm1(-carrierToNoise) * limiterGain,
		gaussianNoise: limiterGain * limiterGain / carrierPower,
		clickRate:     math.Erfc(math.Sqrt(carrierToNoise)) * limiterGain * limiterGain,
	}
}

// addInTandem puts another receiver in tandem: the gains multiply, and the noises and clicks add.
func (o *fmOutput) addInTandem(other fmOutput) {
	o.signalGain *= other.signalGain
	o.gaussianNoise += other.gaussianNoise
	o.clickRate += other.clickRate
}
