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
	"github.com/longlines-fdm/longlines/internal/voices"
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
	running atomic.Pointer[longlines.Simulator] // the plant's, for the controls to prepare

	following   *design
	plant, next *plant
	reached     bool       // whether the plant is all that the design asks
	building    chan built // nil unless a build is under way
	cancelBuild context.CancelFunc
	frame       int64 // of the programme
	closed      bool
	fade        float32
	limiter     limiter
	spoken      [2][stepFrames]float32
	heard       [2][stepFrames]float32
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
	for len(input) > 0 {
		began := time.Now()
		n, err := e.steer(min(len(input), stepFrames))
		if err != nil {
			return err
		}
		if err := e.step(left[:n], right[:n], input[:n]); err != nil {
			return err
		}
		e.measure(n, time.Since(began))
		left, right, input = left[n:], right[n:], input[n:]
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
		e.swap()
		e.following, e.reached = d, e.plant.follow(d, longlines.Event{})
	case d != e.following:
		e.following, e.reached = d, e.plant != nil && e.plant.follow(d, longlines.Event{})
		if e.reached {
			e.noteControl(time.Since(d.asked))
		}
	}
	for e.playing(d) && len(d.scenario.Events) > 0 {
		event := d.scenario.Events[0]
		if wait := int64(math.Round(event.AtS*channel.RateHz)) - e.frame; wait > 0 {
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
	frame, done := e.frame, make(chan built, 1)
	if !e.playing(d) {
		frame = 0
	}
	ctx, cancel := context.WithCancel(context.Background())
	e.building, e.cancelBuild = done, cancel
	go func() {
		defer cancel()
		p, err := e.build(ctx, d, frame)
		done <- built{p, err}
	}()
}

func (e *Engine) swap() {
	if !e.playing(e.next.design) {
		e.frame, e.voices[0].at, e.voices[1].at = 0, 0, 0
	}
	if e.running.Store(e.next.Simulator); e.plant != nil {
		e.plant.Close()
	}
	e.plant, e.next = e.next, nil
}

func (e *Engine) step(left, right, input []float32) error {
	d, n := e.following, len(input)
	if !e.playing(d) && e.fade == 0 {
		clear(left)
		clear(right)
		return nil
	}
	e.speak(d.monitor, input)
	p, a, b := e.plant, e.heard[0][:n], e.heard[1][:n]
	p.monitored = p.monitored[:0]
	if err := p.Process(a, b, e.spoken[0][:n], e.spoken[1][:n]); err != nil {
		return err
	}
	e.frame += int64(n)
	switch m := d.monitor; {
	case m.Channel > 0 && len(p.monitored) == n:
		a, b = p.monitored, p.monitored
	case m.Ear == EarA:
		b = a
	case m.Ear == EarB:
		a = b
	}
	slope := float32(1) / fadeFrames
	if e.next != nil || !e.playing(d) {
		slope = -slope
	}
	volume := float32(level.Gain(d.monitor.VolumeDB))
	for i := range input {
		e.fade = min(max(e.fade+slope, 0), 1)
		l, r := e.limiter.next(volume*a[i], volume*b[i])
		left[i], right[i] = e.fade*l, e.fade*r
	}
	return nil
}

// speak fills in what each party says.
func (e *Engine) speak(m Monitor, input []float32) {
	for i, voice := range e.voices {
		spoken := e.spoken[i][:len(input)]
		_, _ = voice.Read(spoken)
		switch {
		case m.Voice == Recorded:
		case i == m.near():
			for j, sample := range input {
				spoken[j] = tame(sample)
			}
		case e.builtIn:
			clear(spoken)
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
			p.Close()
		}
	}
	e.plant, e.next, e.building, e.closed = nil, nil, nil, true
}
