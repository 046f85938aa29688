package sip

import (
	"time"

	"github.com/longlines-fdm/longlines/channel"
)

const (
	frameTime  = time.Second / channel.RateHz
	stepFrames = 160
	stepTime   = stepFrames * frameTime
	// jitterTime is how long the promptest packets wait, and so how much later others may be.
	jitterTime = 40 * time.Millisecond
	// slipTime is the error at which a buffer slips. It passes half a step, so that no slip undoes the last.
	slipTime = 15 * time.Millisecond
)

// BufferingMs is the time from the start of a caller's packet until the line's answer to it is sent.
const BufferingMs = float64((stepTime + jitterTime) / time.Millisecond)

// A packet is sound from a caller.
type packet struct {
	source, timestamp uint32 // as in RTP
	samples           []float32
	arrival           time.Time
}

// A playout is a jitter buffer of fixed delay. It files each sample under its timestamp, so
// packets may be of any size, and come twice or out of order.
type playout struct {
	slots [1 << 13]struct {
		timestamp uint32
		sample    float32
	}
	started      bool
	source, next uint32
	concealer    concealer

	measured  bool
	mostEarly time.Duration // of the packets since the last review
}

// add takes a packet, given when the next step is due.
func (p *playout) add(in packet, due time.Time) {
	early := func() time.Duration {
		return due.Sub(in.arrival) + time.Duration(int32(in.timestamp-p.next))*frameTime - jitterTime
	}
	if !p.started || in.source != p.source {
		p.started, p.source, p.next, p.measured = true, in.source, in.timestamp, false
		p.slip(early())
	}
	if !p.measured || early() > p.mostEarly {
		p.measured, p.mostEarly = true, early()
	}
	for i, x := range in.samples {
		timestamp := in.timestamp + uint32(i)
		slot := &p.slots[timestamp%uint32(len(p.slots))]
		slot.timestamp, slot.sample = timestamp, x
	}
}

// slip skips or repeats the whole steps nearest to a time, and returns what is left of it.
func (p *playout) slip(early time.Duration) time.Duration {
	whole := early.Round(stepTime)
	p.next += uint32(whole / frameTime)
	p.concealer.interrupt()
	return early - whole
}

// review slips if it must, and returns how far the caller's clock is still ahead of the line's.
func (p *playout) review() time.Duration {
	if !p.measured {
		return 0
	}
	p.measured = false
	if p.mostEarly.Abs() > slipTime {
		return p.slip(p.mostEarly)
	}
	return p.mostEarly
}

func (p *playout) read(dst []float32) {
	for i := range dst {
		slot := p.slots[p.next%uint32(len(p.slots))]
		dst[i] = p.concealer.next(slot.sample, slot.timestamp == p.next)
		p.next++
	}
}
