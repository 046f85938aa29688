package call

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
)

// stems takes a call apart. It runs variants of the scenario in step with it, with the same
// seed and so the same noise. Each stem is what one variant adds to another.
type stems struct {
	bare  run    // nobody speaks, and there is no crosstalk
	idle  run    // neither party speaks; not built if that is the same as bare
	alone [2]run // only that party speaks

	sinks      [2]struct{ speech, echo, crosstalk, noise longlines.Sink }
	difference []float32
}

func (s *stems) open(ctx context.Context, scenario longlines.Scenario, options longlines.Options) (err error) {
	create := func(name string) (sink longlines.Sink) {
		if err == nil {
			sink, err = options.OpenTap(name, channel.RateHz)
		}
		return sink
	}
	for i, party := range parties() {
		to := &s.sinks[i]
		to.speech, to.echo = create(party+".speech"), create(party+".echo")
		to.crosstalk, to.noise = create(party+".crosstalk"), create(party+".noise")
	}
	build := func(r *run, scenario longlines.Scenario, open func(longlines.Talker) (longlines.Source, error)) {
		if err == nil {
			*r, err = newRun(ctx, scenario, longlines.Options{Threads: options.Threads, OpenTalker: open})
		}
	}
	// Silent talkers keep their channels, so that the traffic on the rest stays as it was.
	bare := uncoupled(scenario)
	build(&s.bare, bare, func(longlines.Talker) (longlines.Source, error) { return &input{}, nil })
	if len(scenario.Talkers) > 0 || bare.TOML() != scenario.TOML() {
		build(&s.idle, scenario, options.OpenTalker)
	}
	build(&s.alone[0], scenario, options.OpenTalker)
	build(&s.alone[1], scenario, options.OpenTalker)
	s.difference = make([]float32, chunkFrames)
	return err
}

// uncoupled returns the scenario with every kind of crosstalk in the cable off throughout.
func uncoupled(s longlines.Scenario) longlines.Scenario {
	off := math.Inf(1)
	s.Route.CrosstalkDB, s.Route.NearEndCrosstalkDB, s.Route.GoToReturnDB = off, off, off
	s.Talkers = slices.DeleteFunc(slices.Clone(s.Talkers), func(t longlines.Talker) bool { return t.System == "other" })
	s.Events = slices.Clone(s.Events)
	for i, e := range s.Events {
		s.Events[i].Set = maps.Clone(e.Set)
		for key := range e.Set {
			switch strings.ToLower(key) {
			case "route.crosstalk_db", "route.near_end_crosstalk_db", "route.go_to_return_db":
				s.Events[i].Set[key] = "off"
			}
		}
	}
	return s
}

func (s *stems) step(spokenA, spokenB []float32) error {
	n := len(spokenA)
	err := cmp.Or(s.bare.process(n, nil, nil), s.alone[0].process(n, spokenA, nil), s.alone[1].process(n, nil, spokenB))
	idle := &s.bare
	if s.idle.sim != nil {
		idle, err = &s.idle, cmp.Or(err, s.idle.process(n, nil, nil))
	}
	for i, to := range s.sinks {
		if err != nil {
			break
		}
		err = cmp.Or(
			to.speech.Write(s.subtract(s.alone[1-i].heard[i], idle.heard[i])),
			to.echo.Write(s.subtract(s.alone[i].heard[i], idle.heard[i])),
			to.crosstalk.Write(s.subtract(idle.heard[i], s.bare.heard[i])),
			to.noise.Write(s.bare.heard[i]),
		)
	}
	return err
}

func (s *stems) subtract(x, y []float32) []float32 {
	for i := range x {
		s.difference[i] = x[i] - y[i]
	}
	return s.difference[:len(x)]
}

func (s *stems) close() (err error) {
	for _, r := range []run{s.bare, s.idle, s.alone[0], s.alone[1]} {
		if r.sim != nil {
			err = cmp.Or(err, r.sim.Close())
		}
	}
	return err
}
