package engine

import (
	"context"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/hybrid"
	"github.com/longlines-fdm/longlines/internal/signal/sources"
)

// PartiesPerCall is the number of lanes that a call has in a frame of the parties: A, and then B.
const PartiesPerCall = 2

// partyIndex returns the lane of the party who sends one way on a call.
func partyIndex(call int, way Way) int { return PartiesPerCall*call + int(way) }

// parties are the two ends of every call: everything on the voice side of the terminals. They run in the
// caller's goroutine, and so close each call's loop. Each has a lane in their frames.
type parties struct {
	config *Config
	all    []party
	ends   *hybrid.Ends
	// buffers have room for a whole batch, and frames is the part of them that is in hand.
	buffers, frames hybrid.Frames

	circuitGains *laneGains
	speechGains  *laneGains
	induction    induction
	taps         []partyTap
	traces       []*partyTrace // of A and B of the first call, if its sources are kept apart
	// scratch holds the frames in hand of two lanes.
	scratch [2][maxBatchFrames]float32
}

// A party is the parts of one end that few calls have, and that run on its lane alone.
type party struct {
	recording    *feed            // that the party plays, or nil
	delay        *variableDelay   // added to what it receives, or nil
	ownCanceller *packetCanceller // the user's, or nil

	signalling   *queue         // the received signalling lead, frame by frame; nil without signalling
	leadDelay    *variableDelay // the same as delay, for that lead
	receivesTone bool
}

// A partyTap queues one lane of one of the parties' signals.
type partyTap struct {
	signal *[]float32 // a field of parties.frames
	lane   int
	queue  *queue
}

// newParties returns the parties with the ends of time zero, whose filters it fits on up to so many threads.
func newParties(ctx context.Context, c *Config, threads int) (*parties, error) {
	p := &parties{
		config:    c,
		all:       make([]party, PartiesPerCall*len(c.Calls)),
		induction: newInduction(c.Start.InductionMV, int(c.Start.Terminal.MainsHz)),
	}
	var err error
	p.ends, err = hybrid.NewEnds(ctx, p.endConfigs(c.Start), threads)
	if err != nil {
		return nil, err
	}

	size := maxBatchFrames * p.ends.Lanes()
	p.buffers = hybrid.Frames{
		Received: dsp.Floats(size), Spoken: dsp.Floats(size), Send: dsp.Floats(size), Heard: dsp.Floats(size),
	}
	p.circuitGains = newLaneGains(p.ends.Lanes())
	p.speechGains = newLaneGains(p.ends.Lanes())

	for call, config := range c.Calls {
		for _, way := range ways() {
			if err := p.all[partyIndex(call, way)].build(c, config, way); err != nil {
				return nil, config.Blame(err)
			}
		}
	}
	return p, nil
}

// build gives a party who sends one way the recording and the canceller that it is to have.
func (p *party) build(c *Config, call CallConfig, way Way) error {
	if c.OpenCanceller[way] != nil {
		p.ownCanceller = &packetCanceller{}
	}
	if call.OpenRecording[way] == nil {
		return nil
	}
	source, err := call.OpenRecording[way]()
	p.recording = &feed{source: source, gain: 1, width: 1, blame: call.Blame}
	return err
}

// settle ends every fade of gain or delay at once.
func (p *parties) settle() {
	p.circuitGains.settle()
	p.speechGains.settle()
	for _, t := range p.traces {
		t.settle()
	}
	for i := range p.all {
		if p.all[i].delay != nil {
			p.all[i].delay.settle()
			p.all[i].leadDelay.settle()
		}
	}
}

// endConfigs returns what package hybrid is to run of each end: all but the canceller, where the user's takes its
// place. Any goroutine may call it.
func (p *parties) endConfigs(settings *Settings) []hybrid.Config {
	configs := make([]hybrid.Config, 0, len(p.all))
	for _, call := range settings.Calls {
		for way, config := range call.Ends {
			if p.config.OpenCanceller[way] != nil && config.EchoControl == hybrid.Canceller {
				config.EchoControl = hybrid.NoEchoControl
			}
			configs = append(configs, config)
		}
	}
	return configs
}

// change applies new settings.
func (p *parties) change(settings *Settings) error {
	if err := p.ends.Change(p.endConfigs(settings)); err != nil {
		return err
	}
	p.induction.emfMV.Target = settings.InductionMV
	p.changeLanes(settings)
	return nil
}

// changeLanes applies those settings of each call that are not for package hybrid.
func (p *parties) changeLanes(settings *Settings) {
	for _, t := range p.traces {
		t.change(settings.Calls[tracedCall])
	}
	for index, call := range settings.Calls {
		for _, way := range ways() {
			lane := partyIndex(index, way)
			p.circuitGains.set(lane, call.CircuitGain)
			p.speechGains.set(lane, call.SpeechGain[way])
			p.all[lane].setDelay(call.AddedDelayFrames)
			if own := p.all[lane].ownCanceller; own != nil {
				own.enabled = call.Ends[way].EchoControl == hybrid.Canceller
			}
		}
	}
}

// setDelay sets what is added to the delay of all that the party receives.
func (p *party) setDelay(frames int) {
	if p.delay == nil && frames == 0 {
		return
	}
	if p.delay == nil {
		p.delay = &variableDelay{}
		p.leadDelay = &variableDelay{}
	}
	p.delay.set(frames)
	if p.signalling != nil {
		p.leadDelay.set(frames)
	}
}

// begin takes so many frames in hand.
func (p *parties) begin(frames int) {
	size := frames * p.ends.Lanes()
	p.frames.Received = p.buffers.Received[:size]
	p.frames.Spoken = p.buffers.Spoken[:size]
	p.frames.Send = p.buffers.Send[:size]
	p.frames.Heard = p.buffers.Heard[:size]
	for _, t := range p.traces {
		t.begin(frames)
	}
	if p.buffers.Hybrid != nil {
		p.frames.Hybrid = p.buffers.Hybrid[:size]
	}
}

// keepHybridSignal has the ends give what their hybrids send before echo control, from now on.
func (p *parties) keepHybridSignal() {
	p.buffers.Hybrid = dsp.Floats(len(p.buffers.Send))
}

// lane copies one party's part of the frames in hand to one of the scratch signals, and returns that.
func (p *parties) lane(scratch int, signal []float32, lane int) []float32 {
	samples := p.scratch[scratch][:len(signal)/p.ends.Lanes()]
	readLane(samples, signal[lane:], p.ends.Lanes())
	return samples
}

// setSpoken takes what the first so many parties say in the frames in hand, and adds the recordings. Nil is silence.
// The first of those frames is at a time.
func (p *parties) setSpoken(voices []float32, width int, frame int64) error {
	lanes := p.ends.Lanes()
	if voices == nil || width < len(p.all) {
		clear(p.frames.Spoken)
	}
	if voices != nil {
		copyLanes(p.frames.Spoken, lanes, voices, width, width, len(p.frames.Spoken)/lanes)
	}

	for lane := range p.all {
		recording := p.all[lane].recording
		if recording == nil {
			continue
		}
		samples := p.scratch[0][:len(p.frames.Spoken)/lanes]
		if err := recording.read(samples, frame, 0); err != nil {
			return err
		}
		addToLane(p.frames.Spoken[lane:], samples, lanes)
	}
	p.speechGains.apply(p.frames.Spoken)
	return nil
}

// process turns what has been spoken and received in the frames in hand into what is sent and heard.
func (p *parties) process() error {
	lanes := p.ends.Lanes()
	for lane := range p.all {
		if delay := p.all[lane].delay; delay != nil {
			delay.process(p.frames.Received[lane:], lanes)
		}
	}
	p.circuitGains.apply(p.frames.Received)
	for _, t := range p.traces {
		t.beforeEnd(p.lane(0, p.frames.Received, t.lane()))
	}

	p.ends.Process(p.frames)

	for _, t := range p.traces {
		t.afterEnd(p.lane(0, p.frames.Heard, t.lane()))
	}
	for lane := range p.all {
		if err := p.runOwnCanceller(lane); err != nil {
			return err
		}
		p.readSignalling(&p.all[lane])
	}
	induced := p.scratch[0][:len(p.frames.Send)/lanes]
	p.induction.addTo(p.frames.Send, len(p.all), induced)
	for _, t := range p.traces {
		addToLane(t.frames.Send[sources.Interference:], induced, sources.Lanes)
	}

	for _, t := range p.taps {
		t.queue.push(p.lane(0, *t.signal, t.lane))
	}
	return nil
}

// runOwnCanceller passes what a party sends through the user's canceller, if it has one.
func (p *parties) runOwnCanceller(lane int) error {
	own := p.all[lane].ownCanceller
	if own == nil {
		return nil
	}
	send := p.lane(0, p.frames.Send, lane)
	received := p.lane(1, p.frames.Received, lane)
	if err := own.process(send, received); err != nil {
		return err
	}
	if lane < len(p.traces) {
		p.traces[lane].followOwnCanceller(p.lane(1, p.frames.Send, lane), send)
	}
	writeLane(p.frames.Send[lane:], send, p.ends.Lanes())
	return nil
}

// readSignalling notes whether a party is receiving the signalling tone at the end of the frames in hand.
func (p *parties) readSignalling(receiver *party) {
	if receiver.signalling == nil {
		return
	}
	lead := p.scratch[0][:len(p.frames.Send)/p.ends.Lanes()]
	receiver.signalling.pop(lead)
	if receiver.leadDelay != nil {
		receiver.leadDelay.process(lead, 1)
	}
	receiver.receivesTone = lead[len(lead)-1] != 0
}
