// Package pipeline passes batches of work through stages, in order, on a chosen number of
// threads. Each stage sees every batch in turn, so the result is the same however the stages
// are shared out.
package pipeline

import "sync/atomic"

// A Pipeline is for the goroutine that owns its pool, which submits batches and later collects them.
type Pipeline[T any] struct {
	pool      *Pool
	stages    []*stage
	batches   []T // a ring
	submitted counter
	collected int64
}

// A counter has a cache line to itself, since other threads watch it.
type counter struct {
	_ [64]byte
	atomic.Int64
	_ [64]byte
}

// A stage may run on any thread, but on one at a time.
type stage struct {
	// state is twice the number of batches that are done, plus one while a thread has the stage.
	state counter
	// input is the state of what comes before.
	input *counter
	run   func(batch int64)
}

func (s *stage) ready() bool {
	state := s.state.Load()
	return state%2 == 0 && s.input.Load() >= state+2
}

// try runs the stage on its next batch, if it is ready.
func (s *stage) try() bool {
	state := s.state.Load()
	if state%2 != 0 || s.input.Load() < state+2 || !s.state.CompareAndSwap(state, state+1) {
		return false
	}
	s.run(state / 2)
	s.state.Store(state + 2)
	return true
}

// New gives stages to a pool that has not started. At most depth batches may be submitted and not
// yet collected.
func New[T any](pool *Pool, stages []func(T), depth int) *Pipeline[T] {
	p := &Pipeline[T]{pool: pool, batches: make([]T, depth)}
	input := &p.submitted
	for _, run := range stages {
		s := &stage{input: input, run: func(batch int64) { run(p.batches[batch%int64(depth)]) }}
		p.stages, input = append(p.stages, s), &s.state
	}
	pool.stages = append(pool.stages, p.stages...)
	return p
}

// Submit hands a batch to the first stage. A pool of one does all its work at once.
func (p *Pipeline[T]) Submit(batch T) {
	p.batches[p.submitted.Load()/2%int64(len(p.batches))] = batch
	p.submitted.Add(2)
	if len(p.pool.threads) > 1 {
		p.pool.wake()
		return
	}
	for _, s := range p.stages {
		s.try()
	}
}

// Collect works with the pool until the oldest batch has left the last stage.
func (p *Pipeline[T]) Collect() T {
	batch := p.batches[p.collected%int64(len(p.batches))]
	p.collected++
	p.pool.work(0, &p.stages[len(p.stages)-1].state, 2*p.collected)
	return batch
}
