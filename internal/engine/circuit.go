package engine

import (
	"slices"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/engine/filters"
	"github.com/longlines-fdm/longlines/level"
)

// circuitPlant is what a link has on the circuit's channel alone: its compandor, its error of loss, its
// conditioning and its signalling. As in the link, the send and receive halves share nothing that changes.
type circuitPlant struct {
	compressor *channel.Compressor // nil, like the expander, without a compandor
	expander   *channel.Expander
	gain       float32

	// equaliser is the circuit's conditioning, if it has any. It is on the last link only.
	equaliser *dsp.FIR
	// filterDelayMs, on the last link, is the group delay at 1 kHz of the filters of the whole circuit.
	filterDelayMs float64

	// signallingLead carries the state of the tone, 1 or 0 in each frame, from each link's receiver to
	// the next link's sender and at last to the far party. It is nil without signalling.
	signallingLead batchSignal
	toneSenders    []*group.SignalSender // on the line, and in any tapped block
	toneReceiver   *group.SignalReceiver
}

// build makes the circuit's plant on a link whose multiplexers and demultiplexer have been built.
func (p *circuitPlant) build(c *Config, d *direction, l *link) error {
	p.gain = float32(level.Gain(-l.config.LossDB))
	if c.Compandor {
		p.compressor = channel.NewCompressor()
		p.expander = channel.NewExpander()
	}
	if l.isLast(c) {
		if err := p.buildConditioning(c, d.way); err != nil {
			return err
		}
	}
	if c.Signalling == 0 {
		return nil
	}
	return p.buildSignalling(c, d, l)
}

// buildConditioning calculates the response of the whole circuit in one direction, designs its equaliser
// if it is to have one, and notes the delay of the two together.
func (p *circuitPlant) buildConditioning(c *Config, way Way) error {
	// delayReferenceHz is where a circuit's delay is quoted.
	const delayReferenceHz = 1000
	// The regulators' gain is flat, so it changes neither the delay nor the equaliser.
	const regulated = false

	var circuits []filters.Circuit
	for _, l := range c.Links {
		gain, _ := l.Filters[way].Response(c.Channel, regulated)
		circuits = append(circuits, filters.Circuit{Plan: l.Plan, Gain: gain})
	}
	response, taps, err := filters.Tandem(c.Equipment, circuits, c.Conditioning)
	if err != nil {
		return err
	}

	p.filterDelayMs = filters.DelayMs(response, delayReferenceHz)
	if taps == nil {
		return nil
	}
	p.equaliser, err = dsp.NewFIR(taps)
	return err
}

// buildSignalling adds the out-of-band tone to the circuit's channel, in the link's multiplexer, in each
// tapped block that holds the channel, and in the demultiplexer.
func (p *circuitPlant) buildSignalling(c *Config, d *direction, l *link) error {
	if l.isFirst() {
		// A feed with no source gives each batch a spare signal.
		p.signallingLead = feedSignal(d.addFeed(&feed{width: 1}))
	} else {
		p.signallingLead = d.firstLink().circuit.signallingLead
	}

	if err := p.addToneSender(l.sender.mux, c.Channel, c.Signalling); err != nil {
		return err
	}
	for _, block := range l.sentBlocks {
		i := slices.Index(block.lineLanes, l.sender.mux.Lane(c.Channel))
		if i < 0 {
			continue
		}
		if err := p.addToneSender(block.mux, i+1, c.Signalling); err != nil {
			return err
		}
	}

	var err error
	p.toneReceiver, err = l.demux.AddSignalling(c.Channel, c.Signalling)
	return err
}

// addToneSender gives one channel of a multiplexer a signalling tone, which the circuit will key.
func (p *circuitPlant) addToneSender(mux *group.Multiplexer, number int, toneLevel level.DBm0) error {
	toneSender, err := mux.AddSignalling(number, toneLevel)
	if err != nil {
		return err
	}
	p.toneSenders = append(p.toneSenders, toneSender)
	return nil
}

// keyTone switches the signalling tone on or off, if there is one.
func (p *circuitPlant) keyTone(on bool) {
	for _, toneSender := range p.toneSenders {
		toneSender.On = on
	}
}

// beforeMultiplexer compresses a batch's circuit. On any link but the first, it also repeats the
// signalling tone that the link before has received.
func (p *circuitPlant) beforeMultiplexer(b *batch, isFirstLink bool) {
	if p.compressor != nil {
		p.compressor.Process(b.circuit())
	}
	if p.signallingLead != nil && !isFirstLink {
		p.keyTone(p.signallingLead(b)[0] != 0)
	}
}

// afterDemultiplexer expands, equalises and scales a batch's circuit, and puts the state of the received
// tone on the signalling lead.
func (p *circuitPlant) afterDemultiplexer(b *batch) {
	voice := b.circuit()
	if p.expander != nil {
		p.expander.Process(voice)
	}
	if p.equaliser != nil {
		p.equaliser.Process(voice, voice)
	}
	for i := range voice {
		voice[i] *= p.gain
	}

	if p.signallingLead == nil {
		return
	}
	var state float32
	if p.toneReceiver.On() {
		state = 1
	}
	lead := p.signallingLead(b)
	for i := range lead {
		lead[i] = state
	}
}
