package kernel

const (
	// VectorPoints divides the size of a [Transform]: its first pass transposes squares of that many points.
	VectorPoints = Lanes * Lanes

	// cachedFloats is how much of the work buffer is to stay in the first-level cache: half of 32 KiB.
	cachedFloats = 4096
	// workOffsetFloats keeps the work buffer out of the cache sets of the caller's data.
	workOffsetFloats = 12 * cacheLineFloats
)

// A direction indexes what differs between a forward transform and an inverse one.
type direction int

const (
	forward direction = iota
	inverse
)

// sign returns that of the DFT's exponent: -1 forward, and +1 for the inverse.
func (d direction) sign() int { return 2*int(d) - 1 }

// reflect returns i for a forward transform, and -i modulo n for an inverse one.
func (d direction) reflect(i, n int) int { return (n - d.sign()*i) % n }

// A Transform does FFTs of one size, by Cooley and Tukey's algorithm with mixed radices and decimation in frequency.
// It is arranged so that only the first pass moves data between lanes.
//
// The first pass, of radix r, takes the n points as a matrix of r rows and n/r columns. It transforms each column and
// applies the twiddle factors. Output k of all the columns then makes a subtransform of n/r points, whose bins are
// k, k+r, k+2r and so on. The pass transposes, so that each subtransform runs down one lane of the work buffer, with
// a row for each column. If they need more lanes than a vector has, the buffer has several strips of such rows.
//
// The middle passes split the subtransforms further, in place, doing the same to every lane. The last pass finishes
// them, and stores each row where its bins belong, so no separate pass undoes the digit reversal.
//
// An inverse DFT is a forward one with its inputs, or its outputs, in reverse order. So the inverse uses the same
// passes with other tables: the first pass reads each column backwards, and the last places the rows backwards.
type Transform struct {
	plan
	n              int
	stripRows      int         // the size of the subtransforms that the first pass leaves
	middleTwiddles [][]float32 // for each middle pass
	tables         [2]tables   // by direction
	work           []float32

	workFloats        int // what one transform takes of work, or two frames that go as one
	transformsPerPass int // how many of those work has room for
}

// tables are what the first and the last pass need for one direction.
type tables struct {
	firstTwiddles []float32
	firstOffsets  []int32
	lastOffsets   []int32
}

// NewTransform plans for frames of n points in rows. n is VectorPoints times a product of 2, 3 and 5.
func (isa ISA) NewTransform(n int) *Transform {
	oneFrame, ok := isa.kernels().plan(n, inRows)
	if !ok {
		panic("kernel: no transform of that size in rows")
	}

	// With two frames at once, a lone frame is done twice. So two must cost less than one and a half.
	twoFrames, ok := isa.kernels().plan(n, inTwoFrames)
	if ok && 2*twoFrames.cost < 3*oneFrame.cost {
		return newTransform(twoFrames, n)
	}
	return newTransform(oneFrame, n)
}

// newTransform makes the work buffer and the tables for a plan of n points.
func newTransform(p plan, n int) *Transform {
	t := &Transform{plan: p, n: n, stripRows: n / p.first.radix, transformsPerPass: 1}
	t.workFloats = 2 * p.first.width * t.stripRows * p.first.strips()
	if p.first.layout != inPairs {
		// Small frames share the cost of starting each pass.
		t.transformsPerPass = max(cachedFloats/t.workFloats, 1)
	}
	t.work = Floats(workOffsetFloats + t.workFloats*t.transformsPerPass)[workOffsetFloats:]

	size := t.stripRows
	for _, pass := range p.middle {
		t.middleTwiddles = append(t.middleTwiddles, middleTwiddles(size, pass.radix))
		size /= pass.radix
	}

	for _, d := range []direction{forward, inverse} {
		t.tables[d] = tables{
			firstTwiddles: t.firstTwiddles(d),
			firstOffsets:  t.firstOffsets(d),
			lastOffsets:   t.lastOffsets(d),
		}
	}
	return t
}

// InPlace transforms frames of rows, stride apart: forward, or else back by the inverse, which is not scaled.
func (t *Transform) InPlace(frames Rows, stride int, back bool) {
	d := forward
	if back {
		d = inverse
	}

	framesLeft := len(frames) / stride
	together := t.first.framesPerVector()
	for framesLeft >= together {
		transforms := min(t.transformsPerPass, framesLeft/together)
		t.run(frames, frames, transforms, stride, d)
		frames = frames[transforms*together*stride:]
		framesLeft -= transforms * together
	}

	if framesLeft > 0 {
		// With a stride of zero, the lone frame takes both places in the vector.
		t.run(frames, frames, 1, 0, d)
	}
}

// transform does one FFT of pairs. dst may be src.
func (t *Transform) transform(dst, src []float32, d direction) {
	if len(t.middle) > 0 {
		t.run(dst, src, 1, 0, d)
		return
	}

	// The smallest sizes call their two passes directly, or they would spend a third of their time in run and finish.
	work := t.work[:t.workFloats]
	tables := &t.tables[d]
	t.first.run(work, mustHold(src, 2*t.n), tables.firstTwiddles, tables.firstOffsets, 1, 0, 0, &t.first.shape)
	t.last.run(mustHold(dst, 2*t.n), work, tables.lastOffsets, 1, 0, &t.last.shape)
}

// run does some FFTs whose data lie stride floats apart. With two frames to a vector, transforms counts the pairs
// of them. dst may be src.
func (t *Transform) run(dst, src []float32, transforms, stride int, d direction) {
	extent := (transforms*t.first.framesPerVector()-1)*stride + 2*t.n
	tables := &t.tables[d]
	work := mustHold(t.work, transforms*t.workFloats)
	dst = mustHold(dst, extent)
	src = mustHold(src, extent)

	t.first.run(work, src, tables.firstTwiddles, tables.firstOffsets, transforms, t.workFloats, stride, &t.first.shape)
	t.finish(dst, work, tables.lastOffsets, transforms, stride, 0, t.stripRows, transforms*t.first.strips())
}

// finish runs the middle passes from the given one on, and then the last pass. work holds subtransforms of size rows
// each, and offsets says where in dst their rows go.
//
// While work fits the first-level cache, it goes breadth first, a whole pass at a time. A larger one is cut into tiles
// of whole subtransforms, and each tile is finished before the next is begun. That happens only to a lone transform.
func (t *Transform) finish(dst, work []float32, offsets []int32, transforms, stride, pass, size, subtransforms int) {
	for ; pass < len(t.middle); pass++ {
		if len(work) > cachedFloats && subtransforms > 1 {
			floatsEach := len(work) / subtransforms
			offsetsEach := len(offsets) / subtransforms
			perTile := max(cachedFloats/floatsEach, 1)
			for first := 0; first < subtransforms; first += perTile {
				count := min(perTile, subtransforms-first)
				tile := work[first*floatsEach:][:count*floatsEach]
				tileOffsets := offsets[first*offsetsEach:][:count*offsetsEach]
				t.finish(dst, tile, tileOffsets, 1, stride, pass, size, count)
			}
			return
		}

		middle := t.middle[pass]
		twiddles := t.middleTwiddles[pass]
		size = int(uint32(size) / uint32(middle.radix)) // a division of 32 bits is quicker
		middle.run(work, twiddles, size, subtransforms, &middle.shape)
		subtransforms *= middle.radix
	}
	t.last.run(dst, work, offsets, transforms, stride, &t.last.shape)
}
