package engine

import (
	"fmt"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/internal/signal/sources"
)

// An insert is the fresh traffic that a station puts in place of the blocks that it drops. It joins
// the line at the link's start, where the filters have already taken out what it replaces.
type insert struct {
	sender  *sender
	vectors dsp.Vectors
	line    []float32 // its own line signal
	// traced is what its multiplexer adds to, or nil unless the sources are kept apart.
	traced *sources.Signals
}

// newInserts returns an insert for each of a link's stations that drops anything. It leaves the channels
// of the circuit and the talkers empty, so that what leaks of them can be heard.
func newInserts(c *Config, l *link) ([]*insert, error) {
	var inserts []*insert
	for i, station := range l.filters().Stations() {
		if len(station.Dropped) == 0 {
			continue
		}
		seedName := fmt.Sprint(l.seedName(), " station ", i)
		terminal := c.terminal(l.config.Plan, seedName)
		terminal.Send = l.filters().Send(i)
		hasTraffic := func(number int) bool { return station.Dropped[number] && !l.sender.inputs.use(number) }

		s, err := c.newTrafficSender(terminal, hasTraffic, c.Seed(seedName+" traffic"))
		if err != nil {
			return nil, err
		}
		s.extraLoadDB = l.sender.extraLoadDB
		inserts = append(inserts, &insert{sender: s, vectors: dsp.NewVectors()})
	}
	return inserts, nil
}

// allocate makes room for batches of a length.
func (in *insert) allocate(batchFrames int) {
	in.line = dsp.Floats(in.sender.mux.Lanes() * batchFrames)
}

// addTo runs the insert for a batch, and adds its traffic to a line signal. The terminal's faults are not its own.
func (in *insert) addTo(line []float32, b *batch) {
	if in.traced != nil {
		in.traced.Sidebands = b.sidebandsFrom(0)
	}
	traffic := in.line[:len(line)]
	in.sender.process(traffic, b)
	in.vectors.AddScaled(line, traffic, 1)
}
