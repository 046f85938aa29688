package hybrid

import (
	"math"
	"math/cmplx"
)

// Design values, after G.164 and G.165.
const (
	disablingHz   = 2100 // a whole number of cycles in a block
	operateBlocks = 30
	releaseBlocks = 25
	tonePurity    = 0.7 // the least share of a block's power that must be the tone
	maxGapBlocks  = 2   // that a phase reversal may spoil
)

var (
	disablerThreshold = meanSquare(-34)
	disablingTurn     = cmplx.Rect(1, -2*math.Pi*disablingHz/sampleRateHz)
)

// A toneDetector listens to one direction for a modem's answer tone.
type toneDetector struct {
	sum   complex128
	power float64

	last     complex128 // the tone in the last block that had it
	drift    complex128 // of its phase from block to block, summed
	run, gap int        // blocks with the tone, and without it since
}

func (d *toneDetector) add(x float64) {
	d.sum = d.sum*disablingTurn + complex(x/blockSamples, 0)
	d.power += x * x / blockSamples
}

// endBlock reports whether there was any signal, whether the tone has lasted
// long enough, and whether its phase has just reversed.
func (d *toneDetector) endBlock() (signal, steady, reversed bool) {
	tone, size := d.sum, cmplx.Abs(d.sum)
	signal = d.power > disablerThreshold
	pure := signal && 2*size*size > tonePurity*d.power
	d.sum, d.power = 0, 0
	if !pure {
		if d.gap++; d.gap > maxGapBlocks {
			*d = toneDetector{}
		}
		return signal, false, false
	}
	turn := tone * cmplx.Conj(d.last)
	jump := cmplx.Phase(turn) - float64(d.gap+1)*cmplx.Phase(d.drift)
	reversed = d.run >= operateBlocks/2 && math.Cos(jump) < -0.7
	if d.gap == 0 && !reversed {
		d.drift += turn
	}
	d.last, d.gap = tone, 0
	d.run++
	return true, d.run >= operateBlocks, reversed
}

// A disabler takes echo control out of a data call. A plain tone in either
// direction disables a suppressor, and one with phase reversals a canceller too.
// Any signal then holds it until the line falls silent.
type disabler struct {
	detectors             [2]toneDetector
	samples, silentBlocks int
	suppressor, canceller bool // disabled
}

func (d *disabler) next(send, received float64) {
	d.detectors[0].add(send)
	d.detectors[1].add(received)
	if d.samples++; d.samples < blockSamples {
		return
	}
	d.samples = 0
	d.silentBlocks++
	for i := range d.detectors {
		signal, steady, reversed := d.detectors[i].endBlock()
		if signal {
			d.silentBlocks = 0
		}
		d.suppressor = d.suppressor || steady
		d.canceller = d.canceller || reversed
	}
	if d.silentBlocks >= releaseBlocks {
		d.suppressor, d.canceller = false, false
	}
}
