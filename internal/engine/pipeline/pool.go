package pipeline

import (
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// A thread with nothing of its own to do waits this long before it takes another's stage,
	// whose memory is in that one's cache.
	waitBeforeStealing = 10 * time.Microsecond
	// It keeps looking this long before it sleeps, since to wake it takes as long as a batch's work.
	spinBeforeSleeping = 200 * time.Microsecond
)

// A Pool is the threads that run some pipelines: the goroutine that made it, while that waits in
// Collect, and workers. Each has a run of neighbouring stages for its own, and helps with the
// others' when it is idle, so that a slow core does not hold up a fast one.
type Pool struct {
	stages  []*stage
	threads []thread
	closed  counter
	workers sync.WaitGroup

	sleepers atomic.Int32
	mu       sync.Mutex
	progress sync.Cond
}

// A thread has the stages in the order that it looks at them, its own first.
type thread struct {
	stages []*stage
	own    int
}

// Start shares out the stages of the pipelines that have been made.
func (p *Pool) Start(threads int) {
	p.progress.L = &p.mu
	threads = max(1, min(threads, len(p.stages)))
	for i := range threads {
		from, to := i*len(p.stages)/threads, (i+1)*len(p.stages)/threads
		// Later stages go first, which finishes a batch while it is in the cache.
		own := slices.Clone(p.stages[from:to])
		slices.Reverse(own)
		others := slices.Concat(p.stages[to:], p.stages[:from])
		slices.Reverse(others)
		p.threads = append(p.threads, thread{append(own, others...), len(own)})
	}
	for i := 1; i < threads; i++ {
		p.workers.Go(func() { p.work(i, &p.closed, 1) })
	}
}

// Close ends the workers, once they have finished the stages in hand.
func (p *Pool) Close() {
	p.closed.Store(1)
	p.wake()
	p.workers.Wait()
}

// Closed reports whether Close has been called. Any goroutine may ask.
func (p *Pool) Closed() bool { return p.closed.Load() > 0 }

// work runs stages until a counter reaches a goal.
func (p *Pool) work(id int, count *counter, goal int64) {
	var idleSince time.Time
	var idle time.Duration
	for looks := 1; count.Load() < goal; looks++ {
		stages := p.threads[id].stages
		if idle < waitBeforeStealing {
			stages = stages[:p.threads[id].own]
		}
		const looksAYield = 256
		switch {
		case slices.ContainsFunc(stages, (*stage).try):
			p.wake()
			looks, idle = 0, 0
		case looks == 1:
			idleSince = time.Now()
		case idle > spinBeforeSleeping:
			p.sleep(count, goal)
			looks, idle = 0, 0
		default:
			if idle = time.Since(idleSince); looks%looksAYield == 0 {
				runtime.Gosched()
			}
		}
	}
}

func (p *Pool) sleep(count *counter, goal int64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.sleepers.Add(1)
	for count.Load() < goal && !slices.ContainsFunc(p.stages, (*stage).ready) {
		p.progress.Wait()
	}
	p.sleepers.Add(-1)
}

func (p *Pool) wake() {
	if p.sleepers.Load() > 0 {
		p.mu.Lock()
		p.progress.Broadcast()
		p.mu.Unlock()
	}
}
