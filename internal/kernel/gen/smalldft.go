package main

import "math"

// A smallDFT emits a forward DFT of 2 to 16 points as straight code, with a separate transform in each lane.
//
// It asks for each input as late as it can, and hands over each output as early as it can, to stay within the
// registers. But it reads all the inputs before it writes any output, so the two may share their memory.
type smallDFT struct {
	*target
	read  func(i int) complexOperand   // emits what input i needs, and returns it
	write func(k int, y complexVector) // emits what is done with output k
}

// dft emits a smallDFT, by the method that suits its size.
func (t *target) dft(size int, read func(i int) complexOperand, write func(k int, y complexVector)) {
	d := smallDFT{target: t, read: read, write: write}
	switch size {
	case 2:
		d.radix2()
	case 4:
		d.radix4()
	case 8:
		d.radix8()
	case 6, 10, 14:
		d.primeFactor(2, size/2)
	case 12, 15:
		d.primeFactor(size/3, 3)
	case 9:
		d.cooleyTukey(3)
	case 16:
		d.cooleyTukey(4)
	default:
		d.oddSize(size)
	}
}

// readFrom returns a function that gives a smallDFT its inputs from registers.
func readFrom(inputs []complexVector) func(int) complexOperand {
	return func(i int) complexOperand { return inputs[i].operand() }
}

// butterfly returns a+b and a-b. If registers are short, b is read twice from memory.
func (t *target) butterfly(a complexVector, b complexOperand) (sum, difference complexVector) {
	b = t.preloadComplex(b)
	sum.re = t.add(a.re, b.re)
	difference.re = t.sub(a.re, b.re)
	sum.im = t.add(a.im, b.im)
	difference.im = t.sub(a.im, b.im)
	return sum, difference
}

// quadratureButterfly returns a-jb and a+jb. The product with j only swaps the parts of b, and costs nothing.
func (t *target) quadratureButterfly(a, b complexVector) (minus, plus complexVector) {
	minus.re = t.add(a.re, b.im)
	plus.re = t.sub(a.re, b.im)
	minus.im = t.sub(a.im, b.re)
	plus.im = t.add(a.im, b.re)
	return minus, plus
}

// inputButterfly reads inputs i and j, and returns their sum and their difference.
func (d smallDFT) inputButterfly(i, j int) (sum, difference complexVector) {
	first := d.loadComplex(d.read(i))
	return d.butterfly(first, d.read(j))
}

// radix2 emits the DFT of two points.
func (d smallDFT) radix2() {
	y0, y1 := d.inputButterfly(0, 1)
	d.write(0, y0)
	d.write(1, y1)
}

// radix4 emits the DFT of four points, which takes no products.
func (d smallDFT) radix4() {
	sum02, difference02 := d.inputButterfly(0, 2)
	sum13, difference13 := d.inputButterfly(1, 3)

	y0, y2 := d.butterfly(sum02, sum13.operand())
	d.write(0, y0)
	d.write(2, y2)

	y1, y3 := d.quadratureButterfly(difference02, difference13)
	d.write(1, y1)
	d.write(3, y3)
}

// radix8 emits the DFT of eight points, by one split-radix step of decimation in frequency. The sums of inputs four
// apart give the even outputs, by a DFT of four. Their differences give the odd outputs, with the twiddle factors
// (±1 - j)/√2. Each of those takes a sum and a difference, and its 1/√2 goes into the last multiply-adds.
func (d smallDFT) radix8() {
	var sums, differences [4]complexVector
	for _, i := range []int{1, 3, 0, 2} {
		sums[i], differences[i] = d.inputButterfly(i, i+4)
	}
	d.dft(4, readFrom(sums[:]), func(k int, y complexVector) { d.write(2*k, y) })

	evenMinus, evenPlus := d.quadratureButterfly(differences[0], differences[2])
	oddMinus, oddPlus := d.quadratureButterfly(differences[1], differences[3])
	rootHalf := d.constant(math.Sqrt2 / 2)

	// Outputs 1 and 5 are evenMinus ± oddMinus·(1 - j)/√2.
	re := d.add(oddMinus.re, oddMinus.im)
	im := d.sub(oddMinus.im, oddMinus.re)
	d.write(1, complexVector{
		re: d.plusProduct(evenMinus.re, re, rootHalf),
		im: d.plusProduct(evenMinus.im, im, rootHalf),
	})
	d.write(5, complexVector{
		re: d.minusProduct(evenMinus.re, re, rootHalf),
		im: d.minusProduct(evenMinus.im, im, rootHalf),
	})

	// Outputs 3 and 7 are evenPlus ± oddPlus·(-1 - j)/√2.
	re = d.sub(oddPlus.im, oddPlus.re)
	negatedIm := d.add(oddPlus.re, oddPlus.im)
	d.write(3, complexVector{
		re: d.plusProduct(evenPlus.re, re, rootHalf),
		im: d.minusProduct(evenPlus.im, negatedIm, rootHalf),
	})
	d.write(7, complexVector{
		re: d.minusProduct(evenPlus.re, re, rootHalf),
		im: d.plusProduct(evenPlus.im, negatedIm, rootHalf),
	})
}

// oddSize emits the DFT of any odd size n from its definition, folded by symmetry. The sum of inputs i and n-i meets
// only cosines, and their difference only sines. Outputs k and n-k are then cosineSum ∓ j·sineSum, and share both sums.
// That leaves a quarter of the products, all of them multiply-adds by real constants.
func (d smallDFT) oddSize(n int) {
	sums := make([]complexVector, n/2)
	differences := make([]complexVector, n/2)
	for i := range sums {
		sums[i], differences[i] = d.inputButterfly(i+1, n-1-i)
	}

	x0 := d.loadComplex(d.read(0))
	total := x0
	for _, sum := range sums {
		total = d.addComplex(total, sum.operand())
	}
	d.write(0, total)

	for k := 1; k <= n/2; k++ {
		cosineSum := x0
		var sineSum complexVector
		for i := range sums {
			sin, cos := math.Sincos(2 * math.Pi * float64((i+1)*k%n) / float64(n))
			cosineSum = d.plusScaled(cosineSum, sums[i], d.constant(cos))
			if i == 0 {
				sineSum = d.scaleComplex(differences[i], d.constant(sin))
			} else {
				sineSum = d.plusScaled(sineSum, differences[i], d.constant(sin))
			}
		}

		positive, negative := d.quadratureButterfly(cosineSum, sineSum)
		d.write(k, positive)
		d.write(n-k, negative)
	}
}

// columnDFTs lays the inputs out as a matrix, with input index(i, j) in row i and column j. It emits the DFT of each
// column, and returns the matrix of the results.
func (d smallDFT) columnDFTs(rows, columns int, index func(i, j int) int) [][]complexVector {
	results := make([][]complexVector, rows)
	for j := range columns {
		read := func(i int) complexOperand { return d.read(index(i, j)) }
		write := func(k int, y complexVector) { results[k] = append(results[k], y) }
		d.dft(rows, read, write)
	}
	return results
}

// primeFactor emits the DFT of n1·n2 points, where the two have no common factor, by Good and Thomas's prime-factor
// algorithm. With the right order of inputs and outputs it is a two-dimensional DFT, and needs no twiddle factors.
func (d smallDFT) primeFactor(n1, n2 int) {
	inputIndex := func(i, j int) int { return (n2*i + n1*j) % (n1 * n2) }
	for k1, row := range d.columnDFTs(n1, n2, inputIndex) {
		d.dft(n2, readFrom(row), func(k2 int, y complexVector) {
			// By the Chinese remainder theorem, one output is both k1 modulo n1 and k2 modulo n2.
			k := k2
			for k%n1 != k1 {
				k += n2
			}
			d.write(k, y)
		})
	}
}

// cooleyTukey emits the DFT of radix² points by Cooley and Tukey's algorithm: DFTs down the columns of a square,
// a twiddle factor on each result, and DFTs along the rows.
func (d smallDFT) cooleyTukey(radix int) {
	inputIndex := func(i, j int) int { return radix*i + j }
	for k1, row := range d.columnDFTs(radix, radix, inputIndex) {
		read := func(j int) complexOperand { return d.mulRootOfUnity(row[j], j*k1, radix*radix).operand() }
		write := func(k2 int, y complexVector) { d.write(k1+radix*k2, y) }
		d.dft(radix, read, write)
	}
}

// mulRootOfUnity returns z·exp(-2πj·k/n). It takes no products where that factor is 1 or -j.
func (t *target) mulRootOfUnity(z complexVector, k, n int) complexVector {
	switch {
	case k == 0:
		return z
	case 4*k == n:
		return complexVector{re: z.im, im: t.apply(opXor, z.re, t.constantBits(signBit))}
	}
	sin, cos := math.Sincos(-2 * math.Pi * float64(k) / float64(n))
	return t.mulComplex(z, complexOperand{re: t.constant(cos), im: t.constant(sin)})
}
