package audio

import "io"

// A layout describes samples of a fixed size.
type layout struct {
	encoding
	rateHz, channels int
}

func (l layout) frameBytes() int { return l.channels * l.bytes }

// isGuess is the function isGuess for a size of such samples.
func (l layout) isGuess(size int64) bool {
	return isGuess(size, float64(l.rateHz)*float64(l.frameBytes()), l.frameBytes())
}

// A pcmStream decodes such samples.
type pcmStream struct {
	layout
	data    *extent
	raw     []byte
	held    int // bytes of an incomplete frame at the start of raw
	samples []float64
}

func openPCM(in *input, l layout, data *extent) (stream, error) {
	if err := checkShape(float64(l.rateHz), l.channels); err != nil {
		return stream{}, err
	}
	frameBytes := int64(l.frameBytes())
	block := blockBytes / l.frameBytes()
	p := &pcmStream{layout: l, data: data, raw: make([]byte, block*l.frameBytes()), samples: make([]float64, block*l.channels)}
	s := stream{rateHz: l.rateHz, channels: l.channels, frames: unknown, next: p.next}
	if data.bytes != unknown {
		s.frames = data.bytes / frameBytes
		// One byte over may be padding, which next will see.
		if data.short || !data.exact && data.bytes%frameBytes > 1 {
			// The run may be over before the file is, so say it now.
			in.warnFlaw(cutShort, s.frames, l.rateHz)
		}
	}
	return s, nil
}

// next waits for one frame only, so that a live pipe is not held up.
func (p *pcmStream) next() ([]float64, error) {
	frameBytes := p.frameBytes()
	n, err := io.ReadAtLeast(p.data, p.raw[p.held:], frameBytes-p.held)
	n += p.held
	// RIFF pads an odd size with one zero.
	switch ragged := n > 1 || n == 1 && p.raw[0] != 0; {
	case ended(err) && (p.data.short || ragged && !p.data.exact):
		return nil, cutShort
	case ended(err):
		return nil, io.EOF
	case err != nil:
		return nil, err
	}
	frames := n / frameBytes
	samples := p.samples[:frames*p.channels]
	p.decode(samples, p.raw)
	p.held = copy(p.raw, p.raw[frames*frameBytes:n])
	return samples, nil
}
