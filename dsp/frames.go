package dsp

import "github.com/longlines-fdm/longlines/dsp/internal/kernel"

// ComplexFrames holds frames of complex signals, with the real and the imaginary
// parts in separate planes.
type ComplexFrames struct {
	planes               kernel.Split
	lanes, count, stride int
}

// NewComplexFrames returns count silent frames.
func NewComplexFrames(lanes, count int) ComplexFrames {
	// An odd number of cache lines between frames spreads a column over all cache sets.
	const line = 16
	stride := (roundUp(lanes, line)/line | 1) * line
	return ComplexFrames{kernel.NewSplit(count * stride), lanes, count, stride}
}

// Len returns the number of frames.
func (c ComplexFrames) Len() int { return c.count }

// Slice returns a view of frames from to to.
func (c ComplexFrames) Slice(from, to int) ComplexFrames {
	return ComplexFrames{c.planes.Slice(from*c.stride, to*c.stride), c.lanes, to - from, c.stride}
}

// Frame returns a view of the lanes of frame i.
func (c ComplexFrames) Frame(i int) (re, im []float32) {
	f := c.frame(i)
	return f.Re, f.Im
}

func (c ComplexFrames) frame(i int) kernel.Split {
	return c.planes.Slice(i*c.stride, i*c.stride+c.lanes)
}
