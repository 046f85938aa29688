package audio

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
)

// Format tags of the fmt chunk.
const (
	tagPCM        = 1
	tagFloat      = 3
	tagALaw       = 6
	tagMuLaw      = 7
	tagExtensible = 0xfffe
)

const (
	// openSize stands in a 32-bit size that is not known, or is given in the ds64 chunk.
	openSize  = math.MaxUint32
	ds64Bytes = 28
)

// readWAVHeader reads up to the first sample, and returns how many bytes that was.
func readWAVHeader(in *bufio.Reader, name string) (l layout, offset int64, err error) {
	head, _ := in.Peek(12) // A short file is refused below.
	if !matches(head, "R???????WAVE") && !matches(head, "BW64????WAVE") {
		return l, 0, foreignError(name, head)
	}
	var order binary.ByteOrder = binary.LittleEndian
	if matches(head, "RIFX") {
		order = binary.BigEndian
	}
	riffBytes, dataBytes64 := int64(order.Uint32(head[4:])), int64(unknown)
	read := func(n int64) []byte { // It keeps no more than any known chunk needs.
		body := make([]byte, 40)
		kept := min(n, int64(len(body)))
		if err == nil {
			_, err = io.ReadFull(in, body[:kept])
		}
		if err == nil {
			_, err = io.CopyN(io.Discard, in, n-kept)
		}
		offset += n
		return body
	}
	read(12)
	for err == nil {
		chunk := read(8)
		id, size := string(chunk[:4]), int64(order.Uint32(chunk[4:]))
		if err == nil && id == "data" {
			if l.channels == 0 {
				return l, 0, fmt.Errorf("the WAV file has no fmt chunk before its samples; %s", conversion(name))
			}
			l.dataBytes = dataSize(size, dataBytes64, riffBytes+8-offset)
			return l, offset, nil
		}
		body := read(size)
		// Chunks of odd size should be padded with a zero, but some writers forget.
		if pad, _ := in.Peek(1); size%2 == 1 && len(pad) == 1 && pad[0] <= ' ' {
			read(1)
		}
		switch {
		case err != nil:
		case id == "ds64":
			riffBytes, dataBytes64 = int64(order.Uint64(body)), int64(order.Uint64(body[8:]))
		case id == "fmt ":
			if l, err = parseFormatChunk(body, order); err != nil {
				err = fmt.Errorf("%w; %s", err, conversion(name))
			}
		}
	}
	if ended(err) {
		err = errors.New("the WAV file ends before its samples begin: it is cut short or damaged")
	}
	return l, 0, err
}

// dataSize interprets the size of a data chunk, given how much of the RIFF
// chunk remains. A program writing to a pipe cannot know the size, and puts
// zero, the greatest number, or something near 2 GB.
func dataSize(size, size64, remaining int64) int64 {
	if size == openSize {
		if size = size64; size < 0 {
			return unknown
		}
	}
	if lastChunk := remaining <= size+1; lastChunk && (size == 0 || size >= 1<<31-1<<16 && size <= 1<<31) {
		return unknown
	}
	if size == 0 && remaining > 1<<30 {
		return unknown
	}
	return size
}

func parseFormatChunk(body []byte, order binary.ByteOrder) (layout, error) {
	tag, channels, rateHz := order.Uint16(body), int(order.Uint16(body[2:])), order.Uint32(body[4:])
	frameBytes, bits := int(order.Uint16(body[12:])), int(order.Uint16(body[14:]))
	if tag == tagExtensible {
		// The real tag begins a GUID, which big-endian writers swap as 16 bits or as 32.
		tag = order.Uint16(body[24:]) | order.Uint16(body[26:])
	}
	l := layout{rateHz: int(rateHz), channels: channels}
	if channels == 0 || rateHz == 0 || rateHz > maxRateHz {
		return l, fmt.Errorf("the WAV header is damaged: it gives %d channels at %d Hz", channels, rateHz)
	}
	l.bytes, l.bigEndian = max(frameBytes/channels, (bits+7)/8), order == binary.BigEndian
	switch tag {
	case tagPCM:
		if l.bytes == 1 {
			l.kind = unsigned
		}
	case tagFloat:
		l.kind = floating
	case tagALaw:
		l.kind = aLaw
	case tagMuLaw:
		l.kind = muLaw
	default:
		return l, fmt.Errorf("the WAV file is compressed with %s, which is not supported", codecName(tag))
	}
	if !l.supported() || bits == 0 {
		return l, fmt.Errorf("WAV samples of %d bits in %d bytes are not supported", bits, l.bytes)
	}
	return l, nil
}

// wavHeader returns the header of a mono file of so many samples, which may be
// unknown. Its length never varies: a JUNK chunk keeps the place of the ds64
// chunk that the file needs if it outgrows 4 GB (EBU Tech 3306).
func wavHeader(e encoding, rateHz int, samples int64) []byte {
	le := binary.LittleEndian
	chunk := func(dst []byte, id string, size int64) []byte {
		return le.AppendUint32(append(dst, id...), uint32(size))
	}
	tag, formatBytes, factBytes := uint16(tagPCM), int64(16), int64(0)
	if e.kind == floating {
		tag, formatBytes, factBytes = tagFloat, 18, 12
	}
	dataBytes := samples * int64(e.bytes)
	riffBytes := 4 + 8 + ds64Bytes + 8 + formatBytes + factBytes + 8 + dataBytes + dataBytes%2

	form, reserve, sizes := "RIFF", "JUNK", make([]byte, ds64Bytes)
	if riffBytes >= openSize {
		form, reserve = "RF64", "ds64"
		le.PutUint64(sizes, uint64(riffBytes))
		le.PutUint64(sizes[8:], uint64(dataBytes))
		le.PutUint64(sizes[16:], uint64(samples))
	}
	if riffBytes >= openSize || samples == unknown {
		riffBytes, dataBytes, samples = openSize, openSize, openSize
	}

	h := append(chunk(nil, form, riffBytes), "WAVE"...)
	h = append(chunk(h, reserve, ds64Bytes), sizes...)
	h = chunk(h, "fmt ", formatBytes)
	h = le.AppendUint16(h, tag)
	h = le.AppendUint16(h, 1) // channels
	h = le.AppendUint32(h, uint32(rateHz))
	h = le.AppendUint32(h, uint32(rateHz)*uint32(e.bytes))
	h = le.AppendUint16(h, uint16(e.bytes))
	h = le.AppendUint16(h, uint16(8*e.bytes))
	if e.kind == floating {
		h = le.AppendUint16(h, 0) // no extension
		h = le.AppendUint32(chunk(h, "fact", 4), uint32(samples))
	}
	return chunk(h, "data", dataBytes)
}
