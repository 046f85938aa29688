package engine

import (
	"slices"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/engine/filters"
	"github.com/longlines-fdm/longlines/level"
)

// circuitPlant is what a link has on one call's channel alone: its compandor, its conditioning and its signalling.
// As in the link, the send and receive halves share nothing that changes.
type circuitPlant struct {
	call int // its index, which is also its lane in a batch's channels

	compressor *channel.Compressor // nil, like the expander, without a compandor
	expander   *channel.Expander
	// equaliser is the circuit's conditioning, if it has any. It is on the last link only.
	equaliser *dsp.FIR

	// signallingLead carries the state of the tone, 1 or 0 in each frame, from each link's receiver to
	// the next link's sender and at last to the far party. It is nil without signalling.
	signallingLead batchSignal
	toneSenders    []*group.SignalSender // on the line, and in any tapped block
	toneReceiver   *group.SignalReceiver

	trace *linkTrace // nil unless the call's sources are kept apart

	sent, received [maxBatchFrames]float32 // scratch, for each half
}

// buildCircuits makes the plant of each call that has any, on a link whose multiplexers and demultiplexer have
// been built. Every link lists the same calls.
func (l *link) buildCircuits(c *Config, d *direction) error {
	for index, call := range c.Calls {
		if !call.Compandor && !call.Conditioning && call.Signalling == 0 {
			continue
		}
		p := &circuitPlant{call: index}
		if err := p.build(c, d, l); err != nil {
			return call.Blame(err)
		}
		l.circuits = append(l.circuits, p)
	}
	return nil
}

// build makes the next circuit's plant on a link.
func (p *circuitPlant) build(c *Config, d *direction, l *link) error {
	call := c.Calls[p.call]
	if call.Compandor {
		p.compressor = channel.NewCompressor()
		p.expander = channel.NewExpander()
	}
	if call.Conditioning && l.isLast(c) {
		_, taps, err := c.CircuitResponse(p.call, d.way)
		if err != nil {
			return err
		}
		p.equaliser, err = dsp.NewFIR(taps)
		if err != nil {
			return err
		}
	}
	if call.Signalling == 0 {
		return nil
	}
	return p.buildSignalling(call, d, l)
}

// CircuitResponse calculates the response of all the filters of a call's circuit in one direction, without the
// regulators' gain. That includes its equaliser, whose taps it also returns, if it has one.
func (c *Config) CircuitResponse(call int, way Way) (filters.FrequencyResponse, []float64, error) {
	const regulated = false

	var circuits []filters.Circuit
	for _, l := range c.Links {
		gain, _ := l.Filters[way].Response(c.Calls[call].Channel, regulated)
		circuits = append(circuits, filters.Circuit{Plan: l.Plan, Gain: gain})
	}
	return filters.Tandem(c.Equipment, circuits, c.Calls[call].Conditioning)
}

// buildSignalling adds the out-of-band tone to the call's channel, in the link's multiplexer, in each
// tapped block that holds the channel, and in the demultiplexer.
func (p *circuitPlant) buildSignalling(call CallConfig, d *direction, l *link) error {
	if l.isFirst() {
		// A feed with no source gives each batch a spare signal.
		p.signallingLead = feedSignal(d.addFeed(&feed{width: 1}))
	} else {
		p.signallingLead = d.firstLink().circuits[len(l.circuits)].signallingLead
	}

	if err := p.addToneSender(l.sender.mux, call.Channel, call.Signalling); err != nil {
		return err
	}
	for _, block := range l.sentBlocks {
		i := slices.Index(block.lineLanes, l.sender.mux.Lane(call.Channel))
		if i < 0 {
			continue
		}
		if err := p.addToneSender(block.mux, i+1, call.Signalling); err != nil {
			return err
		}
	}

	var err error
	p.toneReceiver, err = l.demux.AddSignalling(call.Channel, call.Signalling)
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

// beforeMultiplexer compresses the call's channel in a batch. On any link but the first, it also repeats the
// signalling tone that the link before has received.
func (p *circuitPlant) beforeMultiplexer(b *batch, isFirstLink bool) {
	if p.compressor != nil {
		voice := p.sent[:b.frames]
		readLane(voice, b.channels[p.call:], b.width)
		p.compressor.Process(voice)
		if p.trace != nil {
			p.trace.compress(b, voice)
		}
		writeLane(b.channels[p.call:], voice, b.width)
	}
	if p.signallingLead != nil && !isFirstLink {
		p.keyTone(p.signallingLead(b)[0] != 0)
	}
}

// afterDemultiplexer expands and equalises the call's channel in a batch, and puts the state of the received
// tone on the signalling lead.
func (p *circuitPlant) afterDemultiplexer(b *batch) {
	voice := p.received[:b.frames]
	readLane(voice, b.channels[p.call:], b.width)
	if p.expander != nil {
		p.expander.Process(voice)
		if p.trace != nil {
			p.trace.expand(b, voice)
		}
	}
	if p.equaliser != nil {
		p.equaliser.Process(voice, voice)
	}
	writeLane(b.channels[p.call:], voice, b.width)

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
