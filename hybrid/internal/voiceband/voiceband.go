// Package voiceband holds the small parts that an end and its echo control are both built from. They work
// on one float64 sample at a time, at 8 kHz, so that they can sit inside a closed loop: a [Ramp] that fades a
// switch, a [History] of the samples that a FIR filter reads, and two Butterworth filters.
package voiceband

import (
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/level"
)

const (
	// SampleRateHz is the rate of every voice signal.
	SampleRateHz = 8000
	// SamplesPerMs is the same rate in samples a millisecond.
	SamplesPerMs = SampleRateHz / 1000
)

// MeanSquare returns the mean square of a signal of the given level, on the [level.Voice] scale.
func MeanSquare(l level.DBm0) float64 {
	rms := level.Voice.RMS(l)
	return rms * rms
}

// SecondOrderLowPass returns a Butterworth filter. The corner must lie between 0 and half the sample rate.
func SecondOrderLowPass(cornerHz float64) dsp.Cascade {
	lowPass, _ := dsp.Butterworth(2, cornerHz/SampleRateHz)
	return lowPass
}

// SecondOrderHighPass returns a Butterworth filter. The corner must lie between 0 and half the sample rate.
func SecondOrderHighPass(cornerHz float64) dsp.Cascade {
	highPass, _ := SecondOrderLowPass(cornerHz).HighPass(cornerHz / SampleRateHz)
	return highPass
}
