package kernel

import "slices"

// firstColumns returns the column at which each vector of the first pass begins. If the columns do not fill the last
// vector, it overlaps the one before.
func (t *Transform) firstColumns() []int {
	perVector := t.first.columnsPerVector()
	var columns []int
	for column := 0; column < t.stripRows; column += perVector {
		columns = append(columns, min(column, t.stripRows-perVector))
	}
	return columns
}

// firstTwiddles returns the twiddle factors of the first pass. For each vector of columns, and each output k > 0,
// it has the real parts and then the imaginary parts of exp(∓2πj·k·column/n).
func (t *Transform) firstTwiddles(d direction) []float32 {
	s := &t.first.shape
	perVector := s.columnsPerVector()
	twiddles := Floats(2 * (s.radix - 1) * roundUp(t.stripRows, perVector))

	row := twiddles
	for _, firstColumn := range t.firstColumns() {
		for k := 1; k < s.radix; k++ {
			for lane := range perVector {
				column := firstColumn + s.numberInLane(lane)
				w := rootOfUnity(d.sign()*k*column, t.n)
				row[lane], row[perVector+lane] = w.re, w.im
			}
			row = row[2*perVector:]
		}
	}
	return twiddles
}

// firstOffsets returns the offsets of the first pass, in floats. For each vector of columns it has where each of its
// inputs lies in the caller's data, and then where its rows begin in each strip of the work buffer.
func (t *Transform) firstOffsets(d direction) []int32 {
	s := &t.first.shape
	var offsets []int32
	for _, firstColumn := range t.firstColumns() {
		for i := range s.radix {
			point := firstColumn + t.stripRows*d.reflect(i, s.radix)
			offsets = append(offsets, int32(s.index(point)))
		}
		for strip := range s.strips() {
			row := strip*t.stripRows + firstColumn
			offsets = append(offsets, int32(2*s.width*row))
		}
	}
	return offsets
}

// middleTwiddles returns the twiddle factors of a middle pass on subtransforms of some size. For each butterfly b, and
// each output k > 0, it has exp(-2πj·b·k/size) as a pair of floats.
func middleTwiddles(size, radix int) []float32 {
	butterflies := size / radix
	twiddles := make([]float32, 0, 2*butterflies*(radix-1))
	for b := range butterflies {
		for k := 1; k < radix; k++ {
			w := rootOfUnity(-b*k, size)
			twiddles = append(twiddles, w.re, w.im)
		}
	}
	return twiddles
}

// lastOffsets returns the offsets of the last pass: for each piece of each row of the work buffer, the float in
// the caller's data at which it is stored.
func (t *Transform) lastOffsets(d direction) []int32 {
	s := &t.first.shape
	var offsets []int32
	for strip := range s.strips() {
		for row := range t.stripRows {
			subtransformBin := d.reflect(t.digitReversed(row), t.stripRows)
			for piece := range s.storesPerRow() {
				firstLane := 2 * piece // of pairs, the second half begins in lane 2
				bin := s.radix*subtransformBin + s.outputInLane(strip, firstLane)
				offsets = append(offsets, int32(s.index(bin)))
			}
		}
	}
	return offsets
}

// digitReversed returns which bin of the first pass's subtransforms ends in some row of a strip. Each later pass sorts
// the rows by the next digit of the bin, lowest first, in its own radix. So the row has the bin's digits backwards.
func (t *Transform) digitReversed(row int) int {
	bin := row % t.last.radix
	row /= t.last.radix
	for _, pass := range slices.Backward(t.middle) {
		bin = bin*pass.radix + row%pass.radix
		row /= pass.radix
	}
	return bin
}
