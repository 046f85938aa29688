package kernel

// ToneLanes says which lane of a frame each rotor of a tile belongs to.
type ToneLanes [TileLanes]int32

// span returns how many elements a walk down the frames reaches.
func (l *ToneLanes) span(frames, stride int) int {
	var last uint32
	for _, lane := range l {
		last = max(last, uint32(lane))
	}
	return (frames-1)*stride + int(last) + 1
}

// Scatter adds each rotor, times one gain a frame, to its lane of frames that are stride apart.
func (isa ISA) Scatter(dst Split, stride int, lanes *ToneLanes, r *Rotors, gains []float32) {
	if n := lanes.span(len(gains), stride); isa.vector {
		scatterAVX2(first(dst.Re, n), first(dst.Im, n), &r.Re[0], &gains[0], &lanes[0], len(gains), stride)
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
// The sums are laid out as a tile's row.
func (isa ISA) Gather(sums *[TileRow]float32, src Split, stride int, lanes *ToneLanes, r *Rotors, gains []float32) {
	if n := lanes.span(len(gains), stride); isa.vector {
		gatherAVX2(&sums[0], first(src.Re, n), first(src.Im, n), &r.Re[0], &gains[0], &lanes[0], len(gains), stride)
		return
	}
	for f, gain := range gains {
		for i, lane := range lanes {
			z := src.at(f*stride + int(lane)).mul(r.turn(i).scale(gain))
			sums[i], sums[TileLanes+i] = sums[i]+z.re, sums[TileLanes+i]+z.im
		}
	}
}
