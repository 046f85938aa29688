package filters

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
)

// This file has what can be done to a [dsp.LaneFilter] exactly, with no new fit.

// unitDelayAt returns z⁻¹ at an audio frequency.
func unitDelayAt(hz float64) complex128 { return cmplx.Rect(1, -2*math.Pi*hz/channel.RateHz) }

// constantGainFilters returns the cheapest series of lane filters that has one gain at every frequency.
func constantGainFilters(gain complex128) []dsp.LaneFilter {
	switch gain {
	case 1:
		return nil
	case 0:
		return []dsp.LaneFilter{{}} // the zero value passes nothing
	default:
		return []dsp.LaneFilter{{Taps: []complex128{gain}}}
	}
}

// pureDelay returns a lane filter that only delays.
func pureDelay(frames int) dsp.LaneFilter {
	return delayedBy(dsp.LaneFilter{Taps: []complex128{1}}, frames)
}

// delayedBy returns a lane filter after some frames of delay. An all-pass section with its pole at the origin is one.
func delayedBy(f dsp.LaneFilter, frames int) dsp.LaneFilter {
	zeros := make([]complex128, frames)
	return dsp.LaneFilter{Poles: slices.Concat(zeros, f.Poles), Taps: slices.Concat(zeros, f.Taps)}
}

// movedUp returns a lane filter with its response raised in frequency, all but some frames of its delay. That turns
// each pole once, and each tap once for every all-pass section before it.
func movedUp(f dsp.LaneFilter, byHz float64, fixedFrames int) dsp.LaneFilter {
	var moved dsp.LaneFilter
	for _, pole := range f.Poles {
		moved.Poles = append(moved.Poles, pole*unitDelayAt(-byHz))
	}
	for k, tap := range f.Taps {
		moved.Taps = append(moved.Taps, tap*unitDelayAt(-byHz*float64(k-fixedFrames)))
	}
	return moved
}

// mirrored returns the lane filter that does at each negative frequency what f does at the positive one.
func mirrored(f dsp.LaneFilter) dsp.LaneFilter {
	var mirror dsp.LaneFilter
	for _, pole := range f.Poles {
		mirror.Poles = append(mirror.Poles, cmplx.Conj(pole))
	}
	for _, tap := range f.Taps {
		mirror.Taps = append(mirror.Taps, cmplx.Conj(tap))
	}
	return mirror
}
