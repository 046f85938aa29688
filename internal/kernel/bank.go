package kernel

import "math"

const (
	// BranchTaps is the length of each branch of a polyphase bank, in frames.
	BranchTaps = 10

	// branchCoefficients is the floats that describe one branch: its taps, and the tangent of its twiddle factor.
	branchCoefficients = BranchTaps + 1
	// lastTap is the index of a branch's last tap, and the length of its delay line.
	lastTap = BranchTaps - 1
	// leastCosine keeps the tangent finite at a quarter turn. It is about the rounding error of a float32.
	leastCosine = 1e-7
)

// A Branches is the polyphase filter of a bank: one short FIR filter and one twiddle factor for each sample of a frame.
// Even taps belong to the real part of the complex side, and odd taps to the imaginary part.
//
// A twiddle factor cos + j·sin is kept as cos·(1 + j·tan), with the cosine multiplied into the taps.
// That leaves two multiply-adds to rotate by it, in place of four operations.
type Branches struct {
	width        int       // how many branches there are
	coefficients []float32 // for each vector of branches: a vector for each tap, and then one of tangents
	state        []float32 // for each vector of branches: a vector for each place in the delay line
}

// NewBranches returns width branches, a multiple of Lanes, each as design describes it.
func NewBranches(width int, design func(branch int) (taps [BranchTaps]float64, twiddle complex128)) *Branches {
	b := &Branches{
		width:        width,
		coefficients: Floats(branchCoefficients * width),
		state:        Floats(lastTap * width),
	}
	for i := range width {
		taps, twiddle := design(i)
		cos := math.Copysign(max(math.Abs(real(twiddle)), leastCosine), real(twiddle))

		coefficients, _ := b.branch(i)
		for p, tap := range taps {
			coefficients[p*Lanes] = float32(cos * tap)
		}
		coefficients[BranchTaps*Lanes] = float32(imag(twiddle) / cos)
	}
	return b
}

// branch returns slices that begin with the coefficients and the state of branch i. In each, its values are
// Lanes apart.
func (b *Branches) branch(i int) (coefficients, state []float32) {
	lane := i % Lanes
	firstOfVector := i - lane
	return b.coefficients[firstOfVector*branchCoefficients+lane:], b.state[firstOfVector*lastTap+lane:]
}

// extent returns how many floats some complex frames cover, stride apart. It panics unless there is one at least.
func (b *Branches) extent(frames, stride int) int {
	if frames < 1 {
		panic("kernel: a bank has no frame")
	}
	return (frames-1)*stride + 2*b.width
}

// Synthesise turns complex frames, stride apart, into whole frames of line: twiddle first, then filter.
func (isa ISA) Synthesise(line []float32, src Rows, stride int, b *Branches) {
	frames := len(line) / b.width
	src = mustHold(src, b.extent(frames, stride))
	isa.kernels().synthesise(line, src, b.coefficients, b.state, b.width, frames, stride)
}

// synthesiseGo runs each branch as an FIR filter in transposed form. Its state is the partial sums of the next
// outputs, and each twiddled input adds to them all: its real part by the even taps, and its imaginary part by the odd.
func synthesiseGo(line []float32, rows Rows, coefficients, state []float32, width, frames, stride int) {
	b := Branches{width: width, coefficients: coefficients, state: state}
	for i := range b.width {
		taps, sums := b.branch(i)
		twiddle := complexFloat{re: 1, im: taps[BranchTaps*Lanes]}
		for f := range frames {
			z := rows.at(f*stride + RowIndex(i)).mul(twiddle)
			rails := [2]float32{z.re, z.im}

			line[f*b.width+i] = sums[0] + taps[0]*z.re
			for p := 1; p < lastTap; p++ {
				sums[(p-1)*Lanes] = sums[p*Lanes] + taps[p*Lanes]*rails[p%2]
			}
			sums[(lastTap-1)*Lanes] = taps[lastTap*Lanes] * rails[lastTap%2]
		}
	}
}

// Analyse turns whole frames of line into complex frames, stride apart: filter first, then twiddle.
func (isa ISA) Analyse(dst Rows, stride int, line []float32, b *Branches) {
	frames := len(line) / b.width
	dst = mustHold(dst, b.extent(frames, stride))
	isa.kernels().analyse(line, dst, b.coefficients, b.state, b.width, frames, stride)
}

// analyseGo runs each branch as an FIR filter in direct form. Its state is its past inputs, newest first.
// The even taps sum to the real part of what is then twiddled, and the odd taps to the imaginary part.
func analyseGo(line []float32, rows Rows, coefficients, state []float32, width, frames, stride int) {
	b := Branches{width: width, coefficients: coefficients, state: state}
	for i := range b.width {
		taps, history := b.branch(i)
		twiddle := complexFloat{re: 1, im: taps[BranchTaps*Lanes]}
		for f := range frames {
			x := line[f*b.width+i]
			rails := [2]float32{taps[0] * x, 0}
			for p := 1; p < BranchTaps; p++ {
				x, history[(p-1)*Lanes] = history[(p-1)*Lanes], x // this also shifts the delay line
				rails[p%2] += taps[p*Lanes] * x
			}

			z := complexFloat{re: rails[0], im: rails[1]}
			rows.set(f*stride+RowIndex(i), z.mul(twiddle))
		}
	}
}
