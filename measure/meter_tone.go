package measure

import (
	"fmt"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/stat"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/measure/internal/rig"
)

// A ToneReading describes a tone, and what modulates it.
type ToneReading struct {
	Level       level.DBm0 `json:"level_dbm0"`
	FrequencyHz float64    `json:"frequency_hz"`
	// SidebandDB is how far the strongest sideband at a multiple of the mains frequency, up
	// to 400 Hz, lies below the tone (G.229 §1).
	SidebandDB float64 `json:"sideband_db"`
	// JitterDeg is the peak-to-peak phase jitter from 20 to 300 Hz (G.229 §2). Noise adds to it.
	JitterDeg float64 `json:"jitter_deg"`
	// AtFloor says that no sideband stands out, so those two figures are only the noise's.
	AtFloor bool `json:"at_floor"`
}

// ReadTone reads the strongest tone in a voice signal. Its level, frequency and sidebands are peaks of a [Spectrum],
// and its jitter is found by demodulating its phase. Sidebands and jitter read true for a tone from 700 to 3000 Hz.
func ReadTone(voice []float32, mainsHz int) (ToneReading, error) {
	const lowestToneHz = 100 // above the mains frequency itself

	if mainsHz != 50 && mainsHz != 60 {
		return ToneReading{}, fmt.Errorf("the mains frequency is %d Hz: use 50 or 60", mainsHz)
	}
	spectrum, err := fineVoiceSpectrum(voice)
	if err != nil {
		return ToneReading{}, err
	}

	tone, toneHz := spectrum.Peak(lowestToneHz, nyquistHz)
	sideband, atFloor := strongestHumSideband(spectrum, tone, toneHz, float64(mainsHz))
	jitterDeg, err := readJitterDeg(voice, toneHz)
	if err != nil {
		return ToneReading{}, err
	}
	return ToneReading{
		Level:       tone,
		FrequencyHz: toneHz,
		SidebandDB:  float64(tone - sideband),
		JitterDeg:   jitterDeg,
		AtFloor:     atFloor,
	}, nil
}

// strongestHumSideband returns the highest level at any multiple of the mains frequency above or below a tone. It
// also reports whether all of those are lost in the noise or in the simulator's rounding.
func strongestHumSideband(
	spectrum *Spectrum, tone level.DBm0, toneHz, mainsHz float64,
) (strongest level.DBm0, atFloor bool) {
	const (
		furthestHz = 400 // from the tone (G.229 §1)
		searchHz   = 1   // to each side of a sideband: a bin at the finest resolution
	)
	strongest = Floor
	atFloor = true
	for offsetHz := mainsHz; offsetHz <= furthestHz; offsetHz += mainsHz {
		for _, hz := range []float64{toneHz - offsetHz, toneHz + offsetHz} {
			sideband, _ := spectrum.Peak(hz-searchHz, hz+searchHz)
			strongest = max(strongest, sideband)

			isLost := spectrum.isInNoise(sideband, hz) || tone-sideband > bestRatioDB
			if !isLost {
				atFloor = false
			}
		}
	}
	return strongest, atFloor
}

// readJitterDeg returns the peak-to-peak phase jitter of a tone in a voice signal, from 20 to 300 Hz (G.229 §2).
//
// The method is quadrature demodulation. The tone is mixed down to 0 Hz, and a low-pass filter sets the top of the
// band and removes the mixer's image. The angle of the result is the tone's phase, whatever its amplitude does. A
// high-pass filter then sets the bottom of the band.
func readJitterDeg(voice []float32, toneHz float64) (float64, error) {
	const (
		passHz      = 300.0 // the top of the band
		stopHz      = 500.0 // a design value
		rejectionDB = 90    // the simulator's own floor
	)
	lowPass, err := dsp.Kaiser(passHz/channel.RateHz, stopHz/channel.RateHz, rejectionDB)
	if err != nil {
		return 0, err
	}
	envelope := complexEnvelope(voice, toneHz, lowPass)

	// The phase's increments from one sample to the next are small, so they need no unwrapping.
	increments := make([]float64, len(envelope)-1)
	for i := range increments {
		increments[i] = cmplx.Phase(envelope[i+1] * cmplx.Conj(envelope[i]))
	}
	return degrees(peakToPeakPhase(increments)), nil
}

// complexEnvelope shifts a voice signal down by centreHz, and passes it through a symmetric FIR low-pass filter. The
// result is shorter than the signal by the filter's length, since it leaves out the filter's transient.
func complexEnvelope(voice []float32, centreHz float64, lowPass []float64) []complex128 {
	oscillator := dsp.NewOscillator(-centreHz / channel.RateHz)
	mixed := make([]complex128, len(voice))
	for i, x := range voice {
		mixed[i] = complex(float64(x), 0) * oscillator.Next()
	}

	envelope := make([]complex128, len(mixed)-len(lowPass))
	for i := range envelope {
		var sum complex128
		for j, tap := range lowPass {
			sum += complex(tap*real(mixed[i+j]), tap*imag(mixed[i+j]))
		}
		envelope[i] = sum
	}
	return envelope
}

// peakToPeakPhase returns the range of a phase, in radians, given its increment in each frame. It leaves out a steady
// frequency error, which is the mean increment, and slow wander.
//
// A second-order Butterworth high-pass filter removes the wander. It has the state-variable form, a loop of two
// integrators, and so sums the increments into a phase as it filters them.
func peakToPeakPhase(increments []float64) float64 {
	const (
		cornerHz = 10.0 // an octave below the band, which then loses 0.3 dB at its edge
		settleS  = 0.08 // for the filter's transient to decay
		omega    = 2 * math.Pi * cornerHz / channel.RateHz
		damping  = math.Sqrt2 * omega // of a Butterworth response
	)
	frequencyError := stat.Mean(increments, nil)
	settleFrames := rig.Frames(settleS)

	var phase, wander, lowest, highest float64
	for i, increment := range increments {
		phase += increment - frequencyError - damping*phase - wander
		wander += omega * omega * phase
		if i >= settleFrames {
			lowest = min(lowest, phase)
			highest = max(highest, phase)
		}
	}
	return highest - lowest
}
