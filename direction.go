package longlines

import (
	"math"
	"slices"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/pipeline"
)

// A block is some frames on their way through a direction. Whichever stage has it owns it.
type block struct {
	frame int64     // the time of its first frame, as sent
	set   *settings // nil unless they have changed
	// channels holds the channels that are followed from link to link, the circuit first.
	channels [][]float32
	feeds    [][]float32 // the talkers
	line     []float32
	leak     []float32   // the opposite direction's line, for go-to-return crosstalk
	nodes    [][]float32 // the tapped blocks
	alarms   []Alarm
}

// A direction is one way of transmission. Its stages run ahead of the clock, on other
// goroutines; what they produce waits in queues for the cable's delay to pass.
type direction struct {
	way      Direction
	links    []*link
	followed []int // the channel numbers of block.channels
	feeds    []*feed
	onAlarm  func(Alarm)

	// delayFrames is the part of the route's delay that the queues supply.
	delayFrames int
	// leadFrames is how long before time zero the direction starts.
	leadFrames  int
	blockFrames int

	pipeline  *pipeline.Pipeline[*block]
	filling   *block
	free      []*block
	inFlight  int
	submitted int64 // the time of the filling block
	pending   *settings

	received *queue
	leak     *queue // nil without go-to-return crosstalk
	outlets  []outlet
}

// An outlet queues one signal of every block that is collected.
type outlet struct {
	queue  *queue
	signal func(*block) []float32
}

func newDirection(b *blueprint, way Direction, points []tapPoint, options Options) (*direction, error) {
	d := &direction{way: way, followed: []int{b.circuit}, onAlarm: options.OnAlarm, pending: b.start}
	for i, t := range b.Talkers {
		if t.Direction == way && t.System == ownSystem {
			d.follow(b.talkers[i])
		}
	}
	for _, p := range points {
		if p.channel > 0 && way == AB {
			d.follow(p.channel)
		}
	}
	delayMs := b.Route.ExtraDelayMs
	for i := range b.links {
		l, err := newLink(b, d, i, points, options)
		if err != nil {
			return nil, err
		}
		d.links = append(d.links, l)
		delayMs += l.DelayMs()
		d.delayFrames -= l.line.LatencyFrames()
	}
	d.delayFrames = max(d.delayFrames+int(math.Round(delayMs*channel.RateHz/1000)), 1)
	return d, nil
}

func (d *direction) follow(number int) {
	if !slices.Contains(d.followed, number) {
		d.followed = append(d.followed, number)
	}
}

func (d *direction) first() *link { return d.links[0] }
func (d *direction) last() *link  { return d.links[len(d.links)-1] }

// work is a rough count of the line samples that a frame passes through.
func (d *direction) work() (samples int) {
	for _, l := range d.links {
		samples += l.work()
	}
	return samples
}

// start makes the blocks, and gives the stages to a crew of so many threads.
func (d *direction) start(blockFrames int, crew *pipeline.Crew, threads int) {
	var stages []func(*block)
	var widest int
	for _, l := range d.links {
		stages = append(stages, l.send, l.carry, l.receive)
		widest = max(widest, l.lanes)
		l.allocate(blockFrames)
	}
	depth := 1
	if threads > 1 {
		depth = min(d.delayFrames/blockFrames, min(threads, len(stages))+2)
	}
	d.pipeline = pipeline.New(crew, stages, depth)

	signals := func(count int) [][]float32 {
		all := make([][]float32, count)
		for i := range all {
			all[i] = make([]float32, blockFrames)
		}
		return all
	}
	for range depth + 1 {
		b := &block{channels: signals(len(d.followed)), feeds: signals(len(d.feeds)), line: dsp.Floats(widest * blockFrames)}
		for _, n := range d.first().nodes {
			b.nodes = append(b.nodes, dsp.Floats(n.Lanes()*blockFrames))
		}
		d.free = append(d.free, b)
	}
	d.blockFrames = blockFrames
	d.leadFrames = (group.SettleFrames + d.delayFrames + maxBlockFrames - 1) / maxBlockFrames * maxBlockFrames
	d.submitted = -int64(d.leadFrames)
	d.takeFreeBlock()
	d.received = d.outlet(1, d.delayFrames, func(b *block) []float32 { return b.channels[0] })
}

// outlet returns a queue of a signal that has width samples a frame, held back by a delay.
func (d *direction) outlet(width, delayFrames int, signal func(*block) []float32) *queue {
	blocks := len(d.free) + 3
	q := newQueue((delayFrames+blocks*d.blockFrames)*width, (d.leadFrames-delayFrames)*width)
	d.outlets = append(d.outlets, outlet{q, signal})
	return q
}

// lineOutlet returns a queue of the line as it is received.
func (d *direction) lineOutlet() *queue {
	lanes := d.last().lanes
	return d.outlet(lanes, d.delayFrames, func(b *block) []float32 { return b.line[:lanes*d.blockFrames] })
}

// leakFrom couples the line that arrives at this direction's sending terminal into it.
func (d *direction) leakFrom(opposite *direction) {
	d.leak = opposite.lineOutlet()
	for _, b := range append(slices.Clip(d.free), d.filling) {
		b.leak = dsp.Floats(d.first().lanes * d.blockFrames)
	}
}

// sending returns the circuit's samples in the block that is being filled.
func (d *direction) sending() []float32 { return d.filling.channels[0] }

// submit sends the filled block on its way.
func (d *direction) submit() error {
	b := d.filling
	b.frame, b.set, d.pending = d.submitted, d.pending, nil
	for i, f := range d.feeds {
		if err := f.read(b.feeds[i], b.frame, d.delayFrames); err != nil {
			return err
		}
	}
	if d.leak != nil && b.frame >= 0 {
		d.leak.pop(b.leak)
	}
	if len(d.free) == 0 {
		d.collect()
	}
	d.pipeline.Submit(b)
	d.inFlight++
	d.submitted += int64(d.blockFrames)
	d.takeFreeBlock()
	return nil
}

func (d *direction) takeFreeBlock() {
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
		if d.onAlarm != nil {
			d.onAlarm(alarm)
		}
	}
	b.alarms = b.alarms[:0]
	d.inFlight--
	d.free = append(d.free, b)
}

func (d *direction) drain() {
	for d.inFlight > 0 {
		d.collect()
	}
}
