package live

import (
	"context"
	"maps"
	"slices"
	"strconv"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/text/keys"
)

// A plant is one simulator, and the instruments that are wired to it.
type plant struct {
	*longlines.Simulator
	design *design // as built

	circuit  int
	oneWayMs float64

	send, receive [2]power
	noise         *psophometer
	monitored     []float32 // the monitored channel's samples in this step
	alarms        []longlines.Alarm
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
	p := &plant{design: d, noise: noise, monitored: make([]float32, 0, stepFrames)}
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
	p.Simulator, err = longlines.NewContext(ctx, s, longlines.Options{
		Threads: e.threads,
		Taps:    slices.Sorted(maps.Keys(taps)),
		OpenTap: func(point string, rateHz int) (longlines.Sink, error) {
			if point == lineTap {
				return sinkFunc(func(samples []float32) { e.analyser.capture(samples, rateHz) }), nil
			}
			return taps[point], nil
		},
		OpenTalker: func(t longlines.Talker) (longlines.Source, error) {
			return newLoop(d.programme.recordings[t.File], e.period, frame), nil
		},
		OnAlarm: p.noteAlarm,
	})
	if err != nil {
		return nil, err
	}
	p.circuit, p.oneWayMs = p.Channel().Number, p.OneWayMs()
	return p, nil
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
	event, now := longlines.Event{RampS: own.RampS, Set: map[string]string{}}, Values(p.Scenario())
	for _, k := range keys.Of("", &d.simulated) {
		switch _, named := own.Set[k.Name]; {
		case k.Text() == now[k.Name] && !named:
		case k.Live():
			event.Set[k.Name] = k.Text()
		default:
			reached = false
		}
	}
	// The design is valid, so a refusal means plant that was not built, as for crosstalk.
	return (len(event.Set) == 0 || p.Apply(event) == nil) && reached
}
