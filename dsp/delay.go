package dsp

import "github.com/longlines-fdm/longlines/internal/kernel"

// A Delay holds a signal back by a whole number of samples.
type Delay struct {
	isa    kernel.ISA
	ring   []float32 // a circular buffer of the samples that are being held back
	oldest int       // the index of the one that is next to leave
}

// NewDelay returns a delay that starts silent. It panics if samples is negative.
func NewDelay(samples int) *Delay { return &Delay{isa: kernel.Best(), ring: Floats(samples)} }

// Process delays src into dst. They may be the same slice, and of any length.
// It panics if their lengths differ.
func (d *Delay) Process(dst, src []float32) {
	mustHaveLength(len(dst), len(src))
	copy(dst, src)
	// Swapping the input with the ring both takes the oldest samples out and puts the newest in their place.
	for len(dst) > 0 && len(d.ring) > 0 {
		n := min(len(dst), len(d.ring)-d.oldest)
		d.isa.Exchange(dst[:n], d.ring[d.oldest:][:n])
		dst = dst[n:]
		d.oldest = (d.oldest + n) % len(d.ring)
	}
}
