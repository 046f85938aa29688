package live

import (
	"cmp"
	"context"
	"errors"
	"math"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/internal/signal/voices"
	"github.com/longlines-fdm/longlines/level"
)

const (
	stepFrames = 80 // the most that is simulated between two looks at the controls
	fadeFrames = 80
)

// Options are what an engine keeps for life.
type Options struct {
	// Threads caps the simulator's goroutines. Zero means GOMAXPROCS.
	Threads int
	// Voices are what A and B say, over and over. If both are nil and the voice is
	// [Recorded], they hold the built-in conversation.
	Voices [2][]float32
	// Analyser, if set, is joined to the line from A to B.
	Analyser *Analyser
}

// An Engine is a call with controls. Prepare, Process and Close are for one goroutine at
// a time; the other methods are for any.
type Engine struct {
	threads  int
	analyser *Analyser
	voices   [2]*loop
	builtIn  bool
	period   int64 // of the conversation

	editing sync.Mutex
	wanted  atomic.Pointer[design]
	running atomic.Pointer[simulators] // the plant's, for the controls to prepare
	frame   atomic.Int64               // of the programme, for a build to catch up with

	following   *design
	plant, next *plant
	reached     bool       // whether the plant is all that the design asks
	building    chan built // nil unless a build is under way
	cancelBuild context.CancelFunc
	closed      bool
	fade        float32
	limiter     limiter
	meters      meters
}

type built struct {
	plant *plant
	err   error
}

// New returns an engine, which must be closed. It builds nothing until it is asked for sound.
func New(p *Programme, m Monitor, o Options) (*Engine, error) {
	e := &Engine{threads: cmp.Or(o.Threads, runtime.GOMAXPROCS(0)), analyser: o.Analyser}
	if e.builtIn = o.Voices[0] == nil && o.Voices[1] == nil; e.builtIn {
		var errA, errB error
		o.Voices[0], errA = Record(voices.A())
		o.Voices[1], errB = Record(voices.B())
		if err := cmp.Or(errA, errB); err != nil {
			return nil, err
		}
	}
	e.period = int64(max(len(o.Voices[0]), len(o.Voices[1]))) + pauseFrames
	for i, samples := range o.Voices {
		e.voices[i] = newLoop(samples, e.period, 0)
	}
	e.meters.applied = make(chan struct{}, 1)
	e.wanted.Store(&design{})
	if err := cmp.Or(e.Load(p), e.SetMonitor(m)); err != nil {
		return nil, err
	}
	return e, nil
}

// PeriodS returns the time in which the conversation repeats.
func (e *Engine) PeriodS() float64 { return float64(e.period) / channel.RateHz }

// Prepare waits until the plant is all that the controls ask. Without it, Process is
// silent until the first build is done.
func (e *Engine) Prepare(ctx context.Context) error {
	for {
		e.fade = 0
		if _, err := e.steer(0); err != nil || e.reached {
			return err
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(time.Millisecond):
		}
	}
}

// Process takes the next samples of the input, at 8 kHz, and makes as many for each ear.
// Whatever the input and the circuit do, the output stays within half of full scale.
func (e *Engine) Process(left, right, input []float32) error {
	return e.play([][]float32{left, right}, input)
}

// play is Process for the left and right of the first track, or of all of them.
func (e *Engine) play(out [][]float32, input []float32) error {
	for _, signal := range out {
		clear(signal[:len(input)])
	}
	for at := 0; at < len(input); {
		began := time.Now()
		n, err := e.steer(min(len(input)-at, stepFrames))
		if err != nil {
			return err
		}
		if err := e.step(out, at, input[at:at+n]); err != nil {
			return err
		}
		e.measure(n, time.Since(began))
		at += n
	}
	return nil
}

// steer keeps the plant in line with the controls and the scenario's events. It returns how many
// of the wanted frames lie before the next event.
func (e *Engine) steer(frames int) (int, error) {
	if e.closed {
		return 0, errors.New("the call has been closed")
	}
	d := e.wanted.Load()
	select {
	case b := <-e.building:
		if e.building, e.next = nil, b.plant; b.err != nil {
			return 0, b.err
		}
	default:
	}
	switch {
	case e.next != nil && e.fade == 0:
		if err := e.swap(); err != nil {
			return 0, err
		}
		e.following, e.reached = d, e.plant.follow(d, longlines.Event{})
	case d != e.following:
		e.following, e.reached = d, e.plant != nil && e.plant.follow(d, longlines.Event{})
		if e.reached {
			e.noteControl(time.Since(d.asked))
		}
	}
	if e.plant != nil && !d.monitor.Stems && e.plant.simulators[ownVoice] != nil {
		e.running.Store(&simulators{e.plant.simulators[wholeCall]})
		e.plant.closeFrom(ownVoice)
	}
	for e.playing(d) && len(d.scenario.Events) > 0 {
		event := d.scenario.Events[0]
		if wait := int64(math.Round(event.AtS*channel.RateHz)) - e.frame.Load(); wait > 0 {
			frames = int(min(wait, int64(frames)))
			break
		}
		if err := e.runEvent(d.run); err != nil {
			return 0, err
		}
		d = e.wanted.Load()
		e.following, e.reached = d, e.plant.follow(d, event)
	}
	if !e.reached && e.building == nil && e.next == nil {
		e.startBuild(d)
	}
	return frames, nil
}

// playing reports whether the plant belongs to a design's programme.
func (e *Engine) playing(d *design) bool { return e.plant != nil && e.plant.design.run == d.run }

func (e *Engine) startBuild(d *design) {
	var frame, early int64
	if e.playing(d) {
		if frame = e.frame.Load(); d.monitor.Voice == Recorded {
			// The new plant starts a round trip ago, so that it has the voices and echoes that are in flight.
			const mostMs, spareMs = 1000, 50
			early = min(frame, int64(min(2*d.routeMs+spareMs, mostMs)*channel.RateHz/1000))
		}
	}
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan built, 1)
	e.building, e.cancelBuild = done, cancel
	go func() {
		defer cancel()
		p, err := e.build(ctx, d, frame-early)
		if err == nil {
			if err = e.catchUp(ctx, p, 3*early); err != nil {
				p.closeFrom(wholeCall)
				p = nil
			}
		}
		done <- built{p, err}
	}()
}

// catchUp plays the recordings into a new plant until it is level with the old, or for so many frames.
func (e *Engine) catchUp(ctx context.Context, p *plant, frames int64) (err error) {
	for last := p.frame + frames; err == nil; {
		n := int(min(e.frame.Load()-p.frame, last-p.frame, stepFrames))
		if n <= 0 {
			break
		}
		e.speak(p, p.design.monitor, n, nil)
		err = cmp.Or(p.process(n), ctx.Err())
	}
	return err
}

func (e *Engine) swap() error {
	if !e.playing(e.next.design) {
		e.frame.Store(0)
	}
	if e.running.Store(new(e.next.simulators)); e.plant != nil {
		e.plant.playing = false
		e.plant.closeFrom(wholeCall)
	}
	e.plant, e.next = e.next, nil
	err := e.catchUp(context.Background(), e.plant, 2*fadeFrames) // what the old one has played while it faded
	e.plant.frame, e.plant.playing = e.frame.Load(), true
	return err
}

// step makes the samples of out from an index on.
func (e *Engine) step(out [][]float32, at int, input []float32) error {
	d, p, n := e.following, e.plant, len(input)
	if !e.playing(d) && e.fade == 0 {
		return nil
	}
	m := d.monitor
	e.speak(p, m, n, input)
	if err := p.process(n); err != nil {
		return err
	}
	e.frame.Store(p.frame)
	parties := [2]int{m.near(), m.near()} // that the left and the right ear hear as
	if m.Ear == EarBoth {
		parties[1] = 1
	}
	left, right := p.heard[wholeCall][parties[0]][:], p.heard[wholeCall][parties[1]][:]
	apart := false
	switch {
	case len(p.tuned) == n:
		left, right = p.tuned, p.tuned
	case m.Channel > 0 && len(p.monitored) == n:
		left, right = p.monitored, p.monitored
	default:
		apart = p.simulators[ownVoice] != nil && len(out) == 2*Tracks
	}
	slope := float32(1) / fadeFrames
	if e.next != nil || !e.playing(d) {
		slope = -slope
	}
	volume := float32(level.Gain(m.VolumeDB))
	for i := range input {
		e.fade = min(max(e.fade+slope, 0), 1)
		if l, r := e.limiter.next(volume*left[i], volume*right[i]); !apart {
			out[0][at+i], out[1][at+i] = e.fade*l, e.fade*r
			continue
		}
		// Whoever mixes the stems must limit them, or a muted voice would make the rest dip.
		for side, party := range parties {
			for track, sample := range p.stems(party, i) {
				out[2*track+side][at+i] = e.fade * volume * sample
			}
		}
	}
	return nil
}

// speak fills in the next n samples of what each party says to a plant. The input may fall short.
func (e *Engine) speak(p *plant, m Monitor, n int, input []float32) {
	for i, voice := range e.voices {
		spoken := p.spoken[i][:n]
		switch clear(spoken); {
		case m.Voice != Recorded && i == m.near():
			for j, sample := range input {
				spoken[j] = tame(sample)
			}
		case m.Voice == Recorded || !e.builtIn:
			voice.readAt(spoken, p.frame)
		}
	}
}

// tame brings a sample from outside within full scale, and takes NaN as silence.
func tame(sample float32) float32 {
	if sample >= -1 || sample < -1 {
		return min(max(sample, -1), 1)
	}
	return 0
}

// Close ends the simulator, and stops the building of another.
func (e *Engine) Close() {
	if e.building != nil {
		e.cancelBuild()
		e.next = (<-e.building).plant
	}
	for _, p := range []*plant{e.plant, e.next} {
		if p != nil {
			p.playing = false
			p.closeFrom(wholeCall)
		}
	}
	e.plant, e.next, e.building, e.closed = nil, nil, nil, true
}
