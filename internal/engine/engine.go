package engine

import (
	"context"
	"errors"
	"runtime"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/engine/pipeline"
)

// Options are the choices that do not change what a party hears, as package longlines describes them.
type Options struct {
	Threads     int
	AllChannels bool
	Sources     bool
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

// An Engine runs the calls on one route. It is for one goroutine at a time, and must be closed.
type Engine struct {
	config     *Config
	parties    *parties
	directions [2]*direction
	branches   branches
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
	tapPoints, along, err := config.resolveTaps(options.Taps)
	if err != nil {
		return nil, err
	}

	e := &Engine{config: config, branches: along, batchFrames: maxBatchFrames}
	e.parties, err = newParties(ctx, config, allowedThreads(options.Threads))
	if err != nil {
		return nil, err
	}
	if options.Sources {
		e.parties.traceSources()
	}
	for _, way := range ways() {
		for _, l := range config.Links {
			l.Filters[way].WithContext(ctx).FitAhead(allowedThreads(options.Threads))
		}
		e.directions[way], err = newDirection(ctx, config, way, tapPoints, options)
		if err != nil {
			return nil, err
		}
		e.batchFrames = min(e.batchFrames, e.directions[way].longestBatch())
	}
	if err := e.branches.build(ctx); err != nil {
		return nil, err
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
	if batchSamples < handOverSamples {
		return 1
	}
	return allowedThreads(limit)
}

// allowedThreads returns the user's cap on threads or, if that is zero or less, the number of processors.
func allowedThreads(limit int) int {
	if limit > 0 {
		return limit
	}
	return runtime.GOMAXPROCS(0)
}

// startDirections readies both directions for their first batch, makes the connections between them
// and the parties, and starts the threads.
func (e *Engine) startDirections(threads int) {
	for _, d := range e.directions {
		d.start(e.batchFrames, &e.pool, threads)
		d.change(e.config.Start)
		for _, circuit := range d.lastLink().circuits {
			if circuit.signallingLead != nil {
				receiver := &e.parties.all[partyIndex(circuit.call, d.way.opposite())]
				receiver.signalling = d.addOutlet(1, d.delayFrames, circuit.signallingLead)
			}
		}
	}
	e.startBranches(threads)
	e.parties.changeLanes(e.config.Start)
	e.parties.settle()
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
	if err := e.branches.settle(ctx); err != nil {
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
	for i, p := range e.parties.all {
		if p.ownCanceller == nil {
			continue
		}
		canceller, err := e.config.OpenCanceller[i%PartiesPerCall]()
		if err != nil {
			return err
		}
		p.ownCanceller.canceller = canceller
	}
	return nil
}

// closeCancellers closes each of the user's cancellers that is open. An error from one ends the run.
func (e *Engine) closeCancellers() {
	for _, p := range e.parties.all {
		if p.ownCanceller != nil && p.ownCanceller.canceller != nil {
			e.Fail(p.ownCanceller.canceller.Close())
		}
	}
}

// Process runs the calls for some frames. Each frame of heard and spoken holds the first width parties, and either
// may be nil. The other parties say only their recordings. After an error, which [Engine.Err] gives, it does nothing.
func (e *Engine) Process(heard, spoken []float32, width, frames int) {
	for frames > 0 && e.err == nil {
		roomInBatch := e.batchFrames - int(e.frame%int64(e.batchFrames))
		step := e.branches.room(e.frame, min(frames, roomInBatch))

		e.runParties(heard, spoken, width, step)
		heard = After(heard, width*step)
		spoken = After(spoken, width*step)
		frames -= step
		e.frame += int64(step)

		if step == roomInBatch {
			e.submit()
		}
		e.submitBranches(false)
		e.deliverTaps()
	}
}

// After returns what follows the first so many samples of a signal, which may be nil.
func After(signal []float32, samples int) []float32 {
	if signal == nil {
		return nil
	}
	return signal[samples:]
}

// runParties advances all the parties by some frames, which fit in the batches that are being filled.
func (e *Engine) runParties(heard, spoken []float32, width, frames int) {
	p := e.parties
	lanes := p.ends.Lanes()
	p.begin(frames)
	e.Fail(p.setSpoken(spoken, width, e.frame))
	for _, d := range e.directions {
		d.receive(p.frames.Received, lanes)
	}
	for _, t := range p.traces {
		e.directions[t.way.opposite()].receivedSources.pop(t.frames.Received)
	}

	e.Fail(p.process())

	for _, d := range e.directions {
		d.send(p.frames.Send, lanes, e.frame)
	}
	e.branches.exchange(p.frames.Send, lanes, e.frame)
	for _, t := range p.traces {
		e.directions[t.way].sendSources(t.frames.Send, e.frame)
	}
	if heard != nil {
		copyLanes(heard, width, p.frames.Heard, lanes, width, frames)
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
	e.submitBranches(true)
}

// allDirections returns the plant's two, and those of the branches.
func (e *Engine) allDirections() []*direction {
	all := []*direction{e.directions[AB], e.directions[BA]}
	for _, b := range e.branches {
		all = append(all, b.direction)
	}
	return all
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
	if e.err != nil {
		return e.err
	}
	e.Fail(e.parties.change(settings))
	for _, d := range e.allDirections() {
		d.change(settings)
	}
	return e.err
}

// Prepare fits the filters of the ends ahead of a Change. It may be called from any goroutine.
func (e *Engine) Prepare(settings *Settings) error {
	if e.pool.Closed() {
		return ErrClosed
	}
	return e.parties.ends.Prepare(e.parties.endConfigs(settings))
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

// Signalled reports whether each end of the first call is receiving the other's signalling tone.
func (e *Engine) Signalled() (atA, atB bool) {
	return e.parties.all[AB].receivesTone, e.parties.all[BA].receivesTone
}

// LineLatencyFrames returns the time that the filters of one direction's lines take, as [Config.OneWayMs] needs it.
func (e *Engine) LineLatencyFrames(way Way) int { return e.directions[way].latencyFrames }

// Close completes the taps, ends the threads and the cancellers, and returns the error that ended the run.
func (e *Engine) Close() error {
	if e.pool.Closed() {
		return nil
	}

	e.submit()
	for _, d := range e.allDirections() {
		d.drain()
	}
	e.finishTaps()
	e.closeCancellers()
	e.pool.Close()

	err := e.err
	e.err = ErrClosed
	return err
}
