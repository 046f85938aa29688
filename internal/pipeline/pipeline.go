// Package pipeline passes blocks of work through stages, in order, on a chosen number of
// goroutines. Each stage sees every block in turn, so the result is the same however the
// stages are shared out.
package pipeline

import (
	"runtime"
	"time"
)

// A Pipeline is for one goroutine, which submits blocks and later collects them.
type Pipeline[T any] struct {
	inline  []func(T)
	in, out chan T
}

// New starts workers, each with a run of neighbouring stages. Submit runs the first inline
// stages itself, or all of them if there are no workers. At most depth blocks may be submitted
// and not yet collected.
func New[T any](stages []func(T), inline, workers, depth int) *Pipeline[T] {
	if workers = min(workers, len(stages)-inline); workers <= 0 {
		inline = len(stages)
	}
	p := &Pipeline[T]{inline: stages[:inline], in: make(chan T, depth)}
	p.out, stages = p.in, stages[inline:]
	for i := range workers {
		in, out, own := p.out, make(chan T, depth), stages[i*len(stages)/workers:(i+1)*len(stages)/workers]
		p.out = out
		go func() {
			defer close(out)
			for block, open := receive(in); open; block, open = receive(in) {
				run(own, block)
				out <- block
			}
		}()
	}
	return p
}

// receive keeps trying for a moment before it sleeps, since to wake a thread takes as long
// as a block's work.
func receive[T any](from <-chan T) (block T, open bool) {
	const patience = 200 * time.Microsecond
	for began := time.Now(); len(from) == 0 && time.Since(began) < patience; {
		runtime.Gosched()
	}
	block, open = <-from
	return block, open
}

func run[T any](stages []func(T), block T) {
	for _, stage := range stages {
		stage(block)
	}
}

// Submit hands a block to the first stage.
func (p *Pipeline[T]) Submit(block T) {
	run(p.inline, block)
	p.in <- block
}

// Collect waits for the oldest block to leave the last stage.
func (p *Pipeline[T]) Collect() T {
	block, _ := receive(p.out)
	return block
}

// Close waits for the blocks in hand, drops them, and ends the workers.
func (p *Pipeline[T]) Close() {
	close(p.in)
	for open := true; open; {
		_, open = <-p.out
	}
}
