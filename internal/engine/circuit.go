package engine

import (
	"slices"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/engine/filters"
	"github.com/longlines-fdm/longlines/level"
)

// circuitPlant is what a link has on the circuit's channel alone. As in the link, the send
// and receive halves share nothing that changes.
type circuitPlant struct {
	compressor *channel.Compressor // nil, like the expander, without a compandor
	expander   *channel.Expander
	gain       float32
	// On the last link, filtersMs is the delay at 1 kHz of all the circuit's filters, and
	// equaliser is its conditioning, if it has any.
	filtersMs float64
	equaliser *dsp.FIR

	// wire carries the state of the signal from each receiver to the next link's sender. It is
	// nil without signalling.
	wire     func(*batch) []float32
	senders  []*group.SignalSender // on the line, and in any tapped block
	receiver *group.SignalReceiver
}

func newCircuitPlant(config *Config, d *direction, l *link) (circuitPlant, error) {
	c := circuitPlant{gain: float32(level.Gain(-l.LossDB))}
	if config.Compandor {
		c.compressor, c.expander = channel.NewCompressor(), channel.NewExpander()
	}
	if l.index == len(config.Links)-1 {
		if err := c.condition(config, d.way); err != nil {
			return c, err
		}
	}
	if config.Signalling == 0 {
		return c, nil
	}
	if l.index == 0 {
		// A feed with no recording gives each batch a spare signal.
		c.wire, d.feeds = feedSignal(len(d.feeds)), append(d.feeds, &feed{width: 1})
	} else {
		c.wire = d.first().circuit.wire
	}
	sender, err := l.sender.AddSignalling(config.Channel, config.Signalling)
	if err != nil {
		return c, err
	}
	c.senders = append(c.senders, sender)
	for _, n := range l.nodes {
		if i := slices.Index(n.from, l.sender.Lane(config.Channel)); i >= 0 {
			if sender, err = n.AddSignalling(i+1, config.Signalling); err != nil {
				return c, err
			}
			c.senders = append(c.senders, sender)
		}
	}
	c.receiver, err = l.demux.AddSignalling(config.Channel, config.Signalling)
	return c, err
}

func (c *circuitPlant) condition(config *Config, way Way) error {
	var links []filters.Circuit
	for _, l := range config.Links {
		gain, _ := l.Filters[way].Response(config.Channel, false)
		links = append(links, filters.Circuit{Plan: l.Plan, Gain: gain})
	}
	gain, taps, err := filters.Tandem(config.Equipment, links, config.Conditioning)
	if err != nil {
		return err
	}
	if c.filtersMs = filters.DelayMs(gain, 1000); taps != nil {
		c.equaliser, err = dsp.NewFIR(taps)
	}
	return err
}

func (c *circuitPlant) key(on bool) {
	for _, s := range c.senders {
		s.On = on
	}
}

// send comes before the multiplexer. A link in tandem repeats the signal that the one before has received.
func (c *circuitPlant) send(b *batch, inTandem bool) {
	if c.compressor != nil {
		c.compressor.Process(b.channels[0][:b.frames])
	}
	if c.wire != nil && inTandem {
		c.key(c.wire(b)[0] != 0)
	}
}

// receive comes after the demultiplexer.
func (c *circuitPlant) receive(b *batch) {
	voice := b.channels[0][:b.frames]
	if c.expander != nil {
		c.expander.Process(voice)
	}
	if c.equaliser != nil {
		c.equaliser.Process(voice, voice)
	}
	for i := range voice {
		voice[i] *= c.gain
	}
	if c.wire == nil {
		return
	}
	wire := c.wire(b)
	clear(wire)
	for i := 0; c.receiver.On() && i < len(wire); i++ {
		wire[i] = 1
	}
}
