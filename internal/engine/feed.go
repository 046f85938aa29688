package engine

import (
	"errors"
	"io"

	"github.com/longlines-fdm/longlines/internal/files/keys"
	"github.com/longlines-fdm/longlines/level"
)

// A feed reads a recording, or the signal of a band, some frames at a time.
type feed struct {
	// blame says in an error where the scenario has the feed.
	blame func(error) error

	source Source // nil once it has ended
	gain   float32
	width  int // samples in a frame
	// lookAheadFrames is how long before they are sent its samples are needed.
	lookAheadFrames int
	// A talker at the near end is beside the receiving terminal, so the route must not delay them.
	isAtNearEnd bool
}

// blameTable returns a function that makes an error name one table of a list in the scenario.
func blameTable(list string, index int) func(error) error {
	return func(err error) error { return keys.InTable(list, index, err) }
}

// A system is one of the two that a talker may be on.
type system int

const (
	ownSystem system = iota
	secondSystem
)

// openTalkers adds a feed for each talker who speaks one way on one system, and returns their inputs
// for that system's sender.
func (d *direction) openTalkers(c *Config, on system, way Way) ([]talkerInput, error) {
	wantsSecond := on == secondSystem
	var inputs []talkerInput
	for i, talker := range c.Talkers {
		if talker.OnSecondSystem != wantsSecond || talker.Way != way {
			continue
		}
		source, err := talker.Open()
		if err != nil {
			return nil, keys.InTable("talker", i, err)
		}

		feedIndex := d.addFeed(&feed{
			blame:       blameTable("talker", i),
			source:      source,
			gain:        float32(level.Gain(talker.GainDB)),
			width:       1,
			isAtNearEnd: way != d.way,
		})
		inputs = append(inputs, talkerInput{number: talker.Channel, signal: feedSignal(feedIndex)})
	}
	return inputs, nil
}

// read fills dst with the samples for a batch that begins at a frame, in a direction whose queues have a
// delay. They are silent before time zero and after the source's end. Batches must come in order.
func (f *feed) read(dst []float32, frame int64, delayFrames int) error {
	frame += int64(f.lookAheadFrames)
	if f.isAtNearEnd {
		frame += int64(delayFrames) // which the queues will take back
	}
	firstSample := frame * int64(f.width)
	beforeTimeZero := min(max(-firstSample, 0), int64(len(dst)))

	clear(dst)
	if err := f.readFull(dst[beforeTimeZero:]); err != nil {
		return f.blame(err)
	}
	if err := CheckSamples(dst, "it", firstSample); err != nil {
		return f.blame(err)
	}

	if f.gain != 1 {
		for i := range dst {
			dst[i] *= f.gain
		}
	}
	return nil
}

// readFull reads from the source until dst is full or the source ends.
func (f *feed) readFull(dst []float32) error {
	for len(dst) > 0 && f.source != nil {
		n, err := f.source.Read(dst)
		switch {
		case errors.Is(err, io.EOF):
			f.source = nil
		case err != nil:
			return err
		case n == 0:
			return io.ErrNoProgress
		}
		dst = dst[n:]
		clear(dst) // a source may have written beyond the samples that it counts
	}
	return nil
}
