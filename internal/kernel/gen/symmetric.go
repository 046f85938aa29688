package main

// These match the constants of package kernel.
const (
	symmetricTaps      = 48
	shortSymmetricTaps = 32
)

// convolveSymmetric returns the generator of a folded FIR filter, for a fixed number of symmetric taps.
//
// The folded form adds the two inputs that share a tap before it multiplies, and so trades half the products for
// additions, which x86 does in other pipes. Write a tap's index as k·lanes + shift, where k is below tapVectors. Its
// mirror image is then at vector tapVectors-1-k and shift lanes-1-shift. So the taps of one shift are those of the
// opposite shift, backwards, and only the first half of the shifts need be visited.
func convolveSymmetric(taps int) func(*target) {
	return func(t *target) {
		const mostSums = 9 // a design value: what AVX-512's registers hold beside the inputs and the taps
		tapVectors := taps / t.lanes
		switch {
		case t.lanes < recordLanes: // each of NEON's pipes does both products and sums, so the trade gains nothing
			convolveInTiles(t, convolution.addAllTaps, taps)
		case t.hasSpareRegisters():
			wideTile := mostSums / tapVectors * taps
			convolveInTiles(t, func(c convolution) { c.addFoldedTaps(tapVectors) }, wideTile, taps)
		default:
			convolveFoldedByShifts(t, tapVectors)
		}
	}
}

// addFoldedTaps adds the products of a whole symmetric filter to the sums, which stay in registers for all the shifts.
func (c convolution) addFoldedTaps(tapVectors int) {
	slidSums := len(c.sums)/3 + 1 // a design value
	input := c.slidingInputs(slidSums)

	for shift := range c.lanes / 2 {
		taps := make([]vector, tapVectors)
		for k := range taps {
			taps[k] = c.broadcast(c.at(c.taps, k).plus(shift * floatBytes))
		}

		// These are the inputs at this shift and at the opposite one. Each is loaded when a sum first needs it.
		var direct, mirrored []vector
		for i, sum := range c.sums {
			for j := len(direct); j < i+tapVectors; j++ {
				direct = append(direct, c.load(input(j, shift)))
				mirrored = append(mirrored, c.load(input(j, c.lanes-1-shift)))
			}
			for k, tap := range taps {
				folded := c.add(direct[i+k], mirrored[i+tapVectors-1-k])
				c.addProduct(sum, folded, tap)
			}
		}
	}
}

// A foldedSweep is the registers of convolveFoldedByShifts that last from one sweep to the next.
type foldedSweep struct {
	*target
	tapVectors int
	taps       integer // points to the first tap of this shift
	direct     integer // points to the first input at this shift
	mirrored   integer // and at the opposite one
	base       integer // points to what this sweep adds its products to
	baseStep   integer // the bytes by which that moves in each iteration
}

// convolveFoldedByShifts emits the folded filter for AVX2, which has too few registers to hold the sums beside the
// inputs. It interchanges the loops: it sweeps along the whole signal once for each shift, and keeps the sums in dst.
func convolveFoldedByShifts(t *target, tapVectors int) {
	s := foldedSweep{target: t, tapVectors: tapVectors}
	iterationBytes := tapVectors * t.vectorBytes()
	s.taps = t.argument("taps")
	s.direct = t.argument("src")
	s.mirrored = t.argument("src")
	t.advance((t.lanes-1)*floatBytes, s.mirrored)
	s.base = t.argument("base")
	s.baseStep = t.number(iterationBytes)

	zeros := t.reserveStack(tapVectors)
	spareTaps := t.reserveStack(tapVectors)
	s.replaceNilBase(zeros)

	t.doWhile("shift", t.number(t.lanes/2), 1, func() {
		s.sweep(s.loadTaps(spareTaps))

		// Every sweep after the first adds to what is in dst.
		t.setAddress(s.base, memory{base: t.argument("dst")})
		t.setNumber(s.baseStep, iterationBytes)
		t.advance(floatBytes, s.direct, s.taps)
		t.advance(-floatBytes, s.mirrored)
	})
}

// replaceNilBase emits a test of the argument base. If that is nil, the first sweep reads the same zeros again and
// again instead, from some room on the stack.
func (s foldedSweep) replaceNilBase(room memory) {
	noBase := s.newLabel("noBase")
	end := s.newLabel("done")
	s.branch(opJumpIfLess, s.parameter("base_len"), 1, noBase)
	s.jump(end)

	s.label(noBase)
	for i, zero := range s.zeros(s.tapVectors) {
		s.store(room.plus(i*s.vectorBytes()), zero)
	}
	s.setAddress(s.base, room)
	s.setNumber(s.baseStep, 0)
	s.label(end)
}

// loadTaps broadcasts the taps of the present shift. Those that the registers cannot hold go to some room on the stack.
func (s foldedSweep) loadTaps(room memory) []operand {
	const residentTaps = 3 // what 16 registers leave beside two windows of six and a temporary
	taps := make([]operand, s.tapVectors)
	for k := range taps {
		tap := s.broadcast(s.at(s.taps, k))
		if k < residentTaps {
			taps[k] = tap
			continue
		}
		slot := room.plus(k * s.vectorBytes())
		s.store(slot, tap)
		taps[k] = slot
	}
	return taps
}

// sweep emits the loop that adds the products of one shift's taps to all the outputs. It slides two windows of inputs
// along the signal in registers, so that a vector of outputs loads only two new vectors of inputs. The loop is unrolled
// by the length of a window, after which its registers have their first roles again.
func (s foldedSweep) sweep(taps []operand) {
	dst := s.argument("dst")
	directInputs := s.duplicate(s.direct)
	mirroredInputs := s.duplicate(s.mirrored)
	direct := s.loadWindow(directInputs)
	mirrored := s.loadWindow(mirroredInputs)
	newest := s.tapVectors - 1

	s.doWhile("outputs", s.length("dst"), s.tapVectors*s.lanes, func() {
		for i := range s.tapVectors {
			s.move(direct[newest], s.at(directInputs, i+newest))
			s.move(mirrored[newest], s.at(mirroredInputs, i+newest))

			// The oldest input has no further use, so its register takes the sum.
			sum := direct[0]
			s.assign(sum, opAdd, direct[0], mirrored[newest])
			s.assign(sum, opAddProduct, s.at(s.base, i), sum, taps[0])
			for k := 1; k < s.tapVectors; k++ {
				folded := s.add(direct[k], mirrored[newest-k])
				s.addProduct(sum, folded, taps[k])
			}
			s.store(s.at(dst, i), sum)

			direct = append(direct[1:], direct[0])
			mirrored = append(mirrored[1:], mirrored[0])
		}
		s.advance(s.tapVectors*s.vectorBytes(), directInputs, mirroredInputs, dst)
		s.advanceBy(s.baseStep, s.base)
	})
}

// loadWindow returns the registers of a window of inputs, oldest first. The newest is left for the loop to load.
func (s foldedSweep) loadWindow(inputs integer) []vector {
	window := s.loadAll(func(i int) memory { return s.at(inputs, i) }, s.tapVectors-1)
	return append(window, s.newVector())
}
