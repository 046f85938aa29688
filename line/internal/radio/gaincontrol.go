package radio

import (
	"math"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

// This file holds the gain controls of an HF radiotelephone. Each takes one sample of a complex
// envelope a frame. Their powers are against full load, and their time constants are design values.

// smoothPower returns a power after one frame of a first-order lag towards a target.
func smoothPower(value, target, timeConstantS float64) float64 {
	// negligiblePower is where a decay is ended, long before it reaches the subnormal numbers.
	const negligiblePower = 1e-30

	value += (target - value) * plant.FrameSeconds / timeConstantS
	if value < negligiblePower {
		return 0
	}
	return value
}

// A constantVolumeAmplifier keeps the transmitter fully loaded (G.451 §2.2). It brings the loudest
// syllables to full load, and holds its gain through a pause.
type constantVolumeAmplifier struct {
	meterPower float64 // the short-term mean of the input
	// peakPower is that of the loudest recent syllables. The gain is its inverse, so minPeakPower bounds the gain.
	peakPower, minPeakPower float64
	speechThreshold         float64 // a power
}

// newConstantVolumeAmplifier returns an amplifier that starts with no gain.
func newConstantVolumeAmplifier() constantVolumeAmplifier {
	return constantVolumeAmplifier{
		peakPower:       1,
		minPeakPower:    level.PowerRatio(-hfMaxSendGainDB),
		speechThreshold: level.PowerRatio(float64(hfSpeechThreshold - hfFullLoad)),
	}
}

// nextGain takes the next sample of speech, and returns the gain for it. A peak detector follows the
// short-term power: it rises at once, and falls slowly and only during speech. A limiter acts besides
// on any sample that would pass the transmitter's peak envelope power.
func (a *constantVolumeAmplifier) nextGain(speech complex128) float64 {
	const (
		meterS            = 0.01 // the time constant of the short-term power
		recoveryS         = 0.4  // that of the peak detector's fall
		peakEnvelopePower = 4    // 6 dB above full load
	)

	a.meterPower = smoothPower(a.meterPower, power(speech), meterS)
	if a.meterPower > a.speechThreshold {
		decayed := smoothPower(a.peakPower, 0, recoveryS)
		a.peakPower = max(a.meterPower, decayed, a.minPeakPower)
	}
	return 1 / math.Sqrt(max(a.peakPower, power(speech)/peakEnvelopePower))
}

// A levelRestorer gives speech the level at which it was spoken (G.451 §2.4). A control channel, which
// is taken as perfect, tells it that level and the gain of the transmitter's amplifier.
type levelRestorer struct {
	// These are means over a syllable. receivedPower has the transmitter's gain taken out.
	spokenPower, receivedPower float64
}

// nextGain takes the next sample as it was spoken and as it is received, and returns the gain that
// undoes the sender's and matches the two powers. The speech threshold is added to both, so that in a
// pause their ratio tends to 1, and does not follow the noise.
func (r *levelRestorer) nextGain(spoken, received complex128, sender *constantVolumeAmplifier) float64 {
	const syllableS = 0.02 // the time constant of the means

	r.spokenPower = smoothPower(r.spokenPower, power(spoken), syllableS)
	r.receivedPower = smoothPower(r.receivedPower, power(received)*sender.peakPower, syllableS)

	wanted := r.spokenPower + sender.speechThreshold
	actual := r.receivedPower + sender.speechThreshold
	return math.Sqrt(sender.peakPower * wanted / actual)
}

// A receiverAGC is the automatic gain control that makes up for fading (G.451 §2.5). It holds the
// reduced carrier at its usual level, unless the carrier lies in a notch and the sideband would then
// pass full load.
type receiverAGC struct {
	carrierLags   [2]complex128 // a low-pass filter, which picks the carrier out at zero hertz
	sidebandPower float64
	// controlPower is the power that it takes to be arriving. The gain is its inverse, so
	// minControlPower bounds the gain.
	controlPower, minControlPower float64
	elapsedFrames                 int // counted until the lags have filled
}

// newReceiverAGC returns a gain control that starts with no gain.
func newReceiverAGC() receiverAGC {
	return receiverAGC{controlPower: 1, minControlPower: level.PowerRatio(-hfMaxReceiveGainDB)}
}

// nextGain takes the next sample of all that arrives, scaled so that the usual carrier is 1, and of the
// sideband alone. It returns the gain for that sample, which falls quickly and recovers slowly.
func (g *receiverAGC) nextGain(arriving, sideband complex128) float64 {
	const (
		carrierLagS   = 0.008                 // the time constant of each lag of the carrier's filter
		meterS        = 0.01                  // that of the sideband's power
		attackS       = 0.005                 // that of the control, as the signal grows
		recoveryS     = 0.1                   // and as it fades
		holdOffFrames = 0.05 * channel.RateHz // 50 ms, for the lags to fill
	)

	carrier := arriving
	for i, state := range g.carrierLags {
		carrier = flushToZero(state + scaled(carrier-state, plant.FrameSeconds/carrierLagS))
		g.carrierLags[i] = carrier
	}
	g.sidebandPower = smoothPower(g.sidebandPower, power(sideband), meterS)

	detected := max(power(carrier), g.sidebandPower, g.minControlPower)
	switch {
	case g.elapsedFrames < holdOffFrames:
		g.elapsedFrames++
	case detected > g.controlPower:
		g.controlPower = smoothPower(g.controlPower, detected, attackS)
	default:
		g.controlPower = smoothPower(g.controlPower, detected, recoveryS)
	}
	return 1 / math.Sqrt(g.controlPower)
}
