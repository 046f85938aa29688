// Package pipeline passes batches of work through stages, in order, on a chosen number of
// threads. Each stage sees every batch in turn, so the result is the same however the stages
// are shared out.
//
// A batch takes only microseconds, too little to pay for a channel or a mutex at each hand-over. So the
// batches stay in a ring, and each stage publishes its progress in one atomic word. A stage is ready
// when the one before it has got further, and any thread of a [Pool] may then claim it.
package pipeline

import "sync/atomic"

// A Pipeline is for the goroutine that owns its pool, which submits batches and later collects them.
type Pipeline[T any] struct {
	pool      *Pool
	stages    []*stage
	ring      []T         // batch n is at n modulo its length
	submitted paddedInt64 // the progress of Submit, which is the first stage's input
	collected int64       // a count of batches
}

// A paddedInt64 has a cache line to itself, since other threads poll it.
type paddedInt64 struct {
	_ [cacheLineBytes]byte
	atomic.Int64
	_ [cacheLineBytes]byte
}

// cacheLineBytes is that of most processors.
const cacheLineBytes = 64

// A progress word counts the batches that are done, above a lowest bit that acts as a lock.
const (
	// busy is set while a thread has the stage.
	busy = 1
	// oneBatch is what each batch adds.
	oneBatch = 2
)

// A stage may run on any thread, but on one at a time.
type stage struct {
	progress paddedInt64
	// input is the progress of what comes before.
	input *paddedInt64
	// run does the stage's work on a batch, by its number from 0.
	run func(batchNumber int64)
}

// isReady reports whether no thread has the stage, and a batch is waiting for it.
func (s *stage) isReady() bool { return s.isReadyAt(s.progress.Load()) }

// isReadyAt is isReady, given the stage's progress.
func (s *stage) isReadyAt(progress int64) bool {
	return progress&busy == 0 && s.input.Load() >= progress+oneBatch
}

// tryRun runs the stage on its next batch, if it is ready and no other thread claims it first.
func (s *stage) tryRun() bool {
	progress := s.progress.Load()
	if !s.isReadyAt(progress) {
		return false
	}
	claimed := s.progress.CompareAndSwap(progress, progress+busy)
	if !claimed {
		return false
	}

	s.run(progress / oneBatch)
	s.progress.Store(progress + oneBatch)
	return true
}

// New gives stages to a pool that has not started. At most depth batches may be submitted and not
// yet collected.
func New[T any](pool *Pool, stages []func(T), depth int) *Pipeline[T] {
	p := &Pipeline[T]{pool: pool, ring: make([]T, depth)}
	input := &p.submitted
	for _, process := range stages {
		s := &stage{
			input: input,
			run:   func(batchNumber int64) { process(*p.slot(batchNumber)) },
		}
		p.stages = append(p.stages, s)
		input = &s.progress
	}
	pool.stages = append(pool.stages, p.stages...)
	return p
}

// slot returns the place of a batch in the ring.
func (p *Pipeline[T]) slot(batchNumber int64) *T {
	return &p.ring[batchNumber%int64(len(p.ring))]
}

// Submit hands a batch to the first stage. A pool of one thread does all its work at once.
func (p *Pipeline[T]) Submit(batch T) {
	batchNumber := p.submitted.Load() / oneBatch
	*p.slot(batchNumber) = batch
	p.submitted.Add(oneBatch)

	if len(p.pool.threads) > 1 {
		p.pool.wake()
		return
	}
	for _, s := range p.stages {
		s.tryRun()
	}
}

// Collect works with the pool until the oldest batch has left the last stage, and returns that batch.
func (p *Pipeline[T]) Collect() T {
	oldest := *p.slot(p.collected)
	p.collected++

	lastStage := p.stages[len(p.stages)-1]
	p.pool.workUntil(ownerThread, &lastStage.progress, p.collected*oneBatch)
	return oldest
}
