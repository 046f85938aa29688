package group

import (
	"math"
	"math/cmplx"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
)

// A tone is a steady frequency of the line as its lane of the bank sees it. Pilots
// enter and leave this way, on the line side of the channel filters.
type tone struct {
	lane         int
	phasor, step complex128
}

// newTone returns a tone of the given amplitude at the far side of the bank.
func newTone(lanes int, frequencyHz, amplitude float64) tone {
	frequency := frequencyHz / channel.RateHz
	lane, mirrored := dsp.BankLane(lanes, frequency)
	step := cmplx.Rect(1, 2*math.Pi*math.Remainder(frequency, 1))
	if mirrored {
		step = cmplx.Conj(step)
	}
	return tone{lane, complex(amplitude/dsp.BankGain(frequency), 0), step}
}

// send adds tones to a frame, and steps them.
func send(re, im []float32, tones []tone, gain float64) {
	for i := range tones {
		t := &tones[i]
		re[t.lane] += float32(gain * real(t.phasor))
		im[t.lane] += float32(gain * imag(t.phasor))
		t.phasor *= t.step
	}
}

// correlate adds to each sum what a frame holds of its tone, and steps the tones.
func correlate(sums []complex128, re, im []float32, tones []tone, weight float32) {
	for i := range tones {
		t := &tones[i]
		sums[i] += complex(float64(weight*re[t.lane]), -float64(weight*im[t.lane])) * t.phasor
		t.phasor *= t.step
	}
}
