package main

// convolveOutputs matches kernel.ConvolveOutputs, which divides the number of outputs.
const convolveOutputs = 64

// convolve emits a direct-form FIR filter, vectorised across its outputs.
//
// A tile of neighbouring outputs stays in registers as sums. Each tap multiplies the inputs at its own offset, and is
// added to them all. A tile has eight vectors at least, to hide the latency of the multiply-adds, until too few
// outputs are left.
func convolve(t *target) { convolveInTiles(t, convolution.addAllTaps, t.convolutionTiles()...) }

// convolutionTiles returns the sizes of the tiles of a direct-form filter, the largest first.
func (t *target) convolutionTiles() []int {
	const leastSums = 8
	wideTile := leastSums * t.lanes
	if wideTile > convolveOutputs {
		return []int{wideTile, convolveOutputs}
	}
	return []int{convolveOutputs}
}

// amplify emits convolve, followed by an amplifier's transfer curve while the sums are still in registers.
func amplify(t *target) {
	convolveInTiles(t, func(c convolution) {
		c.addAllTaps()
		c.applyTransferCurve()
	}, t.convolutionTiles()...)
}

// applyTransferCurve replaces each sum by x + x²·(square + cube·x), where x is the sum after clipping.
func (c convolution) applyTransferCurve() {
	square := c.floatArgument("square")
	cube := c.floatArgument("cube")
	clamp := c.newClamp()
	for _, sum := range c.sums {
		x := clamp(sum)
		weight := c.plusProduct(square, cube, x)
		c.assign(sum, opAddProduct, x, c.mul(x, x), weight)
	}
}

// convolveInTiles emits the loops over a convolution's outputs. They take tiles from the end, of each size in turn for
// as long as there are enough outputs. A tile's sums start from the argument base, or from zero if that is nil, and
// addProducts adds the rest. Every output has its products added in the same order, whatever the size of its tile.
func convolveInTiles(t *target, addProducts func(convolution), tileSizes ...int) {
	dst := t.argument("dst")
	base := t.argument("base")
	src := t.argument("src")
	outputsLeft := t.length("dst")

	for _, size := range tileSizes {
		// tileIn points to the present tile's part of a slice.
		tileIn := func(slice integer) integer {
			return t.address(memory{base: slice, index: outputsLeft, scale: floatBytes, offset: -size * floatBytes})
		}

		t.while("outputs", outputsLeft, size, func() {
			sums := t.zeros(size / t.lanes)
			t.ifAtLeast(t.parameter("base_len"), 1, func() {
				initial := tileIn(base)
				for i, sum := range sums {
					t.move(sum, t.at(initial, i))
				}
			})

			c := convolution{target: t, sums: sums}
			c.inputs = tileIn(src)
			c.taps = t.argument("taps")
			c.tapsLeft = t.length("taps")
			t.advance(len(sums)/2*t.vectorBytes(), c.inputs)
			addProducts(c)

			outputs := tileIn(dst)
			for i, sum := range sums {
				t.store(t.at(outputs, i), sum)
			}
		})
	}
}

// A convolution is the registers of one tile of outputs.
type convolution struct {
	*target
	sums     []vector
	inputs   integer // points to the middle of those that the next tap meets, so that short offsets reach them all
	taps     integer // points to the next tap
	tapsLeft integer
}

// input addresses the inputs that sum i needs for the tap which is shift places after the next.
func (c convolution) input(i, shift int) memory {
	return c.at(c.inputs, i-len(c.sums)/2).plus(shift * floatBytes)
}

// vectorsOfTaps returns how many vectors of taps each of the loops of addAllTaps takes in an iteration.
// These are design values: more share more loads, but need more registers.
func (c convolution) vectorsOfTaps() []int {
	switch c.lanes {
	case neonLanes:
		return []int{4, 2, 1}
	case avx2Lanes:
		return []int{3, 2}
	}
	return []int{3, 1}
}

// addAllTaps emits loops that add the products of any number of taps to the sums. The first loop takes the most
// taps at a time, and each of the others takes what the one before has left.
func (c convolution) addAllTaps() {
	canSlide := c.lanes > recordLanes
	for _, vectors := range c.vectorsOfTaps() {
		c.while("taps", c.tapsLeft, vectors*c.lanes, func() {
			if vectors == 1 && canSlide {
				c.addTapsBySliding(c.lanes, func() {})
			} else {
				c.addVectorsOfTaps(vectors)
			}
			c.advance(vectors*c.vectorBytes(), c.inputs, c.taps)
		})
	}

	if canSlide {
		// Less than a vector of taps is left. A slide's distance is an immediate, so this is unrolled, with exits.
		end := c.newLabel("done")
		c.branch(opJumpIfLess, c.tapsLeft, 1, end)
		c.addTapsBySliding(c.lanes-1, func() { c.branch(opSubJumpIfDone, c.tapsLeft, 1, end) })
		c.label(end)
		return
	}

	if c.lanes == avx2Lanes {
		for _, taps := range []int{quadLanes, quadLanes - 1} {
			c.while("taps", c.tapsLeft, taps, func() {
				c.addTapsByShuffling(taps)
				c.advance(taps*floatBytes, c.inputs, c.taps)
			})
		}
	}
	c.while("tap", c.tapsLeft, 1, func() {
		tap := c.factor(c.at(c.taps, 0))
		for i, sum := range c.sums {
			c.addProduct(sum, c.input(i, 0), tap)
		}
		c.advance(floatBytes, c.inputs, c.taps)
	})
}

// addVectorsOfTaps adds the products of the next vectors·lanes taps to the sums. Taps that are one vector apart need
// the same inputs, for neighbouring sums. So it takes such taps together, and each load feeds that many multiply-adds.
func (c convolution) addVectorsOfTaps(vectors int) {
	tapVectors := make([]func(int) operand, vectors)
	for k := range tapVectors {
		tapVectors[k] = c.factors(c.at(c.taps, k), c.lanes)
	}

	for shift := range c.lanes {
		taps := make([]operand, vectors)
		for k, tapAt := range tapVectors {
			taps[k] = tapAt(shift)
		}

		for i := range len(c.sums) + vectors - 1 {
			x := c.load(c.input(i, shift))
			for k, tap := range taps {
				if sum := i - k; 0 <= sum && sum < len(c.sums) {
					c.addProduct(c.sums[sum], x, tap)
				}
			}
		}
	}
}

// addTapsByShuffling adds the products of the next three or four taps to the sums, for AVX2. There a shifted load
// takes twice as long as a multiply-add. So it loads only the inputs of the first tap and the last. Every quad of
// those between lies within the same quads of these two, and takes one shuffle.
func (c convolution) addTapsByShuffling(count int) {
	taps := make([]vector, count)
	for k := range taps {
		taps[k] = c.broadcast(memory{base: c.taps, offset: k * floatBytes})
	}

	for i, sum := range c.sums {
		inputs := make([]vector, count)
		inputs[0] = c.load(c.input(i, 0))
		inputs[count-1] = c.load(c.input(i, count-1))
		if count == quadLanes {
			inputs[2] = c.apply(opHighAndMiddlePairs, inputs[0], inputs[3])
		}
		inputs[1] = c.apply(opMiddlePairs, inputs[0], inputs[2])

		for k, tap := range taps {
			c.addProduct(sum, inputs[k], tap)
		}
	}
}

// slidingInputs returns a function like input, for AVX-512. There a shifted load always crosses a cache line, and
// costs as much as two. So the inputs of the first few sums are loaded once, unshifted, and slid in registers.
// The rest still come from memory, which shares the work between the shuffle units and the load units.
func (c convolution) slidingInputs(slidSums int) func(i, shift int) operand {
	unshifted := c.loadAll(func(i int) memory { return c.input(i, 0) }, slidSums+1)
	return func(i, shift int) operand {
		switch {
		case shift == 0 && i <= slidSums:
			return unshifted[i]
		case i < slidSums:
			neighbours := []operand{unshifted[i], unshifted[i+1]}
			return c.compute(instruction{op: opSlide, dst: c.newVector(), src: neighbours, immediate: shift})
		}
		return c.input(i, shift)
	}
}

// addTapsBySliding adds the products of the next taps, a vector of them at most, to the sums.
// It calls afterEach when it has emitted a tap.
func (c convolution) addTapsBySliding(taps int, afterEach func()) {
	slidSums := len(c.sums) * 5 / 8 // a design value
	input := c.slidingInputs(slidSums)
	for shift := range taps {
		tap := c.broadcast(memory{base: c.taps, offset: shift * floatBytes})
		for i, sum := range c.sums {
			c.addProduct(sum, input(i, shift), tap)
		}
		afterEach()
	}
}
