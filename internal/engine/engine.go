// Package engine runs a call: two parties, and a direction of transmission from each to the other.
//
// The parties run sample by sample in the caller's goroutine, which closes the loop. What each
// sends fills a batch of frames, which crosses its direction's links on other threads. The result
// waits in a queue until the route's delay has passed, so the batches add no delay of their own.
package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/hybrid"
	"github.com/longlines-fdm/longlines/internal/engine/pipeline"
)

// Options are the choices that do not change what a party hears, as package longlines describes them.
type Options struct {
	Threads     int
	AllChannels bool
	Taps        []string
	OpenTap     func(point string, rateHz int) (Sink, error)
	OnAlarm     func(Alarm)
}

// An Alarm reports that a regulator's pilot has changed state. Its link counts from 1.
type Alarm struct {
	TimeS float64
	Way   Way
	Link  int
	group.Alarm
}

// An Engine is for one goroutine at a time, and must be closed.
type Engine struct {
	config *Config
	// ends[i] sends into directions[i], and receives from the other.
	ends       [2]*party
	directions [2]*direction
	taps       []*tap
	pool       pipeline.Pool

	batchFrames int
	frame       int64 // since time zero
	err         error
}

// ErrClosed is the refusal of an engine that has been closed.
var ErrClosed = errors.New("the simulator is closed")

// New builds the plant, and runs it in silence until the line is full and the regulators have settled.
func New(ctx context.Context, c *Config, options Options) (*Engine, error) {
	points, err := c.resolveTaps(options.Taps)
	if err != nil {
		return nil, err
	}
	e := &Engine{config: c, batchFrames: maxBatchFrames}
	for _, way := range []Way{AB, BA} {
		if e.ends[way], err = newParty(c, way); err != nil {
			return nil, err
		}
		if e.directions[way], err = newDirection(ctx, c, way, points, options); err != nil {
			return nil, err
		}
		e.batchFrames = min(e.batchFrames, e.directions[way].longestBatch())
	}
	threads := cmp.Or(max(options.Threads, 0), runtime.GOMAXPROCS(0))
	// Handing a batch to another thread costs as much as this many line samples.
	const worthAThread = 1024
	if e.directions[AB].work*e.batchFrames < worthAThread {
		threads = 1
	}
	for i, d := range e.directions {
		d.start(e.batchFrames, &e.pool, threads)
		d.filling.changes = append(d.filling.changes, c.Start)
		if wire := d.last().circuit.wire; wire != nil {
			e.ends[1-i].signalling = d.outlet(1, d.delayFrames, wire)
		}
	}
	e.pool.Start(threads)
	if c.Peak.GoToReturn > 0 {
		e.directions[AB].leakFrom(e.directions[BA])
		e.directions[BA].leakFrom(e.directions[AB])
	}
	err = e.attachTaps(points, options)
	for err == nil && min(e.directions[AB].submitted, e.directions[BA].submitted) < 0 {
		for _, d := range e.directions {
			if d.submitted < 0 {
				err = cmp.Or(err, ctx.Err(), d.submit(d.submitted+int64(e.batchFrames)))
			}
		}
	}
	for way, open := range c.OpenCanceller {
		if err == nil && open != nil {
			err = e.ends[way].canceller.open(open)
		}
	}
	if err != nil {
		e.pool.Close()
		return nil, cmp.Or(err, e.closeCancellers())
	}
	return e, nil
}

func (e *Engine) closeCancellers() (err error) {
	for _, end := range e.ends {
		if end.canceller != nil && end.canceller.Canceller != nil {
			err = cmp.Or(err, end.canceller.Close())
		}
	}
	return err
}

// loudest keeps the squares of samples far from overflow.
const loudest = 1_000_000

func isWild(x float32) bool { return !(math.Abs(float64(x)) <= loudest) }

// CheckSamples refuses a voice whose squares could come near overflow. Its first sample is at a frame.
func CheckSamples(voice []float32, who string, frame int64) error {
	if at := slices.IndexFunc(voice, isWild); at >= 0 {
		return fmt.Errorf("sample %d of what %s says is %g: full scale is 1, and the limit %d", frame+int64(at), who, voice[at], loudest)
	}
	return nil
}

// Process runs the samples from one index of the signals up to another. Any of them may be nil.
func (e *Engine) Process(heard, spoken [2][]float32, from, to int) {
	for from < to && e.err == nil {
		n := min(to-from, e.batchFrames-int(e.frame%int64(e.batchFrames)))
		for i, end := range e.ends {
			end.listen(spoken[i], from, n)
		}
		for i, end := range e.ends {
			e.directions[1-i].receive(end.received[:n])
			e.Fail(end.process(e.directions[i].sending(e.frame)[:n]))
			if heard[i] != nil {
				copy(heard[i][from:], end.heard[:n])
			}
		}
		if from, e.frame = from+n, e.frame+int64(n); e.frame%int64(e.batchFrames) == 0 {
			e.submit()
		}
		e.deliverTaps()
	}
}

// submit sends on whatever has been spoken so far.
func (e *Engine) submit() {
	if e.err == nil && e.frame > e.directions[AB].submitted {
		e.err = cmp.Or(e.directions[AB].submit(e.frame), e.directions[BA].submit(e.frame))
	}
}

// Change takes effect at the next sample, after any other that has been made since the last.
func (e *Engine) Change(now *Settings) error {
	built := e.config.Peak
	if now.GoToReturn > 0 && built.GoToReturn == 0 || now.Second[0] > 0 && built.Second[0] == 0 || now.Second[1] > 0 && built.Second[1] == 0 {
		return cmp.Or(e.err, errors.New("crosstalk that the scenario has off cannot start during a run: start with a high ratio instead"))
	}
	e.submit() // a batch takes its changes before its first frame, so this one ends here
	for i := 0; i < len(e.ends) && e.err == nil; i++ {
		e.err = e.ends[i].change(now)
		e.directions[i].filling.changes = append(e.directions[i].filling.changes, now)
	}
	return e.err
}

// Prepare fits the filters of the two ends ahead of a Change. It may be called from any goroutine.
func (e *Engine) Prepare(a, b hybrid.Config) error {
	if e.pool.Closed() {
		return ErrClosed
	}
	return cmp.Or(e.ends[AB].end.Prepare(e.ends[AB].builtIn(a)), e.ends[BA].end.Prepare(e.ends[BA].builtIn(b)))
}

// Frame returns the time.
func (e *Engine) Frame() int64 { return e.frame }

// Err returns the error that has ended the run, if one has.
func (e *Engine) Err() error { return e.err }

// Fail ends the run.
func (e *Engine) Fail(err error) { e.err = cmp.Or(e.err, err) }

// Signalled reports whether each end is receiving the other's signalling tone.
func (e *Engine) Signalled() (atA, atB bool) { return e.ends[0].signalled, e.ends[1].signalled }

// OneWayMs returns the group delay at 1 kHz between the four-wire points.
func (e *Engine) OneWayMs() float64 {
	d := e.directions[AB]
	frames := d.delayFrames
	if e.ends[AB].canceller != nil {
		frames += CancellerBlock
	}
	for _, l := range d.links {
		frames += group.MultiplexDelayFrames + l.line.LatencyFrames() + l.Filters[AB].SlackFrames() + group.DemultiplexDelayFrames
	}
	return 1000*float64(frames)/channel.RateHz + d.last().circuit.filtersMs
}

// Close completes the taps, ends the threads and the cancellers, and returns the error that ended the run.
func (e *Engine) Close() error {
	if e.pool.Closed() {
		return nil
	}
	e.submit()
	for _, d := range e.directions {
		for d.inFlight > 0 {
			d.collect()
		}
	}
	e.finishTaps()
	err := cmp.Or(e.err, e.closeCancellers())
	e.pool.Close()
	e.err = ErrClosed
	return err
}
