package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// tones emits a walk down complex frames for a tile of tones, each in a lane of its own choice.
// frame gets the phasors, scaled by that frame's gain.
func (t *target) tones(frame func(scaled []pair, re, im reg.Register)) {
	w := rotorWalk{target: t, re: argument("re"), im: argument("im"), rotors: argument("rotors")}
	w.loadPhasors()
	gains, stride := argument("gains"), byteCount("stride")
	loop("frame", argument("frames"), 1, func() {
		gain := t.broadcast(gains, 0)
		var scaled []pair
		for _, p := range w.phasors {
			scaled = append(scaled, pair{t.mul(p.re, gain), t.mul(p.im, gain)})
		}
		frame(scaled, w.re, w.im)
		w.turnPhasors()
		advance(floatBytes, gains)
		advanceBy(stride, w.re, w.im)
	})
	w.storePhasors()
}

func (t *target) scatter() {
	t.function("scatter", "(re, im, rotors, gains *float32, lanes *int32, frames, stride int)")
	lanes, stack := argument("lanes"), t.stackSlots(2*t.rail())
	t.tones(func(scaled []pair, re, im reg.Register) {
		for i, z := range scaled {
			z.store(t.at(stack, i), t.at(stack, t.rail()+i))
		}
		for i := range tileLanes {
			lane := build.GP64()
			build.MOVLQSX(operand.Mem{Base: lanes, Disp: 4 * i}, lane)
			for part, plane := range []reg.Register{re, im} {
				x, cell := build.XMM(), operand.Mem{Base: plane, Index: lane, Scale: floatBytes}
				build.VMOVSS(cell, x)
				build.VADDSS(operand.Mem{Base: stack, Disp: (part*tileLanes + i) * floatBytes}, x, x)
				build.VMOVSS(x, cell)
			}
		}
	})
	finish()
}

func (t *target) gather() {
	t.function("gather", "(sums, re, im, rotors, gains *float32, lanes *int32, frames, stride int)")
	sums, lanes := argument("sums"), argument("lanes")
	t.tones(func(scaled []pair, re, im reg.Register) {
		for i, p := range scaled {
			z := pair{t.gathered(re, t.at(lanes, i)), t.gathered(im, t.at(lanes, i))}
			t.turn(z, p.re, p.im)
			sumRe, sumIm := t.at(sums, i), t.at(sums, t.rail()+i)
			pair{t.add(z.re, sumRe), t.add(z.im, sumIm)}.store(sumRe, sumIm)
		}
	})
	finish()
}
