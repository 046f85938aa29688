package kernel

// quadLanes is the floats in 128 bits, a quad. Shuffles are cheapest where they keep each lane within its quad.
const quadLanes = 4

// A layout is how a transform's caller keeps complex numbers.
type layout int

const (
	inPairs     layout = iota // each real part, then its imaginary part
	inRows                    // as [Rows]
	inTwoFrames               // likewise, with two frames sharing each wide vector, for sizes too small to fill one
)

// index returns where the real part of number i lies.
func (l layout) index(i int) int {
	if l == inPairs {
		return 2 * i
	}
	return RowIndex(i)
}

// imaginaryOffset returns how many floats an imaginary part lies beyond its real part.
func (l layout) imaginaryOffset() int {
	if l == inPairs {
		return 1
	}
	return Lanes
}

// framesPerVector returns how many of the caller's transforms go through the passes as one.
func (l layout) framesPerVector() int {
	if l == inTwoFrames {
		return 2
	}
	return 1
}

// A shape is what the generator fixes in the assembly of a pass. Only the twin reads it as it runs.
type shape struct {
	radix int
	width int // the lanes of a register; a row of the work buffer is that many real parts, then as many imaginary
	layout
}

// A codelet is the kernel of a pass, for one shape.
type codelet[K any] struct {
	shape
	cost int // the instructions that it spends on one vector of butterflies
	run  K
}

// The three kinds of pass. Their twins document them.
type (
	firstKernel  func(work, src, twiddles []float32, offsets []int32, transforms, workStride, srcStride int, s *shape)
	middleKernel func(work, twiddles []float32, butterflies, subtransforms int, s *shape)
	lastKernel   func(dst, work []float32, offsets []int32, transforms, stride int, s *shape)
)

// plainCodelets lists a twin as the codelet of each radix, for pairs and for rows.
func plainCodelets[K any](twin K, radices ...int) []codelet[K] {
	// A butterfly's cost is modelled as the products of its matrix, and this much more for each point: a design value.
	const costPerPoint = 24

	var list []codelet[K]
	for _, radix := range radices {
		for _, l := range []layout{inPairs, inRows} {
			list = append(list, codelet[K]{
				shape: shape{radix: radix, width: Lanes, layout: l},
				cost:  radix * (radix + costPerPoint),
				run:   twin,
			})
		}
	}
	return list
}

// numberInLane returns which of width neighbouring complex numbers a lane holds, when they are loaded as a vector.
// Pairs come in the order that takes the fewest shuffles: each quad has two from the first half, and two from
// the second. With eight lanes that is 0 1 4 5 2 3 6 7.
func (s *shape) numberInLane(lane int) int {
	if s.layout != inPairs {
		return lane
	}
	quad := lane / quadLanes
	half := lane / 2 % 2
	return lane%2 + 2*quad + half*s.width/2
}

// columnsPerVector returns how many columns of one transform a first pass takes at a time.
func (s *shape) columnsPerVector() int { return s.width / s.framesPerVector() }

// workLane returns the lane of the work buffer for what would be lane i if a frame had the vector to itself.
// Two frames alternate by quads.
func (s *shape) workLane(frame, i int) int {
	quad := i/quadLanes*s.framesPerVector() + frame
	return quad*quadLanes + i%quadLanes
}

// strips returns how many vectors it takes to hold the outputs of one column of a first pass.
func (s *shape) strips() int { return roundUp(s.radix, s.width) / s.width }

// outputInLane returns which output of a first pass's butterfly a lane of a strip holds.
//
// Each half of a vector holds neighbouring outputs, so that the last pass can store it whole. Where the radix leaves
// lanes over, the last halves move back until they fit. They then repeat some outputs, and nothing need be masked.
func (s *shape) outputInLane(strip, lane int) int {
	output := strip*s.width + s.numberInLane(lane)
	half := s.width / 2
	firstOfHalf := min(output-output%half, s.radix-half)
	return firstOfHalf + output%half
}

// storesPerRow returns in how many pieces a last pass stores a row of the work buffer. Each has an offset of its own.
func (s *shape) storesPerRow() int {
	if s.layout == inPairs {
		return 2
	}
	return 1
}
