package audio

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/jfreymuth/oggvorbis"
)

const (
	oggHeaderBytes = 27
	maxPageBytes   = oggHeaderBytes + 255 + 255*255
	// maxPacketBytes leaves room for a picture among the comments.
	maxPacketBytes = 16 << 20
)

func openOgg(in *input) (stream, error) {
	s, err := openVorbis(in)
	if _, isForeign := errors.AsType[foreign](err); isForeign && in.file != nil && finalPage(in) == nil {
		in.warnf("%s; using what it has", cutShort) // ffmpeg would not say.
	}
	return s, err
}

func openVorbis(in *input) (stream, error) {
	head := in.head(oggHeaderBytes + 1 + 8)
	if len(head) < oggHeaderBytes+1+8 {
		return stream{}, io.EOF
	}
	if packet := head[oggHeaderBytes+1:]; matches(packet, "OpusHead") {
		return stream{}, foreign{"Ogg Opus", "ogg"}
	} else if !matches(packet, "\x01vorbis") {
		return stream{}, foreign{"Ogg that is not plain Vorbis", "ogg"}
	}
	v, start := &vorbisStream{in: in}, in.offset()
	if err := v.startLink(); err != nil {
		if _, isForeign := errors.AsType[foreign](err); isForeign || ended(err) {
			return stream{}, err
		}
		return stream{}, fmt.Errorf("the headers of this Ogg Vorbis file cannot be used: %w", err)
	}
	s := stream{rateHz: v.decoder.SampleRate(), channels: v.decoder.Channels(), frames: unknown, next: v.next}
	if page := finalPage(in); page != nil && binary.LittleEndian.Uint32(page[14:]) == v.pages.serial {
		s.frames = vorbisLength(in, start, int64(binary.LittleEndian.Uint64(page[6:])))
	}
	return s, nil
}

// vorbisLength decodes the start of a file again, to find the position that it counts from.
func vorbisLength(in *input, offset, finalGranule int64) int64 {
	v := &vorbisStream{in: newInput(io.NewSectionReader(in.file, offset, in.size-offset), in.name)}
	v.in.source.forget()
	err := v.startLink()
	for err == nil && v.start == unknown {
		_, err = v.decode()
	}
	switch {
	case v.start != unknown:
		return max(unknown, finalGranule-v.start)
	case v.pages.last: // All its sound is on one page.
		return v.made
	}
	return unknown
}

// finalPage returns the page that ends a file, or nil if that is not known to end its stream.
func finalPage(in *input) []byte {
	if in.file == nil {
		return nil
	}
	tail := make([]byte, min(in.size, maxPageBytes))
	_, err := in.file.ReadAt(tail, in.size-int64(len(tail)))
	page := tail[max(0, bytes.LastIndex(tail, []byte("OggS\x00"))):]
	if err != nil || len(page) < oggHeaderBytes || page[5]&4 == 0 || len(page) < pageBytes(page) {
		return nil
	}
	return page
}

// pageBytes returns the size of a page, from its header and as much as there is of its table.
func pageBytes(page []byte) int {
	size := oggHeaderBytes + int(page[26])
	for _, segment := range page[oggHeaderBytes:min(size, len(page))] {
		size += int(segment)
	}
	return size
}

// A vorbisStream decodes a chain of links, each with its own headers. Most files have one.
type vorbisStream struct {
	in      *input
	pages   *oggPages
	decoder *oggvorbis.Reader
	block   []float32
	samples []float64
	// A link that was cut from a broadcast does not count its samples from zero. Its start is
	// unknown until the first page of sound has been decoded.
	start, made int64
}

func (v *vorbisStream) startLink() error {
	v.pages, v.start, v.made = &oggPages{in: v.in}, unknown, 0
	return shielded(func() (err error) {
		if v.decoder, err = oggvorbis.NewReader(v.pages); err == nil {
			// The library decodes one packet at most for a buffer shorter than the shortest.
			v.block, v.samples = make([]float32, 31*v.decoder.Channels()), make([]float64, 31*v.decoder.Channels())
		}
		return err
	})
}

// decode fills the start of v.block.
func (v *vorbisStream) decode() (n int, err error) {
	granule := v.pages.granule
	err = shielded(func() (err error) {
		n, err = v.decoder.Read(v.block)
		return err
	})
	if v.start == unknown && granule > 0 && v.pages.granule != granule {
		v.start = max(0, granule-v.made)
	}
	channels := int64(v.decoder.Channels())
	frames := int64(n) / channels
	if v.pages.last && v.start > 0 { // The library would leave the filling at its end.
		frames = min(frames, max(0, v.pages.granule-v.start-v.made))
	}
	v.made += frames
	return int(frames * channels), err
}

func (v *vorbisStream) next() ([]float64, error) {
	n, err := v.decode()
	switch {
	case err == nil:
		for i, sample := range v.block[:n] {
			v.samples[i] = float64(sample)
		}
		return v.samples[:n], nil
	case !v.pages.last && ended(err):
		return nil, cutShort
	case !v.pages.last || !ended(err) && v.decoder.Position() < v.pages.granule:
		return nil, damaged
	case !matches(v.in.head(4), "OggS"):
		return nil, io.EOF
	}
	before := v.decoder
	if v.startLink() != nil {
		return nil, damaged
	}
	if v.decoder.SampleRate() != before.SampleRate() || v.decoder.Channels() != before.Channels() {
		return nil, reshaped
	}
	return nil, nil
}

// oggPages passes on the pages of one link, once it has seen that they are safe for the library.
type oggPages struct {
	in      *input
	serial  uint32
	granule int64
	last    bool
	page    []byte // still to be passed on

	packets     int // completed so far
	packetBytes int
	header      []byte // the packet so far, if it is one of the first three
}

func (p *oggPages) Read(dst []byte) (int, error) {
	for len(p.page) == 0 {
		if p.last {
			return 0, io.EOF
		}
		if err := p.readPage(); err != nil {
			return 0, err
		}
	}
	n := copy(dst, p.page)
	p.page = p.page[n:]
	return n, nil
}

func (p *oggPages) readPage() error {
	head := p.in.head(oggHeaderBytes)
	if len(head) < oggHeaderBytes {
		return io.ErrUnexpectedEOF
	} else if !matches(head, "OggS") {
		return damaged
	}
	bodyAt := oggHeaderBytes + int(head[26])
	page, err := p.in.take(pageBytes(p.in.head(bodyAt)))
	if err != nil {
		return err
	}
	if serial := binary.LittleEndian.Uint32(page[14:]); p.packets == 0 && p.packetBytes == 0 {
		p.serial = serial
	} else if serial != p.serial {
		return nil // of another track
	}
	if continued := page[5]&1 != 0; continued && p.packetBytes == 0 && p.packets < 3 {
		return damaged // The library would skip a packet that has been checked, and take the next.
	}
	body := page[bodyAt:]
	for _, segment := range page[oggHeaderBytes:bodyAt] {
		if err := p.addSegment(body[:segment]); err != nil {
			return err
		}
		body = body[segment:]
	}
	p.granule, p.last = int64(binary.LittleEndian.Uint64(page[6:])), page[5]&4 != 0
	if bodyAt > oggHeaderBytes { // The library cannot take an empty page.
		p.page = page
	}
	return nil
}

func (p *oggPages) addSegment(segment []byte) (err error) {
	if p.packetBytes += len(segment); p.packetBytes > maxPacketBytes {
		return fmt.Errorf("a packet is over %d MiB", maxPacketBytes>>20)
	}
	if p.packets < 3 {
		p.header = append(p.header, segment...)
	}
	if len(segment) < 255 {
		if p.packets < 3 {
			err = checkVorbisHeader(p.header, p.packets)
		}
		p.packets, p.packetBytes, p.header = p.packets+1, 0, nil
	}
	return err
}
