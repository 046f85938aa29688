package command

import (
	"fmt"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
)

// pipeTaps gathers the points that pipe adds to each frame of its answer.
type pipeTaps struct {
	names   []string // in the order of the frame
	buffers map[string]*sampleBuffer
	frames  []float32 // scratch
}

// A sampleBuffer holds what a tap has given since the last answer.
type sampleBuffer struct{ samples []float32 }

func (b *sampleBuffer) Write(samples []float32) error {
	b.samples = append(b.samples, samples...)
	return nil
}

func newPipeTaps(typed []string) *pipeTaps {
	return &pipeTaps{names: tapNames(typed), buffers: map[string]*sampleBuffer{}}
}

// open is the simulator's OpenTap. It refuses a signal that has more than one sample in a frame.
func (p *pipeTaps) open(name string, rateHz int) (longlines.Sink, error) {
	if rateHz != channel.RateHz {
		return nil, fmt.Errorf(`tap %q has %d samples a second, and a frame holds only voice signals: `+
			`tap a channel, or record it with "call --tap"`, name, rateHz)
	}
	p.buffers[name] = &sampleBuffer{}
	return p.buffers[name], nil
}

// extend returns the frames that so many parties have just heard, each followed by a sample of every tap. The result
// is valid until the next call.
func (p *pipeTaps) extend(heard []float32, parties int) []float32 {
	p.frames = p.frames[:0]
	for frame := range len(heard) / parties {
		p.frames = append(p.frames, heard[frame*parties:][:parties]...)
		for _, name := range p.names {
			p.frames = append(p.frames, p.buffers[name].samples[frame])
		}
	}
	for _, buffer := range p.buffers {
		buffer.samples = buffer.samples[:0]
	}
	return p.frames
}
