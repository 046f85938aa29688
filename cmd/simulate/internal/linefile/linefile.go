// Package linefile streams recordings through a lone terminal: voices into a line signal,
// and a line signal back into voices. The terminal's delay is not removed.
package linefile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/files/audio"
)

const chunkFrames = 32

// A Voice is a recording at 8 kHz, and the number of the channel that carries it.
type Voice struct {
	Channel int
	*audio.Reader
}

// A Sender puts voices on a line.
type Sender struct {
	mux    *group.Multiplexer
	voices []Voice
	tail   int64 // frames
}

// NewSender accepts any voices. Those on one channel add.
func NewSender(t group.Terminal, voices []Voice) (*Sender, error) {
	mux, err := group.NewMultiplexer(t)
	if err != nil {
		return nil, err
	}
	tail, err := tailFrames(t, t.Send)
	return &Sender{mux, voices, tail}, err
}

// RateHz returns the rate of the line.
func (s *Sender) RateHz() int { return s.mux.RateHz() }

// Run writes the line for a number of frames or, if that is zero, until the voices have left
// the filters. It returns the frames written, and stops early without an error if the context ends.
func (s *Sender) Run(ctx context.Context, dst longlines.Sink, frames int64, progress func(frames int)) (int64, error) {
	lanes := s.mux.Lanes()
	line, lanesIn, samples := dsp.Floats(lanes*chunkFrames), dsp.Floats(lanes*chunkFrames), make([]float32, chunkFrames)
	var done, inputEnd int64
	for ctx.Err() == nil {
		clear(lanesIn)
		for _, v := range s.voices {
			n, err := read(samples, v.Reader)
			if err != nil {
				return done, err
			}
			for f, sample := range samples[:n] {
				lanesIn[f*lanes+s.mux.Lane(v.Channel)] += sample
				inputEnd = max(inputEnd, done+int64(f)+1)
			}
		}
		n := int(min(chunkFrames, cmp.Or(frames, inputEnd+s.tail)-done))
		if n <= 0 {
			break
		}
		s.mux.Process(line[:n*lanes], lanesIn[:n*lanes])
		if err := dst.Write(line[:n*lanes]); err != nil {
			return done, err
		}
		done += int64(n)
		progress(n)
	}
	return done, nil
}

// A Receiver takes some channels off a recording of a line.
type Receiver struct {
	demux    *group.Demultiplexer
	line     *audio.Reader
	channels []group.Channel
	tail     int64 // frames
}

// NewReceiver accepts a recording, real or complex, of any part of the line that holds the channels.
func NewReceiver(t group.Terminal, line *audio.Reader, channels []group.Channel) (*Receiver, error) {
	var numbers []int
	heldFromHz, heldToHz := line.Band()
	voiceLowHz, voiceHighHz := t.Plan.VoiceBand()
	lowHz, highHz := math.Inf(1), 0.0
	for _, c := range channels {
		near, far := c.CarrierHz+float64(c.Sideband)*voiceLowHz, c.CarrierHz+float64(c.Sideband)*voiceHighHz
		fromHz, toHz := min(near, far), max(near, far)
		if fromHz < heldFromHz || toHz > heldToHz {
			return nil, fmt.Errorf("%s, at %d samples a second, holds the line from %.1f to %.1f kHz, but channel %d of %s lies from %.1f to %.1f kHz: choose another channel, or record that band",
				line.Name(), line.RateHz(), max(0, heldFromHz)/1000, heldToHz/1000, c.Number, t.Plan.Name(), fromHz/1000, toHz/1000)
		}
		numbers, lowHz, highHz = append(numbers, c.Number), min(lowHz, fromHz), max(highHz, toHz)
	}
	demux, err := group.NewDemultiplexer(t, numbers...)
	if err != nil {
		return nil, err
	}
	tail, err := tailFrames(t, t.Receive)
	if err != nil {
		return nil, err
	}
	line, err = line.Tune(demux.RateHz(), lowHz, highHz)
	return &Receiver{demux, line, channels, tail}, err
}

// Run writes each channel to the sink in its place. It returns the frames written, and stops
// early without an error if the context ends.
func (r *Receiver) Run(ctx context.Context, dst []longlines.Sink, progress func(frames int)) (int64, error) {
	lanes := r.demux.Lanes()
	line, lanesOut, samples := dsp.Floats(lanes*chunkFrames), dsp.Floats(lanes*chunkFrames), make([]float32, chunkFrames)
	var done, inputEnd int64
	for ctx.Err() == nil {
		got, err := read(line, r.line)
		if err != nil {
			return done, err
		}
		clear(line[got:])
		inputEnd += int64((got + lanes - 1) / lanes)
		n := int(min(chunkFrames, inputEnd+r.tail-done))
		if n <= 0 {
			break
		}
		r.demux.Process(lanesOut, line)
		for i, c := range r.channels {
			for f := range n {
				samples[f] = lanesOut[f*lanes+r.demux.Lane(c.Number)]
			}
			if err := dst[i].Write(samples[:n]); err != nil {
				return done, err
			}
		}
		done += int64(n)
		progress(n)
	}
	return done, nil
}

// read fills dst unless the recording ends, which is no error.
func read(dst []float32, r *audio.Reader) (int, error) {
	n, err := r.Read(dst)
	if err == nil && n < len(dst) {
		_, err = r.Read(dst[n:]) // for the reason
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return n, err
}
