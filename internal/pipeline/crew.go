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
	reluctance = 10 * time.Microsecond
	// It keeps looking this long before it sleeps, since to wake it takes as long as a block's work.
	patience = 200 * time.Microsecond
)

// A Crew is the threads that run some pipelines: the goroutine that made it, while that waits in
// Collect, and workers. Each has a run of neighbouring stages for its own, and helps with the
// others' when it is idle, so that a slow core does not hold up a fast one.
type Crew struct {
	stages  []*stage
	shifts  []shift // one a thread
	closed  counter
	workers sync.WaitGroup

	sleepers atomic.Int32
	mu       sync.Mutex
	progress sync.Cond
}

// A shift is the stages in the order that one thread looks at them, its own first.
type shift struct {
	stages []*stage
	own    int
}

// Start shares out the stages of the pipelines that have been made.
func (c *Crew) Start(threads int) {
	c.progress.L = &c.mu
	threads = max(1, min(threads, len(c.stages)))
	for i := range threads {
		from, to := i*len(c.stages)/threads, (i+1)*len(c.stages)/threads
		// Later stages go first, which finishes a block while it is in the cache.
		own := slices.Clone(c.stages[from:to])
		slices.Reverse(own)
		others := slices.Concat(c.stages[to:], c.stages[:from])
		slices.Reverse(others)
		c.shifts = append(c.shifts, shift{append(own, others...), len(own)})
	}
	for i := 1; i < threads; i++ {
		c.workers.Go(func() { c.work(i, &c.closed, 1) })
	}
}

// Close ends the workers, once they have finished the stages in hand.
func (c *Crew) Close() {
	c.closed.Store(1)
	c.wake()
	c.workers.Wait()
}

// work runs stages until a counter reaches a goal.
func (c *Crew) work(thread int, count *counter, goal int64) {
	var idleSince time.Time
	var idle time.Duration
	for looks := 1; count.Load() < goal; looks++ {
		stages := c.shifts[thread].stages
		if idle < reluctance {
			stages = stages[:c.shifts[thread].own]
		}
		const looksAYield = 256
		switch {
		case slices.ContainsFunc(stages, (*stage).try):
			c.wake()
			looks, idle = 0, 0
		case looks == 1:
			idleSince = time.Now()
		case idle > patience:
			c.sleep(count, goal)
			looks, idle = 0, 0
		default:
			if idle = time.Since(idleSince); looks%looksAYield == 0 {
				runtime.Gosched()
			}
		}
	}
}

func (c *Crew) sleep(count *counter, goal int64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.sleepers.Add(1)
	for count.Load() < goal && !slices.ContainsFunc(c.stages, (*stage).ready) {
		c.progress.Wait()
	}
	c.sleepers.Add(-1)
}

func (c *Crew) wake() {
	if c.sleepers.Load() > 0 {
		c.mu.Lock()
		c.progress.Broadcast()
		c.mu.Unlock()
	}
}
