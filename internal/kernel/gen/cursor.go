package main

// A cursor points into an array that has one record for each eight lanes. Each field of a record is eight floats,
// one a lane. A row of kernel.Rows is a record of two fields, and a kernel.Carriers is one of six.
type cursor struct {
	pointer     integer
	recordBytes int
}

// newCursor loads a slice argument whose records have so many fields.
func (t *target) newCursor(parameter string, fields int) cursor {
	return cursor{pointer: t.argument(parameter), recordBytes: fields * fieldBytes}
}

// duplicateCursor returns a cursor that starts where c is, and can move without it.
func (t *target) duplicateCursor(c cursor) cursor {
	return cursor{pointer: t.duplicate(c.pointer), recordBytes: c.recordBytes}
}

// field addresses field i of the present record. Sixteen lanes take that of the next record as well.
func (c cursor) field(i int) memory {
	return memory{base: c.pointer, offset: i * fieldBytes, gap: c.recordBytes}
}

// complexField addresses field i as real parts, and the next field as imaginary ones.
func (c cursor) complexField(i int) complexMemory {
	return complexMemory{re: c.field(i), im: c.field(i + 1)}
}

// forEachVector emits a loop across the lanes, which runs body for each vector of them and moves the cursors along.
// Each record takes step from count. This is what lets one kernel suit every width: four lanes go through a record in
// two halves, and sixteen take two records at once, and then an odd one with eight. So body must use the target
// that it is given.
func (t *target) forEachVector(count operand, step int, body func(*target), cursors ...cursor) {
	advance := func(records, bytes int) {
		for _, c := range cursors {
			t.advance(records*c.recordBytes+bytes, c.pointer)
		}
	}

	switch {
	case t.lanes > recordLanes:
		t.while("twoRecords", count, 2*step, func() {
			body(t)
			advance(2, 0)
		})
		t.ifAtLeast(count, step, func() { body(t.narrow()) })

	case t.lanes < recordLanes:
		t.doWhile("record", count, step, func() {
			t.doWhile("part", t.number(recordLanes), t.lanes, func() {
				body(t)
				advance(0, t.vectorBytes())
			})
			advance(1, -fieldBytes) // the parts have moved the cursors by one field
		})

	default:
		t.doWhile("record", count, step, func() {
			body(t)
			advance(1, 0)
		})
	}
}

// A frameCursor follows one vector of lanes from each frame to the next.
type frameCursor struct {
	cursor
	strideBytes integer
	prefetchOp  opcode
}

// newFrameCursor starts at a cursor in the first frame, which it leaves where it is.
func (t *target) newFrameCursor(first cursor, strideBytes integer, prefetchOp opcode) frameCursor {
	return frameCursor{cursor: t.duplicateCursor(first), strideBytes: strideBytes, prefetchOp: prefetchOp}
}

// nextFrame moves a frameCursor on. It first prefetches the part of this frame that a later vector of lanes will
// want, since the processor's own prefetcher does not follow strides so long.
func (t *target) nextFrame(c frameCursor) {
	const (
		aheadBytes     = 256 // a design value: four cache lines
		cacheLineBytes = 64
	)
	usedBytes := c.recordBytes * t.lanes / recordLanes
	for at := 0; at < usedBytes; at += cacheLineBytes {
		t.prefetch(c.prefetchOp, memory{base: c.pointer, offset: aheadBytes + at})
	}
	t.advanceBy(c.strideBytes, c.pointer)
}
