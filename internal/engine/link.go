package engine

import (
	"context"
	"fmt"
	"slices"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/engine/filters"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
)

// A link runs a [LinkConfig] in one direction. Its four stages, load, send, carry and receive, may run on
// different goroutines, so they share nothing that changes.
type link struct {
	config     LinkConfig // as this direction meets it
	way        Way
	index      int // in the direction of transmission
	indexFromA int
	lanes      int // line samples in a frame
	// takesForcedFade is set on the first link that has a radio hop.
	takesForcedFade bool

	// These two each have a part in the send stage, and another in the receive stage.
	circuits []*circuitPlant // of the calls that have any
	// disturbers, by [line.Coupling], are on the last link only. Far-end crosstalk enters before the
	// line, and near-end crosstalk after it.
	disturbers [2]*disturber

	// trace is nil unless the sources are kept apart.
	trace *linkTrace

	// The load and send stages.
	sender      *sender
	inserts     []*insert
	bandSenders []*bandSender
	broadcast   *bandSender  // one of those, or nil
	sentBlocks  []*sentBlock // on the first link only
	goToReturn  coupling     // on the first link only

	// The carry stage.
	line       *line.Line
	lineAlarms []group.Alarm

	// The receive stage.
	demux         *group.Demultiplexer
	followedLanes []int     // the lane of each of batch.channels
	followedGains []float32 // for each of those, the gain of a call's error of loss, or 1
	voice         []float32 // the demodulated frames
	blockAlarms   []group.Alarm
}

// newLink builds the next link of a direction, and adds to the direction the feeds that it needs. It
// demodulates only the direction's followed channels, unless all are asked for.
func newLink(ctx context.Context, c *Config, d *direction, tapPoints []tapPoint, allChannels bool) (*link, error) {
	l := placeLink(c, d)
	l.config.Filters[l.way] = l.filters().WithContext(ctx)
	sending, receiving := l.terminals(c)

	if err := l.buildSendStage(c, d, sending, tapPoints); err != nil {
		return nil, err
	}
	if err := l.buildDisturbers(c, d); err != nil {
		return nil, err
	}
	if err := l.buildCarryStage(c); err != nil {
		return nil, err
	}
	if err := l.buildReceiveStage(c, d, receiving, allChannels); err != nil {
		return nil, err
	}
	if err := l.buildCircuits(c, d); err != nil {
		return nil, err
	}
	return l, nil
}

// placeLink returns the next link of a direction, with its place on the route but no parts yet. The first link
// that has a radio hop takes any fade that the scenario forces.
func placeLink(c *Config, d *direction) *link {
	l := &link{way: d.way, index: len(d.links)}
	if d.way == AB {
		l.indexFromA = l.index
		l.config = c.Links[l.indexFromA]
	} else {
		l.indexFromA = len(c.Links) - 1 - l.index
		l.config = c.Links[l.indexFromA].reversed()
	}
	l.indexFromA += c.skippedLinks

	fadeIsTaken := slices.ContainsFunc(d.links, func(before *link) bool { return before.takesForcedFade })
	l.takesForcedFade = l.config.hasRadio() && !fadeIsTaken
	return l
}

// isFirst reports whether the link begins at the sending party's terminal.
func (l *link) isFirst() bool { return l.index == 0 }

// isLast reports whether the link ends at the receiving party's terminal.
func (l *link) isLast(c *Config) bool { return l.index == len(c.Links)-1 }

// seedName returns the name from which the link's parts are seeded. To change it changes their noise.
func (l *link) seedName() string { return fmt.Sprint(l.way, " link ", l.indexFromA) }

// filters returns those of the link's own direction.
func (l *link) filters() *filters.LinkFilters { return l.config.Filters[l.way] }

// terminals returns the translating equipment at the link's two ends.
func (l *link) terminals(c *Config) (sending, receiving group.Terminal) {
	// Each end has one set of oscillators for both directions, so its seed does not name the way.
	nearerA := c.terminal(l.config.Plan, fmt.Sprint("oscillators a ", l.indexFromA))
	nearerB := c.terminal(l.config.Plan, fmt.Sprint("oscillators b ", l.indexFromA), l.config.Stations...)
	if l.way == AB {
		sending, receiving = nearerA, nearerB
	} else {
		sending, receiving = nearerB, nearerA
	}

	services := c.services(l.way)
	sending.Send = suppressPilots(l.filters().Send(filters.Terminal), services)
	receiving.Receive = suppressPilots(l.filters().Receive(), services)
	return sending, receiving
}

// buildSendStage builds the multiplexer, and all else of the link's own system that puts a signal on the line.
func (l *link) buildSendStage(c *Config, d *direction, terminal group.Terminal, tapPoints []tapPoint) error {
	inputs, err := l.channelInputs(c, d)
	if err != nil {
		return err
	}
	l.sender, err = c.newSender(terminal, inputs, c.services(l.way), c.Seed(l.seedName()+" traffic"))
	if err != nil {
		return err
	}
	l.sender.extraLoadDB = l.config.Sections[0].System.ExtraLoadDB
	l.lanes = l.sender.mux.Lanes()

	l.inserts, err = newInserts(c, l)
	if err != nil {
		return err
	}
	if err := l.buildBandSenders(c, d); err != nil {
		return err
	}

	if l.isFirst() {
		l.sender.groupCrosstalk = newGroupCrosstalk(l.config.Plan, l.sender.mux.Layout)
	}
	if l.isFirst() && l.way == AB {
		l.sentBlocks, err = newSentBlocks(tapPoints, l.sender.mux.Layout, c.Equipment, l.filters())
	}
	return err
}

// channelInputs returns the signals that the link sends in place of traffic. The first link takes the
// calls and the talkers; the others take those channels from the link before.
func (l *link) channelInputs(c *Config, d *direction) (channelInputs, error) {
	inputs := channelInputs{followed: d.followed[:c.sentChannels(l.way)]}
	if !l.isFirst() {
		// A channel that is followed only for a tap gets fresh traffic on each link.
		return inputs, nil
	}
	var err error
	inputs.talkers, err = d.openTalkers(c, ownSystem, l.way)
	return inputs, err
}

// sentChannels returns how many of the channels that are followed one way carry a call or a talker.
func (c *Config) sentChannels(way Way) int { return len(c.followedChannels(way, nil)) }

// buildDisturbers gives the last link the directions of the second system that will ever couple into it.
func (l *link) buildDisturbers(c *Config, d *direction) error {
	if !l.isLast(c) {
		return nil
	}
	for kind, gain := range c.PeakCrosstalk.Second {
		if gain == 0 {
			continue
		}
		built, err := newDisturber(c, d, l, line.Coupling(kind))
		if err != nil {
			return err
		}
		l.disturbers[kind] = built
	}
	return nil
}

// buildCarryStage builds the line, in the conditions of time zero.
func (l *link) buildCarryStage(c *Config) error {
	config := line.Config{
		Model:          c.Model,
		Plan:           l.config.Plan,
		Sections:       l.config.Sections,
		EquipmentNoise: l.config.Noise,
		ConstantLoss:   c.Calls[0].Compandor,
		Seed:           c.Seed(l.seedName()),
	}
	var err error
	l.line, err = line.New(config, l.conditions(c.Start))
	return err
}

// buildReceiveStage builds the demultiplexer, for the direction's followed channels or for all.
func (l *link) buildReceiveStage(c *Config, d *direction, terminal group.Terminal, allChannels bool) error {
	for i, number := range d.followed {
		gain := 1.0
		if i < len(c.Calls) {
			gain = level.Gain(-c.Calls[i].LossErrorsDB[l.indexFromA])
		}
		l.followedLanes = append(l.followedLanes, l.sender.mux.Lane(number))
		l.followedGains = append(l.followedGains, float32(gain))
	}

	wanted := d.followed
	if allChannels {
		wanted = nil
	}
	var err error
	l.demux, err = group.NewDemultiplexer(terminal, wanted...)
	return err
}

// conditions returns those of this link's line. A fault that happens in one place is confined to one link.
func (l *link) conditions(settings *Settings) line.Conditions {
	conditions := settings.Line
	if !l.isFirst() {
		conditions.LossDB = 0
		conditions.ImpulsesPerMinute = 0
	}
	if !l.takesForcedFade {
		conditions.FadeDB = 0
	}
	return conditions
}

// terminalFaults returns those of this link's multiplexer. Every one leaks its carriers, but the other
// faults are confined to the first.
func (l *link) terminalFaults(settings *Settings) group.Faults {
	if l.isFirst() {
		return settings.Terminal
	}
	return group.Faults{Leak: settings.Terminal.Leak}
}

// allocate makes room in every part for batches of a length.
func (l *link) allocate(batchFrames int) {
	l.voice = dsp.Floats(l.lanes * batchFrames)
	for _, in := range l.inserts {
		in.allocate(batchFrames)
	}
	for _, d := range l.disturbers {
		if d != nil {
			d.allocate(batchFrames)
		}
	}
	for _, block := range l.sentBlocks {
		block.allocate(batchFrames)
	}
}

// lineSignal returns the part of a batch that holds this link's line signal.
func (l *link) lineSignal(b *batch) []float32 { return b.line[:l.lanes*b.frames] }

// load is the first stage. It puts frames of the other channels' traffic where the line signal is to be.
func (l *link) load(b *batch) { l.sender.fillWithTraffic(l.lineSignal(b), b) }

// send is the second stage. It modulates a batch's channels and the traffic into the line signal, and adds
// all else that enters the line at its start.
func (l *link) send(b *batch) {
	for _, settings := range b.changes {
		l.sender.changeMultiplexer(settings, l.terminalFaults(settings))
		l.goToReturn.setGain(settings.Crosstalk.GoToReturn)
		for _, circuit := range l.circuits {
			circuit.keyTone(settings.Calls[circuit.call].SendsTone[l.way])
		}
	}

	signal := l.lineSignal(b)
	for _, circuit := range l.circuits {
		circuit.beforeMultiplexer(b, l.isFirst())
	}
	l.sender.addInputs(signal, b)
	for _, block := range l.sentBlocks {
		block.process(b, signal)
	}
	l.sender.multiplex(signal)
	for _, in := range l.inserts {
		in.addTo(signal, b)
	}
	for _, band := range l.bandSenders {
		band.addTo(signal, b)
	}

	if l.isFirst() && b.leak != nil {
		l.goToReturn.addClipped(signal, b.leak, l.lanes, b.sidebandsFrom(0))
	}
	if farEnd := l.disturbers[line.FarEnd]; farEnd != nil {
		farEnd.addTo(signal, b)
	}
}

// carry is the third stage. It passes a batch's line signal along the line.
func (l *link) carry(b *batch) {
	for _, settings := range b.changes {
		mustBeValid(l.line.Set(l.conditions(settings)))
		l.line.RestartRamps(settings.Restart.Temperature, settings.Restart.Weather, settings.Restart.Fade)
	}

	if l.trace != nil {
		l.trace.carried = b.tracedSignals()
	}
	l.line.Process(l.lineSignal(b))
	l.lineAlarms = l.line.Alarms(l.lineAlarms[:0])
	l.recordAlarms(b, l.lineAlarms)
}

// receive is the fourth stage. It demodulates the followed channels from the line signal, back into the batch.
func (l *link) receive(b *batch) {
	for _, settings := range b.changes {
		l.changeDemultiplexer(settings)
	}

	signal := l.lineSignal(b)
	if nearEnd := l.disturbers[line.NearEnd]; nearEnd != nil {
		nearEnd.addTo(signal, b)
	}
	if l.trace != nil {
		l.trace.received = b.tracedSignals()
	}
	l.demux.Process(l.voice[:len(signal)], signal)
	for frame := range b.frames {
		voice := l.voice[frame*l.lanes:][:l.lanes]
		channels := b.channels[frame*b.width:][:len(l.followedLanes)]
		for i, lane := range l.followedLanes {
			channels[i] = voice[lane]
		}
	}
	for _, circuit := range l.circuits {
		circuit.afterDemultiplexer(b)
	}
	l.applyLossErrors(b)
	if l.trace != nil {
		l.trace.finishReceiving(b, l.followedGains[tracedCall])
	}

	l.blockAlarms = l.demux.Alarms(l.blockAlarms[:0])
	l.recordAlarms(b, l.blockAlarms)
}

// applyLossErrors scales each call's channel in a batch by the error of its circuit's loss on this link.
func (l *link) applyLossErrors(b *batch) {
	for lane, gain := range l.followedGains {
		if gain == 1 {
			continue
		}
		for i := lane; i < b.width*b.frames; i += b.width {
			b.channels[i] *= gain
		}
	}
}

// changeDemultiplexer applies new settings to it. The route's whole carrier error falls to the first link.
func (l *link) changeDemultiplexer(settings *Settings) {
	l.demux.Regulate(settings.Line.Regulation)
	if !l.isFirst() {
		return
	}
	offsetHz := settings.OffsetHz
	if l.way == BA {
		offsetHz = settings.PhaseRollHz - offsetHz
	}
	l.demux.SetOffset(offsetHz)
}

// recordAlarms adds alarms to a batch, with its time. One that is raised while the plant settles is at time zero.
func (l *link) recordAlarms(b *batch, alarms []group.Alarm) {
	for _, alarm := range alarms {
		timeS := float64(max(b.frame, 0)) / channel.RateHz
		b.alarms = append(b.alarms, Alarm{TimeS: timeS, Way: l.way, LinkNumber: l.index + 1, Alarm: alarm})
	}
}

// mustBeValid panics on an error. It stands where a part checks again what the scenario's own ranges have ensured.
func mustBeValid(err error) {
	if err != nil {
		panic("longlines: a validated setting was refused: " + err.Error())
	}
}
