package kernel

const (
	// ConvolvedLanes is the number of signals that ConvolveLanes filters side by side: one cache line.
	ConvolvedLanes = cacheLineFloats
	// LaneTapMultiple divides the number of taps in each of those lanes.
	LaneTapMultiple = 4

	// roundingOffset is added to a sample and taken off again. That leaves one above 3e-8 as it is, and rounds a smaller
	// one to a multiple of 2^-74, whose products with taps of 2^-29 or more, and the sums of those, are never subnormal.
	roundingOffset = 0x1p-50
)

// LoadLanes fills dst with frames of ConvolvedLanes lanes, which lie a stride apart in src. It rounds the smallest
// samples, as roundingOffset says.
func (isa ISA) LoadLanes(dst, src []float32, stride int) {
	frames := len(mustBeMultiple(dst, ConvolvedLanes)) / ConvolvedLanes
	isa.kernels().loadLanes(dst, mustHold(src, (frames-1)*stride+ConvolvedLanes), stride)
}

func loadLanesGo(dst, src []float32, stride int) {
	for i := range dst {
		offset := float32(src[i/ConvolvedLanes*stride+i%ConvolvedLanes] + roundingOffset)
		dst[i] = offset - roundingOffset
	}
}

// ConvolveLanes runs a FIR filter in each of ConvolvedLanes lanes, with taps of its own. Both src and taps are rows of
// that many lanes, and in every lane output frame f is Σ taps[k]·src[f+k]. The outputs go to dst, a stride apart, or
// are added to what is there. Each has its products added in the same order, whatever the number of frames.
func (isa ISA) ConvolveLanes(dst, src, taps []float32, frames, stride int, add bool) {
	dst = mustHold(dst, (frames-1)*stride+ConvolvedLanes)
	taps = mustBeMultiple(taps, LaneTapMultiple*ConvolvedLanes)
	src = mustHold(src, (frames-1)*ConvolvedLanes+len(taps))
	var base []float32
	if add {
		base = dst
	}
	isa.kernels().convolveLanes(dst, base, src, taps, frames, stride)
}

// convolveLanesGo takes base as either nil or dst.
func convolveLanesGo(dst, base, src, taps []float32, frames, stride int) {
	for frame := range frames {
		var sums [ConvolvedLanes]float32
		inputs := src[frame*ConvolvedLanes:][:len(taps)]
		for i, tap := range taps {
			sums[i%ConvolvedLanes] += tap * inputs[i]
		}
		for lane, sum := range sums {
			if base != nil {
				sum += base[frame*stride+lane]
			}
			dst[frame*stride+lane] = sum
		}
	}
}

// ScaleLanes multiplies each lane of some frames by its gain. A frame has a multiple of ConvolvedLanes lanes, and as
// many as there are gains.
func (isa ISA) ScaleLanes(frames, gains []float32) {
	mustBeMultiple(frames, len(mustBeMultiple(gains, ConvolvedLanes)))
	isa.kernels().scaleLanes(frames, gains, len(frames)/len(gains))
}

func scaleLanesGo(frames, gains []float32, count int) {
	for frame := range count {
		for lane, gain := range gains {
			frames[frame*len(gains)+lane] *= gain
		}
	}
}
