package sip

import (
	"cmp"
	"context"
	"log"
	"slices"
	"sync/atomic"
	"time"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/live"
	"github.com/longlines-fdm/longlines/internal/files/audio"
	"github.com/longlines-fdm/longlines/internal/signal/voices"
)

const (
	// reviewSteps is how often the clocks are compared.
	reviewSteps = 25
	// mostBehind is the longest stall that the line makes up for.
	mostBehind = 500 * time.Millisecond
)

// A caller is a telephone at one end of the line.
type caller struct {
	packets chan packet
	hear    func(samples []float32)
	playout playout // which only the line touches
}

func newCaller(hear func([]float32)) *caller {
	return &caller{packets: make(chan packet, 128), hear: hear}
}

// say drops the packet if the line is far behind.
func (c *caller) say(p packet) {
	select {
	case c.packets <- p:
	default:
	}
}

// A line runs the scenario in real time while it has a caller.
type line struct {
	scenario longlines.Scenario
	options  longlines.Options
	voices   [2][]float32 // which speak where there is no caller
	log      *log.Logger

	callers [2]atomic.Pointer[caller]
	joined  chan struct{}
	sim     *longlines.Simulator
}

// newLine reads the recordings and builds the plant. It must then be run.
func newLine(ctx context.Context, config Config) (*line, error) {
	l := &line{scenario: config.Scenario, options: config.Options, log: config.Log, joined: make(chan struct{}, 1)}
	l.scenario.Route.ExtraDelayMs -= (BufferingMs - config.AddedMs()) / 2
	given := config.Scenario.Warnings()
	for _, w := range l.scenario.Warnings() { // such as a canceller's block, which that delay would have hidden
		if !slices.Contains(given, w) {
			l.log.Print("With the buffering taken from the route, ", w.Text)
		}
	}
	// A telephone has its own sidetone, and a late one would pass for an echo.
	l.scenario.A.Sidetone, l.scenario.B.Sidetone = false, false
	var err error
	for i, voice := range []longlines.Source{voices.A(), voices.B()} {
		if l.voices[i], err = live.Record(voice); err != nil {
			return nil, err
		}
	}
	recordings := map[string][]float32{}
	l.options.OpenTalker = func(t longlines.Talker) (longlines.Source, error) {
		if recordings[t.File] == nil {
			source, err := config.Options.OpenTalker(t)
			if err == nil {
				recordings[t.File], err = live.Record(source)
			}
			if err != nil {
				return nil, err
			}
		}
		return &audio.Loop{Samples: recordings[t.File]}, nil
	}
	l.sim, err = longlines.NewContext(ctx, l.scenario, l.options)
	return l, err
}

func (l *line) join(place int, c *caller) {
	l.callers[place].Store(c)
	select {
	case l.joined <- struct{}{}:
	default:
	}
}

func (l *line) leave(place int) { l.callers[place].Store(nil) }

// run returns when ctx ends or the simulator fails. Each call has a new simulator, so that the
// scenario begins again.
func (l *line) run(ctx context.Context) error {
	for {
		select {
		case <-ctx.Done():
			return l.sim.Close()
		case <-l.joined:
		}
		if l.present() == [2]*caller{} {
			continue
		}
		err := cmp.Or(l.hold(ctx), l.sim.Close())
		if err == nil {
			l.sim, err = longlines.NewContext(ctx, l.scenario, l.options)
		}
		if ctx.Err() == nil && err != nil {
			return err
		} else if err != nil {
			return nil
		}
	}
}

func (l *line) present() [2]*caller { return [2]*caller{l.callers[0].Load(), l.callers[1].Load()} }

// hold runs one call, until the last caller has gone.
func (l *line) hold(ctx context.Context) error {
	a, b := make([]float32, stepFrames), make([]float32, stepFrames)
	sound, builtIn := [2][]float32{a, b}, [2]audio.Loop{{Samples: l.voices[0]}, {Samples: l.voices[1]}}
	due, warned := time.Now(), false
	for step := 1; ctx.Err() == nil; step++ {
		time.Sleep(time.Until(due))
		if time.Since(due) > mostBehind {
			if due = time.Now(); !warned {
				l.log.Print("The simulator has fallen behind, and sound is lost: choose a system with fewer channels, or close other programs.")
			}
			warned = true
		}
		callers := l.present()
		if callers == [2]*caller{} {
			break
		}
		for place, c := range callers {
			builtIn[place].Fill(sound[place])
			if c != nil {
				for range len(c.packets) {
					c.playout.add(<-c.packets, due)
				}
				c.playout.read(sound[place])
			}
		}
		if err := l.sim.Process(a, b, a, b); err != nil {
			return err
		}
		for place, c := range callers {
			if c != nil {
				c.hear(sound[place])
			}
		}
		if due = due.Add(stepTime); step%reviewSteps == 0 {
			due = due.Add(-review(callers) / 2) // Half at a time smooths the network's jitter.
		}
	}
	return nil
}

// review reviews each buffer, and returns how far the first caller's clock is ahead.
func review(callers [2]*caller) (ahead time.Duration) {
	for _, c := range []*caller{callers[1], callers[0]} {
		if c != nil {
			ahead = c.playout.review()
		}
	}
	return ahead
}
