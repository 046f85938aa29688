package dsp

import "github.com/longlines-fdm/longlines/internal/kernel"

// A Delay holds a signal back by a whole number of samples.
type Delay struct {
	isa  kernel.ISA
	ring []float32
	next int
}

// NewDelay returns a delay that starts silent. It panics if samples is negative.
func NewDelay(samples int) *Delay { return &Delay{isa: kernel.Best(), ring: Floats(samples)} }

// Process delays src into dst. They have equal lengths and may be the same.
func (d *Delay) Process(dst, src []float32) {
	mustHave(len(dst), len(src))
	copy(dst, src)
	for len(dst) > 0 && len(d.ring) > 0 {
		n := min(len(dst), len(d.ring)-d.next)
		d.isa.Exchange(dst[:n], d.ring[d.next:][:n])
		dst, d.next = dst[n:], (d.next+n)%len(d.ring)
	}
}
