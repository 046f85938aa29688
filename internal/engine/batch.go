package engine

import (
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/internal/signal/sources"
)

// A batch is some frames on their way through a direction. Whichever stage has it owns it.
type batch struct {
	frame   int64 // the time of its first frame, as sent
	frames  int
	changes []*Settings // made just before that frame, in order

	// channels holds frames of the channels that are followed from link to link, with the calls in the first
	// lanes. Each link takes them as they are sent, and overwrites them as they are received.
	channels []float32
	width    int // the lanes in those frames
	// sources has room for those of the first call, if they are traced.
	sources sources.Signals
	// feeds holds what each of the direction's feeds has read.
	feeds [][]float32
	// line is the line signal of the link that has the batch, and before that its frames of voice.
	line []float32
	// leak is the opposite direction's line, for go-to-return crosstalk. It is nil without that.
	leak []float32
	// sentBlocks holds the blocks that are tapped as they are sent.
	sentBlocks [][]float32

	alarms []Alarm // raised on the way
}

// newBatch returns an empty batch with room for every signal of the direction, but for the leak.
func (d *direction) newBatch() *batch {
	b := &batch{
		channels: make([]float32, len(d.followed)*d.batchFrames),
		width:    len(d.followed),
		line:     dsp.Floats(d.maxLanes() * d.batchFrames),
	}
	if d.isTraced {
		b.sources.Voice = dsp.Floats(sources.Lanes * d.batchFrames)
		b.sources.Sidebands = make([]sources.Sidebands, d.batchFrames)
	}
	for _, f := range d.feeds {
		b.feeds = append(b.feeds, make([]float32, f.width*d.batchFrames))
	}
	for _, block := range d.firstLink().sentBlocks {
		b.sentBlocks = append(b.sentBlocks, dsp.Floats(block.mux.Lanes()*d.batchFrames))
	}
	return b
}

// followedFrames returns the batch's frames of the followed channels.
func (b *batch) followedFrames() []float32 { return b.channels[:b.width*b.frames] }

// A batchSignal selects the samples of one signal from any batch.
type batchSignal func(*batch) []float32

// followedSignal selects a channel by its lane in batch.channels. The samples are valid until its next use.
func followedSignal(lane int) batchSignal {
	samples := make([]float32, maxBatchFrames)
	return func(b *batch) []float32 {
		readLane(samples[:b.frames], b.channels[lane:], b.width)
		return samples[:b.frames]
	}
}

// feedSignal selects a feed at the voice rate by its index in batch.feeds.
func feedSignal(i int) batchSignal {
	return func(b *batch) []float32 { return b.feeds[i][:b.frames] }
}
