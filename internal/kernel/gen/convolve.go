package main

// These match the constants of package kernel.
const (
	convolveOutputs    = 64
	symmetricTaps      = 48
	shortSymmetricTaps = 32
)

// convolve keeps eight vectors of sums at least, to hide their latency, until too few outputs are left.
func convolve(t *target) {
	if wide := 8 * t.lanes; wide > convolveOutputs {
		convolveBy(t, convolution.allTaps, wide, convolveOutputs)
	} else {
		convolveBy(t, convolution.allTaps, convolveOutputs)
	}
}

// convolveBy takes outputs from the end, in blocks of each size for as long as there are enough.
// Every output has its products added in the same order, whatever the size.
func convolveBy(t *target, addProducts func(convolution), sizes ...int) {
	dst, base, src, end := t.argument("dst"), t.argument("base"), t.argument("src"), t.length("dst")
	for _, size := range sizes {
		t.while("outputs", end, size, func() {
			block := func(p integer) func(int) mem {
				first := t.address(mem{base: p, index: end, scale: floatBytes, offset: -size * floatBytes})
				return func(i int) mem { return t.at(first, i) }
			}
			sums := t.zeros(size / t.lanes)
			t.ifAtLeast(t.parameter("base_len"), 1, func() {
				at := block(base)
				for i, v := range sums {
					t.set(v, at(i))
				}
			})
			// x points to the middle of the inputs, from where short offsets reach them all.
			c := convolution{t, sums, block(src)(0).base, t.argument("taps"), t.length("taps")}
			t.advance(len(sums)/2*t.bytes(), c.x)
			addProducts(c)
			t.storeAll(block(dst), sums)
		})
	}
}

type convolution struct {
	*target
	sums         []vec
	x, tap, left integer
}

func (c convolution) input(vector, shift int) mem {
	return c.at(c.x, vector-len(c.sums)/2).plus(shift * floatBytes)
}

func (c convolution) allTaps() {
	groups := map[int][]int{4: {4, 2, 1}, 8: {3, 2}, 16: {3, 1}}[c.lanes]
	for _, vectors := range groups {
		c.while("taps", c.left, vectors*c.lanes, func() {
			if vectors == 1 && c.lanes > recordLanes {
				c.slide(c.lanes, func() {})
			} else {
				c.group(vectors)
			}
			c.advance(vectors*c.bytes(), c.x, c.tap)
		})
	}
	if c.lanes > recordLanes {
		end := c.newLabel("done")
		c.branch(opIfLess, c.left, 1, end)
		c.slide(c.lanes-1, func() { c.branch(opUntilDone, c.left, 1, end) })
		c.label(end)
		return
	}
	c.while("tap", c.left, 1, func() {
		tap := c.factors(c.at(c.tap, 0), 1)(0)
		for i, v := range c.sums {
			c.addProduct(v, c.input(i, 0), tap)
		}
		c.advance(floatBytes, c.x, c.tap)
	})
}

// group does some vectors of taps. Taps one vector apart need the same inputs, shifted by one sum,
// so each load feeds that many multiply-adds.
func (c convolution) group(vectors int) {
	var all []func(int) operand
	for k := range vectors {
		all = append(all, c.factors(c.at(c.tap, k), c.lanes))
	}
	for shift := range c.lanes {
		var taps []operand
		for _, factor := range all {
			taps = append(taps, factor(shift))
		}
		for i := range len(c.sums) + vectors - 1 {
			v := c.load(c.input(i, shift))
			for k := max(i-len(c.sums)+1, 0); k <= min(i, vectors-1); k++ {
				c.addProduct(c.sums[i-k], v, taps[k])
			}
		}
	}
}

// slider returns what gives a shifted input. A shifted load of sixteen lanes crosses a cache line and
// counts twice, so the first n vectors are shifted in registers instead.
func (c convolution) slider(n int) func(vector, shift int) operand {
	held := c.loadAll(func(i int) mem { return c.input(i, 0) }, n+1)
	return func(i, shift int) operand {
		switch {
		case shift == 0 && i <= n:
			return held[i]
		case i < n:
			return c.into(c.register(), opSlide, shift, held[i], held[i+1])
		}
		return c.input(i, shift)
	}
}

// slide does up to a vector of taps.
func (c convolution) slide(taps int, afterEach func()) {
	input := c.slider(len(c.sums) * 5 / 8)
	for shift := range taps {
		tap := c.spread(mem{base: c.tap, offset: shift * floatBytes})
		for i, sum := range c.sums {
			c.addProduct(sum, input(i, shift), tap)
		}
		afterEach()
	}
}

// convolveSymmetric adds the two inputs that share a tap, and so trades products for sums. The taps a
// vector apart that meet the inputs at one shift are those that meet the opposite shift's, backwards.
func convolveSymmetric(taps int) func(*target) {
	return func(t *target) {
		const mostSums = 9
		switch window := taps / t.lanes; {
		case t.lanes < recordLanes: // NEON's pipes each do either, so the trade gains nothing
			convolveBy(t, convolution.allTaps, taps)
		case t.roomy():
			convolveBy(t, func(c convolution) { c.folded(window) }, mostSums/window*taps, taps)
		default:
			foldedByWindows(t, window)
		}
	}
}

// folded keeps the sums in registers for all the shifts.
func (c convolution) folded(window int) {
	input := c.slider(len(c.sums)/3 + 1)
	for shift := range c.lanes / 2 {
		var taps, early, late []vec
		for k := range window {
			taps = append(taps, c.spread(c.at(c.tap, k).plus(shift*floatBytes)))
		}
		for i, sum := range c.sums {
			for j := len(early); j < i+window; j++ {
				early, late = append(early, c.load(input(j, shift))), append(late, c.load(input(j, c.lanes-1-shift)))
			}
			for k, tap := range taps {
				c.addProduct(sum, c.add(early[i+k], late[i+window-1-k]), tap)
			}
		}
	}
}

// foldedByWindows has too few registers for that. It slides two windows along the whole signal, once for each shift.
func foldedByWindows(t *target, window int) {
	const resident = 3
	taps, early, late := t.argument("taps"), t.argument("src"), t.argument("src")
	t.advance((t.lanes-1)*floatBytes, late)
	base, step, room := t.argument("base"), t.number(window*t.bytes()), t.stackRoom(2*window)
	stack := func(i int) mem { return room.plus(i * t.bytes()) }
	setStep := func(bytes int) { t.emit(instruction{op: opInteger, dst: step, n: bytes}) }

	// With no base, the first round reads the same zeros again and again.
	none, begun := t.newLabel("noBase"), t.newLabel("begun")
	t.branch(opIfLess, t.parameter("base_len"), 1, none)
	t.jump(begun)
	t.label(none)
	t.storeAll(stack, t.zeros(window))
	t.point(base, room)
	setStep(0)
	t.label(begun)

	t.loop("shift", t.number(t.lanes/2), 1, func() {
		c := make([]operand, window)
		for k := range c {
			if c[k] = t.spread(t.at(taps, k)); k >= resident {
				t.store(stack(window+k), c[k].(vec))
				c[k] = stack(window + k)
			}
		}
		dst, x, y := t.argument("dst"), t.duplicate(early), t.duplicate(late)
		fill := func(p integer) []vec {
			return append(t.loadAll(func(i int) mem { return t.at(p, i) }, window-1), t.register())
		}
		a, b := fill(x), fill(y)
		t.loop("outputs", t.length("dst"), window*t.lanes, func() {
			for i := range window {
				t.set(a[window-1], t.at(x, i+window-1))
				t.set(b[window-1], t.at(y, i+window-1))
				// The oldest input has no further use, and takes the sum.
				sum := t.into(a[0], opAdd, 0, a[0], b[window-1])
				t.into(sum, opAddProduct, 0, t.at(base, i), sum, c[0])
				for k := 1; k < window; k++ {
					t.addProduct(sum, t.add(a[k], b[window-1-k]), c[k])
				}
				t.store(t.at(dst, i), sum)
				a, b = append(a[1:], a[0]), append(b[1:], b[0])
			}
			t.advance(window*t.bytes(), x, y, dst)
			t.advanceBy(step, base)
		})
		t.point(base, mem{base: t.argument("dst")})
		setStep(window * t.bytes())
		t.advance(floatBytes, early, taps)
		t.advance(-floatBytes, late)
	})
}
