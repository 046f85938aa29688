package main

// markLoud emits the search for lanes that pass a threshold. It takes tileRow lanes at a time, whose marks make one
// 32-bit word. It finds each lane's peak magnitude over the frames, and compares only that: threshold - peak is
// negative in a loud lane, so the sign bits are the marks.
func markLoud(t *target) {
	const tileFields = tileRow / recordLanes // and so the bytes of marks in a tile
	reals := t.newCursor("reals", tileFields)
	loud := t.argument("loud")
	strideBytes := t.argumentInBytes("stride")
	threshold := t.floatArgument("threshold")
	magnitudeMask := t.load(t.constantBits(signBit - 1))

	t.doWhile("tile", t.length("loud"), tileFields, func() {
		frame := t.newFrameCursor(reals, strideBytes, opPrefetch)
		peaks := t.zeros(tileRow / t.lanes)
		t.doWhile("frame", t.argument("frames"), 1, func() {
			for i, peak := range peaks {
				magnitude := t.apply(opAnd, magnitudeMask, t.at(frame.pointer, i))
				t.assign(peak, opMax, magnitude, peak)
			}
			t.nextFrame(frame)
		})

		for i, peak := range peaks {
			marks := t.signMask(t.sub(threshold, peak))
			shifted := t.times(marks, 1<<(i*t.lanes))
			t.emit(instruction{op: opOr32, src: []operand{memory{base: loud}, shifted}})
		}
		t.advance(reals.recordBytes, reals.pointer)
		t.advance(tileFields, loud)
	})
}

// signMask returns an integer whose bit i is the sign bit of lane i. It may overwrite v.
func (t *target) signMask(v vector) integer {
	mask := &register{}
	t.assign(mask, opSignMask, v)
	return mask
}
