package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// shuffles are the moves between lanes that a target must supply.
type shuffles interface {
	// columns reads a square of floats, one vector a row, and returns its
	// columns first to first+3.
	columns(row func(int) operand.Mem, first int) [4]vec
	// split returns the even and the odd floats of two vectors in memory.
	split(src operand.Mem) (even, odd vec)
	// join undoes split.
	join(dst operand.Mem, even, odd vec)
	// joinInOrder is a cheaper join, for vectors that hold element joinOrder(lane) in each lane.
	joinInOrder(dst operand.Mem, even, odd vec)
	joinOrder(lane int) int
	// reversed loads a vector with its lanes in the opposite order.
	reversed(src operand.Mem) vec
	// gathered loads from rows the complex numbers whose real parts are at a vector of indices.
	gathered(rows reg.Register, indices operand.Mem) pair
	// narrowed loads two vectors of double precision as one of single.
	narrowed(src operand.Mem) vec
	// total sums a vector's lanes into the first lane of an XMM register.
	total(v vec) vec
}

type ymmShuffles struct{}

const halfBytes = 16

// halves loads two half vectors, which spares a shuffle across the middle.
func halves(low, high operand.Mem) vec {
	v := build.YMM()
	build.VBROADCASTF128(low, v)
	build.VINSERTF128(operand.Imm(1), high, v, v)
	return v
}

func pick(selector uint64, a, b vec) vec {
	v := build.YMM()
	build.VSHUFPS(operand.Imm(selector), b, a, v)
	return v
}

func unpack(a, b vec) (low, high vec) {
	low, high = build.YMM(), build.YMM()
	build.VUNPCKLPS(b, a, low)
	build.VUNPCKHPS(b, a, high)
	return low, high
}

func (ymmShuffles) columns(row func(int) operand.Mem, first int) [4]vec {
	rows := func(i int) vec {
		return halves(row(i).Offset(first*floatBytes), row(i+4).Offset(first*floatBytes))
	}
	low01, high01 := unpack(rows(0), rows(1))
	low23, high23 := unpack(rows(2), rows(3))
	return [4]vec{
		pick(0x44, low01, low23), pick(0xee, low01, low23),
		pick(0x44, high01, high23), pick(0xee, high01, high23),
	}
}

func (ymmShuffles) split(src operand.Mem) (even, odd vec) {
	a := halves(src, src.Offset(2*halfBytes))
	b := halves(src.Offset(halfBytes), src.Offset(3*halfBytes))
	return pick(0x88, a, b), pick(0xdd, a, b)
}

func (ymmShuffles) join(dst operand.Mem, even, odd vec) {
	low, high := unpack(even, odd)
	for i, selector := range []uint64{0x20, 0x31} {
		v := build.YMM()
		build.VPERM2F128(operand.Imm(selector), high, low, v)
		build.VMOVUPS(v, dst.Offset(2*halfBytes*i))
	}
}

func (ymmShuffles) joinInOrder(dst operand.Mem, even, odd vec) {
	low, high := unpack(even, odd)
	build.VMOVUPS(low, dst)
	build.VMOVUPS(high, dst.Offset(2*halfBytes))
}

func (ymmShuffles) joinOrder(lane int) int { return [...]int{0, 1, 4, 5, 2, 3, 6, 7}[lane] }

func (ymmShuffles) reversed(src operand.Mem) vec {
	v := halves(src.Offset(halfBytes), src)
	return pick(0x1b, v, v)
}

// gathered broadcasts and blends, since on some processors the gather instruction is far slower.
func (ymmShuffles) gathered(rows reg.Register, indices operand.Mem) pair {
	z := pair{build.YMM(), build.YMM()}
	for lane := range 8 {
		index := build.GP64()
		build.MOVLQSX(indices.Offset(4*lane), index)
		for part, v := range []vec{z.re, z.im} {
			cell := operand.Mem{Base: rows, Index: index, Scale: floatBytes, Disp: part * 2 * halfBytes}
			if lane == 0 {
				build.VBROADCASTSS(cell, v)
				continue
			}
			x := build.YMM()
			build.VBROADCASTSS(cell, x)
			build.VBLENDPS(operand.Imm(1<<lane), x, v, v)
		}
	}
	return z
}

func (ymmShuffles) total(v vec) vec {
	x := build.XMM()
	build.VEXTRACTF128(operand.Imm(1), v, x)
	build.VADDPS(v.AsX(), x, x)
	build.VHADDPS(x, x, x)
	build.VHADDPS(x, x, x)
	return x
}

func (ymmShuffles) narrowed(src operand.Mem) vec {
	low, high := build.YMM(), build.XMM()
	build.VCVTPD2PSY(src, low.AsX())
	build.VCVTPD2PSY(src.Offset(2*halfBytes), high)
	build.VINSERTF128(operand.Imm(1), high, low, low)
	return low
}
