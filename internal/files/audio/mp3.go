package audio

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"

	mp3 "github.com/hajimehoshi/go-mp3"
)

// An mpegHeader is the four bytes that begin a frame of MPEG audio (ISO/IEC 11172-3, 13818-3).
type mpegHeader uint32

// parseMPEG returns a header, if b begins with one that states its bit rate.
func parseMPEG(b []byte) (mpegHeader, bool) {
	if len(b) < 4 {
		return 0, false
	}
	h := mpegHeader(binary.BigEndian.Uint32(b))
	return h, h>>21 == 0x7ff && h>>19&3 != 1 && h.layer() >= 2 && h.layer() <= 3 && h>>12&15 != 0 && h>>12&15 != 15 && h>>10&3 != 3
}

func (h mpegHeader) layer() int  { return 4 - int(h>>17&3) }
func (h mpegHeader) mpeg1() bool { return h>>19&3 == 3 }
func (h mpegHeader) rateHz() int {
	return [4]int{44100, 48000, 32000}[h>>10&3] >> [4]int{2, 0, 1, 0}[h>>19&3]
}

// intensity reports whether a frame of layer III is in joint stereo of that kind.
func (h mpegHeader) intensity() bool { return h>>6&3 == 1 && h>>4&1 == 1 }

func (h mpegHeader) sameStream(other mpegHeader) bool {
	return h.layer() == other.layer() && h.rateHz() == other.rateHz()
}

func (h mpegHeader) samples() int {
	if h.layer() == 3 && !h.mpeg1() {
		return 576
	}
	return 1152
}

func (h mpegHeader) frameBytes() int {
	kbps := [16]int{0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160}
	if h.mpeg1() && h.layer() == 3 {
		kbps = [16]int{0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320}
	} else if h.mpeg1() {
		kbps = [16]int{0, 32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384}
	}
	return h.samples()*125*kbps[h>>12&15]/h.rateHz() + int(h>>9&1)
}

// sideInfo returns where the side information lies in a frame of layer III.
func (h mpegHeader) sideInfo() (from, to int) {
	from = 6 - 2*int(h>>16&1) // after any checksum
	switch mono := h>>6&3 == 3; {
	case h.mpeg1() && !mono:
		return from, from + 32
	case !h.mpeg1() && mono:
		return from, from + 9
	}
	return from, from + 17
}

// startsMPEG reports whether a run of frames begins here. One header could be chance.
func startsMPEG(head func(n int) []byte) bool {
	const run = 4
	first, _ := parseMPEG(head(4))
	for at, i := 0, 0; i < run; i++ {
		b := head(at + 4)
		if len(b) < at+4 {
			return i > 1
		}
		h, ok := parseMPEG(b[at:])
		if !ok || !h.sameStream(first) {
			return i > 1 && matches(b[at:], "TAG")
		}
		at += h.frameBytes()
	}
	return true
}

// repeatsWithinFrame reports whether the first header comes again too soon, as it does if it
// is really the start of a steady tone.
func repeatsWithinFrame(head func(n int) []byte) bool {
	h, _ := parseMPEG(head(4))
	frame := head(h.frameBytes())
	return bytes.Contains(frame[4:], frame[:4])
}

// findMPEG moves to a run of frames, if one begins soon. A file may be cut from a stream.
func findMPEG(in *input) bool {
	const soon = 4096
	for at := range len(in.head(soon)) {
		if startsMPEG(func(n int) []byte { return in.head(at + n)[at:] }) {
			return in.skip(int64(at)) == nil
		}
	}
	return false
}

// An mp3Stream finds the frames itself and gives the library one at a time, so that tags and
// damage never reach it.
type mp3Stream struct {
	in        *input
	first     mpegHeader
	frame     bytes.Buffer
	decoder   *mp3.Decoder
	reservoir int // the bytes of earlier frames that the decoder holds
	pcm       []byte
	samples   []float64
	delivered int64                     // frames
	converted func() ([]float64, error) // once ffmpeg has taken over

	// position counts samples from the start of the sound, after the encoder's delay. Those
	// from length to padded are the encoder's filling.
	position, length, padded int64
}

func openMP3(in *input) (stream, error) {
	h, _ := parseMPEG(in.head(4))
	if h.layer() != 3 {
		return stream{}, foreign{"MP2", "mp3"}
	}
	// The library lacks MPEG-2.5, and mistakes the length of some frames at 22.05 kHz.
	if h.rateHz() < 16000 || h.rateHz() == 22050 {
		return stream{}, foreign{fmt.Sprintf("MP3 at %d Hz", h.rateHz()), "mp3"}
	}
	m := &mp3Stream{in: in, first: h, length: unknown, padded: unknown, pcm: make([]byte, 4*h.samples()), samples: make([]float64, 2*h.samples())}
	if m.readInfo(in.head(h.frameBytes())) {
		_ = in.skip(int64(h.frameBytes())) // next meets the end.
	}
	return stream{rateHz: h.rateHz(), channels: 2, frames: m.length, next: m.next, mayReplay: in.file == nil}, nil
}

// readInfo reports whether a frame holds the encoder's notes in place of sound.
func (m *mp3Stream) readInfo(frame []byte) bool {
	from, to := m.first.sideInfo()
	notes := make([]byte, 160)
	copy(notes, frame[min(len(frame), 4+to-from):])
	if !matches(notes, "Xing") && !matches(notes, "Info") {
		return len(frame) > 36 && matches(frame[36:], "VBRI")
	}
	flags, frames := int(notes[7]), int64(binary.BigEndian.Uint32(notes[8:]))
	var padding int64
	if lame := notes[8+4*(flags&1)+4*(flags>>1&1)+100*(flags>>2&1)+4*(flags>>3&1):]; matches(lame, "LAME") || matches(lame, "Lav") {
		const decoderDelay = 529
		both := int64(binary.BigEndian.Uint32(lame[20:]))
		m.position, padding = -(both>>12&0xfff + decoderDelay), max(0, both&0xfff-decoderDelay)
	}
	if padded := frames*int64(m.first.samples()) + m.position; flags&1 != 0 && padded > padding {
		m.length, m.padded = padded-padding, padded
	}
	return true
}

func (m *mp3Stream) next() ([]float64, error) {
	if m.converted != nil {
		return m.converted()
	}
	h, err := m.findFrame()
	if err != nil {
		return nil, err
	}
	if h.intensity() {
		return nil, m.handOver()
	}
	m.frame.Reset()
	if _, err := io.CopyN(&m.frame, m.in, int64(h.frameBytes())); err != nil {
		return nil, cutShort
	}
	if shielded(func() error { return m.decodeFrame(h) }) != nil {
		m.in.warnf("%s: parts of it are left silent", damaged)
		m.decoder, m.reservoir = nil, 0
		clear(m.pcm)
	}
	samples := m.samples[:0]
	for pcm := m.pcm; len(pcm) > 0; pcm = pcm[4:] { // The library makes stereo of mono.
		if m.position >= 0 && (m.position < m.length || m.position >= m.padded) {
			samples = append(samples, float64(int16(binary.LittleEndian.Uint16(pcm)))/(1<<15), float64(int16(binary.LittleEndian.Uint16(pcm[2:])))/(1<<15))
		}
		m.position++
	}
	m.delivered += int64(len(samples) / 2)
	return samples, nil
}

// handOver has ffmpeg decode the file afresh, and drops what has been delivered. The library
// gets intensity stereo wrong, and any frame may be the first to use it.
func (m *mp3Stream) handOver() error {
	s, err := foreign{"MP3 in intensity stereo", "mp3"}.open(m.in)
	if err != nil {
		return err
	} else if s.channels != 2 || s.rateHz != m.first.rateHz() {
		return reshaped
	}
	m.in.source.forget()
	repeated := 2 * m.delivered
	m.converted = func() ([]float64, error) {
		samples, err := s.next()
		n := min(repeated, int64(len(samples)))
		repeated -= n
		return samples[n:], err
	}
	return nil
}

// findFrame passes over tags and damage.
func (m *mp3Stream) findFrame() (mpegHeader, error) {
	for lost := false; ; lost = true {
		skipID3(m.in)
		head := m.in.head(4)
		h, ok := parseMPEG(head)
		switch {
		case len(head) == 0 && m.position < m.length:
			return 0, cutShort
		case len(head) == 0:
			return 0, io.EOF
		case ok && !lost && h.sameStream(m.first):
			return h, nil
		case ok && startsMPEG(m.in.head):
			if !h.sameStream(m.first) {
				return 0, reshaped
			}
			m.in.warnf("%s: parts of it are left out", damaged)
			m.decoder, m.reservoir = nil, 0
			return h, nil
		}
		_, _ = m.in.Discard(1) // It was just seen.
	}
}

func (m *mp3Stream) decodeFrame(h mpegHeader) (err error) {
	from, to := h.sideInfo()
	side, shift := m.frame.Bytes()[from:to], 8
	if h.mpeg1() {
		shift = 7
	}
	// A frame's data begin in earlier frames. Where those are missing it must be silent.
	borrowed := int(binary.BigEndian.Uint16(side) >> shift)
	if borrowed > m.reservoir {
		borrowed = m.reservoir
		clear(side)
		binary.BigEndian.PutUint16(side, uint16(borrowed<<shift))
	}
	m.reservoir = borrowed + h.frameBytes() - to
	if m.decoder == nil {
		if m.decoder, err = mp3.NewDecoder(&m.frame); err != nil {
			return err
		}
	}
	_, err = io.ReadFull(m.decoder, m.pcm)
	return err
}
