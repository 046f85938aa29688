package main

import "math"

// butterfly returns a+b and a-b. If registers are short, b is read twice from memory.
func (t *target) butterfly(a pair, b source) (sum, difference pair) {
	re, im := t.hold(b.re), t.hold(b.im)
	sum.re, difference.re = t.add(a.re, re), t.sub(a.re, re)
	sum.im, difference.im = t.add(a.im, im), t.sub(a.im, im)
	return sum, difference
}

// quarterTurns returns a-jb and a+jb.
func (t *target) quarterTurns(a, b pair) (minus, plus pair) {
	minus.re, plus.re = t.add(a.re, b.im), t.sub(a.re, b.im)
	minus.im, plus.im = t.sub(a.im, b.re), t.add(a.im, b.re)
	return minus, plus
}

// A dft is a small forward transform. It asks for each input and hands over each output as
// late and as early as it can, to stay within the registers, but reads all before it writes any.
type dft struct {
	*target
	read func(int) source
	out  func(int, pair)
}

func (t *target) dft(radix int, read func(int) source, out func(int, pair)) {
	d := dft{t, read, out}
	switch radix {
	case 2:
		d.both(0, 1)(d.opposites(0, 1))
	case 4:
		sum02, difference02 := d.opposites(0, 2)
		sum13, difference13 := d.opposites(1, 3)
		d.both(0, 2)(t.butterfly(sum02, sum13.source()))
		d.both(1, 3)(t.quarterTurns(difference02, difference13))
	case 8:
		d.eight()
	case 6, 10, 14:
		d.coprime(2, radix/2)
	case 12, 15:
		d.coprime(radix/3, 3)
	case 9, 16:
		d.square(int(math.Sqrt(float64(radix))))
	default:
		d.odd(radix)
	}
}

func (d dft) in(i int) pair {
	s := d.read(i)
	return d.loadPair(s.re, s.im)
}

func (d dft) opposites(i, j int) (sum, difference pair) { return d.butterfly(d.in(i), d.read(j)) }

func (d dft) both(i, j int) func(a, b pair) {
	return func(a, b pair) { d.out(i, a); d.out(j, b) }
}

func sources(z []pair) func(int) source { return func(i int) source { return z[i].source() } }

// odd is for any odd size. Outputs k and -k share their sums over cosines and over sines.
func (d dft) odd(n int) {
	sums, differences := make([]pair, n/2), make([]pair, n/2)
	for i := range sums {
		sums[i], differences[i] = d.opposites(i+1, n-1-i)
	}
	x := d.in(0)
	total := x
	for _, s := range sums {
		total = pair{d.add(total.re, s.re), d.add(total.im, s.im)}
	}
	d.out(0, total)
	for k := 1; k <= n/2; k++ {
		even, odd := x, pair{}
		for i, s := range sums {
			sin, cos := math.Sincos(2 * math.Pi * float64((i+1)*k%n) / float64(n))
			c, z := d.constant(cos), differences[i]
			even = pair{d.plusProduct(even.re, s.re, c), d.plusProduct(even.im, s.im, c)}
			if c = d.constant(sin); i == 0 {
				odd = pair{d.mul(z.re, c), d.mul(z.im, c)}
			} else {
				odd = pair{d.plusProduct(odd.re, z.re, c), d.plusProduct(odd.im, z.im, c)}
			}
		}
		d.both(k, n-k)(d.quarterTurns(even, odd))
	}
}

// grid runs b transforms of size a on the inputs that index picks, and returns each output of them all.
func (d dft) grid(a, b int, index func(i, j int) int) [][]pair {
	middle := make([][]pair, a)
	for j := range b {
		d.dft(a, func(i int) source { return d.read(index(i, j)) }, func(k int, y pair) { middle[k] = append(middle[k], y) })
	}
	return middle
}

// coprime is Good and Thomas's way, in which the indices do the work of the twiddles.
func (d dft) coprime(a, b int) {
	for k, row := range d.grid(a, b, func(i, j int) int { return (b*i + a*j) % (a * b) }) {
		d.dft(b, sources(row), func(l int, y pair) {
			for l%a != k {
				l += b
			}
			d.out(l, y)
		})
	}
}

// square is Cooley and Tukey's way, for a size of a².
func (d dft) square(a int) {
	for k, row := range d.grid(a, a, func(i, j int) int { return a*i + j }) {
		d.dft(a, func(j int) source {
			z := row[j]
			sin, cos := math.Sincos(-2 * math.Pi * float64(j*k) / float64(a*a))
			switch 4 * j * k {
			case 0:
				return z.source()
			case a * a:
				return source{z.im, d.apply(opXor, z.re, d.bits(1<<31))}
			}
			return d.rotate(z, d.constant(cos), d.constant(sin)).source()
		}, func(l int, y pair) { d.out(k+a*l, y) })
	}
}

func (d dft) eight() {
	var sums, differences [4]pair
	for _, i := range []int{1, 3, 0, 2} {
		sums[i], differences[i] = d.opposites(i, i+4)
	}
	d.dft(4, sources(sums[:]), func(i int, y pair) { d.out(2*i, y) })
	evenMinus, evenPlus := d.quarterTurns(differences[0], differences[2])
	oddMinus, oddPlus := d.quarterTurns(differences[1], differences[3])
	half := d.constant(math.Sqrt2 / 2)
	// finish gives even ± (x, ±y)/√2.
	finish := func(i int, even pair, x, y vec, plus, minus op) {
		d.out(i, pair{d.plusProduct(even.re, x, half), d.apply(plus, even.im, y, half)})
		d.out(i+4, pair{d.minusProduct(even.re, x, half), d.apply(minus, even.im, y, half)})
	}
	finish(1, evenMinus, d.add(oddMinus.re, oddMinus.im), d.sub(oddMinus.im, oddMinus.re), opAddProduct, opSubProduct)
	finish(3, evenPlus, d.sub(oddPlus.im, oddPlus.re), d.add(oddPlus.re, oddPlus.im), opSubProduct, opAddProduct)
}
