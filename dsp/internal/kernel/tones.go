package kernel

// ToneCount is the number of tones that run side by side.
const ToneCount = 2 * Lanes

// Rotors are the oscillators of that many tones.
type Rotors struct {
	Re, Im         [ToneCount]float32 // the phasor
	StepRe, StepIm [ToneCount]float32 // what turns it each frame
}

// turn returns phasor i and steps it.
func (r *Rotors) turn(i int) point {
	p := point{r.Re[i], r.Im[i]}
	next := p.mul(point{r.StepRe[i], r.StepIm[i]})
	r.Re[i], r.Im[i] = next.re, next.im
	return p
}

// ToneLanes holds the RowIndex of each rotor's lane.
type ToneLanes [ToneCount]int32

// span returns how many elements a walk down the frames reaches.
func (l *ToneLanes) span(frames, stride int) int {
	var last uint32
	for _, lane := range l {
		last = max(last, uint32(lane))
	}
	return (frames-1)*stride + int(last) + Lanes + 1
}

// Scatter adds each rotor, times one gain a frame, to its lane of frames that are stride apart.
// Only so many tones are in use, and the other rotors are zero.
func (isa ISA) Scatter(dst Rows, stride int, lanes *ToneLanes, r *Rotors, tones int, gains []float32) {
	if n := lanes.span(len(gains), stride); isa.vector {
		scatterAVX2(first(dst, n), &r.Re[0], &gains[0], &lanes[0], tones, len(gains), stride)
		return
	}
	for f, gain := range gains {
		for i, lane := range lanes {
			at := f*stride + int(lane)
			dst.set(at, dst.at(at).add(r.turn(i).scale(gain)))
		}
	}
}

// Gather adds to each sum its lane of the frames, times its rotor and one gain a frame.
// The real parts of the sums come first.
func (isa ISA) Gather(sums *[2 * ToneCount]float32, src Rows, stride int, lanes *ToneLanes, r *Rotors, gains []float32) {
	if n := lanes.span(len(gains), stride); isa.vector {
		gatherAVX2(&sums[0], first(src, n), &r.Re[0], &gains[0], &lanes[0], len(gains), stride)
		return
	}
	for f, gain := range gains {
		for i, lane := range lanes {
			z := src.at(f*stride + int(lane)).mul(r.turn(i).scale(gain))
			sums[i], sums[ToneCount+i] = sums[i]+z.re, sums[ToneCount+i]+z.im
		}
	}
}
