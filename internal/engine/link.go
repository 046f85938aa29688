package engine

import (
	"fmt"
	"slices"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/engine/filters"
	"github.com/longlines-fdm/longlines/line"
)

// A link is a Link in one direction. Its three stages, send, carry and receive, may run on
// different goroutines, so they share nothing that changes.
type link struct {
	Link
	way   Way
	index int // in the direction of transmission
	lanes int
	fades bool // whether it is the first link with a radio hop

	circuit circuitPlant
	sender  *sender
	inserts []*insert
	bands   []*bandSender
	nodes   []*nodeTap // on the first link only
	leak    coupling   // go-to-return, on the first link only
	line    *line.Line
	// neighbours, by [line.Coupling], are on the last link only. They couple in before the line and after it.
	neighbours [2]*neighbour

	demux    *group.Demultiplexer
	followed []int // lanes
	voice    []float32

	lineAlarms, blockAlarms []group.Alarm
}

func newLink(c *Config, d *direction, index int, points []tapPoint, allChannels bool) (*link, error) {
	fromA := index
	l := &link{Link: c.Links[index], way: d.way, index: index}
	if d.way == BA {
		fromA = len(c.Links) - 1 - index
		l.Link = c.Links[fromA].reversed()
	}
	l.fades = !slices.ContainsFunc(d.links, func(before *link) bool { return before.fades }) &&
		slices.ContainsFunc(l.Sections, func(s line.Section) bool { return s.System.Medium.Has(line.TraitRadio) })
	name := fmt.Sprint(d.way, " link ", fromA)

	// Each station has one set of oscillators for both directions.
	near, far := c.terminal(l.Plan, fmt.Sprint("oscillators a ", fromA)), c.terminal(l.Plan, fmt.Sprint("oscillators b ", fromA), l.Stations...)
	if d.way == BA {
		near, far = far, near
	}

	own := l.Filters[d.way]
	near.Send, far.Receive = vacate(own.Send(filters.Terminal), c.services(d.way)), vacate(own.Receive(), c.services(d.way))

	var err error
	if l.sender, err = newOwnSender(c, d, near, c.Seed(name+" traffic")); err != nil {
		return nil, err
	}
	l.lanes, l.sender.extraLoadDB = l.sender.Lanes(), l.Sections[0].System.ExtraLoadDB
	if l.inserts, err = newInserts(c, l, name); err != nil {
		return nil, err
	}
	if l.bands, err = newBandSenders(c, d, l); err != nil {
		return nil, err
	}
	if index == 0 {
		l.sender.wiring = newWiring(l.Plan, l.sender.Layout)
	}
	for _, number := range d.followed {
		l.followed = append(l.followed, l.sender.Lane(number))
	}
	if index == 0 && d.way == AB {
		if l.nodes, err = newNodeTaps(points, l.sender.Layout, c.Equipment, own); err != nil {
			return nil, err
		}
	}
	for kind, gain := range c.Peak.Second {
		if index == len(c.Links)-1 && gain > 0 {
			if l.neighbours[kind], err = newNeighbour(c, d, l, line.Coupling(kind)); err != nil {
				return nil, err
			}
		}
	}
	config := line.Config{Model: c.Model, Plan: l.Plan, Sections: l.Sections, EquipmentNoise: l.Noise, ConstantLoss: c.Compandor, Seed: c.Seed(name)}
	if l.line, err = line.New(config, l.conditions(c.Start)); err != nil {
		return nil, err
	}

	wanted := d.followed
	if allChannels {
		wanted = nil
	}
	if l.demux, err = group.NewDemultiplexer(far, wanted...); err != nil {
		return nil, err
	}
	l.circuit, err = newCircuitPlant(c, d, l)
	return l, err
}

// terminal returns one whose oscillators are seeded by a name.
func (c *Config) terminal(plan *group.Plan, name string, stations ...group.Kind) group.Terminal {
	t := group.Terminal{Plan: plan, Equipment: c.Equipment}
	if c.CarrierErrors {
		t.Carriers = group.NewCarrierErrors(plan, c.Seed(name), stations...)
	}
	return t
}

// conditions confines the faults that happen in one place to the first link.
func (l *link) conditions(s *Settings) line.Conditions {
	c := s.Line
	if l.index > 0 {
		c.LossDB, c.ImpulsesPerMinute = 0, 0
	}
	if !l.fades {
		c.FadeDB = 0
	}
	return c
}

func (l Link) repeaters() (count int) {
	for _, s := range l.Sections {
		count += s.System.Repeaters(s.LengthKm)
	}
	return count
}

func (l *link) allocate(batchFrames int) {
	l.voice = dsp.Floats(l.lanes * batchFrames)
	l.sender.allocate(batchFrames)
	for _, in := range l.inserts {
		in.allocate(batchFrames)
	}
	for _, n := range l.neighbours {
		if n != nil {
			n.allocate(batchFrames)
		}
	}
	for _, n := range l.nodes {
		n.voice = dsp.Floats(n.Lanes() * batchFrames)
	}
}

func (l *link) signal(b *batch) []float32 { return b.line[:l.lanes*b.frames] }

func (l *link) send(b *batch) {
	for _, now := range b.changes {
		faults := now.Terminal
		if l.index > 0 {
			faults = group.Faults{Leak: faults.Leak}
		}
		l.sender.change(now, faults)
		l.leak.set(now.GoToReturn)
		l.circuit.key(now.Signal[l.way])
	}
	l.circuit.send(b, l.index > 0)
	l.sender.process(l.signal(b), b)
	for _, in := range l.inserts {
		in.add(l.signal(b), b)
	}
	for _, band := range l.bands {
		band.send(l.signal(b), b)
	}
	for _, n := range l.nodes {
		n.process(b, l.sender.voice)
	}
	if l.index == 0 && b.leak != nil {
		l.leak.addLooped(l.signal(b), b.leak, l.lanes)
	}
	l.neighbours[line.FarEnd].couple(l.signal(b), b)
}

func (l *link) carry(b *batch) {
	for _, now := range b.changes {
		mustBeValid(l.line.Set(l.conditions(now)))
	}
	l.line.Process(l.signal(b))
	l.lineAlarms = l.line.Alarms(l.lineAlarms[:0])
	l.report(b, l.lineAlarms)
}

func (l *link) receive(b *batch) {
	for _, now := range b.changes {
		if l.demux.Regulate(now.Line.Regulation); l.index == 0 {
			l.demux.SetOffset([...]float64{AB: now.OffsetHz, BA: -now.OffsetHz}[l.way])
		}
	}
	l.neighbours[line.NearEnd].couple(l.signal(b), b)
	l.demux.Process(l.voice[:l.lanes*b.frames], l.signal(b))
	for i, lane := range l.followed {
		for f := range b.frames {
			b.channels[i][f] = l.voice[f*l.lanes+lane]
		}
	}
	l.circuit.receive(b)
	l.blockAlarms = l.demux.Alarms(l.blockAlarms[:0])
	l.report(b, l.blockAlarms)
}

func (l *link) report(b *batch, alarms []group.Alarm) {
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
