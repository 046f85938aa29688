package sip

import (
	"time"

	"github.com/longlines-fdm/longlines/channel"
)

const (
	// frameTime is the time of one sample: 125 µs.
	frameTime = time.Second / channel.RateHz
	// stepFrames is what the line simulates at a time, and sends as a packet: 20 ms, the default of
	// RFC 3551.
	stepFrames = 160
	stepTime   = stepFrames * frameTime

	// playoutDelay is how long the promptest packets wait, and so how much later others may be.
	playoutDelay = 40 * time.Millisecond
	// slipThreshold is the error at which a buffer slips. It is more than half a step, so that no slip
	// undoes the last.
	slipThreshold = 15 * time.Millisecond
	// resampledSlipThreshold is the same where a rate converter takes up the error. Only a stall leaves one so large.
	resampledSlipThreshold = 20 * time.Millisecond
	// maxEarliness is the greatest lead that is put down to the network, and not to a jump of the timestamps.
	maxEarliness = 2 * stepTime
	// maxMissingTime is how long packets may all miss the buffer before their timestamps are taken to have
	// jumped. It is longer than the burst that follows a stall of the network.
	maxMissingTime = 30 * time.Millisecond

	// playoutSlots is the capacity of a buffer in samples: about a second. It is a power of two, so
	// that the slots stay in order when a position wraps round.
	playoutSlots = 1 << 13
)

// BufferingMs is the time from the start of a caller's packet until the line's answer to it is sent.
const BufferingMs = float64((stepTime + playoutDelay) / time.Millisecond)

// framesIn returns the number of samples in a time.
func framesIn(t time.Duration) int { return int(t / frameTime) }

// A packet is sound from a caller.
type packet struct {
	// source is RTP's synchronisation source. sequence counts its packets, and timestamp its samples.
	source    uint32
	sequence  uint16
	timestamp uint32
	// marker says that the packet begins a talkspurt.
	marker  bool
	samples []float32
	arrival time.Time
}

// A playoutSlot holds a sample with its position, which tells it from one left over from an earlier lap.
type playoutSlot struct {
	position uint32
	sample   float32
}

// A playoutBuffer is a jitter buffer of fixed delay. It is a ring that files each sample under its
// position, which is its timestamp plus an offset. So packets may be of any size, and come twice or out of
// order. When the timestamps jump, as they do when a PBX changes what it relays, the offset takes up the
// jump, and what is already in the buffer is still played.
//
// It also compares the caller's clock with the line's. A packet's lead is how much longer than
// playoutDelay it will wait. The network only ever delays a packet, so the greatest lead over some
// time is that of the clock itself.
type playoutBuffer struct {
	slots     [playoutSlots]playoutSlot
	concealer concealer
	// nextPosition is that of the next sample to be played.
	nextPosition uint32
	// isResampled says that a rate converter reads the buffer, so that packets need not begin with a step.
	isResampled bool

	// started says that a packet has come, and newest is the last in sequence of those that were filed.
	started bool
	newest  packet
	offset  uint32
	// missingSince is when the packets began to miss the buffer, or zero if the latest did not.
	missingSince time.Time

	// maxLead is the greatest of the packets since the clock was last checked, if haveLead says that
	// there were any.
	haveLead bool
	maxLead  time.Duration
}

// add takes a packet, given when the next step is due.
func (b *playoutBuffer) add(p packet, due time.Time) {
	jumped := b.hasJumped(p, due)
	if jumped {
		b.resynchronise(p, due)
	}

	lead := b.leadOf(p, due)
	if fitsBuffer(lead) {
		b.missingSince = time.Time{}
		if !b.haveLead || lead > b.maxLead {
			b.haveLead = true
			b.maxLead = lead
		}
	} else if b.missingSince.IsZero() {
		b.missingSince = p.arrival
	}

	if jumped || b.followsNewest(p) {
		b.newest = p
	}
	b.file(p)
}

// fitsBuffer reports whether a packet with a lead is neither too late to be played, nor too early to be true.
func fitsBuffer(lead time.Duration) bool { return lead >= -playoutDelay && lead <= maxEarliness }

// followsNewest reports whether a packet was sent after all that have been filed.
func (b *playoutBuffer) followsNewest(p packet) bool {
	return int16(p.sequence-b.newest.sequence) > 0 // signed, since sequence numbers wrap round
}

// endOfNewest returns the timestamp that a packet has if it continues the newest.
func (b *playoutBuffer) endOfNewest() uint32 {
	return b.newest.timestamp + uint32(len(b.newest.samples))
}

// hasJumped reports whether a packet's timestamp is on a different scale from those before it.
func (b *playoutBuffer) hasJumped(p packet, due time.Time) bool {
	if !b.started || p.source != b.newest.source {
		return true // Each source has timestamps of its own.
	}

	lead := b.leadOf(p, due)
	if b.followsNewest(p) {
		wentBack := int32(p.timestamp-b.endOfNewest()) < 0
		leaptOn := lead > maxEarliness
		stoodStill := p.marker && lead < -playoutDelay // during the silence before this talkspurt
		if wentBack || leaptOn || stoodStill {
			return true
		}
	}

	// Any other packet that misses the buffer may only have been delayed, so wait to see if the next do too.
	return !fitsBuffer(lead) && !b.missingSince.IsZero() && p.arrival.Sub(b.missingSince) > maxMissingTime
}

// resynchronise sets the offset so that a packet continues the newest. If it would then miss the buffer, it
// is moved until it waits about playoutDelay.
func (b *playoutBuffer) resynchronise(p packet, due time.Time) {
	b.offset += b.endOfNewest() - p.timestamp
	if lead := b.leadOf(p, due); !b.started || !fitsBuffer(lead) {
		b.offset -= uint32(framesIn(b.roundMove(lead)))
		b.haveLead = false
	}
	b.started = true
}

// file puts into the ring those of a packet's samples that are still to be played, and within its reach.
func (b *playoutBuffer) file(p packet) {
	for i, sample := range p.samples {
		position := p.timestamp + b.offset + uint32(i)
		if position-b.nextPosition < playoutSlots {
			b.slots[position%playoutSlots] = playoutSlot{position: position, sample: sample}
		}
	}
}

// leadOf returns how much longer than playoutDelay a packet will have waited when it is played, given
// when the next step is due.
func (b *playoutBuffer) leadOf(p packet, due time.Time) time.Duration {
	framesAhead := int32(p.timestamp + b.offset - b.nextPosition) // signed, since positions wrap round
	wait := due.Sub(p.arrival) + time.Duration(framesAhead)*frameTime
	return wait - playoutDelay
}

// roundMove returns the time nearest to a lead by which the buffer can move: whole steps, or whole samples if it is
// resampled.
func (b *playoutBuffer) roundMove(lead time.Duration) time.Duration {
	if b.isResampled {
		return lead.Round(frameTime)
	}
	return lead.Round(stepTime)
}

// slip takes up as much of a lead as it can: it skips that much sound, or repeats it if the
// lead is negative. It returns the lead that is left.
func (b *playoutBuffer) slip(lead time.Duration) time.Duration {
	slipped := b.roundMove(lead)
	b.nextPosition += uint32(framesIn(slipped))
	b.concealer.interrupt()
	return lead - slipped
}

// checkClock slips if the caller's clock has drifted too far from the line's, and returns how far it
// is still ahead. It returns 0 if no packet has come since the last check.
func (b *playoutBuffer) checkClock() time.Duration {
	if !b.haveLead {
		return 0
	}
	b.haveLead = false
	threshold := slipThreshold
	if b.isResampled {
		threshold = resampledSlipThreshold
	}
	if b.maxLead.Abs() > threshold {
		return b.slip(b.maxLead)
	}
	return b.maxLead
}

// read fills dst with the next samples.
func (b *playoutBuffer) read(dst []float32) {
	for i := range dst {
		dst[i] = b.next()
	}
}

// next returns the next sample, or conceals it if it has not come.
func (b *playoutBuffer) next() float32 {
	slot := b.slots[b.nextPosition%playoutSlots]
	received := slot.position == b.nextPosition
	b.nextPosition++
	return b.concealer.next(slot.sample, received)
}
