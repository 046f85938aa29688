package engine

import (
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

// An Alarm reports that a regulator's pilot has changed state.
type Alarm struct {
	TimeS float64
	Way   Way
	// LinkNumber counts from 1, in the direction of transmission.
	LinkNumber int
	group.Alarm
}

// An Engine runs one call. It is for one goroutine at a time, and must be closed.
type Engine struct {
	config *Config
	// parties[way] sends into directions[way], and receives from the other.
	parties    [2]*party
	directions [2]*direction
	taps       []*tap
	pool       pipeline.Pool

	// batchFrames is the length of a full batch. Batches end at its multiples, so the caller's
	// chunks cannot change a sample.
	batchFrames int
	frame       int64 // the time, since time zero
	err         error // the first, which ends the run
}

// ErrClosed is the refusal of an engine that has been closed.
var ErrClosed = errors.New("the simulator is closed")

// New builds the plant, and runs it in silence until the line is full and the regulators have settled.
func New(ctx context.Context, config *Config, options Options) (*Engine, error) {
	tapPoints, err := config.resolveTaps(options.Taps)
	if err != nil {
		return nil, err
	}

	e := &Engine{config: config, batchFrames: maxBatchFrames}
	for _, way := range ways() {
		e.parties[way], err = newParty(config, way)
		if err != nil {
			return nil, err
		}
		e.directions[way], err = newDirection(ctx, config, way, tapPoints, options)
		if err != nil {
			return nil, err
		}
		e.batchFrames = min(e.batchFrames, e.directions[way].longestBatch())
	}

	e.startDirections(e.usefulThreads(options.Threads))
	if err := e.reachTimeZero(ctx, tapPoints, options); err != nil {
		e.pool.Close()
		e.closeCancellers() // the error that led here is the one to report
		return nil, err
	}
	return e, nil
}

// usefulThreads returns how many threads to run, given the user's cap, which is zero or less for none.
func (e *Engine) usefulThreads(limit int) int {
	// Handing a batch to another thread costs as much as working on this many line samples.
	const handOverSamples = 1024

	batchSamples := e.directions[AB].samplesPerFrame * e.batchFrames
	switch {
	case batchSamples < handOverSamples:
		return 1
	case limit > 0:
		return limit
	default:
		return runtime.GOMAXPROCS(0)
	}
}

// startDirections readies both directions for their first batch, makes the connections between them
// and the parties, and starts the threads.
func (e *Engine) startDirections(threads int) {
	for _, d := range e.directions {
		d.start(e.batchFrames, &e.pool, threads)
		d.change(e.config.Start)
		if lead := d.lastLink().circuit.signallingLead; lead != nil {
			e.parties[d.way.opposite()].signalling = d.addOutlet(1, d.delayFrames, lead)
		}
	}
	e.pool.Start(threads)

	if e.config.PeakCrosstalk.GoToReturn > 0 {
		e.directions[AB].addLeakFrom(e.directions[BA])
		e.directions[BA].addLeakFrom(e.directions[AB])
	}
}

// reachTimeZero takes the steps of starting that can fail once the threads are running.
func (e *Engine) reachTimeZero(ctx context.Context, tapPoints []tapPoint, options Options) error {
	if err := e.attachTaps(tapPoints, options); err != nil {
		return err
	}
	if err := e.settle(ctx); err != nil {
		return err
	}
	return e.openCancellers()
}

// settle sends silent batches through both directions in turn, until each has reached time zero.
func (e *Engine) settle(ctx context.Context) error {
	for e.directions[AB].submitted < 0 || e.directions[BA].submitted < 0 {
		for _, d := range e.directions {
			if d.submitted >= 0 {
				continue
			}
			if err := ctx.Err(); err != nil {
				return err
			}
			if err := d.submit(d.submitted + int64(e.batchFrames)); err != nil {
				return err
			}
		}
	}
	return nil
}

// openCancellers opens the user's canceller at each end that has one.
func (e *Engine) openCancellers() error {
	for way, open := range e.config.OpenCanceller {
		if open == nil {
			continue
		}
		canceller, err := open()
		if err != nil {
			return err
		}
		e.parties[way].ownCanceller.canceller = canceller
	}
	return nil
}

// closeCancellers closes each of the user's cancellers that is open. An error from one ends the run.
func (e *Engine) closeCancellers() {
	for _, p := range e.parties {
		if p.ownCanceller != nil && p.ownCanceller.canceller != nil {
			e.Fail(p.ownCanceller.canceller.Close())
		}
	}
}

// maxSampleMagnitude is the limit on a sample from outside, where full scale is 1. It keeps the
// squares of samples far from overflow.
const maxSampleMagnitude = 1_000_000

// isOutOfRange reports whether a sample is beyond that limit, or is not a number.
func isOutOfRange(sample float32) bool {
	isInRange := math.Abs(float64(sample)) <= maxSampleMagnitude
	return !isInRange
}

// CheckSamples refuses a signal whose squares could come near overflow. The error names who says it,
// and counts its samples from firstIndex.
func CheckSamples(samples []float32, who string, firstIndex int64) error {
	i := slices.IndexFunc(samples, isOutOfRange)
	if i < 0 {
		return nil
	}
	return fmt.Errorf("sample %d of what %s says is %g: full scale is 1, and the limit %d",
		firstIndex+int64(i), who, samples[i], maxSampleMagnitude)
}

// Process runs the call on the samples from one index of the signals up to another. The signals are
// those of A and B, and any of them may be nil. After an error, which [Engine.Err] gives, it does nothing.
func (e *Engine) Process(heard, spoken [2][]float32, from, to int) {
	for from < to && e.err == nil {
		roomInBatch := e.batchFrames - int(e.frame%int64(e.batchFrames))
		frames := min(to-from, roomInBatch)

		e.runParties(heard, spoken, from, frames)
		from += frames
		e.frame += int64(frames)

		if frames == roomInBatch {
			e.submit()
		}
		e.deliverTaps()
	}
}

// runParties advances both parties by some frames, which fit in the batches that are being filled.
func (e *Engine) runParties(heard, spoken [2][]float32, from, frames int) {
	// An output may be the same slice as either input, so both inputs are copied first.
	for way, p := range e.parties {
		p.setSpoken(spoken[way], from, frames)
	}
	for _, p := range e.parties {
		e.directions[p.way.opposite()].receive(p.received[:frames])
		send := e.directions[p.way].sendBuffer(e.frame)[:frames]
		e.Fail(p.process(send))
		if heard[p.way] != nil {
			copy(heard[p.way][from:], p.heard[:frames])
		}
	}
}

// submit ends the batches that are being filled, unless they are empty, and sends them on their way.
func (e *Engine) submit() {
	if e.err != nil || e.frame <= e.directions[AB].submitted {
		return
	}
	for _, d := range e.directions {
		e.Fail(d.submit(e.frame))
	}
}

// Change makes new settings take effect at the next sample, after any others that have been given
// since the last.
func (e *Engine) Change(settings *Settings) error {
	if e.err != nil {
		return e.err
	}
	if settings.Crosstalk.needsMoreThan(e.config.PeakCrosstalk) {
		return errors.New("crosstalk that the scenario has off cannot start during a run: start with a high ratio instead")
	}

	e.submit() // a batch takes its changes before its first frame, so this one ends here
	for _, way := range ways() {
		if e.err != nil {
			break
		}
		e.err = e.parties[way].change(settings)
		e.directions[way].change(settings)
	}
	return e.err
}

// Prepare fits the filters of the two ends ahead of a Change. It may be called from any goroutine.
func (e *Engine) Prepare(a, b hybrid.Config) error {
	if e.pool.Closed() {
		return ErrClosed
	}
	if err := e.parties[AB].prepare(a); err != nil {
		return err
	}
	return e.parties[BA].prepare(b)
}

// Frame returns the time, as the number of frames that have been processed.
func (e *Engine) Frame() int64 { return e.frame }

// Err returns the error that has ended the run, if one has.
func (e *Engine) Err() error { return e.err }

// Fail ends the run with an error, unless that is nil or the run has already ended.
func (e *Engine) Fail(err error) {
	if e.err == nil {
		e.err = err
	}
}

// Signalled reports whether each end is receiving the other's signalling tone.
func (e *Engine) Signalled() (atA, atB bool) {
	return e.parties[AB].receivesTone, e.parties[BA].receivesTone
}

// OneWayMs returns the group delay at 1 kHz between the four-wire points, from A to B.
func (e *Engine) OneWayMs() float64 {
	d := e.directions[AB]
	frames := d.delayFrames
	if e.parties[AB].ownCanceller != nil {
		frames += PacketSamples
	}
	for _, l := range d.links {
		frames += group.MultiplexDelayFrames + group.DemultiplexDelayFrames
		frames += l.line.LatencyFrames()
		frames += l.filters().ModellingDelayFrames()
	}
	return 1000*float64(frames)/channel.RateHz + d.lastLink().circuit.filterDelayMs
}

// Close completes the taps, ends the threads and the cancellers, and returns the error that ended the run.
func (e *Engine) Close() error {
	if e.pool.Closed() {
		return nil
	}

	e.submit()
	for _, d := range e.directions {
		d.drain()
	}
	e.finishTaps()
	e.closeCancellers()
	e.pool.Close()

	err := e.err
	e.err = ErrClosed
	return err
}
