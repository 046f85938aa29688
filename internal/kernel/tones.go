package kernel

// ToneCount is the number of tones that run side by side: as many as the widest register holds.
const ToneCount = 2 * Lanes

// Rotors are the oscillators of that many tones. Each is a phasor that is multiplied by its step once a frame.
type Rotors struct {
	Re, Im         [ToneCount]float32 // the phasor
	StepRe, StepIm [ToneCount]float32
}

// step returns a tone's phasor for this frame, and moves it on to the next.
func (r *Rotors) step(tone int) complexFloat {
	phasor := complexFloat{re: r.Re[tone], im: r.Im[tone]}
	next := phasor.mul(complexFloat{re: r.StepRe[tone], im: r.StepIm[tone]})
	r.Re[tone], r.Im[tone] = next.re, next.im
	return phasor
}

// ToneLanes holds the RowIndex of each tone's lane.
type ToneLanes [ToneCount]int32

// extent returns how many floats it takes to reach all the lanes, in frames that are stride apart.
func (l *ToneLanes) extent(frames, stride int) int {
	var farthest uint32 // without sign, so that a negative index fails the caller's check too
	for _, index := range l {
		farthest = max(farthest, uint32(index))
	}
	return (frames-1)*stride + int(farthest) + Lanes + 1
}

// Scatter adds each tone to its lane, in frames that are stride apart. There is a frame for each of the gains, which
// scales all the tones. Only the first tones are in use, and the other rotors must be zero.
func (isa ISA) Scatter(dst Rows, stride int, lanes *ToneLanes, rotors *Rotors, tones int, gains []float32) {
	_ = gains[0]
	dst = mustHold(dst, lanes.extent(len(gains), stride))
	isa.kernels().scatter(dst, stride, lanes, rotors, tones, gains)
}

// scatterGo steps every oscillator in every frame, as the assembly does, but adds only those that are in use.
func scatterGo(rows Rows, stride int, lanes *ToneLanes, rotors *Rotors, tones int, gains []float32) {
	for f, gain := range gains {
		for tone, index := range lanes {
			phasor := rotors.step(tone)
			if tone < tones {
				at := f*stride + int(index)
				rows.set(at, rows.at(at).add(phasor.scale(gain)))
			}
		}
	}
}

// Gather correlates each tone with its lane, in frames that are stride apart. There is a frame for each of the gains,
// which serve as a window. It adds the results to sums, which holds all the real parts and then all the imaginary ones.
func (isa ISA) Gather(
	sums *[2 * ToneCount]float32, src Rows, stride int, lanes *ToneLanes, rotors *Rotors, gains []float32,
) {
	_ = gains[0]
	src = mustHold(src, lanes.extent(len(gains), stride))
	isa.kernels().gather(sums, src, stride, lanes, rotors, gains)
}

// gatherGo correlates each tone with its lane: in each frame, it adds lane·phasor·gain to the tone's sum. It does not
// conjugate the phasor.
func gatherGo(sums *[2 * ToneCount]float32, rows Rows, stride int, lanes *ToneLanes, rotors *Rotors, gains []float32) {
	for f, gain := range gains {
		for tone, index := range lanes {
			sample := rows.at(f*stride + int(index))
			product := sample.mul(rotors.step(tone).scale(gain))
			sums[tone] += product.re
			sums[ToneCount+tone] += product.im
		}
	}
}
