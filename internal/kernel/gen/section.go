package main

import "slices"

// tileRow matches kernel.TileRow.
const tileRow = 32

// A biquad is one vector of a section in direct form II, whose recurrence is a single
// multiply-add deep.
type biquad struct{ w1, w2 vec }

// step filters x with b1, b2, a1 and a2. No value is moved: x becomes the newest state, and the
// oldest becomes the output. With its zeros on the unit circle a section has no b2.
func (q *biquad) step(t *target, x vec, k [coefficientsEach]operand) (y vec) {
	b1, b2, a1, a2 := k[0], k[1], k[2], k[3]
	t.subProduct(x, q.w2, a2)
	t.subProduct(x, q.w1, a1)
	y = q.w2
	if b2 != nil {
		t.into(y, opMul, 0, y, b2)
	}
	t.addProduct(y, q.w1, b1)
	t.into(y, opAdd, 0, y, x)
	q.w1, q.w2 = x, q.w1
	return y
}

func section(t *target) {
	rows, state, stride, vectors := t.argument("rows"), t.argument("state"), t.byteCount("stride"), tileRow/t.lanes
	c := t.factors(t.at(t.argument("s"), 0), coefficientsEach)
	k, guard := [...]operand{c(0), c(1), c(2), c(3)}, t.hold(t.guard())
	chains, spare := make([]biquad, vectors), make([]vec, vectors)
	for i := range vectors {
		chains[i], spare[i] = biquad{t.load(t.at(state, i)), t.load(t.at(state, vectors+i))}, t.register()
	}
	t.rotating("frame", t.argument("frames"), 3, func() {
		for i := range vectors {
			t.into(spare[i], opAdd, 0, t.set(spare[i], t.at(rows, i)), guard)
			spare[i] = chains[i].step(t, spare[i], k)
			t.store(t.at(rows, i), spare[i])
		}
		t.advanceBy(stride, rows)
	}, func() func() {
		now := slices.Clone(chains)
		return func() {
			for i, q := range now {
				t.storePair(t.at(state, i), t.at(state, vectors+i), pair{q.w1, q.w2})
			}
		}
	})
}
