package main

import (
	"fmt"
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const planes = "dstRe, dstIm, srcRe, srcIm"

// A comb addresses up to five equally spaced vectors in two planes.
type comb struct{ re, im, step, step3 reg.Register }

func newComb(name string, step reg.Register) comb {
	step3 := build.GP64()
	build.LEAQ(operand.Mem{Base: step, Index: step, Scale: 2}, step3)
	return comb{argument(name + "Re"), argument(name + "Im"), step, step3}
}

func (c comb) tooth(i int) (re, im operand.Mem) {
	var m operand.Mem
	switch i {
	case 1, 2, 4:
		m = operand.Mem{Index: c.step, Scale: uint8(i)}
	case 3:
		m = operand.Mem{Index: c.step3, Scale: 1}
	}
	re, im = m, m
	re.Base, im.Base = c.re, c.im
	return re, im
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
func (t *target) dft(radix int, in func(int) pair, out func(int, pair)) {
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
	}
}

func (t *target) pass(radix int, twiddled bool) {
	name := "lastPass"
	if twiddled {
		name = "pass"
	}
	t.function(fmt.Sprintf("%s%d", name, radix), "("+planes+", twiddles *float32, groups, run int)")
	groups, run, twiddles := argument("groups"), byteCount("run"), argument("twiddles")
	spacing := duplicate(run)
	build.IMULQ(groups, spacing)
	src, dst := newComb("src", spacing), newComb("dst", run)

	loop("group", groups, 1, func() {
		loop("vector", duplicate(run), t.bytes(), func() {
			t.dft(radix, func(i int) pair { return t.loadPair(src.tooth(i)) }, func(i int, y pair) {
				if twiddled && i > 0 {
					y = t.rotate(y, t.broadcast(twiddles, 2*i-2), t.broadcast(twiddles, 2*i-1))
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

// lanePass is the transform across the lanes: a transposition, then radix-2
// stages through the stack until four-point transforms finish the job.
func (t *target) lanePass() {
	t.function("lanePass", "("+planes+", twiddles *float32, vectors int)")
	vectors, twiddles := argument("vectors"), argument("twiddles")
	srcRe, srcIm := argument("srcRe"), argument("srcIm")
	spacing := byteCount("vectors")
	dstRe, dstIm := argument("dstRe"), argument("dstIm")

	stack := build.GP64()
	build.LEAQ(build.AllocLocal((2*t.lanes+1)*t.bytes()).Offset(t.bytes()-1), stack)
	build.ANDQ(operand.I32(int32(-t.bytes())), stack)
	slot := func(i int) (re, im operand.Op) { return t.at(stack, 2*i), t.at(stack, 2*i+1) }

	loop("square", vectors, t.lanes, func() {
		held := map[int]pair{}
		for first := 0; first < t.lanes; first += 4 {
			re := t.columns(func(i int) operand.Mem { return t.at(srcRe, i) }, first)
			im := t.columns(func(i int) operand.Mem { return t.at(srcIm, i) }, first)
			for i := range 4 {
				z, lane := pair{re[i], im[i]}, first+i
				if lane > 0 {
					z = t.rotate(z, t.at(twiddles, 2*lane-2), t.at(twiddles, 2*lane-1))
				}
				if held[lane] = z; first+4 < t.lanes {
					z.store(slot(lane))
					delete(held, lane)
				}
			}
		}
		take := func(i int) pair {
			if z, ok := held[i]; ok {
				delete(held, i)
				return z
			}
			return t.loadPair(slot(i))
		}
		// transform handles n slots from base, whose outputs are rows row, row+rowStep, …
		var transform func(base, n, row, rowStep int)
		transform = func(base, n, row, rowStep int) {
			if n == 4 {
				t.dft(4, func(i int) pair { return take(base + i) }, func(i int, y pair) {
					offset := build.GP64()
					build.IMUL3Q(operand.U8(uint8(row+i*rowStep)), spacing, offset)
					y.store(operand.Mem{Base: dstRe, Index: offset, Scale: 1}, operand.Mem{Base: dstIm, Index: offset, Scale: 1})
				})
				return
			}
			for i := range n / 2 {
				a, b := take(base+i), take(base+n/2+i)
				sum, difference := t.butterfly(a, b)
				if sin, cos := math.Sincos(-2 * math.Pi * float64(i) / float64(n)); 4*i == n {
					difference = pair{difference.im, t.apply(build.VXORPS, difference.re, t.bits(1<<31))}
				} else if i > 0 {
					difference = t.rotate(difference, t.constant(cos), t.constant(sin))
				}
				difference.store(slot(base + n/2 + i))
				held[base+i] = sum
			}
			transform(base, n/2, row, 2*rowStep)
			transform(base+n/2, n/2, row+rowStep, 2*rowStep)
		}
		transform(0, t.lanes, 0, 1)
		advance(t.lanes*t.bytes(), srcRe, srcIm)
		advance(t.bytes(), dstRe, dstIm)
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
	t.function("mirror", "("+planes+", weightRe, weightIm *float32, n int)")
	dstRe, dstIm := argument("dstRe"), argument("dstIm")
	srcRe, srcIm := argument("srcRe"), argument("srcIm")
	weightRe, weightIm := argument("weightRe"), argument("weightIm")
	n := argument("n")
	backRe, backIm := build.GP64(), build.GP64()
	build.LEAQ(operand.Mem{Base: srcRe, Index: n, Scale: floatBytes, Disp: floatBytes - t.bytes()}, backRe)
	build.LEAQ(operand.Mem{Base: srcIm, Index: n, Scale: floatBytes, Disp: floatBytes - t.bytes()}, backIm)
	loop("vector", n, t.lanes, func() {
		back := pair{t.reversed(t.at(backRe, 0)), t.reversed(t.at(backIm, 0))}
		gap := pair{t.sub(t.load(t.at(srcRe, 0)), back.re), t.add(back.im, t.at(srcIm, 0))}
		y := t.rotate(gap, t.load(t.at(weightRe, 0)), t.load(t.at(weightIm, 0)))
		pair{t.add(y.re, back.re), t.sub(y.im, back.im)}.store(t.at(dstRe, 0), t.at(dstIm, 0))
		advance(t.bytes(), dstRe, dstIm, srcRe, srcIm, weightRe, weightIm)
		advance(-t.bytes(), backRe, backIm)
	})
	finish()
}
