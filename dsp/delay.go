package dsp

// A Delay holds a signal back by a whole number of samples.
type Delay struct {
	ring []float32
	next int
}

// NewDelay returns a delay that starts silent. It panics if samples is negative.
func NewDelay(samples int) *Delay { return &Delay{ring: Floats(samples)} }

// Process delays src into dst. They have equal lengths and may not overlap.
func (d *Delay) Process(dst, src []float32) {
	mustHave(len(dst), len(src))
	held := min(len(d.ring), len(src))
	copy(dst[held:], src)
	for dst, src = dst[:held], src[len(src)-held:]; len(dst) > 0; {
		n := copy(dst, d.ring[d.next:])
		copy(d.ring[d.next:], src[:n])
		d.next = (d.next + n) % len(d.ring)
		dst, src = dst[n:], src[n:]
	}
}
