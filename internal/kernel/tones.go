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
	_ = gains[0]
	isa.kernels().scatter(need(dst, lanes.span(len(gains), stride)), stride, lanes, r, tones, gains)
}

func scatterGo(rows Rows, stride int, lanes *ToneLanes, r *Rotors, tones int, gains []float32) {
	for f, gain := range gains {
		for i, lane := range lanes {
			if at, z := f*stride+int(lane), r.turn(i); i < tones {
				rows.set(at, rows.at(at).add(z.scale(gain)))
			}
		}
	}
}

// Gather adds to each sum its lane of the frames, times its rotor and one gain a frame.
// The real parts of the sums come first.
func (isa ISA) Gather(sums *[2 * ToneCount]float32, src Rows, stride int, lanes *ToneLanes, r *Rotors, gains []float32) {
	_ = gains[0]
	isa.kernels().gather(sums, need(src, lanes.span(len(gains), stride)), stride, lanes, r, gains)
}

func gatherGo(sums *[2 * ToneCount]float32, rows Rows, stride int, lanes *ToneLanes, r *Rotors, gains []float32) {
	for f, gain := range gains {
		for i, lane := range lanes {
			z := rows.at(f*stride + int(lane)).mul(r.turn(i).scale(gain))
			sums[i], sums[ToneCount+i] = sums[i]+z.re, sums[ToneCount+i]+z.im
		}
	}
}
