package main

import (
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

func (t *target) shift(op func(...operand.Op), v vec, bits uint64) vec {
	return t.apply(op, v, operand.Imm(bits))
}

func (t *target) toFloat(v vec) vec {
	f := t.register()
	build.VCVTDQ2PS(v, f)
	return f
}

// polynomial evaluates c[0] + c[1]·x + … by Horner's rule.
func (t *target) polynomial(x vec, c ...float64) vec {
	y := t.load(t.constant(c[len(c)-1]))
	for i := len(c) - 2; i >= 0; i-- {
		build.VFMADD213PS(t.constant(c[i]), x, y)
	}
	return y
}

// xoshiro advances xoshiro128+ in every lane and returns its output.
func (t *target) xoshiro(s []vec) vec {
	out := t.apply(build.VPADDD, s[0], s[3])
	shifted := t.shift(build.VPSLLD, s[1], 9)
	build.VPXOR(s[0], s[2], s[2])
	build.VPXOR(s[1], s[3], s[3])
	build.VPXOR(s[2], s[1], s[1])
	build.VPXOR(s[3], s[0], s[0])
	build.VPXOR(shifted, s[2], s[2])
	build.VPOR(t.shift(build.VPSLLD, s[3], 11), t.shift(build.VPSRLD, s[3], 21), s[3])
	return out
}

// gaussian makes all the radii, then all the angles: two short loops overlap
// their iterations better than one long one.
func (t *target) gaussian() {
	t.function("gaussian", "(dst *float32, state *uint32, n int, rms float32)")
	state := argument("state")
	s := t.loadAll(state, 4)
	rms := t.scalar("rms")

	dst := argument("dst")
	loop("radius", argument("n"), 2*t.lanes, func() {
		uniform := t.add(t.toFloat(t.shift(build.VPSRLD, t.xoshiro(s), 1)), t.constant(0.5))
		build.VMOVUPS(t.xoshiro(s), t.at(dst, 1))
		exponent := t.shift(build.VPSRAD, t.apply(build.VPSUBD, uniform, t.constant(math.Sqrt2/2)), 23)
		mantissa := t.apply(build.VPSUBD, uniform, t.shift(build.VPSLLD, exponent, 23))
		z := t.apply(build.VDIVPS, t.sub(mantissa, t.constant(1)), t.add(mantissa, t.constant(1)))
		squared := t.mul(t.sub(t.toFloat(exponent), t.constant(31)), t.constant(-2*math.Ln2))
		addProduct(squared, z, t.polynomial(t.mul(z, z), -4, -4.0/3, -4.0/5, -4.0/7))
		build.VMOVUPS(squared, t.at(dst, 0))
		advance(2*t.bytes(), dst)
	})
	t.storeAll(state, s)

	dst = argument("dst")
	loop("angle", argument("n"), 2*t.lanes, func() {
		radius, word := t.register(), t.load(t.at(dst, 1))
		build.VSQRTPS(t.at(dst, 0), radius)
		radius = t.apply(build.VXORPS, t.mul(radius, rms), t.apply(build.VANDPS, word, t.bits(1<<31)))
		x := t.mul(t.toFloat(t.shift(build.VPSLLD, word, 1)), t.constant(math.Pi/(1<<32)))
		x2 := t.mul(x, x)
		cos := t.polynomial(x2, 1, -1.0/2, 1.0/24, -1.0/720, 1.0/40320)
		sin := t.polynomial(x2, 1, -1.0/6, 1.0/120, -1.0/5040, 1.0/362880)
		pair{t.mul(radius, cos), t.mul(t.mul(radius, x), sin)}.store(t.at(dst, 0), t.at(dst, 1))
		advance(2*t.bytes(), dst)
	})
	finish()
}

// uniform makes two samples of each word, from its halves.
func (t *target) uniform() {
	t.function("uniform", "(dst *float32, state *uint32, n int, scale float32)")
	dst, state := argument("dst"), argument("state")
	s := t.loadAll(state, 4)
	scale := t.scalar("scale")
	loop("batch", argument("n"), 2*t.lanes, func() {
		word := t.xoshiro(s)
		pair{t.mul(t.toFloat(word), scale), t.mul(t.toFloat(t.shift(build.VPSLLD, word, 16)), scale)}.store(t.at(dst, 0), t.at(dst, 1))
		advance(2*t.bytes(), dst)
	})
	t.storeAll(state, s)
	finish()
}
