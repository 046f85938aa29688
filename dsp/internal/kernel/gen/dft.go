package main

import (
	"math"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// A spillArea is room on the stack for what the registers cannot hold.
type spillArea struct {
	*target
	stack reg.Register
	used  int
}

// newSpillArea makes the room that a small transform needs.
func (t *target) newSpillArea(radix int) *spillArea {
	s := &spillArea{target: t}
	if room := map[int]int{8: 2, 12: 7}[radix]; room > 0 {
		s.stack = t.stackSlots(2 * room)
	}
	return s
}

func (s *spillArea) put(z pair) source {
	re, im := s.at(s.stack, s.used), s.at(s.stack, s.used+1)
	s.used += 2
	z.store(re, im)
	return source{re, im}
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

// butterfly returns a+b and a-b. Where b is in memory it is read twice, which spares two instructions.
func (t *target) butterfly(a pair, b source) (sum, difference pair) {
	sum.re, difference.re = t.add(a.re, b.re), t.sub(a.re, b.re)
	sum.im, difference.im = t.add(a.im, b.im), t.sub(a.im, b.im)
	return sum, difference
}

// quarterTurns returns a-jb and a+jb.
func (t *target) quarterTurns(a pair, b source) (minus, plus pair) {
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

// dft emits a small forward transform. It asks for each input and hands over each output as
// late and as early as it can, to stay within the registers, but reads all before it writes any.
func (s *spillArea) dft(radix int, read func(int) source, out func(int, pair)) {
	t := s.target
	in := func(i int) pair { return t.inRegisters(read(i)) }
	both := func(i, j int) func(a, b pair) {
		return func(a, b pair) { out(i, a); out(j, b) }
	}
	switch radix {
	case 2:
		both(0, 1)(t.butterfly(in(0), read(1)))
	case 3:
		sum, difference := t.butterfly(in(1), read(2))
		x := in(0)
		out(0, pair{t.add(x.re, sum.re), t.add(x.im, sum.im)})
		addProduct(x.re, sum.re, t.constant(-0.5))
		addProduct(x.im, sum.im, t.constant(-0.5))
		sine := t.constant(math.Sqrt(3) / 2)
		both(1, 2)(t.quarterTurns(x, source{t.mul(difference.re, sine), t.mul(difference.im, sine)}))
	case 4:
		sum02, difference02 := t.butterfly(in(0), read(2))
		sum13, difference13 := t.butterfly(in(1), read(3))
		both(0, 2)(t.butterfly(sum02, sum13.source()))
		both(1, 3)(t.quarterTurns(difference02, difference13.source()))
	case 5:
		sin1, cos1 := math.Sincos(2 * math.Pi / 5)
		sin2, cos2 := math.Sincos(4 * math.Pi / 5)
		sum14, difference14 := t.butterfly(in(1), read(4))
		sum23, difference23 := t.butterfly(in(2), read(3))
		x := in(0)
		out(0, pair{t.add(t.add(x.re, sum14.re), sum23.re), t.add(t.add(x.im, sum14.im), sum23.im)})
		even1 := t.combine(&x, sum14, cos1, sum23, cos2)
		even2 := t.combine(&x, sum14, cos2, sum23, cos1)
		both(1, 4)(t.quarterTurns(even1, t.combine(nil, difference14, sin1, difference23, sin2).source()))
		both(2, 3)(t.quarterTurns(even2, t.combine(nil, difference14, sin2, difference23, -sin1).source()))
	case 6:
		// Good and Thomas: with coprime factors, the indices do the work of the twiddles.
		var sums, differences [3]pair
		for i := range 3 {
			sums[i], differences[i] = t.butterfly(in(2*i), read((2*i+3)%6))
		}
		s.dft(3, func(i int) source { return sums[i].source() }, func(i int, y pair) { out(4*i%6, y) })
		s.dft(3, func(i int) source { return differences[i].source() }, func(i int, y pair) { out((4*i+3)%6, y) })
	case 8:
		var sums, differences [4]source
		for _, i := range []int{1, 3, 0, 2} {
			sum, difference := t.butterfly(in(i), read(i+4))
			if sums[i], differences[i] = sum.source(), difference.source(); i%2 == 1 {
				differences[i] = s.put(difference)
			}
		}
		s.dft(4, func(i int) source { return sums[i] }, func(i int, y pair) { out(2*i, y) })
		t.oddEighths(differences, out)
	case 12:
		var middle [3][4]source
		for i := range middle {
			s.dft(4, func(j int) source { return read((4*i + 3*j) % 12) }, func(j int, y pair) {
				if middle[i][j] = y.source(); i == 0 || i == 1 && j > 0 {
					middle[i][j] = s.put(y)
				}
			})
		}
		for j := range 4 {
			s.dft(3, func(i int) source { return middle[i][j] }, func(i int, y pair) { out((4*i+9*j)%12, y) })
		}
	}
}

// oddEighths gives the odd outputs of an eight-point transform, from the differences between
// the two halves of its input.
func (t *target) oddEighths(in [4]source, out func(int, pair)) {
	evenMinus, evenPlus := t.quarterTurns(t.inRegisters(in[0]), in[2])
	oddMinus, oddPlus := t.quarterTurns(t.inRegisters(in[1]), in[3])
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
