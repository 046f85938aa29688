// Package pipeline passes blocks of work through stages, in order, on a chosen number of
// goroutines. Each stage sees every block in turn, so the result is the same however the
// stages are shared out.
package pipeline

// A Pipeline is for one goroutine, which submits blocks and later collects them.
type Pipeline[T any] struct {
	inline  []func(T)
	in, out chan T
}

// New starts workers, each with a run of neighbouring stages. With no workers, Submit
// runs the stages itself. At most depth blocks may be submitted and not yet collected.
func New[T any](stages []func(T), workers, depth int) *Pipeline[T] {
	p := &Pipeline[T]{in: make(chan T, depth)}
	p.out = p.in
	if workers = min(workers, len(stages)); workers <= 0 {
		p.inline = stages
	}
	for i := range workers {
		in, out, own := p.out, make(chan T, depth), stages[i*len(stages)/workers:(i+1)*len(stages)/workers]
		p.out = out
		go func() {
			defer close(out)
			for block := range in {
				run(own, block)
				out <- block
			}
		}()
	}
	return p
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
func (p *Pipeline[T]) Collect() T { return <-p.out }

// Close waits for the blocks in hand, drops them, and ends the workers.
func (p *Pipeline[T]) Close() {
	close(p.in)
	for open := true; open; {
		_, open = <-p.out
	}
}
