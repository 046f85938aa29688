package live

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strconv"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/files/keys"
)

// A plant is the simulator of the call, those of any variants, and the instruments that are wired to it.
type plant struct {
	simulators
	design *design // as built
	frame  int64   // of the programme
	spoken [2][stepFrames]float32
	heard  [variants][2][stepFrames]float32

	circuit  int
	oneWayMs float64

	send, receive [2]power
	noise         *psophometer
	monitored     []float32 // the monitored channel's samples in this step
	tuned         []float32 // and the receiver's
	alarms        []longlines.Alarm
	playing       bool // and not still being built
}

// simulators has one for each variant, or nil.
type simulators [variants]*longlines.Simulator

func (all *simulators) prepare(s longlines.Scenario) (err error) {
	for v, sim := range all {
		if sim != nil {
			err = cmp.Or(err, sim.Prepare(variant(v).of(s)))
		}
	}
	return err
}

// closeFrom closes those from a variant on.
func (all *simulators) closeFrom(first variant) {
	for v := first; v < variants; v++ {
		if all[v] != nil {
			all[v].Close()
			all[v] = nil
		}
	}
}

// A sinkFunc is a tap that cannot fail.
type sinkFunc func([]float32)

func (f sinkFunc) Write(samples []float32) error {
	f(samples)
	return nil
}

// build makes the plant of a design, with its talkers at some frame of their recordings.
func (e *Engine) build(ctx context.Context, d *design, frame int64) (*plant, error) {
	noise, err := newPsophometer()
	if err != nil {
		return nil, err
	}
	p := &plant{design: d, frame: frame, noise: noise, monitored: make([]float32, 0, stepFrames)}
	taps := map[string]sinkFunc{
		"a.send": p.send[0].add, "a.receive": p.receive[0].add, "b.send": p.send[1].add, "b.receive": p.receive[1].add,
	}
	s := d.simulated
	for _, number := range []int{d.idle, d.monitor.Channel} {
		if number > 0 {
			taps["channel."+strconv.Itoa(number)] = func(samples []float32) { p.takeChannel(number, samples) }
		}
	}
	if d.idle > 0 {
		// A talker with no recording keeps the traffic off the channel.
		s.Talkers = append(slices.Clip(s.Talkers), longlines.Talker{Channel: strconv.Itoa(d.idle), Direction: longlines.AB, System: "own"})
	}
	if e.analyser != nil {
		taps[lineTap] = nil
	}
	for _, v := range d.variants {
		o := longlines.Options{Threads: d.threadsOf(v, e.threads), OpenTalker: func(t longlines.Talker) (longlines.Source, error) {
			return newLoop(d.programme.recordings[t.File], e.period, frame), nil
		}}
		if v == wholeCall {
			o.Taps, o.OnAlarm = slices.Sorted(maps.Keys(taps)), p.noteAlarm
			o.OpenTap = func(point string, rateHz int) (longlines.Sink, error) {
				if point == lineTap {
					return e.tapLine(p, rateHz)
				}
				return taps[point], nil
			}
		}
		if p.simulators[v], err = longlines.NewContext(ctx, v.of(s), o); err != nil {
			p.closeFrom(wholeCall)
			return nil, err
		}
	}
	p.circuit, p.oneWayMs = p.simulators[wholeCall].Channel().Number, p.simulators[wholeCall].OneWayMs()
	return p, nil
}

// tapLine joins the analyser and a receiver to a plant's line.
func (e *Engine) tapLine(p *plant, rateHz int) (sinkFunc, error) {
	r, err := newReceiver(rateHz)
	return func(samples []float32) {
		if !p.playing {
			return
		}
		e.analyser.capture(samples, rateHz)
		if m := e.following.monitor; m.TuneHz > 0 {
			r.tune(m.TuneHz, m.LowerSideband)
			p.tuned = r.process(p.tuned, samples)
		}
	}, err
}

// process runs every variant for the first n samples of what has been spoken.
func (p *plant) process(n int) error {
	p.monitored, p.tuned, p.frame = p.monitored[:0], p.tuned[:0], p.frame+int64(n)
	for v, sim := range p.simulators {
		if sim == nil {
			continue
		}
		says := variant(v).says([2][]float32{p.spoken[0][:n], p.spoken[1][:n]}, p.design.monitor.near())
		if err := sim.Process(p.heard[v][0][:n], p.heard[v][1][:n], says[0], says[1]); err != nil {
			return err
		}
	}
	return nil
}

const lineTap = "line.ab"

func (p *plant) takeChannel(number int, samples []float32) {
	if number == p.design.idle {
		p.noise.add(samples)
	}
	if number == p.design.monitor.Channel {
		p.monitored = append(p.monitored, samples...)
	}
}

// noteAlarm keeps the alarms that stand, oldest first.
func (p *plant) noteAlarm(alarm longlines.Alarm) {
	p.alarms = slices.DeleteFunc(p.alarms, func(a longlines.Alarm) bool {
		return a.Direction == alarm.Direction && a.Link == alarm.Link && a.Regulator == alarm.Regulator
	})
	if alarm.State != group.PilotNormal {
		p.alarms = append(p.alarms, alarm)
	}
}

// follow brings the plant as near to a design as an event can, and reports whether it got there.
// The scenario's own event, if one has led to the design, gives its ramp and names its keys.
func (p *plant) follow(d *design, own longlines.Event) bool {
	if d.run != p.design.run || d.monitor.Ideal != p.design.monitor.Ideal {
		return false
	}
	// A tap that is no longer heard does no harm.
	reached := d.monitor.Channel == 0 || d.monitor.Channel == p.design.monitor.Channel
	for _, v := range d.variants {
		reached = reached && p.simulators[v] != nil && (v != ownVoice || d.monitor.near() == p.design.monitor.near())
	}
	for v, sim := range p.simulators {
		reached = (sim == nil || apply(sim, variant(v).of(d.simulated), own)) && reached
	}
	return reached
}

// apply sets the live keys in which a simulator differs from a scenario, and reports whether that was all.
func apply(sim *longlines.Simulator, s longlines.Scenario, own longlines.Event) bool {
	event, now, all := longlines.Event{RampS: own.RampS, Set: map[string]string{}}, Values(sim.Scenario()), true
	for _, k := range keys.Of("", &s) {
		switch _, named := own.Set[k.Name]; {
		case k.Text() == now[k.Name] && !named:
		case k.Live():
			event.Set[k.Name] = k.Text()
		default:
			all = false
		}
	}
	// The design is valid, so a refusal means plant that was not built, as for crosstalk.
	return (len(event.Set) == 0 || sim.Apply(event) == nil) && all
}
