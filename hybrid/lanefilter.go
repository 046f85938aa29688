package hybrid

import (
	"math"

	"github.com/longlines-fdm/longlines/hybrid/internal/voiceband"
	"github.com/longlines-fdm/longlines/internal/kernel"
)

const (
	// tileLanes is the number of ends whose filters run together, each in a lane of the same vectors.
	tileLanes = kernel.ConvolvedLanes
	// tileFrames is the most frames that a tile filters at a time.
	tileFrames = 32
	// leastTap is the magnitude below which a tap is taken as zero: -175 dB. With the rounding that
	// a laneHistory gives its samples, no product can then be subnormal.
	leastTap = 0x1p-29
)

// A laneHistory is a delay line for each lane of a tile. Its frames lie in order of time, so that a
// filter reads them as one slice, and they are moved back to the start when they reach the end.
type laneHistory struct {
	frames []float32
	depth  int // how many frames from before the latest push are kept
	end    int // the number of frames in use
}

// reserve keeps at least so many frames from now on. Those that were not kept are silent.
func (h *laneHistory) reserve(depth int) {
	if depth <= h.depth {
		return
	}
	// The spare room sets how seldom the frames are moved.
	frames := kernel.Floats((2*depth + 2*tileFrames) * tileLanes)
	copy(frames[(depth-h.depth)*tileLanes:], h.latest(h.depth))
	*h = laneHistory{frames: frames, depth: depth, end: depth}
}

// push adds up to tileFrames frames, which lie a stride apart in src.
func (h *laneHistory) push(isa kernel.ISA, src []float32, frames, stride int) {
	if (h.end+frames)*tileLanes > len(h.frames) {
		copy(h.frames, h.latest(h.depth))
		h.end = h.depth
	}
	isa.LoadLanes(h.frames[h.end*tileLanes:][:frames*tileLanes], src, stride)
	h.end += frames
}

// latest returns the last frames, the oldest first.
func (h *laneHistory) latest(frames int) []float32 {
	return h.frames[(h.end-frames)*tileLanes : h.end*tileLanes]
}

// laneTaps are the taps of a FIR filter in each lane of a tile, as the kernel takes them: a row of
// lanes for each tap, from the last tap to the first. Filters shorter than the longest are padded with zeros.
type laneTaps []float32

// length returns the number of taps in each lane.
func (t laneTaps) length() int { return len(t) / tileLanes }

// index returns the place of one tap of one lane.
func (t laneTaps) index(lane, tap int) int { return (t.length()-1-tap)*tileLanes + lane }

// lengthened returns the same filters with room for at least so many taps.
func (t laneTaps) lengthened(length int) laneTaps {
	if length <= t.length() {
		return t
	}
	steps := (length + kernel.LaneTapMultiple - 1) / kernel.LaneTapMultiple
	longer := kernel.Floats(steps * kernel.LaneTapMultiple * tileLanes)
	copy(longer[len(longer)-len(t):], t)
	return longer
}

// setLane gives a lane its taps, times a gain. There must be room for them.
func (t laneTaps) setLane(lane int, taps []float64, gain float64) {
	for i := range t.length() {
		var tap float64
		if i < len(taps) && math.Abs(gain*taps[i]) >= leastTap {
			tap = gain * taps[i]
		}
		t[t.index(lane, i)] = float32(tap)
	}
}

// A laneFilter is a FIR filter in each lane of a tile. A lane can be given new taps while it runs. It then
// cross-fades linearly from the output of the old taps to that of the new, so that the change does not click.
type laneFilter struct {
	taps    laneTaps
	oldTaps laneTaps // of the lanes that are fading
	// fadeFramesLeft counts down each lane's fade, and longestFade is the greatest of those counts.
	fadeFramesLeft [tileLanes]int
	longestFade    int
	fadeScratch    []float32 // for the outputs of both sets of taps
}

// set gives a lane taps, times a gain, with no fade.
func (f *laneFilter) set(lane int, taps []float64, gain float64) {
	f.taps = f.taps.lengthened(max(len(taps), 1))
	f.taps.setLane(lane, taps, gain)
}

// fadeTo begins a lane's fade to new taps. If one is under way, the new one starts from the mixture that
// it has reached.
func (f *laneFilter) fadeTo(lane int, taps []float64, gain float64) {
	f.taps = f.taps.lengthened(len(taps))
	f.oldTaps = f.oldTaps.lengthened(f.taps.length())
	oldShare := float32(f.fadeFramesLeft[lane]) / voiceband.FadeSamples
	for i := lane; i < len(f.taps); i += tileLanes {
		f.oldTaps[i] = (1-oldShare)*f.taps[i] + oldShare*f.oldTaps[i]
	}
	if f.fadeScratch == nil {
		f.fadeScratch = kernel.Floats(2 * tileFrames * tileLanes)
	}

	f.taps.setLane(lane, taps, gain)
	f.fadeFramesLeft[lane] = voiceband.FadeSamples
	f.longestFade = voiceband.FadeSamples
}

// filter works out the output for the frames that have just been pushed to a history, and moves any fade on.
// It writes those frames to dst, a stride apart, or adds them to what is there.
func (f *laneFilter) filter(isa kernel.ISA, dst []float32, input *laneHistory, frames, stride int, add bool) {
	src := input.latest(frames + f.taps.length() - 1)
	isa.ConvolveLanes(dst, src, f.taps, frames, stride, add)
	if f.longestFade > 0 {
		f.addFade(isa, dst, src, frames, stride)
	}
}

// addFade adds to the output of each fading lane a falling share of what its old taps give beyond the new.
func (f *laneFilter) addFade(isa kernel.ISA, dst, src []float32, frames, stride int) {
	oldOutput := f.fadeScratch[:tileFrames*tileLanes]
	newOutput := f.fadeScratch[tileFrames*tileLanes:]
	isa.ConvolveLanes(oldOutput, src, f.oldTaps, frames, tileLanes, false)
	isa.ConvolveLanes(newOutput, src, f.taps, frames, tileLanes, false)

	for lane, left := range f.fadeFramesLeft {
		for frame := range min(frames, left) {
			oldShare := float32(left-frame) / voiceband.FadeSamples
			i := frame*tileLanes + lane
			dst[frame*stride+lane] += oldShare * (oldOutput[i] - newOutput[i])
		}
		f.fadeFramesLeft[lane] = max(left-frames, 0)
	}
	f.longestFade = max(f.longestFade-frames, 0)
}
