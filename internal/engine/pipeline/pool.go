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
	// It keeps polling this long before it sleeps, since to wake it takes as long as a batch's work.
	spinBeforeSleeping = 200 * time.Microsecond
	// While it polls, it lets other goroutines run once in this many polls.
	pollsPerYield = 256
)

// A Pool is the threads that run some pipelines: the goroutine that made it, while that waits in
// Collect, and workers. The zero value is ready to be given stages.
//
// It schedules by work stealing. Each thread has a run of neighbouring stages for its own, and takes
// the others' when it is idle, so that a slow core does not hold up a fast one.
type Pool struct {
	stages  []*stage
	threads []thread
	closed  paddedInt64 // 1 after Close, which is the goal that the workers wait for
	workers sync.WaitGroup

	// sleepers counts the threads that wait on progressMade, so that wake can skip the mutex.
	sleepers     atomic.Int32
	mutex        sync.Mutex
	progressMade sync.Cond
}

// ownerThread is the index of the goroutine that owns the pool. The workers follow it.
const ownerThread = 0

// A thread lists stages in the order in which it polls them.
type thread struct {
	own []*stage
	all []*stage // its own first
}

// newThread returns the thread that owns the stages from one index up to another. It polls later stages
// first, which finishes a batch while that is in the cache.
func newThread(stages []*stage, from, to int) thread {
	own := slices.Clone(stages[from:to])
	slices.Reverse(own)
	others := slices.Concat(stages[to:], stages[:from])
	slices.Reverse(others)
	return thread{own: own, all: slices.Concat(own, others)}
}

// Start shares out the stages of the pipelines that have been made, and starts the workers. It uses
// at least one thread, and no more than there are stages.
func (p *Pool) Start(threads int) {
	p.progressMade.L = &p.mutex
	threads = max(1, min(threads, len(p.stages)))
	for i := range threads {
		from := i * len(p.stages) / threads
		to := (i + 1) * len(p.stages) / threads
		p.threads = append(p.threads, newThread(p.stages, from, to))
	}

	for i := ownerThread + 1; i < threads; i++ {
		p.workers.Go(func() { p.workUntil(i, &p.closed, 1) })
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

// workUntil runs stages as one of the threads, until a counter reaches a goal. While none is ready it
// polls its own stages, after a while everyone's, and in the end it sleeps.
func (p *Pool) workUntil(threadIndex int, counter *paddedInt64, goal int64) {
	t := p.threads[threadIndex]
	var idle idleTimer
	for counter.Load() < goal {
		stages := t.own
		if idle.elapsed >= waitBeforeStealing {
			stages = t.all
		}

		ran := runFirstReady(stages)
		switch {
		case ran:
			p.wake()
			idle = idleTimer{}
		case idle.elapsed > spinBeforeSleeping:
			p.sleep(counter, goal)
			idle = idleTimer{}
		default:
			idle.countPoll()
		}
	}
}

// runFirstReady runs the first of some stages that it can claim, and reports whether there was one.
func runFirstReady(stages []*stage) bool {
	for _, s := range stages {
		if s.tryRun() {
			return true
		}
	}
	return false
}

// An idleTimer measures how long a thread has polled in vain. The zero value is that of a busy thread,
// which so never reads the clock.
type idleTimer struct {
	polls   int
	since   time.Time
	elapsed time.Duration
}

// countPoll notes a poll that has found nothing, and now and then yields the processor.
func (t *idleTimer) countPoll() {
	t.polls++
	if t.polls == 1 {
		t.since = time.Now()
		return
	}
	t.elapsed = time.Since(t.since)
	if t.polls%pollsPerYield == 0 {
		runtime.Gosched()
	}
}

// sleep waits until any stage is ready, or a counter has reached a goal.
func (p *Pool) sleep(counter *paddedInt64, goal int64) {
	p.mutex.Lock()
	defer p.mutex.Unlock()

	// It counts itself before it looks, so any progress that it misses will wake it.
	p.sleepers.Add(1)
	for counter.Load() < goal && !slices.ContainsFunc(p.stages, (*stage).isReady) {
		p.progressMade.Wait()
	}
	p.sleepers.Add(-1)
}

// wake has every sleeping thread look for work again.
func (p *Pool) wake() {
	if p.sleepers.Load() > 0 {
		p.mutex.Lock()
		p.progressMade.Broadcast()
		p.mutex.Unlock()
	}
}
