package kernel

// VectorPoints divides the size of a [Transform].
const VectorPoints = Lanes * Lanes

// cachedFloats is how many floats the first-level cache holds twice over.
const cachedFloats = 4096

// A direction indexes what differs between a forward transform and an inverse one.
type direction int

const (
	forward direction = iota
	inverse
)

// sign is that of the exponent.
func (d direction) sign() int { return 2*int(d) - 1 }

// A Transform does FFTs of one size by mixed radices. The inverse uses the same passes: it reads the
// inputs of each small transform of the first pass backwards, and places the outputs of the last backwards.
type Transform struct {
	plan
	n, rows  int // rows counts those of one group
	twiddles [][]float32
	tables   [2]tables
	work     []float32
	// size is the floats of work that a frame takes, or two that go as one, and batch how many can share each pass.
	size, batch int
}

// tables are what the first and the last pass need for one direction.
type tables struct {
	twiddles         []float32
	sources, targets []int32
}

// NewTransform plans for frames of n points in rows. n is VectorPoints times a product of 2, 3 and 5.
func (isa ISA) NewTransform(n int) *Transform {
	p, ok := isa.kernels().plan(n, inRows)
	if !ok {
		panic("kernel: no transform of that size in rows")
	}
	// Two frames at once must save more than a lone frame, which is done twice, will often lose.
	if two, ok := isa.kernels().plan(n, inTwoFrames); ok && 2*two.cost < 3*p.cost {
		p = two
	}
	return newTransform(p, n)
}

func newTransform(p plan, n int) *Transform {
	// The offset keeps the buffer out of the cache sets of its caller's.
	const offset = 12 * cacheLineFloats
	t := &Transform{plan: p, n: n, rows: n / p.first.radix, batch: 1}
	if t.size = 2 * p.first.width * t.rows * p.first.groups(); p.first.layout != inPairs {
		t.batch = max(cachedFloats/t.size, 1)
	}
	t.work = Floats(offset + t.size*t.batch)[offset:]
	groups := t.rows
	for _, c := range p.middle {
		groups /= c.radix
		twiddles := make([]float32, 2*groups*(c.radix-1))
		for i := range len(twiddles) / 2 {
			setPair(twiddles, 2*i, turned(-(i/(c.radix-1))*(i%(c.radix-1)+1), c.radix*groups))
		}
		t.twiddles = append(t.twiddles, twiddles)
	}
	for _, d := range []direction{forward, inverse} {
		t.tables[d].twiddles, t.tables[d].sources = t.firstTables(d)
		t.tables[d].targets = t.targets(d)
	}
	return t
}

// along returns index i of n, counted backwards from zero for an inverse.
func (d direction) along(i, n int) int { return (n - d.sign()*i) % n }

func (t *Transform) firstTables(d direction) (twiddles []float32, sources []int32) {
	s, columns := &t.first.shape, t.first.columns()
	twiddles = Floats(2 * (s.radix - 1) * roundUp(t.rows, columns))
	row := twiddles
	for next := 0; next < t.rows; next += columns {
		column := min(next, t.rows-columns) // the last vector may overlap the one before
		for i := range s.radix {
			sources = append(sources, int32(s.index(column+t.rows*d.along(i, s.radix))))
		}
		for group := range s.groups() {
			sources = append(sources, int32(2*s.width*(group*t.rows+column)))
		}
		for i := 1; i < s.radix; i, row = i+1, row[2*columns:] {
			for lane := range columns {
				w := turned(d.sign()*i*(column+s.number(lane)), t.n)
				row[lane], row[columns+lane] = w.re, w.im
			}
		}
	}
	return twiddles, sources
}

// targets undoes the shuffling of the passes, each of which splits a block by the next digit of
// its outputs' index.
func (t *Transform) targets(d direction) (targets []int32) {
	s := &t.first.shape
	radices := []int{t.last.radix}
	for i := range t.middle {
		radices = append(radices, t.middle[len(t.middle)-1-i].radix)
	}
	for group := range s.groups() {
		for row := range t.rows {
			index := 0
			for _, radix := range radices {
				index, row = index*radix+row%radix, row/radix
			}
			for piece := range s.pieces() {
				// The second half begins in lane 2.
				targets = append(targets, int32(s.index(s.radix*d.along(index, t.rows)+s.output(group, 2*piece))))
			}
		}
	}
	return targets
}

// run transforms some frames, stride apart. dst may be src.
func (t *Transform) run(dst, src []float32, frames, stride int, d direction) {
	reach, tables := (frames*t.first.frames()-1)*stride+2*t.n, &t.tables[d]
	work, dst := need(t.work, frames*t.size), need(dst, reach)
	t.first.run(work, need(src, reach), tables.twiddles, tables.sources, frames, t.size, stride, &t.first.shape)
	t.finish(dst, work, tables.targets, frames, stride, 0, t.rows, frames*t.first.groups())
}

// finish runs the passes from the i-th middle one on, over some blocks of so many rows.
func (t *Transform) finish(dst, work []float32, targets []int32, frames, stride, i, rows, blocks int) {
	for ; i < len(t.middle); i++ {
		if len(work) > cachedFloats && blocks > 1 {
			// What overflows the first-level cache is finished a few blocks at a time.
			floats, places := len(work)/blocks, len(targets)/blocks
			for b, step := 0, max(cachedFloats/floats, 1); b < blocks; b += step {
				n := min(step, blocks-b)
				t.finish(dst, work[b*floats:][:n*floats], targets[b*places:][:n*places], 1, stride, i, rows, n)
			}
			return
		}
		c, twiddles := t.middle[i], t.twiddles[i]
		rows = int(uint32(rows) / uint32(c.radix))
		c.run(work, twiddles, rows, blocks, &c.shape)
		blocks *= c.radix
	}
	t.last.run(dst, work, targets, frames, stride, &t.last.shape)
}

// InPlace transforms frames of rows, stride apart, forward or back.
func (t *Transform) InPlace(z Rows, stride int, back bool) {
	d := forward
	if back {
		d = inverse
	}
	left, together := len(z)/stride, t.first.frames()
	for left >= together {
		n := min(t.batch, left/together)
		t.run(z, z, n, stride, d)
		z, left = z[n*together*stride:], left-n*together
	}
	if left > 0 {
		t.run(z, z, 1, 0, d)
	}
}

func (t *Transform) transform(dst, src []float32, d direction) {
	if len(t.middle) > 0 {
		t.run(dst, src, 1, 0, d)
		return
	}
	// The smallest would spend a third of their time on the way there.
	work, tables := t.work[:t.size], &t.tables[d]
	t.first.run(work, need(src, 2*t.n), tables.twiddles, tables.sources, 1, 0, 0, &t.first.shape)
	t.last.run(need(dst, 2*t.n), work, tables.targets, 1, 0, &t.last.shape)
}
