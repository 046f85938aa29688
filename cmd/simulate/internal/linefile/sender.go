package linefile

import (
	"context"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/files/audio"
)

// A Voice is a recording at 8 kHz, and the number of the channel that carries it.
type Voice struct {
	Channel int
	*audio.Reader
}

// A Sender puts voices on a line.
type Sender struct {
	mux        *group.Multiplexer
	voices     []Voice
	tailFrames int64 // how long the filters take to empty
}

// NewSender accepts any voices. Those on one channel add.
func NewSender(terminal group.Terminal, voices []Voice) (*Sender, error) {
	mux, err := group.NewMultiplexer(terminal)
	if err != nil {
		return nil, err
	}
	tail, err := tailFrames(terminal, terminal.Send)
	if err != nil {
		return nil, err
	}
	return &Sender{mux: mux, voices: voices, tailFrames: tail}, nil
}

// RateHz returns the rate of the line.
func (s *Sender) RateHz() int {
	return s.mux.RateHz()
}

// Run writes the line for a number of frames or, if that is zero, until the voices have left
// the filters. It returns the frames written, and stops early without an error if the context ends.
func (s *Sender) Run(ctx context.Context, dst longlines.Sink, frames int64, progress func(frames int)) (int64, error) {
	lanes := s.mux.Lanes() // which is also the number of line samples in a frame
	line := dsp.Floats(lanes * chunkFrames)
	voiceFrames := dsp.Floats(lanes * chunkFrames)
	scratch := make([]float32, chunkFrames)

	var done int64
	var inputFrames int64 // the length of the longest voice, as far as it has been read
	for ctx.Err() == nil {
		framesRead, err := s.readVoices(voiceFrames, scratch)
		if err != nil {
			return done, err
		}
		inputFrames += int64(framesRead)

		end := frames
		if frames == 0 {
			end = inputFrames + s.tailFrames
		}
		n := int(min(chunkFrames, end-done))
		if n <= 0 {
			break
		}

		s.mux.Process(line[:n*lanes], voiceFrames[:n*lanes])
		if err := dst.Write(line[:n*lanes]); err != nil {
			return done, err
		}
		done += int64(n)
		progress(n)
	}
	return done, nil
}

// readVoices puts the next chunk of each voice in its channel's lane of dst, and silence in the
// other lanes. It returns the most frames that any voice had. Scratch holds a chunk of one voice.
func (s *Sender) readVoices(dst, scratch []float32) (frames int, err error) {
	clear(dst)
	lanes := s.mux.Lanes()
	for _, voice := range s.voices {
		n, err := readFull(scratch, voice.Reader)
		if err != nil {
			return 0, err
		}
		lane := s.mux.Lane(voice.Channel)
		for frame, sample := range scratch[:n] {
			dst[frame*lanes+lane] += sample
		}
		frames = max(frames, n)
	}
	return frames, nil
}
