package main

import (
	"fmt"
	"math/bits"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// stridedRows addresses up to twelve equally spaced rows.
type stridedRows struct {
	re, im reg.Register
	gap    int                  // bytes from im to the imaginary parts
	steps  map[int]reg.Register // odd multiples of the spacing
}

func newStridedRows(re, im, step reg.Register, count int) stridedRows {
	c := stridedRows{re: re, im: im, steps: map[int]reg.Register{1: step}}
	for i := 3; i < count; i += 2 {
		c.steps[i] = build.GP64()
		build.IMUL3Q(operand.U8(uint8(i)), step, c.steps[i])
	}
	return c
}

// over returns the same spacing on rows whose parts are side by side.
func (c stridedRows) over(rows reg.Register, t *target) stridedRows {
	return stridedRows{rows, rows, t.bytes(), c.steps}
}

func (c stridedRows) row(i int) (re, im operand.Mem) {
	var m operand.Mem
	if i > 0 {
		scale := i & -i
		m = operand.Mem{Index: c.steps[i/scale], Scale: uint8(scale)}
	}
	re, im = m, m.Offset(c.gap)
	re.Base, im.Base = c.re, c.im
	return re, im
}

// skip moves on by some rows.
func (c stridedRows) skip(count int) {
	re, im := c.row(count)
	build.LEAQ(re, c.re)
	build.LEAQ(im, c.im)
}

// rowBytes is the size of a vector of complex numbers.
func (t *target) rowBytes() int { return 2 * t.bytes() }

// rowCount loads a parameter that counts rows, as bytes.
func (t *target) rowCount(name string) reg.Register {
	r := argument(name)
	build.IMUL3Q(operand.U32(uint32(t.rowBytes())), r, r)
	return r
}

func (t *target) pass(radix int) {
	t.function(fmt.Sprint("pass", radix), "(re, im, twiddles *float32, groups, blocks int)")
	rows, s := newStridedRows(argument("re"), argument("im"), t.rowCount("groups"), radix), t.newSpillArea(radix)
	loop("block", argument("blocks"), 1, func() {
		twiddles := argument("twiddles")
		loop("group", argument("groups"), 1, func() {
			s.dft(radix, func(i int) source { return inMemory(rows.row(i)) }, func(i int, y pair) {
				t.twiddle(y, twiddles, i).store(rows.row(i))
			})
			advance(t.rowBytes(), rows.re, rows.im)
			advance(2*(radix-1)*floatBytes, twiddles)
		})
		rows.skip(radix - 1)
	})
	finish()
}

func (t *target) twiddle(y pair, twiddles reg.Register, i int) pair {
	if i == 0 {
		return y
	}
	re, im := t.broadcast(twiddles, 2*i-2), t.broadcast(twiddles, 2*i-1)
	z := pair{t.mul(y.re, re), y.im}
	subProduct(z.re, y.im, im)
	build.VMULPS(re, y.im, y.im)
	addProduct(z.im, y.re, im)
	return z
}

// firstPass is a pass on one block, which reads alternating parts.
func (t *target) firstPass(radix int) {
	t.function(fmt.Sprint("firstPass", radix), "(dst, src, twiddles *float32, groups int)")
	twiddles, s := argument("twiddles"), t.newSpillArea(radix)
	src := newStridedRows(argument("src"), nil, t.rowCount("groups"), radix)
	dst := src.over(argument("dst"), t)
	loop("group", argument("groups"), 1, func() {
		s.dft(radix, func(i int) source {
			m, _ := src.row(i)
			re, im := t.split(m)
			return source{re, im}
		}, func(i int, y pair) { t.twiddle(y, twiddles, i).store(dst.row(i)) })
		advance(t.rowBytes(), src.re, dst.re)
		advance(2*(radix-1)*floatBytes, twiddles)
	})
	finish()
}

func (t *target) lastPass(radix int) {
	t.function(fmt.Sprint("lastPass", radix), "(dst, re, im *float32, targets *int32, blocks, spacing int)")
	base, re, im, targets := argument("dst"), argument("re"), argument("im"), argument("targets")
	row, s := build.GP64(), t.newSpillArea(radix)
	dst := newStridedRows(nil, nil, byteCount("spacing"), radix).over(row, t)
	loop("block", argument("blocks"), 1, func() {
		build.MOVLQSX(operand.Mem{Base: targets}, row)
		build.IMUL3Q(operand.U32(uint32(t.rowBytes())), row, row)
		build.ADDQ(base, row)
		s.dft(radix, func(i int) source { return inMemory(t.at(re, 2*i), t.at(im, 2*i)) }, func(i int, y pair) { y.store(dst.row(i)) })
		advance(radix*t.rowBytes(), re, im)
		advance(4, targets)
	})
	finish()
}

// lanePass is the transform across the lanes: a transposition, the twiddles, and a
// transform of as many points as there are lanes. If joined, it writes alternating parts
// to re alone, and the twiddles are in joinOrder. Sixteen lanes would need the odd outputs of a transform of that size.
func (t *target) lanePass(name string, joined bool) {
	t.function(name, "(re, im, src, twiddles *float32, rows, step, frames int)")
	src, step := argument("src"), byteCount("step")
	spacing := argument("rows")
	build.IMULQ(step, spacing)
	build.SHRQ(operand.Imm(uint64(bits.TrailingZeros(uint(t.lanes)))), spacing)
	dst := newStridedRows(argument("re"), argument("im"), spacing, t.lanes)
	stack := t.stackSlots(2 * t.lanes)
	row := func(lane int) int { return lane }
	if joined {
		row = t.joinOrder
	}

	square := func(twiddles reg.Register) {
		out := func(i int, y pair) {
			if re, im := dst.row(i); joined {
				t.joinInOrder(re, y.re, y.im)
			} else {
				y.store(re, im)
			}
		}
		// The later columns wait on the stack for the earlier ones, and so do most differences.
		half, s := t.lanes/2, &spillArea{target: t, stack: stack}
		column := func(first int, use func(lane int, z pair)) {
			re := t.columns(func(i int) operand.Mem { return t.at(src, 2*row(i)) }, first)
			im := t.columns(func(i int) operand.Mem { return t.at(src, 2*row(i)+1) }, first)
			for i := range half {
				z, lane := pair{re[i], im[i]}, first+i
				if lane > 0 {
					z = t.rotate(z, t.at(twiddles, 2*lane-2), t.at(twiddles, 2*lane-1))
				}
				use(i, z)
			}
		}
		var later, sums, differences [4]source
		column(half, func(i int, z pair) { later[i] = s.put(z) })
		column(0, func(i int, z pair) {
			sum, difference := t.butterfly(z, later[i])
			if sums[i], differences[i] = sum.source(), difference.source(); i >= 2 {
				differences[i] = s.put(difference)
			}
		})
		s.dft(half, func(i int) source { return sums[i] }, func(i int, y pair) { out(2*i, y) })
		t.oddEighths(differences, out)
		advance(t.lanes*t.rowBytes(), src)
		advanceBy(step, dst.re, dst.im)
		advance(2*(t.lanes-1)*t.bytes(), twiddles)
	}
	loop("frame", parameter("frames"), 1, func() {
		twiddles := argument("twiddles")
		loop("square", argument("rows"), t.lanes, func() { square(twiddles) })
		dst.skip(t.lanes - 1)
	})
	finish()
}

func (t *target) splitPairs() {
	t.function("splitPairs", "(re, im, src *float32, n, step int)")
	re, im, src, step := argument("re"), argument("im"), argument("src"), byteCount("step")
	loop("vector", argument("n"), t.lanes, func() {
		even, odd := t.split(t.at(src, 0))
		pair{even, odd}.store(t.at(re, 0), t.at(im, 0))
		advanceBy(step, re, im)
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
