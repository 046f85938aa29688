package sip

import (
	"time"

	"github.com/longlines-fdm/longlines/channel"
)

const (
	// frameTime is the time of one sample: 125 µs.
	frameTime = time.Second / channel.RateHz
	// stepFrames is what the circuit simulates at a time, and sends as a packet: 20 ms, the default of
	// RFC 3551.
	stepFrames = 160
	stepTime   = stepFrames * frameTime

	// playoutDelay is how long the promptest packets wait, and so how much later others may be.
	playoutDelay = 40 * time.Millisecond
	// slipThreshold is the error at which a buffer slips. It is more than half a step, so that no slip
	// undoes the last.
	slipThreshold = 15 * time.Millisecond

	// playoutSlots is the capacity of a buffer in samples: about a second. It is a power of two, so
	// that the slots stay in order when a timestamp wraps round.
	playoutSlots = 1 << 13
)

// BufferingMs is the time from the start of a caller's packet until the circuit's answer to it is sent.
const BufferingMs = float64((stepTime + playoutDelay) / time.Millisecond)

// A packet is sound from a caller.
type packet struct {
	// source is RTP's synchronisation source, and timestamp its count of the first sample.
	source    uint32
	timestamp uint32
	samples   []float32
	arrival   time.Time
}

// A playoutSlot holds a sample with its timestamp, which tells it from one left over from an earlier lap.
type playoutSlot struct {
	timestamp uint32
	sample    float32
}

// A playoutBuffer is a jitter buffer of fixed delay. It is a ring that files each sample under its
// timestamp, so packets may be of any size, and come twice or out of order.
//
// It also compares the caller's clock with the circuit's. A packet's lead is how much longer than
// playoutDelay it will wait. The network only ever delays a packet, so the greatest lead over some
// time is that of the clock itself.
type playoutBuffer struct {
	slots     [playoutSlots]playoutSlot
	concealer concealer

	// started says that a packet has come, and source is that of the latest.
	started bool
	source  uint32
	// nextTimestamp is that of the next sample to be played.
	nextTimestamp uint32

	// maxLead is the greatest of the packets since the clock was last checked, if haveLead says that
	// there were any.
	haveLead bool
	maxLead  time.Duration
}

// add takes a packet, given when the next step is due.
func (b *playoutBuffer) add(p packet, due time.Time) {
	// Each source has timestamps of its own. Start so that its first packet waits about playoutDelay.
	if !b.started || p.source != b.source {
		b.started = true
		b.source = p.source
		b.nextTimestamp = p.timestamp
		b.haveLead = false
		b.slip(b.leadOf(p, due))
	}

	lead := b.leadOf(p, due)
	if !b.haveLead || lead > b.maxLead {
		b.haveLead = true
		b.maxLead = lead
	}

	for i, sample := range p.samples {
		timestamp := p.timestamp + uint32(i)
		b.slots[timestamp%playoutSlots] = playoutSlot{timestamp: timestamp, sample: sample}
	}
}

// leadOf returns how much longer than playoutDelay a packet will have waited when it is played, given
// when the next step is due.
func (b *playoutBuffer) leadOf(p packet, due time.Time) time.Duration {
	framesAhead := int32(p.timestamp - b.nextTimestamp) // signed, since timestamps wrap round
	wait := due.Sub(p.arrival) + time.Duration(framesAhead)*frameTime
	return wait - playoutDelay
}

// slip takes up the whole number of steps nearest to a lead: it skips them, or repeats them if the
// lead is negative. It returns the lead that is left.
func (b *playoutBuffer) slip(lead time.Duration) time.Duration {
	slipped := lead.Round(stepTime)
	b.nextTimestamp += uint32(slipped / frameTime)
	b.concealer.interrupt()
	return lead - slipped
}

// checkClock slips if the caller's clock has drifted too far from the circuit's, and returns how far it
// is still ahead. It returns 0 if no packet has come since the last check.
func (b *playoutBuffer) checkClock() time.Duration {
	if !b.haveLead {
		return 0
	}
	b.haveLead = false
	if b.maxLead.Abs() > slipThreshold {
		return b.slip(b.maxLead)
	}
	return b.maxLead
}

// read fills dst with the next samples, and conceals any that have not come.
func (b *playoutBuffer) read(dst []float32) {
	for i := range dst {
		slot := b.slots[b.nextTimestamp%playoutSlots]
		received := slot.timestamp == b.nextTimestamp
		dst[i] = b.concealer.next(slot.sample, received)
		b.nextTimestamp++
	}
}
