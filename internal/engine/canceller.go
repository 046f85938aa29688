package engine

import (
	"fmt"
	"slices"

	"github.com/longlines-fdm/longlines/line"
)

// CancellerBlock is the number of samples that a Canceller takes at once.
const CancellerBlock = 80

// A Canceller is the user's own, as package longlines describes it.
type Canceller interface {
	Cancel(send, received []float32) error
	Close() error
}

// A CancellerOpener returns a fresh one.
type CancellerOpener func() (Canceller, error)

// A blockCanceller gathers samples for a Canceller, and so delays them by a block. It does that
// even while it is switched out, so that the delay never changes.
type blockCanceller struct {
	Canceller
	on             bool
	send, received [CancellerBlock]float32 // send has the last answer beyond filled
	filled         int
}

func (b *blockCanceller) open(opener CancellerOpener) error {
	c, err := opener()
	if err == nil {
		b.Canceller = c
	}
	return err
}

func (b *blockCanceller) process(send, received []float32) error {
	for i := range send {
		send[i], b.send[b.filled], b.received[b.filled] = b.send[b.filled], send[i], received[i]
		if b.filled = (b.filled + 1) % CancellerBlock; b.filled > 0 || !b.on {
			continue
		}
		if err := b.Cancel(b.send[:], b.received[:]); err != nil {
			return err
		}
		if at := slices.IndexFunc(b.send[:], isWild); at >= 0 {
			return fmt.Errorf("the canceller has answered with a sample of %g: full scale is 1, and the limit %d", b.send[at], loudest)
		}
	}
	return nil
}

// AddsBlock reports whether the route is too short to hide the block of the user's canceller at
// the end that sends one way.
func (c *Config) AddsBlock(way Way) bool {
	if c.OpenCanceller[way] == nil {
		return false
	}
	var lineFrames int
	for _, l := range c.Links {
		if way == BA {
			l = l.reversed()
		}
		if built, err := line.New(line.Config{Model: c.Model, Plan: l.Plan, Sections: l.Sections}, c.Start.Line); err == nil {
			lineFrames += built.LatencyFrames()
		}
	}
	_, hidden := c.queuedFrames(way, lineFrames)
	return !hidden
}
