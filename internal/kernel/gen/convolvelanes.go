package main

// These match the constants of package kernel.
const (
	convolvedLanes  = 16
	laneTapMultiple = 4
	roundingOffset  = 0x1p-50
)

// convolvedRowBytes is the size of one sample or one tap of all those lanes.
const convolvedRowBytes = convolvedLanes * floatBytes

// loadLanes emits the copy of some frames to neighbouring rows, with their smallest samples rounded.
func loadLanes(t *target) {
	dst := t.argument("dst")
	src := t.argument("src")
	stride := t.argumentInBytes("stride")
	offset := t.load(t.constant(roundingOffset))
	t.doWhile("frame", t.length("dst"), convolvedLanes, func() {
		for i := range convolvedLanes / t.lanes {
			t.store(t.at(dst, i), t.sub(t.add(offset, t.at(src, i)), offset))
		}
		t.advance(convolvedRowBytes, dst)
		t.advanceBy(stride, src)
	})
}

// scaleLanes emits the product of each frame with a frame of gains.
func scaleLanes(t *target) {
	frames := t.argument("frames")
	t.doWhile("frame", t.argument("count"), 1, func() {
		gains := t.argument("gains")
		t.doWhile("row", t.length("gains"), convolvedLanes, func() {
			for i := range convolvedLanes / t.lanes {
				t.store(t.at(frames, i), t.mul(t.at(frames, i), t.at(gains, i)))
			}
			t.advance(convolvedRowBytes, frames, gains)
		})
	})
}

// convolveLanes emits a direct-form FIR filter in each lane, vectorised across the lanes.
//
// It keeps the sums of eight frames in registers, one vector of their lanes at a time. That hides the latency of the
// multiply-adds, and lets each input that is loaded meet several taps. Any frames that are left go one at a time.
func convolveLanes(t *target) {
	const framesAtOnce = 8

	c := laneConvolution{
		target: t, dst: t.argument("dst"), src: t.argument("src"), stride: t.argumentInBytes("stride"),
	}
	framesLeft := t.argument("frames")
	vectorsInRow := convolvedLanes / t.lanes

	t.while("frames", framesLeft, framesAtOnce, func() {
		for vector := range vectorsInRow {
			c.filter(framesAtOnce, vector, 1)
		}
		c.advanceFrames(framesAtOnce)
	})
	t.while("frame", framesLeft, 1, func() {
		c.filter(1, 0, vectorsInRow)
		c.advanceFrames(1)
	})
}

// A laneConvolution is the pointers of convolveLanes, at the next frame.
type laneConvolution struct {
	*target
	dst, src integer
	stride   integer // of dst, in bytes
}

func (c laneConvolution) advanceFrames(frames int) {
	c.advance(frames*convolvedRowBytes, c.src)
	for range frames {
		c.advanceBy(c.stride, c.dst)
	}
}

// filter emits the outputs of the next frames, for some neighbouring vectors of each row.
func (c laneConvolution) filter(frames, firstVector, vectors int) {
	sums := make([][]vector, vectors) // by vector, and then by frame
	for v := range sums {
		sums[v] = c.zeros(frames)
	}

	inputs := c.duplicate(c.src)
	taps := c.argument("taps")
	c.doWhile("taps", c.length("taps"), laneTapMultiple*convolvedLanes, func() {
		for v := range sums {
			c.addTaps(sums[v], c.at(inputs, firstVector+v), c.at(taps, firstVector+v))
		}
		c.advance(laneTapMultiple*convolvedRowBytes, inputs, taps)
	})

	// forEachSum emits an action on every sum and its place in dst.
	forEachSum := func(action func(sum vector, place memory)) {
		row := c.duplicate(c.dst)
		for frame := range frames {
			for v := range sums {
				action(sums[v][frame], c.at(row, firstVector+v))
			}
			c.advanceBy(c.stride, row)
		}
	}
	c.ifAtLeast(c.parameter("base_len"), 1, func() {
		forEachSum(func(sum vector, place memory) { c.assign(sum, opAdd, sum, place) })
	})
	forEachSum(func(sum vector, place memory) { c.store(place, sum) })
}

// addTaps adds the products of the next laneTapMultiple taps to the sums of neighbouring frames. Each sum takes its
// taps in their order.
func (c laneConvolution) addTaps(sums []vector, firstInput, firstTap memory) {
	taps := c.loadAll(func(k int) memory { return firstTap.plus(k * convolvedRowBytes) }, laneTapMultiple)
	for row := range len(sums) + laneTapMultiple - 1 {
		x := c.load(firstInput.plus(row * convolvedRowBytes))
		for k, tap := range taps {
			if frame := row - k; 0 <= frame && frame < len(sums) {
				c.addProduct(sums[frame], x, tap)
			}
		}
	}
}
