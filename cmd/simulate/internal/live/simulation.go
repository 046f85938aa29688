package live

import (
	"context"
	"maps"
	"slices"
	"strconv"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/files/keys"
)

// lineTap is the tap point of the line from A to B.
const lineTap = "line.ab"

// A simulation is the simulator of the call, and the instruments that are connected to its taps.
type simulation struct {
	simulator *longlines.Simulator
	// design is the one that it was built for. Events may have moved it on since.
	design *design
	// frame is its position in the programme.
	frame int64
	// audible is true while it is the engine's current one: neither being built nor closed.
	audible bool

	// spoken and heard hold what each party says and hears in the latest step.
	spoken [2][stepFrames]float32
	heard  [2][stepFrames]float32
	// sources holds the same by cause, and sourceMeters reads those. They are nil unless the call is parted.
	sources      [2][][]float32
	sourceMeters *sourceMeters
	// monitored holds that step's samples of the monitor's tap, and tuned those of the tunable
	// receiver. Each is empty unless it is in use.
	monitored []float32
	tuned     []float32

	// callChannel is the number of the channel that A and B talk on.
	callChannel int

	// send and receive read each party's four-wire points, hybrid what its end sends before echo
	// control, and noise the idle channel.
	hybrid  [2]powerMeter
	send    [2]powerMeter
	receive [2]powerMeter
	noise   *psophometer
	// alarms are those that stand, oldest first.
	alarms []longlines.Alarm
}

// A sinkFunc is a tap that cannot fail.
type sinkFunc func([]float32)

// Write passes the samples to the function.
func (f sinkFunc) Write(samples []float32) error {
	f(samples)
	return nil
}

// newSimulation builds the simulator of a design, with the talkers at startFrame of their recordings.
func (e *Engine) newSimulation(ctx context.Context, d *design, startFrame int64) (*simulation, error) {
	noise, err := newPsophometer()
	if err != nil {
		return nil, err
	}
	s := &simulation{design: d, frame: startFrame, noise: noise, monitored: make([]float32, 0, stepFrames)}

	scenario := d.simulated
	if d.idleChannel > 0 {
		// A talker with no recording keeps the traffic off the channel.
		silent := longlines.Talker{Channel: strconv.Itoa(d.idleChannel), Direction: longlines.AB, System: "own"}
		scenario.Talkers = append(slices.Clip(scenario.Talkers), silent)
	}
	openTalker := func(talker longlines.Talker) (longlines.Source, error) {
		return newLoopedRecording(d.setup.Programme.recordings[talker.File], e.periodFrames, startFrame), nil
	}
	openSpeech := func(party int) (longlines.Source, error) {
		if party > partyB {
			return nil, nil // The parties of further calls say their files.
		}
		if voice := e.recordingOf(party, &d.controls); voice != nil {
			return voice.once(), nil
		}
		return nil, nil
	}

	options := longlines.Options{Threads: e.threads, OpenTalker: openTalker, OpenSpeech: openSpeech}
	e.connectInstruments(s, &options)
	if e.keepsSources(d) {
		options.Sources = true
		s.sourceMeters, err = newSourceMeters()
		if err != nil {
			return nil, err
		}
	}
	s.simulator, err = longlines.NewContext(ctx, scenario, options)
	if err != nil {
		return nil, err
	}
	s.callChannel = s.simulator.Channel().Number
	return s, nil
}

// connectInstruments sets the options that lead a simulator's taps and alarms to the meters of a
// simulation, and its line to the engine's analyser if there is one.
func (e *Engine) connectInstruments(s *simulation, options *longlines.Options) {
	sinks := map[string]sinkFunc{
		"a.hybrid":  s.hybrid[partyA].add,
		"b.hybrid":  s.hybrid[partyB].add,
		"a.send":    s.send[partyA].add,
		"a.receive": s.receive[partyA].add,
		"b.send":    s.send[partyB].add,
		"b.receive": s.receive[partyB].add,
	}
	if s.design.idleChannel > 0 {
		sinks[channelTap(s.design.idleChannel)] = s.noise.add
	}
	if point := s.design.monitor.tap(); point != "" {
		sinks[point] = s.monitoring(sinks[point])
	}
	if e.analyser != nil {
		sinks[lineTap] = nil // made when the tap is opened, since it needs the line's sample rate
	}

	options.Taps = slices.Sorted(maps.Keys(sinks))
	options.OpenTap = func(point string, rateHz int) (longlines.Sink, error) {
		if point == lineTap {
			return e.newLineSink(s, rateHz)
		}
		return sinks[point], nil
	}
	options.OnAlarm = s.noteAlarm
}

// newLineSink returns the sink that feeds a simulation's line to the analyser, and to a tunable
// receiver while the monitor asks for one.
func (e *Engine) newLineSink(s *simulation, rateHz int) (sinkFunc, error) {
	receiver, err := newReceiver(rateHz)
	if err != nil {
		return nil, err
	}
	sink := func(samples []float32) {
		if !s.audible {
			return
		}
		e.analyser.capture(samples, rateHz)

		monitor := e.following.monitor
		if monitor.TuneHz > 0 {
			receiver.tune(monitor.TuneHz, monitor.LowerSideband)
			s.tuned = receiver.process(s.tuned, samples)
		}
	}
	return sink, nil
}

// monitoring returns a sink that keeps its samples for the monitor. It passes them on to a meter that
// reads the same point, unless that is nil.
func (s *simulation) monitoring(meter sinkFunc) sinkFunc {
	return func(samples []float32) {
		s.monitored = append(s.monitored, samples...)
		if meter != nil {
			meter(samples)
		}
	}
}

// noteAlarm takes a regulator's change of state into the list of alarms that stand.
func (s *simulation) noteAlarm(alarm longlines.Alarm) {
	s.alarms = slices.DeleteFunc(s.alarms, func(old longlines.Alarm) bool {
		return old.Direction == alarm.Direction && old.Link == alarm.Link && old.Regulator == alarm.Regulator
	})
	if alarm.State != group.PilotNormal {
		s.alarms = append(s.alarms, alarm)
	}
}

// process runs the call for one step: the first frames of what has been spoken.
func (s *simulation) process(frames int) error {
	s.monitored = s.monitored[:0]
	s.tuned = s.tuned[:0]
	s.frame += int64(frames)

	heardA, heardB := s.heard[partyA][:frames], s.heard[partyB][:frames]
	if err := s.simulator.Process(heardA, heardB, s.spoken[partyA][:frames], s.spoken[partyB][:frames]); err != nil {
		return err
	}
	if s.sourceMeters != nil {
		s.sources[partyA], s.sources[partyB] = s.simulator.Sources()
		s.sourceMeters.add(s.sources)
	}
	return nil
}

// sound returns what a monitor's ears hear in the latest step, which was so many frames long. That is
// the tunable receiver or the monitor's tap, if either is in use. Otherwise it is what the parties
// hear, and atTelephones is true.
func (s *simulation) sound(monitor Monitor, frames int) (left, right []float32, atTelephones bool) {
	if len(s.tuned) == frames {
		return s.tuned, s.tuned, false
	}
	if (monitor.Channel > 0 || monitor.Station > 0) && len(s.monitored) == frames {
		return s.monitored, s.monitored, false
	}
	parties := monitor.partiesHeard()
	return s.heard[parties[0]][:], s.heard[parties[1]][:], true
}

// moveTowards brings the simulation as near to a design as an event can, and reports whether it got
// there. cause is the scenario's own event that led to the design, or the zero value.
func (s *simulation) moveTowards(d *design, cause longlines.Event) (reached bool) {
	if d.run != s.design.run || d.monitor.Ideal != s.design.monitor.Ideal {
		return false
	}

	complete := applyLiveKeys(s.simulator, d.simulated, cause)
	return complete && s.isEquippedFor(d) && s.knowsSpeechOf(d)
}

// isEquippedFor reports whether the simulation has the tap and the sources that a design's monitor
// needs. A tap that is no longer heard does no harm, unless it is at a station: that runs the route again.
func (s *simulation) isEquippedFor(d *design) bool {
	built := s.design.monitor
	tapMatters := d.monitor.tap() != "" || built.Station > 0
	if tapMatters && d.monitor.tap() != built.tap() {
		return false
	}
	return s.sourceMeters != nil || !d.monitor.mixesSources()
}

// knowsSpeechOf reports whether the simulator has the right recordings for any speech level that a design
// states. It measures only those that it was built with.
func (s *simulation) knowsSpeechOf(d *design) bool {
	if d.simulated.A.SpeechDBm0 == nil && d.simulated.B.SpeechDBm0 == nil {
		return true
	}
	built := s.design
	sameSpeaker := d.monitor.Voice == Recorded || d.monitor.speakingParty() == built.monitor.speakingParty()
	return d.monitor.Voice == built.monitor.Voice && d.recording == built.recording && sameSpeaker
}

// applyLiveKeys gives a simulator one event that sets each live key in which it differs from a target
// scenario. It reports whether the simulator then matches the target. The event has the ramp of cause,
// and sets the keys that cause names even if they seem to have their values: one may be ramping there.
func applyLiveKeys(simulator *longlines.Simulator, target longlines.Scenario, cause longlines.Event) (complete bool) {
	present := Values(simulator.Scenario())
	event := longlines.Event{RampS: cause.RampS, Set: map[string]string{}}

	complete = true
	for _, key := range keys.Of("", &target) {
		_, namedByCause := cause.Set[key.Name]
		if key.Text() == present[key.Name] && !namedByCause {
			continue
		}
		if key.Live() {
			event.Set[key.Name] = key.Text()
		} else {
			complete = false
		}
	}
	if len(event.Set) == 0 {
		return complete
	}

	// The target is valid, so a refusal means plant that was not built, as for crosstalk.
	if err := simulator.Apply(event); err != nil {
		return false
	}
	return complete
}

// close silences the simulation, and closes its simulator.
func (s *simulation) close() {
	s.audible = false
	s.simulator.Close()
}
