package sip

import "time"

// maxQueuedPackets is how many of a caller's packets may wait for the next step: about 2.5 s of them. It
// is a design value.
const maxQueuedPackets = 128

// A caller is a telephone as a circuit sees it: it says and hears one step of sound at a time.
type caller struct {
	// packets and keyReports hold those that have arrived since the last step.
	packets    chan packet
	keyReports chan keyReport
	// send sends one step of sound to the telephone.
	send func(samples []float32)

	// playout and keypad belong to the goroutine that runs the circuit.
	playout playoutBuffer
	keypad  keypad
}

func newCaller(send func(samples []float32)) *caller {
	return &caller{
		packets:    make(chan packet, maxQueuedPackets),
		keyReports: make(chan keyReport, maxQueuedPackets),
		send:       send,
	}
}

// enqueue passes on a packet from the telephone. It drops the packet if the circuit is far behind.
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
	c.playout.read(speech)
	c.keypad.overlay(speech)
}
