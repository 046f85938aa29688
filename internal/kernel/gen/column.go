package main

// A column points into an array with one record for each eight lanes. Each field of a record
// is eight floats.
type column struct {
	pointer integer
	bytes   int // of a record
}

func (t *target) column(parameter string, fields int) column {
	return column{t.argument(parameter), fields * recordBytes}
}

func (c column) field(i int) mem { return mem{base: c.pointer, offset: i * recordBytes, gap: c.bytes} }

// columns runs body for each vector of lanes, and moves the columns along. Each record takes step
// from count. A narrow target goes through a record in parts, and a wide one takes two at once.
func (t *target) columns(count operand, step int, body func(*target), columns ...column) {
	move := func(records, bytes int) {
		for _, c := range columns {
			t.advance(records*c.bytes+bytes, c.pointer)
		}
	}
	switch {
	case t.lanes > recordLanes:
		t.while("columns", count, 2*step, func() {
			body(t)
			move(2, 0)
		})
		t.ifAtLeast(count, step, func() { body(t.narrow()) })
	case t.lanes < recordLanes:
		t.loop("column", count, step, func() {
			t.loop("part", t.number(recordLanes), t.lanes, func() {
				body(t)
				move(0, t.bytes())
			})
			move(1, -recordBytes)
		})
	default:
		t.loop("column", count, step, func() {
			body(t)
			move(1, 0)
		})
	}
}

// down starts a walk down a column of frames. It returns the place, and what moves it on.
// That also prefetches what a later column will want, since the processor does not follow such a walk.
func (t *target) down(from column, stride integer, prefetch op) (column, func()) {
	const aheadBytes, lineBytes = 256, 64
	c := column{t.duplicate(from.pointer), from.bytes}
	return c, func() {
		for at := 0; at < from.bytes*t.lanes/recordLanes; at += lineBytes {
			t.emit(instruction{op: prefetch, src: []operand{mem{base: c.pointer, offset: aheadBytes + at}}})
		}
		t.advanceBy(stride, c.pointer)
	}
}
