package engine

import (
	"fmt"
	"slices"
)

// PacketSamples is the number of samples that a Canceller takes at once: 10 ms.
const PacketSamples = 80

// A Canceller is the user's own, as package longlines describes it.
type Canceller interface {
	Cancel(send, received []float32) error
	Close() error
}

// A CancellerOpener returns a fresh Canceller.
type CancellerOpener func() (Canceller, error)

// A packetCanceller gathers samples into packets for a Canceller, and so delays what is sent by a packet.
// It does that even while it is disabled, so that the delay never changes.
type packetCanceller struct {
	canceller Canceller // nil until it has been opened
	enabled   bool

	// Up to filled, send and received hold the packet that is being gathered. Beyond that, send still
	// holds the canceller's answer to the packet before.
	send, received [PacketSamples]float32
	filled         int
}

// process takes in samples of both directions, and replaces those of send with the cancelled ones of a
// packet earlier.
func (p *packetCanceller) process(send, received []float32) error {
	for i := range send {
		send[i], p.send[p.filled] = p.send[p.filled], send[i]
		p.received[p.filled] = received[i]
		p.filled++
		if p.filled < PacketSamples {
			continue
		}

		p.filled = 0
		if err := p.cancelPacket(); err != nil {
			return err
		}
	}
	return nil
}

// cancelPacket hands a full packet to the canceller, if that is enabled, and checks its answer.
func (p *packetCanceller) cancelPacket() error {
	if !p.enabled {
		return nil
	}
	if err := p.canceller.Cancel(p.send[:], p.received[:]); err != nil {
		return err
	}
	if i := slices.IndexFunc(p.send[:], isOutOfRange); i >= 0 {
		return fmt.Errorf("the canceller has answered with a sample of %g: full scale is 1, and the limit %d",
			p.send[i], maxSampleMagnitude)
	}
	return nil
}
