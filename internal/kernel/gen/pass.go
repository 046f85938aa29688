package main

// forEachTransform emits a loop over the transforms of a first or a last pass. It moves the pointer data from each to
// the next, by the argument named stride. With two frames to a vector it takes two at a time, and gives body a pointer
// to the second, which is otherwise nil.
func (t *target) forEachTransform(l layout, data integer, stride string, body func(secondFrame integer)) {
	next := func() memory { return memory{base: data, index: t.argument(stride), scale: floatBytes} }
	t.doWhile("transform", t.argument("transforms"), 1, func() {
		if l == inTwoFrames {
			body(t.address(next()))
			t.setAddress(data, next())
		} else {
			body(nil)
		}
		t.setAddress(data, next())
	})
}

// A firstCodelet emits the first pass of an FFT, for one radix and layout.
type firstCodelet struct {
	*target
	radix   int
	layout  layout
	columns int // how many of one transform's columns a vector holds
	strips  int // how many vectors it takes to hold the outputs of one column

	work, src   integer
	secondFrame integer // like src, if there are two frames to a vector
	twiddles    integer
	offsets     integer
}

// firstPass emits the first pass of an FFT. It takes the input as a matrix of radix rows, with neighbouring columns
// in the lanes of a vector. It transforms those columns, multiplies the outputs by their twiddle factors, and
// transposes them in registers. Each column's outputs then lie across the lanes of the work buffer, so the middle
// passes need no shuffles.
func firstPass(t *target, radix int, l layout) {
	c := firstCodelet{target: t, radix: radix, layout: l, columns: t.lanes}
	if l == inTwoFrames {
		c.columns = recordLanes
	}
	c.strips = roundUp(radix, c.columns) / c.columns
	c.work = t.argument("work")
	c.src = t.argument("src")

	t.forEachTransform(l, c.src, "srcStride", func(secondFrame integer) {
		c.secondFrame = secondFrame
		c.twiddles = t.argument("twiddles")
		c.offsets = t.argument("offsets")

		offsetsPerVector := radix + c.strips
		t.doWhile("vector", t.length("offsets"), offsetsPerVector, func() {
			outputs := make([]complexVector, radix)
			t.dft(radix, c.readInput, func(k int, y complexVector) { outputs[k] = c.twiddle(k, y) })
			for strip := range c.strips {
				c.storeStrip(strip, outputs)
			}
			t.advance((radix-1)*2*c.columns*floatBytes, c.twiddles)
			t.advance(offsetsPerVector*int32Bytes, c.offsets)
		})
		t.advanceBy(t.argumentInBytes("workStride"), c.work)
	})
}

// readInput returns input i of the present columns, in whatever way the layout needs.
func (c firstCodelet) readInput(i int) complexOperand {
	place := c.indexed(c.src, c.offsets, i)
	switch c.layout {
	case inPairs:
		return c.deinterleave(place).operand()
	case inRows:
		return inRow(place).operand()
	}

	first := inRow(place)
	place.base = c.secondFrame
	second := inRow(place)
	z := c.newComplex()
	c.moveHalves(z.re, first.re, second.re)
	c.moveHalves(z.im, first.im, second.im)
	return z.operand()
}

// twiddle returns output k of the present columns, times its twiddle factors. Those of output 0 are 1, and not stored.
func (c firstCodelet) twiddle(k int, y complexVector) complexVector {
	if k == 0 {
		return y
	}

	load := c.load
	if c.layout == inTwoFrames {
		load = c.loadTwice // the two frames have the same
	}
	partBytes := c.columns * floatBytes
	re := memory{base: c.twiddles, offset: (k - 1) * 2 * partBytes}
	im := re.plus(partBytes)
	return c.mulComplex(y, complexOperand{re: load(re), im: load(im)})
}

// outputInLane returns which of a column's outputs a lane of a strip holds. It matches the method of kernel.shape,
// which explains it.
func (c firstCodelet) outputInLane(strip, lane int) int {
	if c.layout != inPairs {
		return strip*c.columns + lane
	}
	output := strip*c.columns + c.deinterleavedIndex(lane)
	half := c.columns / 2
	firstOfHalf := min(output-output%half, c.radix-half)
	return firstOfHalf + output%half
}

// storeStrip transposes the outputs that belong to one strip, the real parts and then the imaginary ones.
// It stores a row of the work buffer for each of the present columns.
func (c firstCodelet) storeStrip(strip int, outputs []complexVector) {
	firstRow := c.address(c.indexed(c.work, c.offsets, c.radix+strip))

	re := make([]vector, c.columns)
	im := make([]vector, c.columns)
	for lane := range c.columns {
		y := outputs[c.outputInLane(strip, lane)]
		re[lane], im[lane] = y.re, y.im
	}

	for part, square := range [][]vector{re, im} {
		c.transpose(square, func(column int, v vector) {
			if c.layout == inPairs {
				column = c.deinterleavedIndex(column)
			}
			c.store(c.at(firstRow, 2*column+part), v)
		})
	}
}

// middlePass emits one pass of decimation in frequency, in place on the rows of the work buffer. Every lane is at the
// same point of a different transform, so a twiddle factor is one complex number for the whole vector.
func middlePass(t *target, radix int, _ layout) {
	work := t.argument("work")
	spacingBytes := t.times(t.argument("butterflies"), t.complexBytes())
	point := t.stridedPoints(work, spacingBytes, radix)

	t.doWhile("subtransform", t.argument("subtransforms"), 1, func() {
		twiddles := t.argument("twiddles")
		read := func(i int) complexOperand { return point(i).operand() }
		write := func(k int, y complexVector) {
			if k > 0 {
				twiddle := t.factors(memory{base: twiddles, offset: (k - 1) * 2 * floatBytes}, 2)
				y = t.mulComplex(y, complexOperand{re: twiddle(0), im: twiddle(1)})
			}
			t.storeComplex(point(k), y)
		}

		t.doWhile("butterfly", t.argument("butterflies"), 1, func() {
			t.dft(radix, read, write)
			t.advance(t.complexBytes(), work)
			t.advance((radix-1)*2*floatBytes, twiddles)
		})

		// The butterflies have moved the pointer by one spacing, and the next subtransform is radix of them on.
		t.setAddress(work, point(radix-1).re)
	})
}

// stridedPoints returns a function that addresses the complex vector i·spacingBytes beyond base, for any i below count.
// An address can scale its index by 1, 2, 4 or 8, so only the odd multiples of the spacing take a register.
func (t *target) stridedPoints(base, spacingBytes integer, count int) func(i int) complexMemory {
	oddMultiples := map[int]integer{1: spacingBytes}
	for i := 3; i < count; i += 2 {
		oddMultiples[i] = t.times(spacingBytes, i)
	}

	return func(i int) complexMemory {
		if i == 0 {
			return t.adjacentParts(memory{base: base})
		}
		scale := i & -i // the greatest power of two that divides i
		return t.adjacentParts(memory{base: base, index: oddMultiples[i/scale], scale: scale})
	}
}

// lastPass emits the last pass of an FFT. It transforms each radix neighbouring rows of the work buffer, and stores
// each output where a table of offsets says, in the caller's layout. So no separate pass undoes the digit reversal.
func lastPass(t *target, radix int, l layout) {
	dst := t.argument("dst")
	work := t.argument("work")
	offsetsPerButterfly := radix
	if l == inPairs {
		offsetsPerButterfly *= 2 // each half of a vector has its own
	}

	t.forEachTransform(l, dst, "stride", func(secondFrame integer) {
		offsets := t.argument("offsets")
		read := func(i int) complexOperand { return t.adjacentParts(t.at(work, 2*i)).operand() }
		write := func(k int, y complexVector) {
			switch l {
			case inPairs:
				t.interleave(t.indexed(dst, offsets, 2*k), t.indexed(dst, offsets, 2*k+1), y)
			case inRows:
				t.storeComplex(inRow(t.indexed(dst, offsets, k)), y)
			case inTwoFrames: // the frames alternate by quads, and one vector is a whole row of either
				place := t.indexed(dst, offsets, k)
				t.store(place, t.apply(opEvenQuads, y.re, y.im))
				place.base = secondFrame
				t.store(place, t.apply(opOddQuads, y.re, y.im))
			}
		}

		t.doWhile("butterfly", t.length("offsets"), offsetsPerButterfly, func() {
			t.dft(radix, read, write)
			t.advance(radix*t.complexBytes(), work)
			t.advance(offsetsPerButterfly*int32Bytes, offsets)
		})
	})
}
