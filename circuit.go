package longlines

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
)

// Circuit is the four-wire circuit that A and B talk on. Where the route goes down to
// channels on the way, it is a chain of circuits in tandem, one on each [Link].
type Circuit struct {
	Channel         string  `toml:"channel" doc:"The channel, by number or path. By default it is near the middle of the system."`
	LossDB          float64 `toml:"loss_db" range:"-40,60" live:"" doc:"The four-wire loss, each way. Negative is gain."`
	Tandem          int     `toml:"tandem" range:"1,12" doc:"Cuts a direct route into this many equal four-wire circuits. By satellite, each is a whole hop."`
	LossDeviationDB float64 `toml:"loss_deviation_db" range:"0,6" doc:"The standard deviation of each circuit's seeded error of loss. G.122 §2.2 allows 1."`
	Compandor       bool    `toml:"compandor" doc:"Whether each circuit has a 2:1 compandor."`
	Signalling      string  `toml:"signalling" oneof:"none low high" doc:"Out-of-band signalling at 3825 Hz, at -20 or -5 dBm0 (G.232 Annex B)."`
	SignalAB        bool    `toml:"signal_ab" live:"" doc:"Whether A sends the signalling tone."`
	SignalBA        bool    `toml:"signal_ba" live:"" doc:"Whether B sends the signalling tone."`
}

const noSignalling, highSignalling = "none", "high"

func defaultCircuit() Circuit { return Circuit{LossDB: 0.5, Tandem: 1, Signalling: noSignalling} }

func (c Circuit) check() error {
	if c.Signalling == noSignalling && (c.SignalAB || c.SignalBA) {
		return errors.New(`the circuit has no signalling to key: set circuit.signalling to "low" or "high"`)
	}
	return nil
}

// checkSignalling refuses a tone that a single channel's radio would filter out.
func (b *blueprint) checkSignalling() error {
	for _, l := range b.links {
		for _, s := range l.Sections {
			if m := s.System.Medium; b.Circuit.Signalling != noSignalling && (m == line.HFRadio || m == line.Satellite) {
				return fmt.Errorf("circuit.signalling: the radio of %s does not pass the tone at %d Hz: use %q", s.System.Name, group.SignallingHz, noSignalling)
			}
		}
	}
	return nil
}

// CircuitChannel returns the number of the channel that A and B talk on, or the first thing
// that keeps the scenario from running.
func (s Scenario) CircuitChannel() (int, error) {
	b, err := s.resolve()
	if err != nil {
		return 0, err
	}
	return b.circuit, nil
}

// LossErrorDB returns the seeded error in the loss of the circuit on one of the route's
// links, counted from 0 at A. It is Gaussian, and alike in both directions (G.122 §2.2).
func (s Scenario) LossErrorDB(link int) float64 {
	return s.Circuit.LossDeviationDB * rand.New(rand.NewPCG(s.seed("circuit loss"), s.seed(fmt.Sprint(link, " loss")))).NormFloat64()
}

// tandemSections cuts the route into circuits of equal length.
func (s Scenario) tandemSections() ([]Section, error) {
	n := s.Circuit.Tandem
	switch {
	case n > maxLinks:
		return nil, fmt.Errorf("circuit.tandem is %d: use 1 to %d", n, maxLinks)
	case len(s.Sections) > 0 || s.Route.Layout != Direct:
		return nil, fmt.Errorf(`circuit.tandem is %d, but the route has stations of its own: leave it at 1, and end each circuit with station = "channel"`, n)
	}
	return slices.Repeat([]Section{{LengthKm: s.Route.LengthKm / float64(n), Station: group.KindChannel.String()}}, n), nil
}

// SignalReceived reports whether each end is now receiving the other's signalling tone.
func (s *Simulator) SignalReceived() (atA, atB bool) { return s.ends[0].signalled, s.ends[1].signalled }

// wireSignalling leads the last receiver of each direction to the party there.
func (s *Simulator) wireSignalling() {
	for i, d := range s.directions {
		if wire := d.last().circuit.wire; wire != nil {
			s.ends[1-i].signalling = d.outlet(1, d.delayFrames, wire)
		}
	}
}

// circuitPlant is what a link has on the circuit's channel alone. As in the link, the send
// and receive halves share nothing that changes.
type circuitPlant struct {
	compressor *channel.Compressor // nil, like the expander, without a compandor
	expander   *channel.Expander
	gain       float32

	// wire carries the state of the signal from each receiver to the next link's sender. It is
	// nil without signalling.
	wire     func(*block) []float32
	senders  []*group.SignalSender // on the line, and in any tapped block
	receiver *group.SignalReceiver
}

func newCircuitPlant(b *blueprint, d *direction, l *link, fromA int) (circuitPlant, error) {
	c := circuitPlant{gain: float32(level.Gain(-b.LossErrorDB(fromA)))}
	if b.Circuit.Compandor {
		c.compressor, c.expander = channel.NewCompressor(), channel.NewExpander()
	}
	if b.Circuit.Signalling == noSignalling {
		return c, nil
	}
	if l.index == 0 {
		// A feed with no recording gives each block a spare signal.
		spare := len(d.feeds)
		d.feeds = append(d.feeds, &feed{name: "signalling"})
		c.wire = func(b *block) []float32 { return b.feeds[spare] }
	} else {
		c.wire = d.first().circuit.wire
	}
	nominal := group.LowSignalling
	if b.Circuit.Signalling == highSignalling {
		nominal = group.HighSignalling
	}
	sender, err := l.sender.AddSignalling(b.circuit, nominal)
	if err != nil {
		return c, err
	}
	c.senders = append(c.senders, sender)
	for _, n := range l.nodes {
		if i := slices.Index(n.from, l.sender.Lane(b.circuit)); i >= 0 {
			if sender, err = n.AddSignalling(i+1, nominal); err != nil {
				return c, err
			}
			c.senders = append(c.senders, sender)
		}
	}
	c.receiver, err = l.demux.AddSignalling(b.circuit, nominal)
	return c, err
}

func (c *circuitPlant) key(on bool) {
	for _, s := range c.senders {
		s.On = on
	}
}

// send comes before the multiplexer. The scenario keys the first link, and each of the others
// repeats what the one before has received.
func (c *circuitPlant) send(b *block, l *link) {
	if c.compressor != nil {
		c.compressor.Process(b.channels[0])
	}
	switch {
	case c.wire == nil:
	case l.index > 0:
		c.key(c.wire(b)[0] != 0)
	case b.set != nil && l.way == AB:
		c.key(b.set.signalAB)
	case b.set != nil:
		c.key(b.set.signalBA)
	}
}

// receive comes after the demultiplexer.
func (c *circuitPlant) receive(b *block) {
	voice := b.channels[0]
	if c.expander != nil {
		c.expander.Process(voice)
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
