package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// subnormalGuard matches the constant of the same name in the parent package.
const subnormalGuard = 1e-15

func (t *target) loadAll(p reg.Register, n int) []vec {
	v := make([]vec, n)
	for i := range v {
		v[i] = t.load(t.at(p, i))
	}
	return v
}

func (t *target) storeAll(p reg.Register, v []vec) {
	for i := range v {
		build.VMOVUPS(v[i], t.at(p, i))
	}
}

// A biquad is one vector of a section in direct form II, whose recurrence is a single
// multiply-add deep.
type biquad struct{ w1, w2 vec }

// step filters x. No value is moved: x becomes the newest state, and the oldest becomes the
// output. With its zeros on the unit circle a section has no b2.
func (q *biquad) step(x vec, b1, b2, a1, a2 operand.Op) (y vec) {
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

func (t *target) section() {
	const vectors = 4
	t.function("section", "(rows, state, coefficients *float32, frames, stride int)")
	rows, state, stride, c := argument("rows"), argument("state"), byteCount("stride"), argument("coefficients")
	b1, b2, a1, a2 := t.broadcast(c, 0), t.broadcast(c, 1), t.broadcast(c, 2), t.broadcast(c, 3)
	var chains [vectors]biquad
	var spare [vectors]vec
	for i := range vectors {
		chains[i], spare[i] = biquad{t.load(t.at(state, i)), t.load(t.at(state, vectors+i))}, t.register()
	}
	rotating("frame", argument("frames"), 3, func() {
		for i := range vectors {
			build.VMOVUPS(t.at(rows, i), spare[i])
			build.VADDPS(t.constant(subnormalGuard), spare[i], spare[i])
			spare[i] = chains[i].step(spare[i], b1, b2, a1, a2)
			build.VMOVUPS(spare[i], t.at(rows, i))
		}
		advanceBy(stride, rows)
	}, func() func() {
		now := chains
		return func() {
			for i, q := range now {
				pair{q.w1, q.w2}.store(t.at(state, i), t.at(state, vectors+i))
			}
		}
	})
	finish()
}

func (t *target) fade() {
	t.function("fade", "(lanes, gains, targets *float32, n int, rate float32)")
	lanes, gains, targets := argument("lanes"), argument("gains"), argument("targets")
	rate := t.scalar("rate")
	guard := t.load(t.constant(subnormalGuard))
	t.each(func(i int) {
		gain := t.load(t.at(gains, i))
		addProduct(gain, t.sub(t.add(guard, t.at(targets, i)), gain), rate)
		build.VMOVUPS(gain, t.at(gains, i))
		build.VMOVUPS(t.mul(gain, t.at(lanes, i)), t.at(lanes, i))
	}, lanes, gains, targets)
}
