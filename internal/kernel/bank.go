package kernel

import "math"

// BranchTaps is the length of each branch of a polyphase bank, in frames.
const BranchTaps = 10

// A Branches is the polyphase filter of a bank: one short filter and one twiddle
// for each sample of a frame. Even taps belong to the real part of the complex
// side and odd taps to the imaginary part.
type Branches struct {
	width int
	// coefficients holds, for each vector of branches, the taps times the twiddle's real part,
	// and then its tangent. That leaves two products to turn by it.
	coefficients []float32
	state        []float32
}

// NewBranches returns width branches, a multiple of Lanes, each as design describes it.
func NewBranches(width int, design func(branch int) (taps [BranchTaps]float64, twiddle complex128)) *Branches {
	b := &Branches{width, Floats((BranchTaps + 1) * width), Floats((BranchTaps - 1) * width)}
	for i := range width {
		taps, twiddle := design(i)
		c, _ := b.branch(i)
		cos := math.Copysign(max(math.Abs(real(twiddle)), 1e-7), real(twiddle))
		for p, tap := range taps {
			c[p*Lanes] = float32(cos * tap)
		}
		c[BranchTaps*Lanes] = float32(imag(twiddle) / cos)
	}
	return b
}

// branch returns the coefficients and the state of branch i, each Lanes apart.
func (b *Branches) branch(i int) (coefficients, state []float32) {
	column, lane := i-i%Lanes, i%Lanes
	return b.coefficients[column*(BranchTaps+1)+lane:], b.state[column*(BranchTaps-1)+lane:]
}

// Synthesise turns complex frames, stride apart, into whole frames of line:
// twiddle first, then filter.
func (isa ISA) Synthesise(line []float32, src Rows, stride int, b *Branches) {
	frames := len(line) / b.width
	isa.kernels().synthesise(line, need(src, b.reach(frames, stride)), b.coefficients, b.state, b.width, frames, stride)
}

// reach returns how many floats some complex frames span. There must be one at least.
func (b *Branches) reach(frames, stride int) int {
	if frames < 1 {
		panic("kernel: a bank has no frame")
	}
	return (frames-1)*stride + 2*b.width
}

func synthesiseGo(line []float32, rows Rows, coefficients, state []float32, width, frames, stride int) {
	b := Branches{width, coefficients, state}
	for i := range b.width {
		c, sums := b.branch(i)
		twiddle := point{1, c[BranchTaps*Lanes]}
		for f := range frames {
			z := rows.at(f*stride + RowIndex(i)).mul(twiddle)
			rails := [2]float32{z.re, z.im}
			line[f*b.width+i] = sums[0] + c[0]*z.re
			const last = BranchTaps - 1
			for p := 1; p < last; p++ {
				sums[(p-1)*Lanes] = sums[p*Lanes] + c[p*Lanes]*rails[p%2]
			}
			sums[(last-1)*Lanes] = c[last*Lanes] * rails[last%2]
		}
	}
}

// Analyse turns whole frames of line into complex frames, stride apart:
// filter first, then twiddle.
func (isa ISA) Analyse(dst Rows, stride int, line []float32, b *Branches) {
	frames := len(line) / b.width
	isa.kernels().analyse(line, need(dst, b.reach(frames, stride)), b.coefficients, b.state, b.width, frames, stride)
}

func analyseGo(line []float32, rows Rows, coefficients, state []float32, width, frames, stride int) {
	b := Branches{width, coefficients, state}
	for i := range b.width {
		c, history := b.branch(i)
		twiddle := point{1, c[BranchTaps*Lanes]}
		for f := range frames {
			x := line[f*b.width+i]
			rails := [2]float32{c[0] * x, 0}
			for p := 1; p < BranchTaps; p++ {
				x, history[(p-1)*Lanes] = history[(p-1)*Lanes], x
				rails[p%2] += c[p*Lanes] * x
			}
			rows.set(f*stride+RowIndex(i), point{rails[0], rails[1]}.mul(twiddle))
		}
	}
}
