package main

import (
	"slices"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// convolve keeps eight vectors of sums. Taps one vector apart need the same inputs,
// shifted by one sum, so each load feeds up to three multiply-adds.
func (t *target) convolve() {
	const sums = 8
	t.function("convolve", "(dst, base, src, taps *float32, n, length int)")
	dst, base, src := argument("dst"), argument("base"), argument("src")
	taps, length, end := argument("taps"), argument("length"), byteCount("n")
	loop("outputs", end, sums*t.bytes(), func() {
		block := func(p reg.Register, i int) operand.Mem {
			return operand.Mem{Base: p, Index: end, Scale: 1, Disp: (i - sums) * t.bytes()}
		}
		var sum [sums]vec
		for i := range sum {
			sum[i] = t.zero()
		}
		build.TESTQ(base, base)
		build.JZ(operand.LabelRef("begun"))
		for i, v := range sum {
			build.VMOVUPS(block(base, i), v)
		}
		build.Label("begun")
		x, tap, left := build.GP64(), duplicate(taps), duplicate(length)
		build.LEAQ(block(src, 0), x)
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
		for _, step := range []struct {
			vectors    int
			name, next string
		}{{3, "three", "two"}, {2, "two", "single"}} {
			build.Label(step.name)
			build.CMPQ(left, operand.U8(uint8(step.vectors*t.lanes)))
			build.JL(operand.LabelRef(step.next))
			group(step.vectors)
			build.SUBQ(operand.U8(uint8(step.vectors*t.lanes)), left)
			build.JMP(operand.LabelRef(step.name))
		}
		build.Label("single")
		build.TESTQ(left, left)
		build.JZ(operand.LabelRef("done"))
		loop("tap", left, 1, func() {
			c := t.broadcast(tap, 0)
			for i, v := range sum {
				addProduct(v, c, t.at(x, i))
			}
			advance(floatBytes, x, tap)
		})
		build.Label("done")
		for i, v := range sum {
			build.VMOVUPS(v, block(dst, i))
		}
	})
	finish()
}

// convolveSymmetric slides two windows of six vectors along the signal, once for each of four
// shifts. The taps a vector apart that meet one window are those that meet the other, backwards.
func (t *target) convolveSymmetric() {
	const window, resident = 6, 3
	t.function("convolveSymmetric", "(dst, base, src, taps *float32, n int)")
	base, step, taps := argument("base"), build.GP64(), argument("taps")
	early, late := argument("src"), argument("src")
	advance((t.lanes-1)*floatBytes, late)
	shifts, stack := build.GP64(), t.stackSlots(2*window-resident)
	build.MOVQ(operand.U32(uint32(t.lanes/2)), shifts)
	// With no base, the first round reads the same zeros again and again.
	build.MOVQ(operand.U32(uint32(window*t.bytes())), step)
	build.TESTQ(base, base)
	build.JNZ(operand.LabelRef("shift"))
	t.storeAll(stack, slices.Repeat([]vec{t.zero()}, window))
	build.MOVQ(stack, base)
	build.XORQ(step, step)
	loop("shift", shifts, 1, func() {
		var c [window]operand.Op
		for k := range c {
			if c[k] = t.broadcast(taps, k*t.lanes); k >= resident {
				build.VMOVUPS(c[k], t.at(stack, window+k-resident))
				c[k] = t.at(stack, window+k-resident)
			}
		}
		dst, x, y := argument("dst"), duplicate(early), duplicate(late)
		a, b := append(t.loadAll(x, window-1), t.register()), append(t.loadAll(y, window-1), t.register())
		loop("outputs", argument("n"), window*t.lanes, func() {
			for i := range window {
				build.VMOVUPS(t.at(x, i+window-1), a[window-1])
				build.VMOVUPS(t.at(y, i+window-1), b[window-1])
				// The oldest input has no further use, and takes the sum.
				sum := a[0]
				build.VADDPS(b[window-1], sum, sum)
				build.VFMADD213PS(t.at(base, i), c[0].(vec), sum)
				for k := 1; k < window; k++ {
					addProduct(sum, t.add(a[k], b[window-1-k]), c[k])
				}
				build.VMOVUPS(sum, t.at(dst, i))
				a, b = append(a[1:], a[0]), append(b[1:], b[0])
			}
			advance(window*t.bytes(), x, y, dst)
			advanceBy(step, base)
		})
		build.Load(build.Param("dst"), base)
		build.MOVQ(operand.U32(uint32(window*t.bytes())), step)
		advance(floatBytes, early, taps)
		advance(-floatBytes, late)
	})
	finish()
}

func (t *target) exchange() {
	t.function("exchange", "(dst, src *float32, n int)")
	dst, src := argument("dst"), argument("src")
	t.each(func(i int) { t.loadPair(t.at(dst, i), t.at(src, i)).store(t.at(src, i), t.at(dst, i)) }, dst, src)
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

// strideVectors is how many vectors the simple loops take in each turn.
const strideVectors = 4

// each emits a loop over n floats of some slices, with a body for each vector of a turn.
func (t *target) each(body func(i int), slices ...reg.Register) {
	loop("vectors", argument("n"), strideVectors*t.lanes, func() {
		for i := range strideVectors {
			body(i)
		}
		advance(strideVectors*t.bytes(), slices...)
	})
	finish()
}

// pointwise emits dst[i] = body(src[i]).
func (t *target) pointwise(body func(x vec, dst operand.Mem) vec) {
	dst, src := argument("dst"), argument("src")
	t.each(func(i int) { build.VMOVUPS(body(t.load(t.at(src, i)), t.at(dst, i)), t.at(dst, i)) }, dst, src)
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
