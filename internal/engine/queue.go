package engine

// A queue is a ring buffer of samples, first in and first out, that never grows.
type queue struct {
	ring   []float32
	front  int // the index of the oldest sample
	length int
	// skip is how many of the next samples pushed are dropped, being from before time zero.
	skip int
}

// newQueue returns an empty queue that drops the first skip samples that it is given.
func newQueue(capacity, skip int) *queue {
	return &queue{ring: make([]float32, capacity), skip: skip}
}

// push adds samples at the back. It panics if there is no room, since a queue is made for its worst case.
func (q *queue) push(samples []float32) {
	dropped := min(q.skip, len(samples))
	q.skip -= dropped
	samples = samples[dropped:]
	if q.length+len(samples) > len(q.ring) {
		panic("longlines: a queue has overflowed")
	}

	back := (q.front + q.length) % len(q.ring)
	beforeWrap := copy(q.ring[back:], samples)
	copy(q.ring, samples[beforeWrap:])
	q.length += len(samples)
}

// take removes up to n samples without copying them, and so stops where the ring wraps. They are valid
// until the next push.
func (q *queue) take(n int) []float32 {
	n = min(n, q.length, len(q.ring)-q.front)
	samples := q.ring[q.front:][:n]
	q.front = (q.front + n) % len(q.ring)
	q.length -= n
	return samples
}

// pop moves samples into dst. If the queue holds too few, the rest of dst stays as it was.
func (q *queue) pop(dst []float32) {
	beforeWrap := copy(dst, q.take(len(dst)))
	copy(dst[beforeWrap:], q.take(len(dst)-beforeWrap))
}
