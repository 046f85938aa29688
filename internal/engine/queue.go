package engine

// A queue is a ring of samples, first in and first out, that never grows.
type queue struct {
	ring          []float32
	front, length int
	// skip is how many of the next samples pushed are dropped, being from before time zero.
	skip int
}

func newQueue(capacity, skip int) *queue { return &queue{ring: make([]float32, capacity), skip: skip} }

func (q *queue) push(samples []float32) {
	dropped := min(q.skip, len(samples))
	q.skip, samples = q.skip-dropped, samples[dropped:]
	if q.length+len(samples) > len(q.ring) {
		panic("longlines: a queue has overflowed")
	}
	n := copy(q.ring[(q.front+q.length)%len(q.ring):], samples)
	copy(q.ring, samples[n:])
	q.length += len(samples)
}

// take removes up to n samples that lie side by side. They are valid until the next push.
func (q *queue) take(n int) []float32 {
	samples := q.ring[q.front:][:min(n, q.length, len(q.ring)-q.front)]
	q.front, q.length = (q.front+len(samples))%len(q.ring), q.length-len(samples)
	return samples
}

// pop fills dst, if the queue holds enough.
func (q *queue) pop(dst []float32) {
	n := copy(dst, q.take(len(dst)))
	copy(dst[n:], q.take(len(dst)-n))
}
