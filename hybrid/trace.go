package hybrid

import (
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/hybrid/internal/voiceband"
	"github.com/longlines-fdm/longlines/internal/kernel"
	"github.com/longlines-fdm/longlines/internal/signal/sources"
)

// A traceHook gives the engine startTrace.
type traceHook = sources.Hook[func(int, *sources.End)]

// An endTrace keeps the sources apart in one end. It is a tile of copies of the end's linear parts, with a source in
// each lane, and it takes the gains and the noises of the end's devices from the real ones.
type endTrace struct {
	lane    int // of the real end, in its tile
	signals *sources.End
	sets    terminatingSets
	spoken  [tileFrames * sources.Lanes]float32

	// The rest is for an end with devices.
	voice, receiveGain float32 // what the party said in the frame in hand, and the suppressor's gain
	// tails has a copy of any tail circuit for each source. It is nil until the end has one.
	tails           *[sources.Lanes]tailCircuit
	inward, outward tracedConnection
	// echoModel is the canceller's filter, which cancels the echo of each source as it does that of their sum.
	echoModel laneFilter
	far       laneHistory

	// One frame on its way.
	toHybrid, toTelephone, estimate [sources.Lanes]float32
}

// startTrace has one of some new ends keep its sources apart, in signals that hold as many frames as each later
// [Frames].
func (e *Ends) startTrace(end int, signals *sources.End) {
	tile := e.tiles[end/tileLanes]
	t := &endTrace{
		lane:    end % tileLanes,
		signals: signals,
		sets:    terminatingSets{isa: kernel.Best()},
		inward:  newTracedConnection(),
		outward: newTracedConnection(),
	}
	c := e.configs[end]
	taps := *(*e.fits.Load())[c.fitKey()]
	for lane := range sources.Lanes {
		t.sets.set(lane, c, taps)
	}
	t.sets.received.reserve(tile.sets.received.depth)
	t.sets.spoken.reserve(tile.sets.spoken.depth)
	t.setEchoModel(nil)
	if c.hasTailCircuit() {
		t.tails = new([sources.Lanes]tailCircuit)
		for lane := range t.tails {
			t.tails[lane] = newTailCircuit(c)
		}
	}
	tile.traces = append(tile.traces, t)
}

// fadeTraces begins the fade of any trace of a lane to the filters that were fitted for a Config.
func (t *endTile) fadeTraces(lane int, c Config, taps pathTaps) {
	for _, trace := range t.traces {
		if trace.lane != lane {
			continue
		}
		if trace.tails == nil && c.hasTailCircuit() {
			trace.tails = new([sources.Lanes]tailCircuit)
		}
		for source := range sources.Lanes {
			trace.sets.fadeTo(source, c, taps)
			if trace.tails != nil {
				trace.tails[source].fadeTo(c)
			}
		}
	}
}

// process runs an end that has no devices for some frames. Its tile's first lane of the first is at an index of what
// the parties say, and the others follow a stride apart.
func (t *endTrace) process(spoken []float32, index, frames, stride int) {
	for frame := range frames {
		t.spoken[frame*sources.Lanes+sources.Sidetone] = spoken[index+frame*stride+t.lane]
	}
	s := t.signals
	first := index / stride * sources.Lanes
	t.sets.process(s.Send[first:], s.Heard[first:], s.Received[first:], t.spoken[:], frames, sources.Lanes)
}

// startTracedFrame notes what each traced end with devices needs from before the real one runs a frame, in which the
// tile's parties have spoken some samples.
func (t *endTile) startTracedFrame(spoken []float32) {
	for _, trace := range t.traces {
		if d := t.devices[trace.lane]; d != nil {
			trace.voice = spoken[trace.lane]
			trace.receiveGain = float32(d.echoControl.Receive(1))
		}
	}
}

// finishTracedFrame runs each of those traces for a frame of its signals.
func (t *endTile) finishTracedFrame(frame int) {
	for _, trace := range t.traces {
		if d := t.devices[trace.lane]; d != nil {
			trace.processFrame(frame, d)
		}
	}
}

// processFrame runs an end that has devices for one frame, which the real ones have just run.
func (t *endTrace) processFrame(frame int, d *devices) {
	first := frame * sources.Lanes
	received := t.signals.Received[first:][:sources.Lanes]
	send := t.signals.Send[first:][:sources.Lanes]

	toHybrid, toTelephone := &t.toHybrid, &t.toTelephone
	copy(toHybrid[:], received)
	sources.Scale(toHybrid[:], t.receiveGain)
	t.crossTails(toHybrid[:], (*tailCircuit).receive)
	t.inward.process(toHybrid[:], &d.port.output, d.port.share.Value())
	toTelephone[sources.Sidetone] = t.voice
	toTelephone[sources.Local] = float32(d.microphone.roomNoise)

	t.sets.process(send, t.signals.Heard[first:], toHybrid[:], toTelephone[:], 1, sources.Lanes)

	t.outward.process(send, &d.port.input, d.port.share.Value())
	t.crossTails(send, (*tailCircuit).send)
	send[sources.Local] += float32(d.nationalNoise)
	t.controlEcho(send, received, d)
}

// crossTails takes a frame of the sources one way through any tail circuit, in place.
func (t *endTrace) crossTails(frame []float32, cross func(*tailCircuit, float64) float64) {
	if t.tails == nil {
		return
	}
	for lane := range t.tails {
		frame[lane] = normalFloat32(cross(&t.tails[lane], float64(frame[lane])))
	}
}

// controlEcho does to a frame of the sources what the real echo control has just done to their sum.
func (t *endTrace) controlEcho(send, received []float32, d *devices) {
	sendGain, estimateGain := d.echoControl.SendGains()
	sources.Scale(send, float32(sendGain))

	model, isInService, mayBeNew := d.echoControl.EchoModel()
	if !isInService {
		return
	}
	t.far.push(t.sets.isa, received, 1, sources.Lanes)
	t.echoModel.filter(t.sets.isa, t.estimate[:], &t.far, 1, sources.Lanes, false)
	for lane, estimate := range t.estimate {
		send[lane] -= float32(estimateGain) * estimate
	}
	if mayBeNew {
		t.setEchoModel(model)
	}
}

// setEchoModel gives every source's lane a canceller's taps, at unit gain, and keeps enough of the far signal for them.
func (t *endTrace) setEchoModel(taps []float64) {
	for lane := range sources.Lanes {
		t.echoModel.set(lane, taps, 1)
	}
	t.far.reserve(t.echoModel.taps.length())
}

// A tracedConnection is a copy of one direction of a digital port for each source, without the coding.
type tracedConnection [sources.Lanes]halfConnection

// newTracedConnection returns one that is silent.
func newTracedConnection() (c tracedConnection) {
	for lane := range c {
		c[lane].bandPass = dsp.NewCascadeFilter(portFilter)
	}
	return c
}

// process filters a frame in place, and adds the real connection's latest noise, as far as the port is faded in.
func (c *tracedConnection) process(frame []float32, original *halfConnection, share float64) {
	if share == 0 {
		return
	}
	for lane := range c {
		x := float64(frame[lane])
		frame[lane] = normalFloat32(voiceband.Mix(x, c[lane].filter(x), share))
	}
	frame[sources.Local] += float32(share * original.noise)
}
