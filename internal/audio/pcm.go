package audio

import "io"

// A layout describes samples of a fixed size.
type layout struct {
	encoding
	rateHz, channels int
}

// A pcmStream decodes such samples.
type pcmStream struct {
	layout
	in      *input
	left    int64 // frames, or unknown
	ending  error // what follows the last of them
	raw     []byte
	held    int // bytes of an incomplete frame at the start of raw
	samples []float64
}

// openPCM reads the next dataBytes, or to the end if that is unknown.
func openPCM(in *input, l layout, dataBytes int64) (stream, error) {
	if err := checkShape(float64(l.rateHz), l.channels); err != nil {
		return stream{}, err
	}
	frameBytes := l.channels * l.bytes
	block := blockBytes / frameBytes
	p := &pcmStream{layout: l, in: in, left: unknown, ending: io.EOF, raw: make([]byte, block*frameBytes), samples: make([]float64, block*l.channels)}
	if held := max(0, in.size-in.offset()); in.size != unknown && (dataBytes == unknown || dataBytes > held) {
		if dataBytes != unknown || held%int64(frameBytes) != 0 && !endsInPadding(in, held%int64(frameBytes)) {
			p.ending = cutShort
			// The run may be over before the file is, so say it now.
			in.warnFlaw(cutShort, held/int64(frameBytes), l.rateHz)
		}
		dataBytes = held
	}
	if dataBytes != unknown {
		p.left = dataBytes / int64(frameBytes)
	}
	return stream{rateHz: l.rateHz, channels: l.channels, frames: p.left, next: p.next}, nil
}

// endsInPadding reports whether the bytes left over in a file are the one zero that RIFF requires.
func endsInPadding(in *input, over int64) bool {
	var last [1]byte
	_, err := in.file.ReadAt(last[:], in.size-1)
	return over == 1 && in.size%2 == 0 && err == nil && last[0] == 0
}

// next waits for one frame only, so that a live pipe is not held up.
func (p *pcmStream) next() ([]float64, error) {
	frameBytes, room := p.channels*p.bytes, p.raw
	if p.left == 0 {
		return nil, p.ending
	} else if p.left != unknown {
		room = room[:min(int64(len(room)/frameBytes), p.left)*int64(frameBytes)]
	}
	n, err := io.ReadAtLeast(p.in, room[p.held:], frameBytes-p.held)
	n += p.held
	switch {
	case ended(err) && (p.left != unknown || n > 1 || n == 1 && p.raw[0] != 0):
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
	if p.left != unknown {
		p.left -= int64(frames)
	}
	return samples, nil
}
