package kernel

// MarkLoud sets a bit for each lane that has a sample beyond ±threshold, in frames that are stride apart.
// It clears none. loud has a byte for each vector, and covers a multiple of TileRow lanes.
func (isa ISA) MarkLoud(loud []uint8, reals []float32, frames, stride int, threshold float32) {
	lanes := len(loud) * Lanes
	mustBeMultiple(reals[:lanes], TileRow)
	reals = mustHold(reals, (frames-1)*stride+lanes)
	isa.kernels().markLoud(loud, reals, frames, stride, threshold)
}

// markLoudGo marks each lane in bit lane%8 of byte lane/8.
func markLoudGo(loud []uint8, reals []float32, frames, stride int, threshold float32) {
	for f := range frames {
		for lane, x := range reals[f*stride:][:len(loud)*Lanes] {
			if x > threshold || -x > threshold {
				loud[lane/Lanes] |= 1 << (lane % Lanes)
			}
		}
	}
}
