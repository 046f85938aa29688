package engine

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/engine/pipeline"
	"github.com/longlines-fdm/longlines/line"
)

// A batch is some frames on their way through a direction. Whichever stage has it owns it.
type batch struct {
	frame   int64 // the time of its first frame, as sent
	frames  int
	changes []*Settings // made just before that frame, in order
	// channels holds the channels that are followed from link to link, the circuit first.
	channels [][]float32
	feeds    [][]float32 // the talkers, and the bands that are sent whole
	line     []float32
	leak     []float32   // the opposite direction's line, for go-to-return crosstalk
	nodes    [][]float32 // the tapped blocks
	alarms   []Alarm
}

func followedSignal(i int) func(*batch) []float32 {
	return func(b *batch) []float32 { return b.channels[i][:b.frames] }
}

func feedSignal(i int) func(*batch) []float32 {
	return func(b *batch) []float32 { return b.feeds[i][:b.frames] }
}

// A direction is one way of transmission. Its stages run ahead of the clock, on other
// goroutines; what they produce waits in queues for the cable's delay to pass.
type direction struct {
	way      Way
	links    []*link
	followed []int // the channel numbers of batch.channels
	feeds    []*feed
	onAlarm  func(Alarm)
	work     int // a rough count of the line samples that a frame passes through

	// delayFrames is the part of the route's delay that the queues supply.
	delayFrames int
	// leadFrames is how long before time zero the direction starts.
	leadFrames  int
	batchFrames int

	pipeline  *pipeline.Pipeline[*batch]
	filling   *batch
	free      []*batch
	inFlight  int
	submitted int64 // the time of the filling batch

	received *queue
	leak     *queue // nil without go-to-return crosstalk
	outlets  []outlet
	blocks   []*blockReceiver // for the taps that are received whole
}

// An outlet queues one signal of every batch that is collected.
type outlet struct {
	queue  *queue
	signal func(*batch) []float32
}

func newDirection(ctx context.Context, c *Config, way Way, points []tapPoint, options Options) (*direction, error) {
	d := &direction{way: way, followed: []int{c.Channel}, onAlarm: options.OnAlarm}
	for _, t := range c.Talkers {
		if t.Way == way && !t.Second {
			d.follow(t.Channel)
		}
	}
	for _, p := range points {
		if p.channel > 0 && p.way == way {
			d.follow(p.channel)
		}
	}
	var lineFrames int
	for i := range c.Links {
		l, err := newLink(c, d, i, points, options.AllChannels)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		d.links, d.work = append(d.links, l), d.work+l.lanes
		if c.Model == line.Exact {
			d.work += l.lanes * l.repeaters()
		}
		lineFrames += l.line.LatencyFrames()
	}
	d.delayFrames, _ = c.queuedFrames(way, lineFrames)
	for _, l := range d.links {
		// On a short route every frame in the queues lengthens the batches.
		if d.delayFrames < smallBatchFrames && l.line.AllowOddLatency() {
			l.demux.Process(dsp.Floats(l.lanes), dsp.Floats(l.lanes))
			d.delayFrames++
		}
	}
	return d, nil
}

const (
	maxBatchFrames = 32
	// Below this, a longer batch gains more than a second one does.
	smallBatchFrames = 4
	// The batches of the widest lines would not fit in the processor's caches.
	maxBatchSamples = 1 << 18
)

// longestBatch returns how many frames may cross the direction together. Where it can, it hides two
// batches in the delay, so that the workers have one in hand while another is exchanged.
func (d *direction) longestBatch() int {
	frames := maxBatchFrames
	for frames > max(d.delayFrames/2, min(d.delayFrames, smallBatchFrames)) || frames*d.widest() > maxBatchSamples {
		frames /= 2
	}
	return frames
}

func (d *direction) widest() (lanes int) {
	for _, l := range d.links {
		lanes = max(lanes, l.lanes)
	}
	return lanes
}

// queuedFrames returns what is left of the route's delay for the queues, given the latency of its
// lines, and whether the block of the user's canceller has been taken out of it.
func (c *Config) queuedFrames(way Way, lineFrames int) (frames int, hidesBlock bool) {
	delayMs := c.ExtraDelayMs
	for _, l := range c.Links {
		delayMs += l.DelayMs
		frames -= l.Filters[way].SlackFrames()
	}
	frames += int(math.Round(delayMs*channel.RateHz/1000)) - lineFrames
	if c.OpenCanceller[way] != nil && frames > CancellerBlock {
		return frames - CancellerBlock, true
	}
	return max(frames, 1), false
}

func (d *direction) follow(number int) {
	if !slices.Contains(d.followed, number) {
		d.followed = append(d.followed, number)
	}
}

func (d *direction) first() *link { return d.links[0] }
func (d *direction) last() *link  { return d.links[len(d.links)-1] }

// start makes the batches, and gives the stages to a pool of so many threads.
func (d *direction) start(batchFrames int, pool *pipeline.Pool, threads int) {
	var stages []func(*batch)
	for _, l := range d.links {
		stages = append(stages, l.send, l.carry, l.receive)
		l.allocate(batchFrames)
	}
	depth := 1
	if threads > 1 {
		depth = min(d.delayFrames/batchFrames, min(threads, len(stages))+2)
	}
	d.pipeline = pipeline.New(pool, stages, depth)

	signals := func(count int) [][]float32 {
		all := make([][]float32, count)
		for i := range all {
			all[i] = make([]float32, batchFrames)
		}
		return all
	}
	for range depth + 1 {
		b := &batch{channels: signals(len(d.followed)), line: dsp.Floats(d.widest() * batchFrames)}
		for _, f := range d.feeds {
			b.feeds = append(b.feeds, make([]float32, f.width*batchFrames))
		}
		for _, n := range d.first().nodes {
			b.nodes = append(b.nodes, dsp.Floats(n.Lanes()*batchFrames))
		}
		d.free = append(d.free, b)
	}
	d.batchFrames = batchFrames
	d.leadFrames = (group.SettleFrames + d.delayFrames + maxBatchFrames - 1) / maxBatchFrames * maxBatchFrames
	d.submitted = -int64(d.leadFrames)
	d.takeFreeBatch()
	d.received = d.outlet(1, d.delayFrames, followedSignal(0))
}

// outlet returns a queue of a signal that has width samples a frame, held back by a delay.
func (d *direction) outlet(width, delayFrames int, signal func(*batch) []float32) *queue {
	batches := len(d.free) + 3
	q := newQueue((delayFrames+batches*d.batchFrames)*width, (d.leadFrames-delayFrames)*width)
	d.outlets = append(d.outlets, outlet{q, signal})
	return q
}

// lineOutlet returns a queue of the line as it is received.
func (d *direction) lineOutlet() *queue {
	return d.outlet(d.last().lanes, d.delayFrames, d.last().signal)
}

// leakFrom couples the line that arrives at this direction's sending terminal into it.
func (d *direction) leakFrom(opposite *direction) {
	d.leak = opposite.lineOutlet()
	for _, b := range append(slices.Clip(d.free), d.filling) {
		b.leak = dsp.Floats(d.first().lanes * d.batchFrames)
	}
}

// sending returns the place of the circuit's samples in the batch that is being filled, from a time on.
func (d *direction) sending(frame int64) []float32 { return d.filling.channels[0][frame-d.submitted:] }

// submit sends that batch on its way, up to a time.
func (d *direction) submit(end int64) error {
	b := d.filling
	b.frame, b.frames = d.submitted, int(end-d.submitted)
	for i, f := range d.feeds {
		if err := f.read(b.feeds[i][:f.width*b.frames], b.frame, d.delayFrames); err != nil {
			return err
		}
	}
	if d.leak != nil && b.frame >= 0 {
		d.leak.pop(b.leak[:d.first().lanes*b.frames])
	}
	if len(d.free) == 0 {
		d.collect()
	}
	d.pipeline.Submit(b)
	d.inFlight++
	d.submitted = end
	d.takeFreeBatch()
	return nil
}

func (d *direction) takeFreeBatch() {
	d.filling, d.free = d.free[len(d.free)-1], d.free[:len(d.free)-1]
	for _, samples := range d.filling.channels {
		clear(samples)
	}
}

// receive returns the circuit's next samples at the far end.
func (d *direction) receive(dst []float32) {
	for d.received.length < len(dst) {
		d.collect()
	}
	d.received.pop(dst)
}

func (d *direction) collect() {
	b := d.pipeline.Collect()
	for _, o := range d.outlets {
		o.queue.push(o.signal(b))
	}
	for _, alarm := range b.alarms {
		d.onAlarm(alarm)
	}
	b.alarms, b.changes = b.alarms[:0], b.changes[:0]
	d.inFlight--
	d.free = append(d.free, b)
}
