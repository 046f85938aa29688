package sip

import "time"

// maxQueuedPackets is how many of a caller's packets may wait for the next step: about 2.5 s of them. It
// is a design value.
const maxQueuedPackets = 128

// A caller is a telephone as the line sees it: it says and hears one step of sound at a time.
type caller struct {
	// packets and keyReports hold those that have arrived since the last step.
	packets    chan packet
	keyReports chan keyReport
	// send sends one step of sound to the telephone.
	send func(samples []float32)

	// What follows belongs to the goroutine that runs the line.
	playout playoutBuffer
	keypad  keypad
	// converter is nil if the line keeps this caller's time.
	converter *rateConverter
}

// An outgoingPacket is a step of sound for a caller.
type outgoingPacket struct {
	to      *caller
	samples [stepFrames]float32
	// waitFrames is how long after its step was due it is to be sent.
	waitFrames int
}

func newCaller(send func(samples []float32)) *caller {
	return &caller{
		packets:    make(chan packet, maxQueuedPackets),
		keyReports: make(chan keyReport, maxQueuedPackets),
		send:       send,
	}
}

// enqueue passes on a packet from the telephone. It drops the packet if the line is far behind.
func (c *caller) enqueue(p packet) {
	select {
	case c.packets <- p:
	default:
	}
}

// enqueueKey does the same with a report from its keypad.
func (c *caller) enqueueKey(report keyReport) {
	select {
	case c.keyReports <- report:
	default:
	}
}

// readSpeech takes in what has been queued, and fills speech with what the caller says, or keys, in the
// step that is due at the given time.
func (c *caller) readSpeech(speech []float32, due time.Time) {
	for range len(c.packets) {
		c.playout.add(<-c.packets, due)
	}
	for range len(c.keyReports) {
		c.keypad.add(<-c.keyReports)
	}
	if c.converter == nil {
		c.playout.read(speech)
	} else {
		c.converter.read(speech, &c.playout)
	}
	c.keypad.overlay(speech)
}

// convertRate has the caller's sound resampled from now on.
func (c *caller) convertRate(filter interpolationFilter) {
	c.converter = newRateConverter(filter)
	c.playout.isResampled = true
}

// appendPackets appends what the caller is to be sent, given the step that it hears.
func (c *caller) appendPackets(packets []outgoingPacket, heard []float32) []outgoingPacket {
	if c.converter == nil {
		return append(packets, outgoingPacket{to: c, samples: [stepFrames]float32(heard)})
	}
	return c.converter.appendPackets(packets, c, heard)
}
