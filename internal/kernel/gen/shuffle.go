package main

// deinterleavedIndex returns which of a vector's worth of neighbouring complex numbers deinterleave puts in a lane.
// Its shuffles stay within quads, so each quad gets two numbers from the first half and two from the second: with
// eight lanes, 0 1 4 5 2 3 6 7. It matches shape.numberInLane in package kernel.
func (t *target) deinterleavedIndex(lane int) int {
	quad := lane / quadLanes
	half := lane / 2 % 2
	return half*t.lanes/2 + 2*quad + lane%2
}

// deinterleave loads two vectors of alternating real and imaginary parts, and separates the parts.
// The numbers come in the order of deinterleavedIndex.
func (t *target) deinterleave(m memory) complexVector {
	first := t.load(m)
	second := t.load(m.plus(t.vectorBytes()))
	return complexVector{re: t.apply(opEvens, first, second), im: t.apply(opOdds, first, second)}
}

// interleave undoes deinterleave. It stores the first half of the numbers at first, and the rest at second.
func (t *target) interleave(first, second memory, z complexVector) {
	t.store(first, t.apply(opZipLow, z.re, z.im))
	t.store(second, t.apply(opZipHigh, z.re, z.im))
}

// transpose takes the rows of a square matrix, and hands each of its columns to out. It transposes each 4 × 4
// submatrix within its quads, and then the matrix of quads. Vectors twice as wide as the matrix hold two matrices
// side by side, whose columns then alternate by quads.
func (t *target) transpose(rows []vector, out func(column int, v vector)) {
	// byLane[c] has a vector for each four rows, in which quad q holds their part of column 4·q + c.
	var byLane [quadLanes][]vector
	for first := 0; first < len(rows); first += quadLanes {
		for c, v := range t.transposeWithinQuads(rows[first:]) {
			byLane[c] = append(byLane[c], v)
		}
	}

	for c, vectors := range byLane {
		for q, v := range t.transposeQuads(vectors) {
			out(q*quadLanes+c, v)
		}
	}
}

// transposeWithinQuads transposes each 4 × 4 matrix that a quad of the first four rows makes.
func (t *target) transposeWithinQuads(rows []vector) (columns [quadLanes]vector) {
	for i, zip := range []opcode{opZipLow, opZipHigh} {
		upper := t.apply(zip, rows[0], rows[1])
		lower := t.apply(zip, rows[2], rows[3])
		columns[2*i] = t.apply(opLowPairs, upper, lower)
		columns[2*i+1] = t.apply(opHighPairs, upper, lower)
	}
	return columns
}

// transposeQuads transposes a matrix whose entries are whole quads, by log₂ n inverse perfect shuffles of its n rows.
func (t *target) transposeQuads(rows []vector) []vector {
	half := len(rows) / 2
	for n := len(rows); n > 1; n /= 2 {
		shuffled := make([]vector, len(rows))
		for i := range half {
			shuffled[i] = t.apply(opEvenQuads, rows[2*i], rows[2*i+1])
			shuffled[half+i] = t.apply(opOddQuads, rows[2*i], rows[2*i+1])
		}
		rows = shuffled
	}
	return rows
}

// reversedLanes loads the indices with which permuteComplex puts the lanes in the opposite order.
func (t *target) reversedLanes() vector {
	indices := make([]uint32, t.lanes)
	for i := range indices {
		indices[i] = t.laneIndex(t.lanes - 1 - i)
	}
	return t.load(t.constantWords(indices...))
}

// permuteComplex returns the lanes of z in the order that indices gives.
func (t *target) permuteComplex(indices vector, z complexVector) complexVector {
	return complexVector{re: t.apply(opPermute, indices, z.re), im: t.apply(opPermute, indices, z.im)}
}

// horizontalSum returns a vector whose first lane is the sum of v's lanes. Each step halves the number of partial
// sums: by adding odd quads to even ones until one quad is left, and then odd lanes to even ones.
func (t *target) horizontalSum(v vector) vector {
	for n := t.lanes; n > 1; n /= 2 {
		evens, odds := opEvens, opOdds
		if n > quadLanes {
			evens, odds = opEvenQuads, opOddQuads
		}
		v = t.add(t.apply(evens, v, v), t.apply(odds, v, v))
	}
	return v
}
