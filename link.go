package longlines

import (
	"fmt"
	"slices"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/line"
)

// A link is a Link in one direction. Its three stages, send, carry and receive, may run on
// different goroutines, so they share nothing that changes.
type link struct {
	Link
	way         Direction
	index       int // in the direction of transmission
	lanes       int
	blockFrames int
	exact       bool
	fades       bool // whether it is the first link with a radio hop

	circuit circuitPlant
	sender  *sender
	nodes   []*nodeTap // on the first link only
	leak    coupling   // go-to-return, on the first link only
	farEnd  *neighbour // on the last link only
	line    *line.Line
	nearEnd *neighbour // on the last link only

	demux    *group.Demultiplexer
	followed []int // lanes
	voice    []float32

	lineAlarms, blockAlarms []group.Alarm
}

func newLink(b *blueprint, d *direction, index int, points []tapPoint, options Options) (*link, error) {
	fromA := index
	l := &link{Link: b.links[index], way: d.way, index: index, exact: b.Route.Model == line.Exact}
	if d.way == BA {
		fromA = len(b.links) - 1 - index
		l.Link = b.links[fromA].reversed()
	}
	l.fades = !slices.ContainsFunc(d.links, func(before *link) bool { return before.fades }) && slices.ContainsFunc(l.Sections, byRadio)
	name := fmt.Sprint(d.way, " link ", fromA)

	// Each station has one set of oscillators for both directions.
	near, far := group.Terminal{Plan: l.Plan, Equipment: b.equipment}, group.Terminal{Plan: l.Plan, Equipment: b.equipment}
	if b.Route.OscillatorError && b.Route.Model != line.Ideal {
		near.Carriers = group.NewCarrierErrors(l.Plan, b.seed(fmt.Sprint("oscillators a ", fromA)))
		far.Carriers = group.NewCarrierErrors(l.Plan, b.seed(fmt.Sprint("oscillators b ", fromA)), l.Stations...)
	}
	if d.way == BA {
		near, far = far, near
	}

	var err error
	if l.sender, err = newOwnSender(b, d, index, near, b.seed(name+" traffic"), options); err != nil {
		return nil, err
	}
	l.lanes, l.sender.extraLoadDB = l.sender.Lanes(), l.Sections[0].System.ExtraLoadDB
	for _, number := range d.followed {
		l.followed = append(l.followed, l.sender.Lane(number))
	}
	if index == 0 && d.way == AB {
		if l.nodes, err = newNodeTaps(points, l.sender.Layout, b.equipment); err != nil {
			return nil, err
		}
	}
	if index == len(b.links)-1 && b.farEnd {
		if l.farEnd, err = newNeighbour(b, d, l, line.FarEnd, options); err != nil {
			return nil, err
		}
	}
	if index == len(b.links)-1 && b.nearEnd {
		if l.nearEnd, err = newNeighbour(b, d, l, line.NearEnd, options); err != nil {
			return nil, err
		}
	}

	config := line.Config{Model: b.Route.Model, Plan: l.Plan, Sections: l.Sections, Seed: b.seed(name)}
	if config.Model != line.Ideal {
		config.EquipmentNoise = l.EquipmentNoise()
	}
	if l.line, err = line.New(config, l.conditions(b.start)); err != nil {
		return nil, err
	}

	wanted := d.followed
	if options.AllChannels {
		wanted = nil
	}
	if l.demux, err = group.NewDemultiplexer(far, wanted...); err != nil {
		return nil, err
	}
	for _, station := range l.Stations {
		l.demux.Through(station)
	}
	l.circuit, err = newCircuitPlant(b, d, l, fromA)
	return l, err
}

// conditions confines the faults that happen in one place to the first link.
func (l *link) conditions(s *settings) line.Conditions {
	c := s.line
	if l.index > 0 {
		c.LossDB, c.ImpulsesPerMinute = 0, 0
	}
	if !l.fades {
		c.FadeDB = 0
	}
	return c
}

func byRadio(s line.Section) bool {
	return slices.Contains([]line.Medium{line.RadioRelay, line.HFRadio, line.Satellite}, s.System.Medium)
}

// work is a rough count of the line samples that a frame passes through.
func (l *link) work() int {
	stages := 1
	for _, s := range l.Sections {
		if l.exact {
			stages += s.System.Repeaters(s.LengthKm)
		}
	}
	return stages * l.lanes
}

func (l *link) allocate(blockFrames int) {
	l.blockFrames, l.voice = blockFrames, dsp.Floats(l.lanes*blockFrames)
	l.sender.allocate(blockFrames)
	for _, n := range []*neighbour{l.farEnd, l.nearEnd} {
		if n != nil {
			n.allocate(blockFrames)
		}
	}
	for _, n := range l.nodes {
		n.voice = dsp.Floats(n.Lanes() * blockFrames)
	}
}

func (l *link) signal(b *block) []float32 { return b.line[:l.lanes*l.blockFrames] }

func (l *link) send(b *block) {
	if b.set != nil {
		faults := b.set.terminal
		if l.index > 0 {
			faults = group.Faults{Leak: faults.Leak}
		}
		l.sender.change(b.set, faults)
		l.leak.set(b.set.goToReturn)
	}
	l.circuit.send(b, l)
	l.sender.process(l.signal(b), b)
	for i, n := range l.nodes {
		n.process(b.nodes[i], l.sender.voice, b.set)
	}
	if l.index == 0 && b.leak != nil {
		l.leak.addLooped(l.signal(b), b.leak, l.lanes)
	}
	if l.farEnd != nil {
		l.farEnd.couple(l.signal(b), b)
	}
}

func (l *link) carry(b *block) {
	if b.set != nil {
		mustBeValid(l.line.Set(l.conditions(b.set)))
	}
	l.line.Process(l.signal(b))
	l.lineAlarms = l.line.Alarms(l.lineAlarms[:0])
	l.report(b, l.lineAlarms)
}

func (l *link) receive(b *block) {
	if b.set != nil {
		l.demux.Regulate(b.set.line.Regulation)
		if l.index == 0 && l.way == AB {
			l.demux.SetOffset(b.set.offsetHz)
		} else if l.index == 0 {
			l.demux.SetOffset(-b.set.offsetHz)
		}
	}
	if l.nearEnd != nil {
		l.nearEnd.couple(l.signal(b), b)
	}
	l.demux.Process(l.voice, l.signal(b))
	for i, lane := range l.followed {
		for f := range b.channels[i] {
			b.channels[i][f] = l.voice[f*l.lanes+lane]
		}
	}
	l.circuit.receive(b)
	l.blockAlarms = l.demux.Alarms(l.blockAlarms[:0])
	l.report(b, l.blockAlarms)
}

func (l *link) report(b *block, alarms []group.Alarm) {
	for _, a := range alarms {
		b.alarms = append(b.alarms, Alarm{float64(max(b.frame, 0)) / channel.RateHz, l.way, l.index + 1, a})
	}
}

// mustBeValid stands where a part checks again what the scenario's own ranges have ensured.
func mustBeValid(err error) {
	if err != nil {
		panic("longlines: a validated setting was refused: " + err.Error())
	}
}
