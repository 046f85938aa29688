package engine

import (
	"fmt"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
)

// An insert is the fresh traffic that a station puts in place of the blocks that it drops. It joins
// the line at the link's start, where the filters have already taken out what it replaces.
type insert struct {
	*sender
	vectors dsp.Vectors
	line    []float32
}

// newInserts leaves the channels of the circuit and the talkers empty, so that what leaks of them can be heard.
func newInserts(c *Config, l *link, linkName string) (inserts []*insert, err error) {
	own := l.Filters[l.way]
	for station, dropped := range own.Drops() {
		if len(dropped) == 0 {
			continue
		}
		name := fmt.Sprint(linkName, " station ", station)
		t := c.terminal(l.Plan, name)
		t.Send = own.Send(station)
		s, err := c.newSenderOf(t, func(number int) bool { return dropped[number] && !takes(l.sender.inputs, number) }, c.Seed(name+" traffic"))
		if err != nil {
			return nil, err
		}
		s.extraLoadDB = l.sender.extraLoadDB
		inserts = append(inserts, &insert{sender: s, vectors: dsp.NewVectors()})
	}
	return inserts, nil
}

func (in *insert) allocate(batchFrames int) {
	in.sender.allocate(batchFrames)
	in.line = dsp.Floats(len(in.voice))
}

func (in *insert) add(line []float32, b *batch) {
	for _, now := range b.changes {
		in.change(now, group.Faults{})
	}
	in.process(in.line[:len(line)], b)
	in.vectors.AddScaled(line, in.line[:len(line)], 1)
}
