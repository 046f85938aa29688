package engine

import (
	"slices"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/internal/signal/sources"
	"github.com/longlines-fdm/longlines/line"
)

// This file carries the sources of the first call over the links. A source is the additive component of the signal that
// one cause makes: see package sources. They travel in the batch, beside the real signal:
// as voice into and out of each link, and as sidebands between its stages.

// tracedCall is the index of the call whose sources are kept apart.
const tracedCall = 0

// A linkTrace keeps the sources apart on one link.
type linkTrace struct {
	// These are views of the sources in a batch. Each stage has its own, since each may have a different batch.
	sent, inserted, carried, received sources.Signals
	// isDropped says that the call's channel ends at a station of the link, so that all that goes on is a leak.
	isDropped bool
	// equalisers are copies of the circuit's conditioning, one for each source, if it has any.
	equalisers []*dsp.FIR
	// The compandor's latest gains, and scratch space for the compressor's side and the expander's.
	compressorGain, expanderGain  float32
	beforeSending, afterReceiving [maxBatchFrames]float32
}

// traceSources has every link of a direction keep the sources apart. Their latencies must be settled.
func (d *direction) traceSources(c *Config) error {
	d.isTraced = true
	for _, l := range d.links {
		if err := l.traceSources(c); err != nil {
			return err
		}
	}
	return nil
}

// traceSources starts the trace of each of the link's parts, from the receiver backwards.
func (l *link) traceSources(c *Config) error {
	number := c.Calls[tracedCall].Channel
	t := &linkTrace{}
	l.trace = t
	for _, station := range l.filters().Stations() {
		t.isDropped = t.isDropped || station.Dropped[number]
	}

	receiver, err := sources.Tracer(l.demux)(number, &t.received)
	if err != nil {
		return err
	}
	tuner := sources.NewTuner(receiver.Centres, l.lanes)
	receiver.DelayFrames, err = sources.Tracer(l.line)(tuner, &t.carried)
	if err != nil {
		return err
	}
	l.traceCouplings(tuner, receiver.DelayFrames)

	for _, in := range l.inserts {
		in.traced = &t.inserted
		if err := sources.Tracer(in.sender.mux)(number, receiver, in.traced); err != nil {
			return err
		}
	}
	l.sender.trace = t
	if err := sources.Tracer(l.sender.mux)(number, receiver, &t.sent); err != nil {
		return err
	}
	return l.traceCircuit(c)
}

// traceCouplings gives a probe to each line signal that joins the link's own. All but near-end crosstalk then cross the
// line, which has a delay.
func (l *link) traceCouplings(tuner *sources.Tuner, delayFrames float64) {
	l.goToReturn.probe = tuner.NewProbe(sources.GoToReturn, delayFrames)
	if d := l.disturbers[line.FarEnd]; d != nil {
		d.coupling.probe = tuner.NewProbe(sources.FarEnd, delayFrames)
	}
	if d := l.disturbers[line.NearEnd]; d != nil {
		d.coupling.probe = tuner.NewProbe(sources.NearEnd, 0)
	}
	if l.broadcast != nil {
		l.broadcast.coupling.probe = tuner.NewProbe(sources.Interference, delayFrames)
	}
}

// traceCircuit has the plant of the traced call, if it has any, treat the sources as it does their sum.
func (l *link) traceCircuit(c *Config) error {
	index := slices.IndexFunc(l.circuits, func(p *circuitPlant) bool { return p.call == tracedCall })
	if index < 0 {
		return nil
	}
	l.circuits[index].trace = l.trace
	if l.circuits[index].equaliser == nil {
		return nil
	}

	_, taps, err := c.CircuitResponse(tracedCall, l.way)
	if err != nil {
		return err
	}
	for range sources.Circulating { // the number of sources that go round the loop
		equaliser, err := dsp.NewFIR(taps)
		if err != nil {
			return err
		}
		l.trace.equalisers = append(l.trace.equalisers, equaliser)
	}
	return nil
}

// sidebandsFrom returns those of the sources in a batch, from a frame on. They are nil unless its direction is traced.
func (b *batch) sidebandsFrom(frame int) []sources.Sidebands {
	if b.sources.Sidebands == nil {
		return nil
	}
	return b.sources.Sidebands[frame:b.frames]
}

// tracedSignals returns the sources in a traced batch.
func (b *batch) tracedSignals() sources.Signals {
	return sources.Signals{Voice: b.sourceFrames(), Sidebands: b.sources.Sidebands[:b.frames]}
}

// sourceFrames returns a traced batch's frames of the sources' voice.
func (b *batch) sourceFrames() []float32 { return b.sources.Voice[:sources.Lanes*b.frames] }

// beforeMultiplexer readies the sources of a batch for the link's own multiplexer. The call's lane of what that takes,
// whose samples are a stride apart, may hold more than the batch has brought: the crosstalk within the terminal.
func (t *linkTrace) beforeMultiplexer(b *batch, lane []float32, stride int) {
	t.sent = b.tracedSignals()
	clear(t.sent.Sidebands)
	for i := range b.frames {
		frame := t.sent.Voice[i*sources.Lanes:][:sources.Lanes]
		frame[sources.WithinGroup] += lane[i*stride] - b.channels[i*b.width+tracedCall]
		if t.isDropped {
			sum := sources.Sum(frame)
			clear(frame)
			frame[sources.Station] = sum
		}
	}
}

// scaleLike gives frames of the sources the gains that have turned one signal into another. Where the first is zero,
// they keep the latest gain. It returns the last.
func scaleLike(frames, before, after []float32, gain float32) float32 {
	for i, x := range before {
		if x != 0 {
			gain = after[i] / x
		}
		sources.Scale(frames[i*sources.Lanes:], gain)
	}
	return gain
}

// compress gives the sources in a batch the gains by which the call's channel there has just been compressed.
func (t *linkTrace) compress(b *batch, compressed []float32) {
	before := t.beforeSending[:b.frames]
	readLane(before, b.channels[tracedCall:], b.width)
	t.compressorGain = scaleLike(b.sourceFrames(), before, compressed, t.compressorGain)
}

// expand is the same for the expander.
func (t *linkTrace) expand(b *batch, expanded []float32) {
	before := t.afterReceiving[:b.frames]
	readLane(before, b.channels[tracedCall:], b.width)
	t.expanderGain = scaleLike(b.sourceFrames(), before, expanded, t.expanderGain)
}

// finishReceiving gives the demodulated sources in a batch any conditioning, and the gain of the circuit's loss error.
func (t *linkTrace) finishReceiving(b *batch, gain float32) {
	frames := b.sourceFrames()
	voice := t.afterReceiving[:b.frames]
	for lane, equaliser := range t.equalisers {
		readLane(voice, frames[lane:], sources.Lanes)
		equaliser.Process(voice, voice)
		writeLane(frames[lane:], voice, sources.Lanes)
	}
	if gain == 1 {
		return
	}
	for i := range frames {
		frames[i] *= gain
	}
}
