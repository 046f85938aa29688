package dsp

import "github.com/longlines-fdm/longlines/internal/kernel"

// ComplexFrames holds frames of complex signals, laid out for the vector kernels.
type ComplexFrames struct {
	rows                 kernel.Rows
	lanes, count, stride int
}

// NewComplexFrames returns count silent frames.
func NewComplexFrames(lanes, count int) ComplexFrames {
	// An odd number of cache lines between frames spreads a column over all cache sets. Small
	// frames do not need that, and are transformed sooner if they lie end to end.
	const small = 24
	rows := roundUp(lanes, kernel.Lanes) / kernel.Lanes
	if rows > small {
		rows |= 1
	}
	stride := rows * kernel.Row
	return ComplexFrames{kernel.Floats(count * stride), lanes, count, stride}
}

// Len returns the number of frames.
func (c ComplexFrames) Len() int { return c.count }

// Slice returns a view of frames from to to.
func (c ComplexFrames) Slice(from, to int) ComplexFrames {
	return ComplexFrames{c.rows[from*c.stride : to*c.stride], c.lanes, to - from, c.stride}
}

// At returns one sample.
func (c ComplexFrames) At(frame, lane int) complex64 {
	z := c.frame(frame)[kernel.RowIndex(lane):]
	return complex(z[0], z[kernel.Lanes])
}

// Set changes one sample.
func (c ComplexFrames) Set(frame, lane int, sample complex64) {
	z := c.frame(frame)[kernel.RowIndex(lane):]
	z[0], z[kernel.Lanes] = real(sample), imag(sample)
}

func (c ComplexFrames) frame(i int) kernel.Rows {
	return c.rows[i*c.stride:][:2*roundUp(c.lanes, kernel.Lanes)]
}
