package hybrid

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/hybrid/internal/voiceband"
)

const (
	// maxTailCircuitMs keeps the round trip of a tail circuit within the longest tail of a canceller.
	maxTailCircuitMs = 60
	// maxTailRollHz is far beyond the 2 Hz that G.225 allows, and small beside the width of a channel.
	maxTailRollHz = 50

	// bandCentreHz is the middle of the voice band, which a tail circuit's modem moves to 0 Hz.
	bandCentreHz = (bandLowHz + bandHighHz) / 2
	// bandCentrePeriod is the number of samples after which a tone of that frequency repeats exactly: 37 cycles.
	bandCentrePeriod = 160
)

// tailCircuitLowPass is the prototype of a tail circuit's send filter and of its receive filter, in tandem.
var tailCircuitLowPass = func() dsp.Cascade {
	const ( // design values, which meet G.232
		order       = 7
		rippleDB    = 0.1
		rejectionDB = 65
		edgeHz      = (bandHighHz-bandLowHz)/2 + 10.0
	)
	lowPass, _ := dsp.Elliptic(order, edgeHz/sampleRateHz, rippleDB, rejectionDB) // which takes these figures
	return slices.Concat(lowPass, lowPass)
}()

// hasTailCircuit reports whether a carrier channel lies between the end's echo control and its hybrid.
func (c Config) hasTailCircuit() bool { return c.TailCircuitMs > 0 }

// tailCircuitSamples returns the delay of the tail circuit's cable, one way, to the nearest sample.
func (c Config) tailCircuitSamples() int { return int(math.Round(c.TailCircuitMs * samplesPerMs)) }

// validateTailCircuit checks the delay and the roll of a tail circuit.
func (c Config) validateTailCircuit() error {
	if !within(c.TailCircuitMs, 0, maxTailCircuitMs) {
		return fmt.Errorf("a tail circuit of %g ms: use 0 to %d ms", c.TailCircuitMs, maxTailCircuitMs)
	}
	if !within(c.TailRollHz, -maxTailRollHz, maxTailRollHz) {
		return fmt.Errorf("a phase roll of %g Hz in the tail circuit: use -%d to %[2]d Hz", c.TailRollHz, maxTailRollHz)
	}
	return nil
}

// tailCircuitGain returns the gain of one direction of a tail circuit, without its cable's delay or its roll.
func tailCircuitGain(frequencyHz float64) complex128 {
	wanted := tailCircuitLowPass.Response((frequencyHz - bandCentreHz) / sampleRateHz)
	otherSideband := tailCircuitLowPass.Response((frequencyHz + bandCentreHz) / sampleRateHz)
	return wanted + otherSideband
}

// A carrierChannel is one direction of a tail circuit: a single-sideband modulator, a cable and a demodulator.
//
// It uses Weaver's method. A mixer moves the middle of the voice band to 0 Hz, a low-pass filter on each rail keeps one
// sideband, and a second mixer moves that back. The line frequency would cancel between the two ends, and so is left
// out. Any error in the second mixer's phase turns every frequency by the same angle, as one in a real carrier does.
type carrierChannel struct {
	input      voiceband.History
	cable      fadingFilter // a plain delay, which can change without a click
	inPhase    *dsp.CascadeFilter
	quadrature *dsp.CascadeFilter
}

// newCarrierChannel returns an idle channel whose cable has the given taps.
func newCarrierChannel(cable []float64) *carrierChannel {
	return &carrierChannel{
		cable:      fadingFilter{taps: cable},
		inPhase:    dsp.NewCascadeFilter(tailCircuitLowPass),
		quadrature: dsp.NewCascadeFilter(tailCircuitLowPass),
	}
}

// next passes one sample. The two mixers' carriers are given as phasors of unit length.
func (ch *carrierChannel) next(x float64, sendCarrier, receiveCarrier complex128) float64 {
	ch.input.Push(x)
	mixed := complex(ch.cable.next(&ch.input), 0) * cmplx.Conj(sendCarrier)
	sideband := complex(ch.inPhase.Next(real(mixed)), ch.quadrature.Next(imag(mixed)))
	return 2 * real(sideband*receiveCarrier) // the other sideband held half the amplitude
}

// A tailCircuit is a four-wire carrier circuit between an end's echo control and its hybrid. The zero value is out of
// service, and passes signals unchanged. For each sample, call receive and then send.
type tailCircuit struct {
	inward, outward *carrierChannel
	share           voiceband.Ramp // how far the circuit is faded in

	sample  int        // counts round the carrier's period
	carrier complex128 // at that sample
	// rollCycles is the phase that the outward demodulator's carrier has gained, which grows by rollHz cycles a second.
	rollCycles, rollHz float64
}

// newTailCircuit returns that of a Config, in service from the first sample if it has one.
func newTailCircuit(c Config) tailCircuit {
	var t tailCircuit
	t.fadeTo(c)
	t.share.Settle()
	return t
}

// fadeTo fades the circuit in, out, or to another delay. A new roll applies at once, with no step of phase.
func (t *tailCircuit) fadeTo(c Config) {
	t.share.Turn(c.hasTailCircuit())
	if !c.hasTailCircuit() {
		return // it fades out as it was
	}
	t.rollHz = c.TailRollHz

	cable := make([]float64, c.tailCircuitSamples()+1)
	cable[len(cable)-1] = 1
	if t.share.Value() > 0 {
		t.inward.cable.fadeTo(cable)
		t.outward.cable.fadeTo(cable)
		return
	}
	t.inward = newCarrierChannel(cable)
	t.outward = newCarrierChannel(cable)
	t.rollCycles = 0
}

// receive passes a sample towards the hybrid. It also moves the carrier, and any fade, on by a sample.
func (t *tailCircuit) receive(x float64) float64 {
	share := t.share.Next(voiceband.FadeStep)
	if share == 0 {
		return x
	}
	t.sample = (t.sample + 1) % bandCentrePeriod
	t.carrier = cmplx.Rect(1, 2*math.Pi*bandCentreHz*float64(t.sample)/sampleRateHz)
	return voiceband.Mix(x, t.inward.next(x, t.carrier, t.carrier), share)
}

// send passes a sample from the hybrid, and raises its frequencies by the roll.
func (t *tailCircuit) send(x float64) float64 {
	if t.share.Value() == 0 {
		return x
	}
	_, t.rollCycles = math.Modf(t.rollCycles + t.rollHz/sampleRateHz)
	rolled := t.carrier * cmplx.Rect(1, 2*math.Pi*t.rollCycles)
	return voiceband.Mix(x, t.outward.next(x, t.carrier, rolled), t.share.Value())
}
