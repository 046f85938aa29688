package dsp

import "github.com/longlines-fdm/longlines/internal/kernel"

// maxUnpaddedRows is the size, in rows, of the largest frames that lie end to end. Small frames do not crowd the cache,
// and are transformed sooner with no gaps between them. It is a design value.
const maxUnpaddedRows = 24

// ComplexFrames holds frames of complex signals, laid out for the vector kernels. Like a slice, it refers to its
// samples, and a copy shares them.
type ComplexFrames struct {
	rows   kernel.Rows // each is eight real parts and then eight imaginary ones, and fills a cache line
	lanes  int
	count  int // of frames
	stride int // the floats from one frame to the next
}

// NewComplexFrames returns count silent frames, of any number of lanes. Neither number may be negative.
func NewComplexFrames(lanes, count int) ComplexFrames {
	rowsPerFrame := roundUp(lanes, kernel.Lanes) / kernel.Lanes
	// An odd number of cache lines between frames spreads the samples of one lane over all cache sets.
	if rowsPerFrame > maxUnpaddedRows && rowsPerFrame%2 == 0 {
		rowsPerFrame++
	}
	stride := rowsPerFrame * kernel.Row
	return ComplexFrames{rows: kernel.Floats(count * stride), lanes: lanes, count: count, stride: stride}
}

// Len returns the number of frames.
func (c ComplexFrames) Len() int { return c.count }

// Slice returns a view of the frames from from up to, but not including, to. It shares their samples.
// It panics unless 0 <= from <= to, or if to is past the last frame that [NewComplexFrames] made.
func (c ComplexFrames) Slice(from, to int) ComplexFrames {
	return ComplexFrames{
		rows:   c.rows[from*c.stride : to*c.stride],
		lanes:  c.lanes,
		count:  to - from,
		stride: c.stride,
	}
}

// At returns one sample. frame must be from 0 to Len()-1, and lane from 0 to one less than the number of lanes.
// It panics if they lie outside the storage, but need not if they are only just out of range.
func (c ComplexFrames) At(frame, lane int) complex64 {
	parts := c.frame(frame)[kernel.RowIndex(lane):]
	return complex(parts[0], parts[kernel.Lanes])
}

// Set changes one sample. It takes the same indices as [ComplexFrames.At], and panics as that does.
func (c ComplexFrames) Set(frame, lane int, sample complex64) {
	parts := c.frame(frame)[kernel.RowIndex(lane):]
	parts[0], parts[kernel.Lanes] = real(sample), imag(sample)
}

// AddLane adds a lane of src, or its conjugate, to one of these frames. It panics if src has fewer frames.
//
// Deprecated: exported only for this module's own packages.
func (c ComplexFrames) AddLane(lane int, src ComplexFrames, srcLane int, isConjugated bool) {
	imaginarySign := float32(1)
	if isConjugated {
		imaginarySign = -1
	}
	to := kernel.RowIndex(lane)
	from := kernel.RowIndex(srcLane)
	for range c.count {
		c.rows[to] += src.rows[from]
		c.rows[to+kernel.Lanes] += imaginarySign * src.rows[from+kernel.Lanes]
		to += c.stride
		from += src.stride
	}
}

// ClearLane silences one lane.
//
// Deprecated: exported only for this module's own packages.
func (c ComplexFrames) ClearLane(lane int) {
	at := kernel.RowIndex(lane)
	for range c.count {
		c.rows[at] = 0
		c.rows[at+kernel.Lanes] = 0
		at += c.stride
	}
}

// frame returns the rows of frame i, without any padding after them.
func (c ComplexFrames) frame(i int) kernel.Rows {
	return c.rows[i*c.stride:][:2*roundUp(c.lanes, kernel.Lanes)]
}
