package console

import (
	"context"
	"encoding/binary"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/coder/websocket"

	"github.com/longlines-fdm/longlines/cmd/simulate/internal/live"
)

// A binary message is a serial number and then samples.
const (
	serialBytes = 4 // a uint32
	sampleBytes = 4 // a float32
)

// These are design values.
const (
	// maxSpeed is how much faster than real time a page may play, for its clock to be fast.
	maxSpeed = 1.1
	// maxBurst is how far behind a page may fall, and still catch up at full speed.
	maxBurst = 2 * time.Second
)

// A soundStream joins a page's sound, at one sample rate, to its engine.
type soundStream struct {
	rateHz    int
	converter *live.Converter

	// These are working space.
	input  []float32
	stereo []float32
	reply  []byte
}

// A soundJob is a page's new sample rate or, if that is zero, a binary message with a chunk of its input.
type soundJob struct {
	rateHz  int
	message []byte
}

// playSound does the queued jobs in order, until the context ends or one fails.
func (c *session) playSound(ctx context.Context) error {
	for ctx.Err() == nil {
		var err error
		select {
		case <-ctx.Done():
		case job := <-c.soundJobs:
			if job.rateHz != 0 {
				err = c.startSound(ctx, job.rateHz)
			} else {
				err = c.answerSound(ctx, job.message)
			}
		}
		if err != nil {
			return err
		}
	}
	return ctx.Err()
}

// startSound begins a stream at the page's sample rate, and tells the page the delay of its conversion.
func (c *session) startSound(ctx context.Context, rateHz int) error {
	converter, err := live.NewConverter(c.engine, rateHz)
	if err != nil {
		return err
	}
	c.sound = &soundStream{rateHz: rateHz, converter: converter}

	delayMs := converter.DelayMs()
	return c.send(ctx, update{ConverterMs: &delayMs})
}

// answerSound answers a binary message, which has a chunk of the page's input, with the sound for it.
func (c *session) answerSound(ctx context.Context, message []byte) error {
	payloadBytes := len(message) - serialBytes
	if c.sound == nil || payloadBytes < sampleBytes || payloadBytes%sampleBytes != 0 {
		return errors.New("a block of sound is a serial number and float32 samples, and comes after rate_hz")
	}
	c.throttle.wait(payloadBytes/sampleBytes, c.sound.rateHz)
	if c.beforeSound != nil {
		c.beforeSound()
	}

	reply, err := c.sound.process(message)
	if err != nil {
		return err
	}
	return c.conn.Write(ctx, websocket.MessageBinary, reply)
}

// process plays the samples of a well-formed binary message into the engine, and returns the reply:
// the same serial number, and the sound for both ears. The reply lasts until the next call.
func (s *soundStream) process(message []byte) ([]byte, error) {
	s.input = s.input[:0]
	for encoded := range slices.Chunk(message[serialBytes:], sampleBytes) {
		s.input = append(s.input, math.Float32frombits(binary.LittleEndian.Uint32(encoded)))
	}

	stereoSamples := 2 * len(s.input)
	s.stereo = slices.Grow(s.stereo[:0], stereoSamples)[:stereoSamples]
	if err := s.converter.Process(s.stereo, s.input); err != nil {
		return nil, err
	}

	s.reply = append(s.reply[:0], message[:serialBytes]...)
	for _, sample := range s.stereo {
		s.reply = binary.LittleEndian.AppendUint32(s.reply, math.Float32bits(sample))
	}
	return s.reply, nil
}

// A throttle holds a page to little more than real time, so that none can take the whole machine.
// It is a token bucket, kept as the time at which the sound so far will have been paid for.
type throttle struct{ paidUntil time.Time }

// wait sleeps until the page may have so many more samples at a rate.
func (t *throttle) wait(samples, rateHz int) {
	earliest := time.Now().Add(-maxBurst)
	if t.paidUntil.Before(earliest) {
		t.paidUntil = earliest
	}

	costS := float64(samples) / float64(rateHz) / maxSpeed
	t.paidUntil = t.paidUntil.Add(time.Duration(costS * float64(time.Second)))
	time.Sleep(time.Until(t.paidUntil))
}
