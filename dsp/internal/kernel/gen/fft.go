package main

import (
	"fmt"
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const planes = "dstRe, dstIm, srcRe, srcIm"

// A comb addresses up to eight equally spaced vectors in two planes.
type comb struct {
	re, im reg.Register
	steps  map[int]reg.Register // odd multiples of the spacing
}

func newComb(re, im, step reg.Register, teeth int) comb {
	c := comb{re, im, map[int]reg.Register{1: step}}
	for i := 3; i < teeth; i += 2 {
		c.steps[i] = build.GP64()
		build.IMUL3Q(operand.U8(uint8(i)), step, c.steps[i])
	}
	return c
}

func (c comb) tooth(i int) (re, im operand.Mem) {
	var m operand.Mem
	if i > 0 {
		scale := i & -i
		m = operand.Mem{Index: c.steps[i/scale], Scale: uint8(scale)}
	}
	re, im = m, m
	re.Base, im.Base = c.re, c.im
	return re, im
}

// A source is a vector of complex numbers in memory or in registers.
type source struct{ re, im operand.Op }

func inMemory(re, im operand.Mem) source { return source{re, im} }

func (z pair) source() source { return source{z.re, z.im} }

func (t *target) inRegisters(s source) pair {
	if re, ok := s.re.(vec); ok {
		return pair{re, s.im.(vec)}
	}
	return t.loadPair(s.re, s.im)
}

// butterfly returns a+b and a-b.
func (t *target) butterfly(a, b pair) (sum, difference pair) {
	sum.re, difference.re = t.add(a.re, b.re), t.sub(a.re, b.re)
	sum.im, difference.im = t.add(a.im, b.im), t.sub(a.im, b.im)
	return sum, difference
}

// quarterTurns returns a-jb and a+jb.
func (t *target) quarterTurns(a, b pair) (minus, plus pair) {
	minus.re, plus.re = t.add(a.re, b.im), t.sub(a.re, b.im)
	minus.im, plus.im = t.sub(a.im, b.re), t.add(a.im, b.re)
	return minus, plus
}

// combine returns base + ka·a + kb·b; base may be nil.
func (t *target) combine(base *pair, a pair, ka float64, b pair, kb float64) pair {
	var y pair
	if base == nil {
		y = pair{t.mul(a.re, t.constant(ka)), t.mul(a.im, t.constant(ka))}
	} else {
		y = t.loadPair(base.re, base.im)
		addProduct(y.re, a.re, t.constant(ka))
		addProduct(y.im, a.im, t.constant(ka))
	}
	addProduct(y.re, b.re, t.constant(kb))
	addProduct(y.im, b.im, t.constant(kb))
	return y
}

// dft emits a small forward transform. It asks for each input and hands over
// each output as late and as early as it can, to stay within the registers.
func (t *target) dft(radix int, read func(int) source, out func(int, pair)) {
	in := func(i int) pair { return t.inRegisters(read(i)) }
	both := func(i, j int) func(a, b pair) {
		return func(a, b pair) { out(i, a); out(j, b) }
	}
	switch radix {
	case 2:
		both(0, 1)(t.butterfly(in(0), in(1)))
	case 3:
		sum, difference := t.butterfly(in(1), in(2))
		x := in(0)
		out(0, pair{t.add(x.re, sum.re), t.add(x.im, sum.im)})
		addProduct(x.re, sum.re, t.constant(-0.5))
		addProduct(x.im, sum.im, t.constant(-0.5))
		sine := t.constant(math.Sqrt(3) / 2)
		both(1, 2)(t.quarterTurns(x, pair{t.mul(difference.re, sine), t.mul(difference.im, sine)}))
	case 4:
		sum02, difference02 := t.butterfly(in(0), in(2))
		sum13, difference13 := t.butterfly(in(1), in(3))
		both(0, 2)(t.butterfly(sum02, sum13))
		both(1, 3)(t.quarterTurns(difference02, difference13))
	case 5:
		sin1, cos1 := math.Sincos(2 * math.Pi / 5)
		sin2, cos2 := math.Sincos(4 * math.Pi / 5)
		sum14, difference14 := t.butterfly(in(1), in(4))
		sum23, difference23 := t.butterfly(in(2), in(3))
		x := in(0)
		out(0, pair{t.add(t.add(x.re, sum14.re), sum23.re), t.add(t.add(x.im, sum14.im), sum23.im)})
		even1 := t.combine(&x, sum14, cos1, sum23, cos2)
		even2 := t.combine(&x, sum14, cos2, sum23, cos1)
		both(1, 4)(t.quarterTurns(even1, t.combine(nil, difference14, sin1, difference23, sin2)))
		both(2, 3)(t.quarterTurns(even2, t.combine(nil, difference14, sin2, difference23, -sin1)))
	case 6:
		// Good and Thomas: with coprime factors, the indices do the work of the twiddles.
		var sums, differences [3]pair
		for i := range 3 {
			sums[i], differences[i] = t.butterfly(in(2*i), in((2*i+3)%6))
		}
		t.dft(3, func(i int) source { return sums[i].source() }, func(i int, y pair) { out(4*i%6, y) })
		t.dft(3, func(i int) source { return differences[i].source() }, func(i int, y pair) { out((4*i+3)%6, y) })
	case 8:
		var sums [4]pair
		// Sixteen registers cannot hold it all, so the inputs are read twice.
		for i := range 4 {
			a, b := in(i), read(i+4)
			sums[i] = pair{t.add(a.re, b.re), t.add(a.im, b.im)}
		}
		t.dft(4, func(i int) source { return sums[i].source() }, func(i int, y pair) { out(2*i, y) })
		t.oddEighths(func(i int) pair {
			a, b := in(i), read(i+4)
			return pair{t.sub(a.re, b.re), t.sub(a.im, b.im)}
		}, out)
	}
}

// oddEighths gives the odd outputs of an eight-point transform, from the differences between
// the two halves of its input.
func (t *target) oddEighths(in func(int) pair, out func(int, pair)) {
	evenMinus, evenPlus := t.quarterTurns(in(0), in(2))
	oddMinus, oddPlus := t.quarterTurns(in(1), in(3))
	half := t.constant(math.Sqrt2 / 2)
	// finish gives even ± (x, sign·y)/√2.
	finish := func(i int, even pair, x, y vec, plus, minus func(sum, a vec, b operand.Op)) {
		other := t.loadPair(even.re, even.im)
		addProduct(even.re, x, half)
		plus(even.im, y, half)
		out(i, even)
		subProduct(other.re, x, half)
		minus(other.im, y, half)
		out(i+4, other)
	}
	finish(1, evenMinus, t.add(oddMinus.re, oddMinus.im), t.sub(oddMinus.im, oddMinus.re), addProduct, subProduct)
	finish(3, evenPlus, t.sub(oddPlus.im, oddPlus.re), t.add(oddPlus.re, oddPlus.im), subProduct, addProduct)
}

func (t *target) pass(radix int, twiddled bool) {
	name := "lastPass"
	if twiddled {
		name = "pass"
	}
	t.function(fmt.Sprintf("%s%d", name, radix), "("+planes+", twiddles *float32, groups, run int)")
	run, twiddles := byteCount("run"), argument("twiddles")
	spacing := argument("groups")
	groups := build.AllocLocal(8) // the registers are all taken
	build.MOVQ(spacing, groups)
	build.IMULQ(run, spacing)
	src := newComb(argument("srcRe"), argument("srcIm"), spacing, radix)
	dst := newComb(argument("dstRe"), argument("dstIm"), run, radix)

	loop("group", groups, 1, func() {
		loop("vector", duplicate(run), t.bytes(), func() {
			t.dft(radix, func(i int) source { return inMemory(src.tooth(i)) }, func(i int, y pair) {
				if twiddled {
					y = t.twiddle(y, twiddles, i)
				}
				y.store(dst.tooth(i))
			})
			advance(t.bytes(), src.re, src.im, dst.re, dst.im)
		})
		re, im := dst.tooth(radix - 1)
		build.LEAQ(re, dst.re)
		build.LEAQ(im, dst.im)
		advance(2*(radix-1)*floatBytes, twiddles)
	})
	finish()
}

func (t *target) twiddle(y pair, twiddles reg.Register, i int) pair {
	if i == 0 {
		return y
	}
	return t.rotate(y, t.broadcast(twiddles, 2*i-2), t.broadcast(twiddles, 2*i-1))
}

// firstPass is a pass of radix 4, with runs of one vector, that reads alternating parts.
func (t *target) firstPass() {
	const radix = 4
	t.function("firstPass", "(dstRe, dstIm, src, twiddles *float32, groups int)")
	groups, twiddles := argument("groups"), argument("twiddles")
	dstRe, dstIm, spacing := argument("dstRe"), argument("dstIm"), build.GP64()
	build.IMUL3Q(operand.U32(uint32(2*t.bytes())), groups, spacing)
	src := newComb(argument("src"), nil, spacing, radix)
	loop("group", groups, 1, func() {
		t.dft(radix, func(i int) source {
			m, _ := src.tooth(i)
			re, im := t.split(m)
			return source{re, im}
		}, func(i int, y pair) { t.twiddle(y, twiddles, i).store(t.at(dstRe, i), t.at(dstIm, i)) })
		advance(2*t.bytes(), src.re)
		advance(radix*t.bytes(), dstRe, dstIm)
		advance(2*(radix-1)*floatBytes, twiddles)
	})
	finish()
}

// lanePass is the transform across the lanes: a transposition, the twiddles, and a
// transform of as many points as there are lanes. If joined, it writes alternating parts
// to dstRe alone. Sixteen lanes would need the odd outputs of a transform of that size.
func (t *target) lanePass(name string, joined bool) {
	t.function(name, "("+planes+", twiddles *float32, vectors int)")
	vectors, twiddles := argument("vectors"), argument("twiddles")
	srcRe, srcIm := argument("srcRe"), argument("srcIm")
	spacing, step := byteCount("vectors"), t.bytes()
	if joined {
		build.SHLQ(operand.Imm(1), spacing)
		step *= 2
	}
	dst := newComb(argument("dstRe"), argument("dstIm"), spacing, t.lanes)
	stack := t.stackSlots(t.lanes)

	loop("square", vectors, t.lanes, func() {
		out := func(i int, y pair) {
			if re, im := dst.tooth(i); joined {
				t.join(re, y.re, y.im)
			} else {
				y.store(re, im)
			}
		}
		slot := func(i int) (re, im operand.Op) { return t.at(stack, 2*i), t.at(stack, 2*i+1) }
		// The first half of the columns waits on the stack for the second, and so do their differences.
		half := t.lanes / 2
		sums := make([]pair, half)
		for first := 0; first < t.lanes; first += 4 {
			re := t.columns(func(i int) operand.Mem { return t.at(srcRe, i) }, first)
			im := t.columns(func(i int) operand.Mem { return t.at(srcIm, i) }, first)
			for i := range 4 {
				z, lane := pair{re[i], im[i]}, first+i
				if lane > 0 {
					z = t.rotate(z, t.load(t.at(twiddles, 2*lane-2)), t.load(t.at(twiddles, 2*lane-1)))
				}
				if lane >= half {
					lane -= half
					sums[lane], z = t.butterfly(t.loadPair(slot(lane)), z)
				}
				z.store(slot(lane))
			}
		}
		t.dft(half, func(i int) source { return sums[i].source() }, func(i int, y pair) { out(2*i, y) })
		t.oddEighths(func(i int) pair { return t.loadPair(slot(i)) }, out)
		advance(t.lanes*t.bytes(), srcRe, srcIm)
		advance(step, dst.re, dst.im)
		advance(2*(t.lanes-1)*t.bytes(), twiddles)
	})
	finish()
}

func (t *target) splitPairs() {
	t.function("splitPairs", "(re, im, src *float32, n int)")
	re, im, src := argument("re"), argument("im"), argument("src")
	loop("vector", argument("n"), t.lanes, func() {
		even, odd := t.split(t.at(src, 0))
		pair{even, odd}.store(t.at(re, 0), t.at(im, 0))
		advance(t.bytes(), re, im)
		advance(2*t.bytes(), src)
	})
	finish()
}

func (t *target) joinPairs() {
	t.function("joinPairs", "(dst, re, im *float32, n int)")
	dst, re, im := argument("dst"), argument("re"), argument("im")
	loop("vector", argument("n"), t.lanes, func() {
		t.join(t.at(dst, 0), t.load(t.at(re, 0)), t.load(t.at(im, 0)))
		advance(t.bytes(), re, im)
		advance(2*t.bytes(), dst)
	})
	finish()
}

func (t *target) mirror() {
	t.function("mirror", "(dst, srcRe, srcIm, weightRe, weightIm *float32, n int)")
	dst, srcRe, srcIm := argument("dst"), argument("srcRe"), argument("srcIm")
	weightRe, weightIm := argument("weightRe"), argument("weightIm")
	n := argument("n")
	backRe, backIm := build.GP64(), build.GP64()
	build.LEAQ(operand.Mem{Base: srcRe, Index: n, Scale: floatBytes, Disp: floatBytes - t.bytes()}, backRe)
	build.LEAQ(operand.Mem{Base: srcIm, Index: n, Scale: floatBytes, Disp: floatBytes - t.bytes()}, backIm)
	loop("vector", n, t.lanes, func() {
		back := pair{t.reversed(t.at(backRe, 0)), t.reversed(t.at(backIm, 0))}
		gap := pair{t.sub(t.load(t.at(srcRe, 0)), back.re), t.add(back.im, t.at(srcIm, 0))}
		y := t.rotate(gap, t.load(t.at(weightRe, 0)), t.load(t.at(weightIm, 0)))
		t.join(t.at(dst, 0), t.add(y.re, back.re), t.sub(y.im, back.im))
		advance(2*t.bytes(), dst)
		advance(t.bytes(), srcRe, srcIm, weightRe, weightIm)
		advance(-t.bytes(), backRe, backIm)
	})
	finish()
}
