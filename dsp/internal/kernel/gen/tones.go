package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// toneVectors is the number of vectors in kernel.ToneCount.
const toneVectors = 2

// The fields of kernel.Rotors.
const (
	phasorRe = iota
	phasorIm
	stepRe
	stepIm
)

// tones emits a walk down complex frames for some tones, each in a lane of its own choice.
// frame gets the phasors, scaled by that frame's gain.
func (t *target) tones(frame func(scaled []pair, rows reg.Register)) {
	rows, rotors, gains, stride := argument("rows"), argument("rotors"), argument("gains"), byteCount("stride")
	field := func(name, i int) operand.Mem { return t.at(rotors, name*toneVectors+i) }
	var phasors []pair
	for i := range toneVectors {
		phasors = append(phasors, t.loadPair(field(phasorRe, i), field(phasorIm, i)))
	}
	loop("frame", argument("frames"), 1, func() {
		gain := t.broadcast(gains, 0)
		var scaled []pair
		for i, p := range phasors {
			scaled = append(scaled, pair{t.mul(p.re, gain), t.mul(p.im, gain)})
			t.turn(p, field(stepRe, i), field(stepIm, i))
		}
		frame(scaled, rows)
		advance(floatBytes, gains)
		advanceBy(stride, rows)
	})
	for i, p := range phasors {
		p.store(field(phasorRe, i), field(phasorIm, i))
	}
}

func (t *target) scatter() {
	t.function("scatter", "(rows, rotors, gains *float32, lanes *int32, tones, frames, stride int)")
	lanes, stack, count := argument("lanes"), t.stackSlots(2*toneVectors), toneVectors*t.lanes
	t.tones(func(scaled []pair, rows reg.Register) {
		for i, z := range scaled {
			z.store(t.at(stack, i), t.at(stack, toneVectors+i))
		}
		for i := range count {
			if i > 0 && i%4 == 0 {
				build.CMPQ(parameter("tones"), operand.U8(uint8(i)))
				build.JLE(operand.LabelRef("added"))
			}
			lane := build.GP64()
			build.MOVLQSX(operand.Mem{Base: lanes, Disp: 4 * i}, lane)
			for part := range 2 {
				x, cell := build.XMM(), operand.Mem{Base: rows, Index: lane, Scale: floatBytes, Disp: part * t.bytes()}
				build.VMOVSS(cell, x)
				build.VADDSS(operand.Mem{Base: stack, Disp: (part*count + i) * floatBytes}, x, x)
				build.VMOVSS(x, cell)
			}
		}
		build.Label("added")
	})
	finish()
}

func (t *target) gather() {
	t.function("gather", "(sums, rows, rotors, gains *float32, lanes *int32, frames, stride int)")
	sums, lanes := argument("sums"), argument("lanes")
	t.tones(func(scaled []pair, rows reg.Register) {
		for i, p := range scaled {
			z := t.gathered(rows, t.at(lanes, i))
			t.turn(z, p.re, p.im)
			sumRe, sumIm := t.at(sums, i), t.at(sums, toneVectors+i)
			pair{t.add(z.re, sumRe), t.add(z.im, sumIm)}.store(sumRe, sumIm)
		}
	})
	finish()
}
