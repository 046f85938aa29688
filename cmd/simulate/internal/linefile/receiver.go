package linefile

import (
	"context"
	"fmt"
	"math"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/files/audio"
)

// A Receiver takes some channels off a recording of a line.
type Receiver struct {
	demux      *group.Demultiplexer
	line       *audio.Reader // real, and at the demultiplexer's rate
	channels   []group.Channel
	tailFrames int64 // how long the filters take to empty
}

// NewReceiver accepts a recording, real or complex, of any part of the line that holds the channels.
func NewReceiver(terminal group.Terminal, recording *audio.Reader, channels []group.Channel) (*Receiver, error) {
	var numbers []int
	wantedLowHz, wantedHighHz := math.Inf(1), 0.0
	for _, c := range channels {
		if err := checkRecorded(recording, terminal.Plan, c); err != nil {
			return nil, err
		}
		lowHz, highHz := lineBand(terminal.Plan, c)
		wantedLowHz = min(wantedLowHz, lowHz)
		wantedHighHz = max(wantedHighHz, highHz)
		numbers = append(numbers, c.Number)
	}

	demux, err := group.NewDemultiplexer(terminal, numbers...)
	if err != nil {
		return nil, err
	}
	tail, err := tailFrames(terminal, terminal.Receive)
	if err != nil {
		return nil, err
	}
	line, err := recording.Tune(demux.RateHz(), wantedLowHz, wantedHighHz)
	if err != nil {
		return nil, err
	}
	return &Receiver{demux: demux, line: line, channels: channels, tailFrames: tail}, nil
}

// lineBand returns the frequencies that a channel's voice band takes up on the line.
func lineBand(plan *group.Plan, c group.Channel) (lowHz, highHz float64) {
	voiceLowHz, voiceHighHz := plan.VoiceBand()
	sign := float64(c.Sideband) // +1 for the upper sideband, and -1 for the lower
	nearEdgeHz := c.CarrierHz + sign*voiceLowHz
	farEdgeHz := c.CarrierHz + sign*voiceHighHz
	return min(nearEdgeHz, farEdgeHz), max(nearEdgeHz, farEdgeHz)
}

// checkRecorded returns an error unless the whole of a channel lies in the band of a recording.
func checkRecorded(recording *audio.Reader, plan *group.Plan, c group.Channel) error {
	recordedLowHz, recordedHighHz := recording.Band()
	lowHz, highHz := lineBand(plan, c)
	if lowHz < recordedLowHz || highHz > recordedHighHz {
		return fmt.Errorf("%s, at %d samples a second, holds the line from %.1f to %.1f kHz, "+
			"but channel %d of %s lies from %.1f to %.1f kHz: choose another channel, or record that band",
			recording.Name(), recording.RateHz(), max(0, recordedLowHz)/1000, recordedHighHz/1000,
			c.Number, plan.Name(), lowHz/1000, highHz/1000)
	}
	return nil
}

// Run writes each channel to the sink of the same index, until the recording has left the filters.
// It returns the frames written, and stops early without an error if the context ends.
func (r *Receiver) Run(ctx context.Context, dst []longlines.Sink, progress func(frames int)) (int64, error) {
	lanes := r.demux.Lanes() // which is also the number of line samples in a frame
	line := dsp.Floats(lanes * chunkFrames)
	voiceFrames := dsp.Floats(lanes * chunkFrames)
	scratch := make([]float32, chunkFrames)

	var done int64
	var inputFrames int64 // the length of the recording, as far as it has been read
	for ctx.Err() == nil {
		samplesRead, err := readFull(line, r.line)
		if err != nil {
			return done, err
		}
		clear(line[samplesRead:])
		framesRead := (samplesRead + lanes - 1) / lanes // a part of a frame counts as a whole one
		inputFrames += int64(framesRead)

		end := inputFrames + r.tailFrames
		n := int(min(chunkFrames, end-done))
		if n <= 0 {
			break
		}

		r.demux.Process(voiceFrames, line)
		if err := r.writeChannels(dst, voiceFrames, scratch[:n]); err != nil {
			return done, err
		}
		done += int64(n)
		progress(n)
	}
	return done, nil
}

// writeChannels writes each wanted channel's lane of voiceFrames to its sink. It takes as many
// frames as scratch is long.
func (r *Receiver) writeChannels(dst []longlines.Sink, voiceFrames, scratch []float32) error {
	lanes := r.demux.Lanes()
	for i, c := range r.channels {
		lane := r.demux.Lane(c.Number)
		for frame := range scratch {
			scratch[frame] = voiceFrames[frame*lanes+lane]
		}
		if err := dst[i].Write(scratch); err != nil {
			return err
		}
	}
	return nil
}
