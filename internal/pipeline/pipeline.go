// Package pipeline passes blocks of work through stages, in order, on a chosen number of
// threads. Each stage sees every block in turn, so the result is the same however the stages
// are shared out.
package pipeline

import "sync/atomic"

// A Pipeline is for the goroutine that owns its crew, which submits blocks and later collects them.
type Pipeline[T any] struct {
	crew      *Crew
	stages    []*stage
	blocks    []T // a ring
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
	// state is twice the number of blocks that are done, plus one while a thread has the stage.
	state counter
	// input is the state of what comes before.
	input *counter
	run   func(block int64)
}

func (s *stage) ready() bool {
	state := s.state.Load()
	return state%2 == 0 && s.input.Load() >= state+2
}

// try runs the stage on its next block, if it is ready.
func (s *stage) try() bool {
	state := s.state.Load()
	if state%2 != 0 || s.input.Load() < state+2 || !s.state.CompareAndSwap(state, state+1) {
		return false
	}
	s.run(state / 2)
	s.state.Store(state + 2)
	return true
}

// New gives stages to a crew that has not started. At most depth blocks may be submitted and not
// yet collected.
func New[T any](crew *Crew, stages []func(T), depth int) *Pipeline[T] {
	p := &Pipeline[T]{crew: crew, blocks: make([]T, depth)}
	input := &p.submitted
	for _, run := range stages {
		s := &stage{input: input, run: func(block int64) { run(p.blocks[block%int64(depth)]) }}
		p.stages, input = append(p.stages, s), &s.state
	}
	crew.stages = append(crew.stages, p.stages...)
	return p
}

// Submit hands a block to the first stage. A crew of one does all its work at once.
func (p *Pipeline[T]) Submit(block T) {
	p.blocks[p.submitted.Load()/2%int64(len(p.blocks))] = block
	p.submitted.Add(2)
	if len(p.crew.shifts) > 1 {
		p.crew.wake()
		return
	}
	for _, s := range p.stages {
		s.try()
	}
}

// Collect works with the crew until the oldest block has left the last stage.
func (p *Pipeline[T]) Collect() T {
	block := p.blocks[p.collected%int64(len(p.blocks))]
	p.collected++
	p.crew.work(0, &p.stages[len(p.stages)-1].state, 2*p.collected)
	return block
}
