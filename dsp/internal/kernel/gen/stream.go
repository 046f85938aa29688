package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// fir keeps eight vectors of sums. Taps one vector apart need the same inputs,
// shifted by one sum, so each load feeds up to three multiply-adds.
func (t *target) fir(name string, accumulate bool) {
	const sums = 8
	t.function(name, "(dst, base, src, taps *float32, n, length int)")
	dst, base, src := argument("dst"), argument("base"), argument("src")
	taps, length := argument("taps"), argument("length")
	loop("outputs", argument("n"), sums*t.lanes, func() {
		var sum [sums]vec
		for i := range sum {
			if accumulate {
				sum[i] = t.load(t.at(base, i))
			} else {
				sum[i] = t.zero()
			}
		}
		x, tap, left := duplicate(src), duplicate(taps), duplicate(length)
		group := func(vectors int) {
			for shift := range t.lanes {
				c := make([]vec, vectors)
				for k := range c {
					c[k] = t.broadcast(tap, shift+k*t.lanes)
				}
				for i := range sums + vectors - 1 {
					v := t.load(t.at(x, i).Offset(shift * floatBytes))
					for k := max(i-sums+1, 0); k <= min(i, vectors-1); k++ {
						addProduct(sum[i-k], v, c[k])
					}
				}
			}
			advance(vectors*t.bytes(), x, tap)
		}
		// Groups of three leave none, one or two vectors of taps.
		build.Label("three")
		build.CMPQ(left, operand.U8(uint8(3*t.lanes)))
		build.JL(operand.LabelRef("two"))
		group(3)
		build.SUBQ(operand.U8(uint8(3*t.lanes)), left)
		build.JMP(operand.LabelRef("three"))
		build.Label("two")
		build.CMPQ(left, operand.U8(uint8(t.lanes)))
		build.JL(operand.LabelRef("done"))
		build.JE(operand.LabelRef("one"))
		group(2)
		build.JMP(operand.LabelRef("done"))
		build.Label("one")
		group(1)
		build.Label("done")
		for i, v := range sum {
			build.VMOVUPS(v, t.at(dst, i))
		}
		advance(sums*t.bytes(), dst, base, src)
	})
	finish()
}

// peak is nothing but independent multiply-adds, to measure the core's limit.
func (t *target) peak() {
	t.function("peak", "(rounds int)")
	sums, x := make([]vec, 12), t.zero()
	for i := range sums {
		sums[i] = t.zero()
	}
	loop("round", argument("rounds"), 1, func() {
		for _, sum := range sums {
			addProduct(sum, x, x)
		}
	})
	finish()
}

func (t *target) dot() {
	t.function("dot", "(a, b *float32, n int) float32")
	a, b := argument("a"), argument("b")
	sum := [4]vec{t.zero(), t.zero(), t.zero(), t.zero()}
	loop("vectors", argument("n"), len(sum)*t.lanes, func() {
		for i := range sum {
			addProduct(sum[i], t.load(t.at(a, i)), t.at(b, i))
		}
		advance(len(sum)*t.bytes(), a, b)
	})
	total := t.total(t.add(t.add(sum[0], sum[1]), t.add(sum[2], sum[3])))
	build.VZEROUPPER() // before the store, which is SSE
	build.Store(total, build.ReturnIndex(0))
	build.RET()
}

// pointwise emits dst[i] = body(src[i]), a vector at a time.
func (t *target) pointwise(body func(x vec, dst operand.Mem) vec) {
	dst, src := argument("dst"), argument("src")
	loop("vector", argument("n"), t.lanes, func() {
		build.VMOVUPS(body(t.load(t.at(src, 0)), t.at(dst, 0)), t.at(dst, 0))
		advance(t.bytes(), dst, src)
	})
	finish()
}

func (t *target) scale() {
	t.function("scale", "(dst, src *float32, n int, gain float32)")
	gain := t.scalar("gain")
	t.pointwise(func(x vec, _ operand.Mem) vec { return t.mul(x, gain) })
}

func (t *target) addScaled() {
	t.function("addScaled", "(dst, src *float32, n int, gain float32)")
	gain := t.scalar("gain")
	t.pointwise(func(x vec, dst operand.Mem) vec {
		build.VFMADD213PS(dst, gain, x)
		return x
	})
}

func (t *target) clip() {
	t.function("clip", "(dst, src *float32, n int, limit float32)")
	limit := t.scalar("limit")
	floor := t.sub(t.zero(), limit)
	t.pointwise(func(x vec, _ operand.Mem) vec { return t.clamp(x, floor, limit) })
}

func (t *target) clamp(x, floor, ceiling vec) vec {
	return t.apply(build.VMAXPS, t.apply(build.VMINPS, x, ceiling), floor)
}

func (t *target) distort() {
	t.function("distort", "(dst, src *float32, n int, square, cube, limit float32)")
	square, cube, limit := t.scalar("square"), t.scalar("cube"), t.scalar("limit")
	floor := t.sub(t.zero(), limit)
	guard := t.load(t.constant(subnormalGuard))
	t.pointwise(func(x vec, _ operand.Mem) vec {
		clipped := t.clamp(x, floor, limit)
		y := t.sub(clipped, x)
		power := t.load(guard)
		addProduct(power, clipped, clipped)
		build.VFMADD213PS(square, cube, clipped)
		addProduct(y, power, clipped)
		return y
	})
}
