package main

// pairOrder matches shape.number in the parent package: it says which of a
// vector's worth of complex numbers split puts in a lane.
func (t *target) pairOrder(lane int) int {
	return lane%2 + lane/quadLanes*2 + lane/2%2*t.lanes/2
}

// split loads two vectors of alternating real and imaginary parts.
func (t *target) split(m mem) pair {
	a, b := t.load(m), t.load(m.plus(t.bytes()))
	return pair{t.apply(opEvens, a, b), t.apply(opOdds, a, b)}
}

// join undoes split, and stores the two vectors.
func (t *target) join(first, second mem, z pair) {
	t.store(first, t.apply(opZipLow, z.re, z.im))
	t.store(second, t.apply(opZipHigh, z.re, z.im))
}

// transpose hands over the columns of a square, whose rows are vectors. Vectors twice as wide
// as that hold two squares, whose columns then take turns by quads.
func (t *target) transpose(rows []vec, out func(column int, v vec)) {
	var columns [quadLanes][]vec
	for ; len(rows) > 0; rows = rows[quadLanes:] {
		for i, zip := range []op{opZipLow, opZipHigh} {
			a, b := t.apply(zip, rows[0], rows[1]), t.apply(zip, rows[2], rows[3])
			columns[2*i] = append(columns[2*i], t.apply(opLowPairs, a, b))
			columns[2*i+1] = append(columns[2*i+1], t.apply(opHighPairs, a, b))
		}
	}
	for c, quads := range columns {
		for n := len(quads); n > 1; n /= 2 {
			next, half := make([]vec, len(quads)), len(quads)/2
			for i := range half {
				next[i], next[half+i] = t.apply(opEvenQuads, quads[2*i], quads[2*i+1]), t.apply(opOddQuads, quads[2*i], quads[2*i+1])
			}
			quads = next
		}
		for q, v := range quads {
			out(q*quadLanes+c, v)
		}
	}
}

// reverser returns what puts lanes in the opposite order.
func (t *target) reverser() func(pair) pair {
	order := make([]uint32, t.lanes)
	for i := range order {
		order[i] = t.laneIndex(t.lanes - 1 - i)
	}
	indices := t.load(t.words(order...))
	return func(z pair) pair { return pair{t.apply(opPermute, indices, z.re), t.apply(opPermute, indices, z.im)} }
}

// total sums a vector's lanes into the first.
func (t *target) total(v vec) vec {
	for n := t.lanes; n > 1; n /= 2 {
		evens, odds := opEvens, opOdds
		if n > quadLanes {
			evens, odds = opEvenQuads, opOddQuads
		}
		v = t.add(t.apply(evens, v, v), t.apply(odds, v, v))
	}
	return v
}
