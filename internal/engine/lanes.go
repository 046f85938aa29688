package engine

import (
	"slices"

	"github.com/longlines-fdm/longlines/internal/kernel"
	"github.com/longlines-fdm/longlines/internal/signal/smoothing"
)

// This file moves signals in and out of frames. A lane is given as a slice that begins at its first sample, with the
// stride from each sample to the next.

// readLane fills dst from a lane.
func readLane(dst, lane []float32, stride int) {
	for i := range dst {
		dst[i] = lane[i*stride]
	}
}

// writeLane copies src to a lane.
func writeLane(lane, src []float32, stride int) {
	for i, x := range src {
		lane[i*stride] = x
	}
}

// addToLane adds src to a lane.
func addToLane(lane, src []float32, stride int) {
	for i, x := range src {
		lane[i*stride] += x
	}
}

// copyLanes copies the first count lanes of some frames, between signals whose frames differ in width.
func copyLanes(dst []float32, dstWidth int, src []float32, srcWidth, count, frames int) {
	for frame := range frames {
		copy(dst[frame*dstWidth:][:count], src[frame*srcWidth:])
	}
}

// laneGains give each lane of some frames a gain of its own, which is smoothed when it changes.
type laneGains struct {
	isa     kernel.ISA
	gains   []float32
	smooth  []smoothing.Parameter
	moving  []int // the lanes whose gain has not reached its target
	isUnity bool  // every gain has always been 1
}

// newLaneGains returns a gain of 1 for each of a multiple of [kernel.ConvolvedLanes] lanes.
func newLaneGains(lanes int) *laneGains {
	g := &laneGains{isa: kernel.Best(), gains: kernel.Floats(lanes), moving: make([]int, 0, lanes), isUnity: true}
	for lane := range lanes {
		g.gains[lane] = 1
		g.smooth = append(g.smooth, smoothing.New(1))
	}
	return g
}

// set gives a lane's gain a new target.
func (g *laneGains) set(lane int, gain float64) {
	smooth := &g.smooth[lane]
	if smooth.Target == gain {
		return
	}
	smooth.Target = gain
	g.isUnity = false
	if !slices.Contains(g.moving, lane) {
		g.moving = append(g.moving, lane)
	}
}

// settle puts every gain at its target at once.
func (g *laneGains) settle() {
	for _, lane := range g.moving {
		g.smooth[lane].Settle()
		g.gains[lane] = float32(g.smooth[lane].Target)
	}
	g.moving = g.moving[:0]
}

// apply scales whole frames in place.
func (g *laneGains) apply(frames []float32) {
	if g.isUnity {
		return
	}
	lanes := len(g.gains)
	for len(g.moving) > 0 && len(frames) > 0 {
		for _, lane := range g.moving {
			g.gains[lane] = float32(g.smooth[lane].Next())
		}
		g.moving = slices.DeleteFunc(g.moving, func(lane int) bool { return g.smooth[lane].IsSettled() })
		g.isa.ScaleLanes(frames[:lanes], g.gains)
		frames = frames[lanes:]
	}
	if len(frames) > 0 {
		g.isa.ScaleLanes(frames, g.gains)
	}
}
