package engine

import (
	"context"
	"fmt"
	"slices"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/engine/pipeline"
	"github.com/longlines-fdm/longlines/internal/signal/sources"
	"github.com/longlines-fdm/longlines/line"
)

// A direction is one way of transmission. Its stages run ahead of the clock, on other
// goroutines; what they produce waits in queues for the cable's delay to pass.
type direction struct {
	way      Way
	links    []*link
	followed []int // the channel numbers of batch.channels
	calls    int   // how many of those are calls
	feeds    []*feed
	isTraced bool // its batches carry the sources
	onAlarm  func(Alarm)
	// samplesPerFrame is a rough measure of a frame's work: its line samples, once for each link and
	// once for each repeater that is run.
	samplesPerFrame int

	// latencyFrames is the part of the route's delay that the lines' filters take, padding included.
	latencyFrames int
	// delayFrames is the part of the route's delay that the queues supply.
	delayFrames int
	// leadFrames is how long before time zero the direction starts.
	leadFrames  int
	batchFrames int

	// A batch is being filled by the sending party, or is in flight in the pipeline, or is free.
	pipeline  *pipeline.Pipeline[*batch]
	timer     *pipeline.Timer // nil unless a benchmark times the stages
	filling   *batch
	free      []*batch
	inFlight  int
	submitted int64 // the time up to which batches have been submitted, at which the filling one begins

	outlets         []outlet
	received        *queue          // frames of the followed channels at the far end
	receivedSources *queue          // frames of the sources there; nil unless they are traced
	leak            *queue          // the opposite line; nil without go-to-return crosstalk
	bandReceivers   []*bandReceiver // for the taps that are received whole
}

// An outlet queues one signal of every batch that is collected.
type outlet struct {
	queue  *queue
	signal batchSignal
}

// newDirection builds the links of one way, and works out the delay that is left for its queues.
func newDirection(ctx context.Context, c *Config, way Way, tapPoints []tapPoint, options Options) (*direction, error) {
	d := &direction{way: way, followed: c.followedChannels(way, tapPoints), calls: len(c.Calls), onAlarm: options.OnAlarm}
	d.timer = pipeline.TimerOf(ctx)

	for range c.Links {
		l, err := newLink(ctx, c, d, tapPoints, options.AllChannels)
		if err != nil {
			return nil, err
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		d.links = append(d.links, l)
		d.latencyFrames += l.line.LatencyFrames()

		d.samplesPerFrame += l.lanes
		if c.Model == line.Exact {
			d.samplesPerFrame += l.lanes * l.config.repeaters()
		}
	}

	d.delayFrames, _ = c.queueDelay(way, d.latencyFrames)
	d.reclaimPadding()
	if options.Sources {
		return d, d.traceSources(c)
	}
	return d, nil
}

// followedChannels returns the channels that must be demodulated at the end of every link of one way:
// those of the calls, then those of the talkers and the taps.
func (c *Config) followedChannels(way Way, tapPoints []tapPoint) []int {
	var numbers []int
	for _, call := range c.Calls {
		numbers = append(numbers, call.Channel)
	}
	follow := func(number int) {
		if !slices.Contains(numbers, number) {
			numbers = append(numbers, number)
		}
	}
	for _, talker := range c.Talkers {
		if talker.Way == way && !talker.OnSecondSystem {
			follow(talker.Channel)
		}
	}
	for _, point := range tapPoints {
		if point.kind == channelTap && point.way == way {
			follow(point.channel)
		}
	}
	return numbers
}

func (d *direction) firstLink() *link { return d.links[0] }
func (d *direction) lastLink() *link  { return d.links[len(d.links)-1] }

// maxLanes returns the most samples that a frame has on any of the lines.
func (d *direction) maxLanes() int {
	var lanes int
	for _, l := range d.links {
		lanes = max(lanes, l.lanes)
	}
	return lanes
}

// addFeed gives every batch a signal from a feed, and returns its index in batch.feeds.
func (d *direction) addFeed(f *feed) int {
	d.feeds = append(d.feeds, f)
	return len(d.feeds) - 1
}

// start makes the batches, gives the stages to a pool that will have so many threads, and sets the
// direction's time back far enough for the line to fill and settle by time zero.
func (d *direction) start(batchFrames int, pool *pipeline.Pool, threads int) {
	d.batchFrames = batchFrames

	var stages []func(*batch)
	var names []string
	for _, l := range d.links {
		stages = append(stages, l.load, l.send, l.carry, l.receive)
		for _, stage := range []string{"load", "send", "carry", "receive"} {
			names = append(names, d.stageName(l, stage))
		}
		l.allocate(batchFrames)
	}
	depth := d.pipelineDepth(threads, len(stages))
	times := pipeline.Times{
		Name:        [...]string{AB: "A to B", BA: "B to A"}[d.way],
		MaxInFlight: d.pipelineDepth(len(stages), len(stages)),
		StageNames:  names,
	}
	d.pipeline = pipeline.New(pool, pipeline.Timed(d.timer, times, stages), depth)

	for range depth + 1 { // one more is being filled
		d.free = append(d.free, d.newBatch())
	}
	d.takeFreeBatch()

	// The lead is whole batches of any length, so that one ends at time zero.
	longestBatches := (group.SettleFrames + d.delayFrames + maxBatchFrames - 1) / maxBatchFrames
	d.leadFrames = max(d.leadFrames, longestBatches*maxBatchFrames)
	d.submitted = -int64(d.leadFrames)
	d.received = d.addOutlet(len(d.followed), d.delayFrames, (*batch).followedFrames)
	if d.isTraced {
		d.receivedSources = d.addOutlet(sources.Lanes, d.delayFrames, (*batch).sourceFrames)
	}
}

// stageName returns what a benchmark calls a stage of one of the links.
func (d *direction) stageName(l *link, stage string) string {
	if len(d.links) == 1 {
		return stage
	}
	return fmt.Sprintf("link %d, %s", l.index+1, stage)
}

// pipelineDepth returns how many batches may be in flight at once: enough to keep the threads busy,
// but no more than the delay can hide.
func (d *direction) pipelineDepth(threads, stages int) int {
	// spareBatches wait in the pipeline, beyond one for each thread at work: a design value.
	const spareBatches = 2

	if threads <= 1 {
		return 1
	}
	return min(d.delayFrames/d.batchFrames, min(threads, stages)+spareBatches)
}

// addOutlet returns a queue of a signal that has width samples a frame, held back by a delay. Its first
// sample is the one that arrives at time zero.
func (d *direction) addOutlet(width, delayFrames int, signal batchSignal) *queue {
	// Besides the delay, the queue has room for every batch of the pipeline, and this many more.
	const spareBatches = 3

	capacityFrames := delayFrames + (len(d.free)+spareBatches)*d.batchFrames
	framesBeforeTimeZero := d.leadFrames - delayFrames
	q := newQueue(capacityFrames*width, framesBeforeTimeZero*width)
	d.outlets = append(d.outlets, outlet{queue: q, signal: signal})
	return q
}

// addLineOutlet returns a queue of the line as it is received.
func (d *direction) addLineOutlet() *queue {
	last := d.lastLink()
	return d.addOutlet(last.lanes, d.delayFrames, last.lineSignal)
}

// addLeakFrom gives every batch the line that arrives at this direction's sending terminal, for
// go-to-return crosstalk. No batch may be in flight.
func (d *direction) addLeakFrom(opposite *direction) {
	d.leak = opposite.addLineOutlet()

	samples := d.firstLink().lanes * d.batchFrames
	d.filling.leak = dsp.Floats(samples)
	for _, b := range d.free {
		b.leak = dsp.Floats(samples)
	}
}

// change makes settings take effect at the start of the batch that is being filled.
func (d *direction) change(settings *Settings) {
	d.filling.changes = append(d.filling.changes, settings)
}

// send puts what each call sends this way in the batch that is being filled, from a time on. It takes that from frames
// of the parties, which have so many lanes.
func (d *direction) send(partyFrames []float32, lanes int, frame int64) {
	width := len(d.followed)
	channels := d.filling.channels[int(frame-d.submitted)*width:]
	for ; len(partyFrames) > 0; partyFrames = partyFrames[lanes:] {
		readLane(channels[:d.calls], partyFrames[d.way:], PartiesPerCall)
		channels = channels[width:]
	}
}

// sendSources is send for frames of the sources.
func (d *direction) sendSources(frames []float32, frame int64) {
	copy(d.filling.sources.Voice[int(frame-d.submitted)*sources.Lanes:], frames)
}

// submit ends the batch that is being filled at a time, reads the rest of its inputs, and hands it to
// the pipeline. If that is full, it first waits for the oldest batch.
func (d *direction) submit(endFrame int64) error {
	b := d.filling
	b.frame = d.submitted
	b.frames = int(endFrame - d.submitted)
	for i, f := range d.feeds {
		if err := f.read(b.feeds[i][:f.width*b.frames], b.frame, d.delayFrames); err != nil {
			return err
		}
	}
	if d.leak != nil && b.frame >= 0 {
		d.leak.pop(b.leak[:d.firstLink().lanes*b.frames])
	}

	if len(d.free) == 0 {
		d.collect()
	}
	d.pipeline.Submit(b)
	d.inFlight++
	d.submitted = endFrame
	d.takeFreeBatch()
	return nil
}

// takeFreeBatch makes a free batch the one that is being filled, with its channels silent.
func (d *direction) takeFreeBatch() {
	last := len(d.free) - 1
	d.filling = d.free[last]
	d.free = d.free[:last]
	clear(d.filling.channels)
	clear(d.filling.sources.Voice)
}

// receive gives the far party of each call what arrives next, in frames of the parties, which have so many lanes.
// It waits for that if it must.
func (d *direction) receive(partyFrames []float32, lanes int) {
	width := len(d.followed)
	for d.received.length < len(partyFrames)/lanes*width {
		d.collect()
	}
	for ; len(partyFrames) > 0; partyFrames = partyFrames[lanes:] {
		channels := d.received.take(width) // the ring holds whole frames, so it never wraps within one
		writeLane(partyFrames[d.way.opposite():], channels[:d.calls], PartiesPerCall)
	}
}

// collect waits for the oldest batch in flight, queues its signals, reports its alarms and frees it.
func (d *direction) collect() {
	b := d.pipeline.Collect()
	for _, o := range d.outlets {
		o.queue.push(o.signal(b))
	}
	for _, alarm := range b.alarms {
		d.onAlarm(alarm)
	}

	b.alarms = b.alarms[:0]
	b.changes = b.changes[:0]
	d.inFlight--
	d.free = append(d.free, b)
}

// drain collects every batch in flight.
func (d *direction) drain() {
	for d.inFlight > 0 {
		d.collect()
	}
}
