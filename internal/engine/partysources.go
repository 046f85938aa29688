package engine

import (
	"math"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/internal/signal/sources"
)

// A partyTrace keeps the sources apart at one party of the first call, and so closes their loop.
type partyTrace struct {
	way Way // that the party sends
	// buffers have room for a whole batch, and frames is the part of them that is in hand.
	buffers, frames sources.End

	delays       [sources.Circulating]variableDelay
	circuitGains *laneGains
	bound        loopBound
	// packet is a ring of what waits for the user's canceller, of which the oldest frame is at the index oldest.
	packet [PacketSamples][sources.Lanes]float32
	oldest int
	// uncancelled is the same for the real signal.
	uncancelled [PacketSamples]float32

	// heard holds each source that has reached the party's ear since it was last emptied.
	heard [sources.Lanes][]float32
}

// traceSources has the two parties of the first call keep the sources apart.
func (p *parties) traceSources() {
	const size = maxBatchFrames * sources.Lanes

	for _, way := range ways() {
		t := &partyTrace{
			way:          way,
			buffers:      sources.End{Received: dsp.Floats(size), Send: dsp.Floats(size), Heard: dsp.Floats(size)},
			circuitGains: newLaneGains(sources.Lanes),
		}
		sources.Tracer(p.ends)(t.lane(), &t.frames)
		p.traces = append(p.traces, t)
	}
}

// lane returns the party's lane in the real frames.
func (t *partyTrace) lane() int { return partyIndex(tracedCall, t.way) }

// change applies the call's new settings.
func (t *partyTrace) change(call CallSettings) {
	for lane := range t.delays {
		t.circuitGains.set(lane, call.CircuitGain)
		if call.AddedDelayFrames > 0 || t.delays[lane].ring != nil {
			t.delays[lane].set(call.AddedDelayFrames)
		}
	}
}

// settle ends every fade of gain or delay at once.
func (t *partyTrace) settle() {
	t.circuitGains.settle()
	for lane := range t.delays {
		t.delays[lane].settle()
	}
}

// begin takes so many frames in hand.
func (t *partyTrace) begin(frames int) {
	size := frames * sources.Lanes
	t.frames = sources.End{Received: t.buffers.Received[:size], Send: t.buffers.Send[:size], Heard: t.buffers.Heard[:size]}
}

// beforeEnd takes the sources to the party's receive point, where the real signal is given, and finds their rest.
func (t *partyTrace) beforeEnd(received []float32) {
	for lane := range t.delays {
		t.delays[lane].process(t.frames.Received[lane:], sources.Lanes)
	}
	t.circuitGains.apply(t.frames.Received)

	for i, x := range received {
		frame := t.frames.Received[i*sources.Lanes:][:sources.Lanes]
		t.bound.apply(frame, x)
		frame[sources.Sidetone] = 0
		frame[sources.Rest] = x - sources.Sum(frame)
	}
}

// afterEnd keeps what the party has heard of each source, given the real signal, and gives their own voice its lane in
// what they send.
func (t *partyTrace) afterEnd(heard []float32) {
	for i, x := range heard {
		frame := t.frames.Heard[i*sources.Lanes:][:sources.Lanes]
		frame[sources.Rest] = x - sources.Sum(frame) - frame[sources.Sidetone]
		for lane, sample := range frame {
			t.heard[lane] = append(t.heard[lane], sample)
		}

		send := t.frames.Send[i*sources.Lanes:][:sources.Lanes]
		send[voiceLane(t.way)] += send[sources.Sidetone]
		send[sources.Sidetone] = 0
		send[sources.Rest] = 0
	}
}

// voiceLane returns the lane of the voice of the party who sends one way.
func voiceLane(way Way) int { return sources.VoiceA + int(way) }

// followOwnCanceller delays what the party sends by a packet, as the user's canceller does. How that works is unknown,
// so all that it has changed of the real signal counts against the far party's echo.
func (t *partyTrace) followOwnCanceller(before, after []float32) {
	for i := range before {
		frame := (*[sources.Lanes]float32)(t.frames.Send[i*sources.Lanes:])
		*frame, t.packet[t.oldest] = t.packet[t.oldest], *frame
		frame[voiceLane(t.way.opposite())] += after[i] - t.uncancelled[t.oldest]
		t.uncancelled[t.oldest] = before[i]
		t.oldest = (t.oldest + 1) % PacketSamples
	}
}

// A loopBound keeps the sources within the power of the real signal. They have no limiter or codec of their own, so
// in a circuit that sings they would otherwise grow without end. In a linear circuit it never acts.
type loopBound struct{ realPower, sourcePower float64 }

// apply takes the next sample of the real signal, and lowers that frame of the sources if they have outgrown it.
func (b *loopBound) apply(frame []float32, x float32) {
	const (
		// smoothing gives the powers a time constant of 16 ms, a design value.
		smoothing = 1.0 / 128
		// margin is how far the power of the sources' sum may exceed the real one: 0.4 dB.
		margin = 1.1
		// cancellation is how far the sources may cancel each other, in power: 10 dB.
		cancellation = 10
		// floorPower is a level, 130 dB below full scale, under which nothing is bounded.
		floorPower = 1e-13
	)

	var sum, separatePower float64
	for _, sample := range frame[:sources.Circulating] {
		sum += float64(sample)
		separatePower += float64(sample) * float64(sample)
	}
	b.realPower += smoothing * (float64(x)*float64(x) + floorPower - b.realPower)
	b.sourcePower += smoothing * (max(sum*sum, separatePower/cancellation, floorPower) - b.sourcePower)
	allowed := margin * b.realPower
	if b.sourcePower > allowed {
		sources.Scale(frame, float32(math.Sqrt(allowed/b.sourcePower)))
	}
}

// Source returns one lane of the sources, as the party of the first call who sends one way has heard it since
// [Engine.EmptySources]. It is nil unless the options asked for the sources.
func (e *Engine) Source(way Way, lane int) []float32 {
	if e.parties.traces == nil {
		return nil
	}
	return e.parties.traces[way].heard[lane]
}

// EmptySources forgets the sources so far.
func (e *Engine) EmptySources() {
	for _, t := range e.parties.traces {
		for lane := range t.heard {
			t.heard[lane] = t.heard[lane][:0]
		}
	}
}
