package main

import (
	"slices"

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

// A biquad is one vector of a section in direct form II, whose recurrence is a single
// multiply-add deep.
type biquad struct{ w1, w2 vec }

// step filters x. No value is moved: x becomes the newest state, and the oldest becomes the
// output. With its zeros on the unit circle a section has no b2.
func (q *biquad) step(x, b1, b2, a1, a2 vec) (y vec) {
	subProduct(x, q.w2, a2)
	subProduct(x, q.w1, a1)
	y = q.w2
	if b2 != nil {
		build.VMULPS(b2, y, y)
	}
	addProduct(y, q.w1, b1)
	build.VADDPS(x, y, y)
	q.w1, q.w2 = x, q.w1
	return y
}

// sections emits count sections in series down some vectors of a tile, from the first.
func (t *target) sections(name string, count, first, vectors int, notch bool) {
	const coefficientsEach = 4
	rows, state, stride := argument("rows"), argument("state"), byteCount("stride")
	c := argument("coefficients")
	width := 2 * t.rail()
	slot := func(section, age, i int) operand.Mem { return t.at(state, (2*section+age)*width+first+i) }

	coefficients, chains, spare := make([][coefficientsEach]vec, count), make([]biquad, count*vectors), make([]vec, vectors)
	for s := range count {
		for k := range coefficientsEach {
			if k != 1 || !notch {
				coefficients[s][k] = t.broadcast(c, s*coefficientsEach+k)
			}
		}
		for i := range vectors {
			chains[s*vectors+i], spare[i] = biquad{t.load(slot(s, 0, i)), t.load(slot(s, 1, i))}, t.register()
		}
	}
	rotating(name, argument("frames"), 2*count+1, func() {
		for i := range vectors {
			build.VMOVUPS(t.at(rows, first+i), spare[i])
			build.VADDPS(t.constant(subnormalGuard), spare[i], spare[i])
			for s, k := range coefficients {
				spare[i] = chains[s*vectors+i].step(spare[i], k[0], k[1], k[2], k[3])
			}
			build.VMOVUPS(spare[i], t.at(rows, first+i))
		}
		advanceBy(stride, rows)
	}, func() func() {
		now := slices.Clone(chains)
		return func() {
			for j, q := range now {
				pair{q.w1, q.w2}.store(slot(j/vectors, 0, j%vectors), slot(j/vectors, 1, j%vectors))
			}
		}
	})
}

const sectionParameters = "(rows, state, coefficients *float32, frames, stride int)"

func (t *target) section() {
	t.function("section", sectionParameters)
	t.sections("frames", 1, 0, 2*t.rail(), false)
	finish()
}

// notchPair runs two sections at once, on one rail and then the other.
func (t *target) notchPair() {
	t.function("notchPair", sectionParameters)
	t.sections("real", 2, 0, t.rail(), true)
	t.sections("imaginary", 2, t.rail(), t.rail(), true)
	finish()
}

// mix emits a walk down a tile and the same lanes of real frames.
func (t *target) mix(name string, body func(re, im, frame operand.Mem, cos, sin vec)) {
	t.function(name, "(tile, lanes, phasors *float32, frames, stride int)")
	tile, lanes, phasors := argument("tile"), argument("lanes"), argument("phasors")
	stride := byteCount("stride")
	loop("frame", argument("frames"), 1, func() {
		cos, sin := t.broadcast(phasors, 0), t.broadcast(phasors, 1)
		prefetch(t.at(lanes, 0))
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

// A rotorWalk is a walk down a tile and the same lanes of complex frames.
type rotorWalk struct {
	*target
	tile, re, im, rotors reg.Register
	phasors              []pair
}

func (w rotorWalk) row(name, i int) operand.Mem { return w.at(w.rotors, name*w.rail()+i) }

func (t *target) newRotorWalk() rotorWalk {
	w := rotorWalk{t, argument("tile"), argument("re"), argument("im"), argument("rotors"), nil}
	w.loadPhasors()
	return w
}

func (w *rotorWalk) loadPhasors() {
	for i := range w.rail() {
		w.phasors = append(w.phasors, w.loadPair(w.row(phasorRe, i), w.row(phasorIm, i)))
	}
}

func (w rotorWalk) turnPhasors() {
	for i, p := range w.phasors {
		w.turn(p, w.row(stepRe, i), w.row(stepIm, i))
	}
}

func (w rotorWalk) storePhasors() {
	for i, p := range w.phasors {
		p.store(w.row(phasorRe, i), w.row(phasorIm, i))
	}
}

// run emits the frames, and turns each lane's phasor after each.
func (w rotorWalk) run(frame func()) {
	stride := byteCount("stride")
	loop("frame", argument("frames"), 1, func() {
		prefetch(w.at(w.re, 0))
		prefetch(w.at(w.im, 0))
		frame()
		w.turnPhasors()
		advance(2*w.rail()*w.bytes(), w.tile)
		advanceBy(stride, w.re, w.im)
	})
	w.storePhasors()
}

func (t *target) emit() {
	t.function("emit", "(re, im, tile, rotors *float32, frames, stride int, limitSquared, release float32)")
	w := t.newRotorWalk()
	limit, release := t.scalar("limitSquared"), t.scalar("release")
	peaks := t.loadAll(w.rotors, peak*t.rail(), t.rail())
	signals := make([]pair, t.rail())
	w.run(func() {
		var highest vec
		for i, held := range peaks {
			z := t.loadPair(t.at(w.tile, i), t.at(w.tile, t.rail()+i))
			power := t.mul(z.re, z.re)
			addProduct(power, z.im, z.im)
			build.VMULPS(release, held, held)
			build.VMAXPS(power, held, held)
			if signals[i] = z; i == 0 {
				highest = held
			} else {
				highest = t.apply(build.VMAXPS, highest, held)
			}
		}
		// The divider is slow, and most of the time no lane is over the limit.
		over := build.GP32()
		build.VMOVMSKPS(t.sub(limit, highest), over)
		build.TESTL(over, over)
		build.JNZ(operand.LabelRef("limit"))
		build.Label("limited")
		for i, z := range signals {
			t.turn(z, w.phasors[i].re, w.phasors[i].im)
			pair{z.re, t.mul(z.im, w.row(conjugate, i))}.store(t.at(w.re, i), t.at(w.im, i))
		}
	})
	t.storeAll(w.rotors, peak*t.rail(), peaks)
	finish()

	build.Label("limit")
	for i, z := range signals {
		gain := t.apply(build.VDIVPS, limit, t.apply(build.VMAXPS, peaks[i], limit))
		build.VSQRTPS(gain, gain)
		build.VMULPS(gain, z.re, z.re)
		build.VMULPS(gain, z.im, z.im)
	}
	build.JMP(operand.LabelRef("limited"))
}

func (t *target) absorb() {
	t.function("absorb", "(tile, re, im, rotors *float32, frames, stride int)")
	w := t.newRotorWalk()
	signs := t.loadAll(w.rotors, conjugate*t.rail(), t.rail())
	w.run(func() {
		for i, p := range w.phasors {
			z := pair{t.load(t.at(w.re, i)), t.mul(signs[i], t.at(w.im, i))}
			t.rotate(z, p.re, p.im).store(t.at(w.tile, i), t.at(w.tile, t.rail()+i))
		}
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
