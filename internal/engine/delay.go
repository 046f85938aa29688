package engine

import (
	"math"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/engine/filters"
	"github.com/longlines-fdm/longlines/line"
)

// This file shares out a route's delay. The simulator's own latencies come out of it first, so that the
// total stays true. The queues supply the rest, and the batches hide in that.

const (
	// maxBatchFrames is 4 ms, a design value. It is a power of two, so every shorter batch divides it.
	maxBatchFrames = 32
	// Below smallBatchFrames, a longer batch gains more than a second one in flight does.
	smallBatchFrames = 4
	// maxBatchSamples is two megabytes of line signal. A longer batch fetches each stage's state less often, but
	// on the widest lines a full one would leave too few in flight to keep many threads busy.
	maxBatchSamples = 1 << 19
)

// queueDelay returns what is left of the route's delay for the queues of one way, given the latency of
// its lines. That is at least a frame. It also reports whether there was room to take out the time for
// which the user's canceller holds a packet.
func (c *Config) queueDelay(way Way, latencyFrames int) (frames int, hidesPacket bool) {
	delayMs := c.ExtraDelayMs
	var modellingFrames int
	for _, l := range c.Links {
		delayMs += l.DelayMs
		modellingFrames += l.Filters[way].ModellingDelayFrames()
	}
	routeFrames := int(math.Round(delayMs * channel.RateHz / 1000))
	frames = routeFrames - modellingFrames - latencyFrames

	if c.OpenCanceller[way] != nil && frames > PacketSamples {
		return frames - PacketSamples, true
	}
	return max(frames, 1), false
}

// CancellerAddsDelay reports whether the end that sends one way has a canceller of the user's, and the
// route is too short to hide the time for which that holds a packet.
func (c *Config) CancellerAddsDelay(way Way) bool {
	if c.OpenCanceller[way] == nil {
		return false
	}

	_, hidesPacket := c.queueDelay(way, c.LineLatencyFrames(way))
	return !hidesPacket
}

// LineLatencyFrames returns the time that the filters of one direction's lines take.
func (c *Config) LineLatencyFrames(way Way) int {
	var latencyFrames int
	for _, l := range c.Links {
		if way == BA {
			l = l.reversed()
		}
		// A line that cannot be built is for New to report.
		if frames, err := l.LatencyFrames(c.Model); err == nil {
			latencyFrames += frames
		}
	}
	return latencyFrames
}

// OneWayMs returns the group delay at 1 kHz between the four-wire points of a call in one direction, given the
// latency of the lines. It leaves out any delay that is added in that call alone.
func (c *Config) OneWayMs(call int, way Way, latencyFrames int) (float64, error) {
	// delayReferenceHz is where a circuit's delay is quoted.
	const delayReferenceHz = 1000

	frames, _ := c.queueDelay(way, latencyFrames)
	frames += latencyFrames
	if c.OpenCanceller[way] != nil {
		frames += PacketSamples
	}
	for _, l := range c.Links {
		frames += group.MultiplexDelayFrames + group.DemultiplexDelayFrames
		frames += l.Filters[way].ModellingDelayFrames()
	}

	response, _, err := c.CircuitResponse(call, way)
	if err != nil {
		return 0, err
	}
	return 1000*float64(frames)/channel.RateHz + filters.DelayMs(response, delayReferenceHz), nil
}

// LatencyFrames returns the time that the filters of the link's line take.
func (l LinkConfig) LatencyFrames(model line.Model) (int, error) {
	return line.Config{Model: model, Plan: l.Plan, Sections: l.Sections}.LatencyFrames()
}

// reclaimPadding moves a frame of delay from a line to the queues, wherever the line has only been padded
// to an even latency. It does so on a short route alone, where every frame in the queues lengthens the batches.
func (d *direction) reclaimPadding() {
	for _, l := range d.links {
		if d.delayFrames >= smallBatchFrames {
			return
		}
		if l.line.AllowOddLatency() {
			// Half the carriers would now arrive inverted, so the demultiplexer's clock is put on by a frame.
			l.demux.Process(dsp.Floats(l.lanes), dsp.Floats(l.lanes))
			d.delayFrames++
		}
	}
}

// longestBatch returns how many frames may cross the direction together. Where it can, it hides two
// batches in the delay, so that the workers have one in hand while another is exchanged.
func (d *direction) longestBatch() int {
	hiddenFrames := max(d.delayFrames/2, min(d.delayFrames, smallBatchFrames))
	frames := maxBatchFrames
	for frames > hiddenFrames || frames*d.maxLanes() > maxBatchSamples {
		frames /= 2
	}
	return frames
}
