package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// subnormalGuard matches the constant of the same name in the parent package.
const subnormalGuard = 1e-15

// The rows of kernel.Rotors.
const (
	phasorRe = iota
	phasorIm
	stepRe
	stepIm
	conjugate
	peak
)

// rail is the number of vectors in the real or the imaginary half of a tile row.
func (t *target) rail() int { return tileLanes / t.lanes }

func (t *target) loadAll(p reg.Register, first, n int) []vec {
	v := make([]vec, n)
	for i := range v {
		v[i] = t.load(t.at(p, first+i))
	}
	return v
}

func (t *target) storeAll(p reg.Register, first int, v []vec) {
	for i := range v {
		build.VMOVUPS(v[i], t.at(p, first+i))
	}
}

// section is direct form II, whose recurrence is a single multiply-add deep.
// With its zeros on the unit circle, b2 is 1 and an adder does that term.
func (t *target) section(name string, notch bool) {
	t.function(name, "(rows, state, coefficients *float32, frames, stride int)")
	rows, state, stride := argument("rows"), argument("state"), byteCount("stride")
	c := argument("coefficients")
	b1, b2, a1, a2 := t.broadcast(c, 0), t.broadcast(c, 1), t.broadcast(c, 2), t.broadcast(c, 3)
	guard := t.load(t.constant(subnormalGuard))
	width := 2 * t.rail()
	w1, w2 := t.loadAll(state, 0, width), t.loadAll(state, width, width)
	frames := argument("frames")

	// step leaves the newest state in older, so two steps restore the roles.
	step := func(newer, older []vec) {
		for i := range width {
			x := t.add(guard, t.at(rows, i))
			y := t.register()
			if notch {
				build.VMOVAPS(older[i], y)
			} else {
				y = t.mul(older[i], b2)
			}
			addProduct(y, newer[i], b1)
			build.VFNMADD213PS(x, a2, older[i])
			subProduct(older[i], newer[i], a1)
			build.VMOVUPS(t.add(y, older[i]), t.at(rows, i))
		}
		advanceBy(stride, rows)
	}
	loop("frames", frames, 2, func() {
		step(w1, w2)
		build.CMPQ(frames, operand.Imm(1))
		build.JE(operand.LabelRef("odd"))
		step(w2, w1)
	})
	t.storeAll(state, 0, w1)
	t.storeAll(state, width, w2)
	finish()
	build.Label("odd")
	t.storeAll(state, 0, w2)
	t.storeAll(state, width, w1)
	finish()
}

// mix emits a walk down a tile and the same lanes of real frames.
func (t *target) mix(name string, body func(re, im, frame operand.Mem, cos, sin vec)) {
	t.function(name, "(tile, lanes, phasors *float32, frames, stride int)")
	tile, lanes, phasors := argument("tile"), argument("lanes"), argument("phasors")
	stride := byteCount("stride")
	loop("frame", argument("frames"), 1, func() {
		cos, sin := t.broadcast(phasors, 0), t.broadcast(phasors, 1)
		for i := range t.rail() {
			body(t.at(tile, i), t.at(tile, t.rail()+i), t.at(lanes, i), cos, sin)
		}
		advance(2*t.rail()*t.bytes(), tile)
		advance(2*floatBytes, phasors)
		advanceBy(stride, lanes)
	})
	finish()
}

func (t *target) mixDown() {
	t.mix("mixDown", func(re, im, frame operand.Mem, cos, sin vec) {
		x := t.load(frame)
		pair{t.mul(x, cos), t.mul(x, sin)}.store(re, im)
	})
}

func (t *target) mixUp() {
	t.mix("mixUp", func(re, im, frame operand.Mem, cos, sin vec) {
		y := t.mul(cos, re)
		addProduct(y, sin, im)
		build.VMOVUPS(y, frame)
	})
}

// A rotorWalk is what emit and absorb see of one vector of lanes in one frame.
type rotorWalk struct {
	index                          int
	tileRe, tileIm, laneRe, laneIm operand.Mem
	phasor                         pair
	conjugate                      operand.Mem
}

// rotors emits a walk down a tile and the same lanes of complex frames, turning
// each lane's phasor once a frame.
func (t *target) rotors(rotors reg.Register, body func(rotorWalk)) {
	tile, re, im, stride := argument("tile"), argument("re"), argument("im"), byteCount("stride")
	n := t.rail()
	pRe, pIm := t.loadAll(rotors, phasorRe*n, n), t.loadAll(rotors, phasorIm*n, n)
	loop("frame", argument("frames"), 1, func() {
		for i := range n {
			p := pair{pRe[i], pIm[i]}
			body(rotorWalk{i, t.at(tile, i), t.at(tile, n+i), t.at(re, i), t.at(im, i), p, t.at(rotors, conjugate*n+i)})
			next := t.rotate(p, t.load(t.at(rotors, stepRe*n+i)), t.load(t.at(rotors, stepIm*n+i)))
			build.VMOVAPS(next.re, p.re)
			build.VMOVAPS(next.im, p.im)
		}
		advance(2*n*t.bytes(), tile)
		advanceBy(stride, re, im)
	})
	t.storeAll(rotors, phasorRe*n, pRe)
	t.storeAll(rotors, phasorIm*n, pIm)
}

func (t *target) emit() {
	t.function("emit", "(re, im, tile, rotors *float32, frames, stride int, limitSquared, release float32)")
	rotors := argument("rotors")
	limit, release := t.scalar("limitSquared"), t.scalar("release")
	peaks := t.loadAll(rotors, peak*t.rail(), t.rail())
	t.rotors(rotors, func(w rotorWalk) {
		z, held := t.loadPair(w.tileRe, w.tileIm), peaks[w.index]
		power := t.mul(z.re, z.re)
		addProduct(power, z.im, z.im)
		build.VMULPS(release, held, held)
		build.VMAXPS(t.apply(build.VMAXPS, power, limit), held, held)

		// The divider is slow, and most of the time no lane is over the limit.
		quiet := fmt.Sprint("quiet", w.index)
		over, anyLane := t.sub(limit, held), build.GP32()
		build.VMOVMSKPS(over, anyLane)
		build.TESTL(anyLane, anyLane)
		build.JZ(operand.LabelRef(quiet))
		gain := t.apply(build.VDIVPS, limit, held)
		build.VSQRTPS(gain, gain)
		build.VMULPS(gain, z.re, z.re)
		build.VMULPS(gain, z.im, z.im)
		build.Label(quiet)

		y := t.rotate(z, w.phasor.re, w.phasor.im)
		pair{y.re, t.mul(y.im, w.conjugate)}.store(w.laneRe, w.laneIm)
	})
	t.storeAll(rotors, peak*t.rail(), peaks)
	finish()
}

func (t *target) absorb() {
	t.function("absorb", "(tile, re, im, rotors *float32, frames, stride int)")
	t.rotors(argument("rotors"), func(w rotorWalk) {
		z := pair{t.load(w.laneRe), t.mul(t.load(w.laneIm), w.conjugate)}
		t.rotate(z, w.phasor.re, w.phasor.im).store(w.tileRe, w.tileIm)
	})
	finish()
}

func (t *target) fade() {
	t.function("fade", "(lanes, gains, targets *float32, n int, rate float32)")
	lanes, gains, targets := argument("lanes"), argument("gains"), argument("targets")
	rate := t.scalar("rate")
	guard := t.load(t.constant(subnormalGuard))
	loop("vector", argument("n"), t.lanes, func() {
		gain := t.load(t.at(gains, 0))
		addProduct(gain, t.sub(t.add(guard, t.at(targets, 0)), gain), rate)
		build.VMOVUPS(gain, t.at(gains, 0))
		build.VMOVUPS(t.mul(gain, t.at(lanes, 0)), t.at(lanes, 0))
		advance(t.bytes(), lanes, gains, targets)
	})
	finish()
}
