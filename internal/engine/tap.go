package engine

import (
	"slices"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/engine/filters"
)

// A tap holds a signal until the clock has reached it, then writes it.
type tap struct {
	queue *queue
	width int // samples in a frame
	sink  Sink
	// written is the index of the next sample to write, where sample 0 is at time zero.
	written int64
}

// attachTaps attaches some points at the terminals, and then those of the branches.
func (e *Engine) attachTaps(points []tapPoint, options Options) error {
	for _, point := range points {
		if err := e.attachTap(e.directions[point.way], point, options); err != nil {
			return err
		}
	}
	for _, b := range e.branches {
		for _, point := range b.points {
			if err := e.attachTap(b.direction, point, options); err != nil {
				return err
			}
		}
	}
	return nil
}

// attachTap opens a sink for a point of a direction, and connects it to its signal.
func (e *Engine) attachTap(d *direction, point tapPoint, options Options) error {
	if point.kind == receivedBandTap {
		return e.attachBandTap(d, point, options)
	}
	return e.attachQueuedTap(d, point, options)
}

// attachQueuedTap connects a sink to a signal that the engine already has, which need only be queued.
func (e *Engine) attachQueuedTap(d *direction, point tapPoint, options Options) error {
	q, width := e.queueSignal(d, point)
	sink, err := options.OpenTap(point.name, width*channel.RateHz)
	if err != nil {
		return err
	}
	e.taps = append(e.taps, &tap{queue: q, width: width, sink: sink})
	return nil
}

// queueSignal returns a new queue of the signal at a point, and the number of its samples in a frame.
// The point is of any kind but receivedBandTap.
func (e *Engine) queueSignal(d *direction, point tapPoint) (q *queue, width int) {
	switch point.kind {
	case sentBlockTap:
		blocks := d.firstLink().sentBlocks
		i := slices.IndexFunc(blocks, func(block *sentBlock) bool { return block.name == point.name })
		width = blocks[i].mux.Lanes()
		return d.addOutlet(width, 0, blocks[i].signal), width
	case channelTap:
		i := slices.Index(d.followed, point.channel)
		return d.addOutlet(1, d.delayFrames, followedSignal(i)), 1
	case lineTap:
		return d.addLineOutlet(), d.lastLink().lanes
	}

	p := e.parties
	t := partyTap{signal: &p.frames.Send, lane: partyIndex(0, point.way), queue: newQueue(maxBatchFrames, 0)}
	switch point.kind {
	case receivePointTap:
		t.signal = &p.frames.Received
	case hybridTap:
		p.keepHybridSignal()
		t.signal = &p.frames.Hybrid
	}
	p.taps = append(p.taps, t)
	return t.queue, 1
}

// attachBandTap connects a sink to a band that is cut from the received line.
func (e *Engine) attachBandTap(d *direction, point tapPoint, options Options) error {
	band := point.band
	receiver, err := e.bandReceiverFor(d, band.overlapSave)
	if err != nil {
		return err
	}
	sink, err := options.OpenTap(point.name, band.Lanes*channel.RateHz)
	if err != nil {
		return err
	}
	response := d.lastLink().filters().BlockResponse(band.Node, filters.Receive)
	return receiver.addBand(band, response, sink)
}

// bandReceiverFor returns a direction's receiver for bands with segments of one size. The first such
// band makes it, as the sink of a tap on the line.
func (e *Engine) bandReceiverFor(d *direction, size overlapSave) (*bandReceiver, error) {
	for _, receiver := range d.bandReceivers {
		if receiver.overlapSave == size {
			return receiver, nil
		}
	}

	// The first segment begins an overlap before time zero.
	last := d.lastLink()
	line := d.addOutlet(last.lanes, d.delayFrames+size.overlapFrames, last.lineSignal)
	receiver, err := newBandReceiver(size, last.lanes, line)
	if err != nil {
		return nil, err
	}
	d.bandReceivers = append(d.bandReceivers, receiver)
	e.taps = append(e.taps, &tap{
		queue:   line,
		width:   last.lanes,
		sink:    receiver,
		written: -int64(size.overlapFrames * last.lanes),
	})
	return receiver, nil
}

// deliverTaps writes each tap up to the present time, as far as its queue reaches. An error ends the run.
func (e *Engine) deliverTaps() {
	for _, t := range e.taps {
		for e.err == nil {
			due := e.frame*int64(t.width) - t.written
			samples := t.queue.take(int(due))
			if len(samples) == 0 {
				break
			}
			t.written += int64(len(samples))
			e.Fail(t.sink.Write(samples))
		}
	}
}

// finishTaps writes the rest of every tap, once no batch is in flight.
func (e *Engine) finishTaps() {
	e.deliverTaps()
	for _, d := range e.allDirections() {
		for _, receiver := range d.bandReceivers {
			if e.err != nil {
				return
			}
			e.Fail(receiver.finish(e.frame))
		}
	}
}

// A sentBlock builds one block of the hierarchy in its own basic band, for a tap, from the same voice
// signals as the line. The line's own multiplexer collapses the hierarchy, and never has that signal.
type sentBlock struct {
	name  string
	index int // in batch.sentBlocks
	mux   *group.Multiplexer
	voice []float32 // the frames that go into mux

	lineLanes []int // for each of its channels, the lane in the line's frames
	lineWidth int   // the number of lanes in those frames
}

// newSentBlocks returns a sentBlock for each point that needs one, on a link with a layout and filters.
func newSentBlocks(
	points []tapPoint, lineLayout *group.Layout, equipment channel.Equipment, linkFilters *filters.LinkFilters,
) ([]*sentBlock, error) {
	var blocks []*sentBlock
	for _, point := range points {
		if point.kind != sentBlockTap {
			continue
		}
		mux, err := group.NewMultiplexer(group.Terminal{
			Plan:      point.blockPlan,
			Equipment: equipment,
			Send:      linkFilters.SendBlock(point.blockPlan),
		})
		if err != nil {
			return nil, err
		}

		block := &sentBlock{name: point.name, index: len(blocks), mux: mux, lineWidth: lineLayout.Lanes()}
		for _, number := range point.blockChannels {
			block.lineLanes = append(block.lineLanes, lineLayout.Lane(number))
		}
		blocks = append(blocks, block)
	}
	return blocks, nil
}

// allocate makes room for batches of a length.
func (s *sentBlock) allocate(batchFrames int) {
	s.voice = dsp.Floats(s.mux.Lanes() * batchFrames)
}

// signal returns the part of a batch that holds the block.
func (s *sentBlock) signal(b *batch) []float32 {
	return b.sentBlocks[s.index][:s.mux.Lanes()*b.frames]
}

// process copies the block's channels from the frames that went into the line's multiplexer, and
// modulates them into a batch.
func (s *sentBlock) process(b *batch, lineVoice []float32) {
	for _, settings := range b.changes {
		s.mux.SetFaults(settings.Terminal)
	}

	width := s.mux.Lanes()
	for i, lineLane := range s.lineLanes {
		lane := s.mux.Lane(i + 1)
		for frame := range b.frames {
			s.voice[frame*width+lane] = lineVoice[frame*s.lineWidth+lineLane]
		}
	}
	s.mux.Process(s.signal(b), s.voice[:width*b.frames])
}
