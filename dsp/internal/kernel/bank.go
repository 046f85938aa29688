package kernel

// BranchTaps is the length of each branch of a polyphase bank, in frames.
const BranchTaps = 10

// A Branches is the polyphase filter of a bank: one short filter and one twiddle
// for each sample of a frame. Even taps belong to the real part of the complex
// side and odd taps to the imaginary part.
type Branches struct {
	width        int
	coefficients []float32 // for each vector of branches: the taps, then the twiddle
	state        []float32
}

// NewBranches returns width branches, a multiple of Lanes, each as design describes it.
func NewBranches(width int, design func(branch int) (taps [BranchTaps]float64, twiddle complex128)) *Branches {
	b := &Branches{width, Floats((BranchTaps + 2) * width), Floats((BranchTaps - 1) * width)}
	for i := range width {
		taps, twiddle := design(i)
		c, _ := b.branch(i)
		for p, tap := range taps {
			c[p*Lanes] = float32(tap)
		}
		c[BranchTaps*Lanes], c[(BranchTaps+1)*Lanes] = float32(real(twiddle)), float32(imag(twiddle))
	}
	return b
}

// branch returns the coefficients and the state of branch i, each Lanes apart.
func (b *Branches) branch(i int) (coefficients, state []float32) {
	column, lane := i-i%Lanes, i%Lanes
	return b.coefficients[column*(BranchTaps+2)+lane:], b.state[column*(BranchTaps-1)+lane:]
}

// Synthesise turns complex frames, stride apart, into whole frames of line:
// twiddle first, then filter.
func (isa ISA) Synthesise(line []float32, src Split, stride int, b *Branches) {
	frames := len(line) / b.width
	if n := (frames-1)*stride + b.width; isa.vector {
		synthesiseAVX2(&line[0], first(src.Re, n), first(src.Im, n), &b.coefficients[0], &b.state[0], b.width, frames, stride)
		return
	}
	for i := range b.width {
		c, sums := b.branch(i)
		twiddle := point{c[BranchTaps*Lanes], c[(BranchTaps+1)*Lanes]}
		for f := range frames {
			z := src.at(f*stride + i).mul(twiddle)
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
func (isa ISA) Analyse(dst Split, stride int, line []float32, b *Branches) {
	frames := len(line) / b.width
	if n := (frames-1)*stride + b.width; isa.vector {
		analyseAVX2(&line[0], first(dst.Re, n), first(dst.Im, n), &b.coefficients[0], &b.state[0], b.width, frames, stride)
		return
	}
	for i := range b.width {
		c, history := b.branch(i)
		twiddle := point{c[BranchTaps*Lanes], c[(BranchTaps+1)*Lanes]}
		for f := range frames {
			x := line[f*b.width+i]
			rails := [2]float32{c[0] * x, 0}
			for p := 1; p < BranchTaps; p++ {
				x, history[(p-1)*Lanes] = history[(p-1)*Lanes], x
				rails[p%2] += c[p*Lanes] * x
			}
			dst.set(f*stride+i, point{rails[0], rails[1]}.mul(twiddle))
		}
	}
}
