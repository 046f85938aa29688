package audio

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
)

// Format tags of the fmt chunk.
const (
	tagPCM        = 1
	tagMSADPCM    = 2
	tagFloat      = 3
	tagALaw       = 6
	tagMuLaw      = 7
	tagIMA        = 0x11
	tagGSM        = 0x31
	tagExtensible = 0xfffe
)

const (
	// openSize stands in a 32-bit size that is not known, or is given in the ds64 chunk.
	openSize  = math.MaxUint32
	ds64Bytes = 28
)

// A wavFormat is the content of a fmt chunk.
type wavFormat struct {
	tag                         uint16
	rateHz, channels, blockSize int
	bytesPerSecond              int64
	bits, validBits             int
	blockFrames                 int // of ADPCM
	bigEndian                   bool
}

func openWAV(in *input) (stream, error) {
	head, err := in.take(12)
	var order binary.ByteOrder = binary.LittleEndian
	if matches(head, "RIFX") {
		order = binary.BigEndian
	}
	// Offsets count from the start of the RIFF chunk, which a tag may precede.
	start := in.offset() - 12
	riffBytes, dataBytes64, factFrames := int64(order.Uint32(head[4:])), int64(unknown), int64(0)
	var format *wavFormat
	var received bool
	var centreHz float64
	for err == nil {
		var id string
		var size int64
		if id, size, err = in.chunkHeader(order); err != nil {
			break
		}
		if id == "data" {
			if format == nil {
				return stream{}, foreign{"a WAV file with no fmt chunk before its samples", "wav"}
			}
			c := claim{bytes: size, guessed: format.isGuess(size), order: order}
			if size == openSize {
				c.bytes, c.guessed = max(unknown, dataBytes64), false
			}
			if riffBytes != openSize {
				c.room = start + riffBytes + 8 - in.offset()
			}
			s, err := format.open(in, c, factFrames)
			s.received, s.centreHz = received, centreHz
			return s, err
		}
		if id == "auxi" {
			received, centreHz = true, parseAuxi(in.head(int(min(size, blockBytes))), order)
		}
		var body []byte
		switch body, err = in.chunkBody(size); id {
		case "ds64":
			riffBytes, dataBytes64 = int64(order.Uint64(body)), int64(order.Uint64(body[8:]))
		case "fact":
			factFrames = int64(order.Uint32(body))
		case "fmt ":
			format = parseFormatChunk(body, order)
		}
	}
	return stream{}, err
}

func parseFormatChunk(body []byte, order binary.ByteOrder) *wavFormat {
	f := &wavFormat{
		tag: order.Uint16(body), channels: int(order.Uint16(body[2:])), rateHz: int(order.Uint32(body[4:])),
		bytesPerSecond: int64(order.Uint32(body[8:])), blockSize: int(order.Uint16(body[12:])), bits: int(order.Uint16(body[14:])),
		bigEndian: order == binary.BigEndian,
	}
	f.validBits = f.bits
	extra := int(order.Uint16(body[18:]))
	if f.tag == tagExtensible {
		// The real tag begins a GUID, which big-endian writers swap as 16 bits or as 32.
		f.tag = order.Uint16(body[24:]) | order.Uint16(body[26:])
		f.validBits = min(f.bits, cmp.Or(extra, f.bits))
	}
	if f.tag == tagIMA || f.tag == tagMSADPCM || f.tag == tagGSM {
		f.blockFrames = extra
	}
	return f
}

func (f wavFormat) isGuess(size int64) bool {
	return isGuess(size, float64(f.rateHz)*float64(f.blockSize)/float64(max(1, f.blockFrames)), f.blockSize)
}

func (f wavFormat) open(in *input, c claim, factFrames int64) (stream, error) {
	if err := checkShape(float64(f.rateHz), f.channels); err != nil {
		return stream{}, err
	}
	e := encoding{bytes: (f.bits + 7) / 8, bigEndian: f.bigEndian}
	switch f.tag {
	case tagPCM:
	case tagFloat:
		e.kind = floating
	case tagALaw:
		e.kind = aLaw
	case tagMuLaw:
		e.kind = muLaw
	case tagIMA:
		return openIMA(in, f, c, factFrames)
	default:
		codec := map[uint16]string{tagMSADPCM: "Microsoft ADPCM", tagGSM: "GSM", 0x50: "MP2", 0x55: "MP3"}[f.tag]
		return openCompressedWAV(in, "WAV compressed with "+cmp.Or(codec, fmt.Sprintf("codec %#04x", f.tag)), f.blockSize, c)
	}
	if !e.supported() {
		e.bytes = f.blockSize / f.channels
	}
	if !e.supported() || f.bits == 0 {
		return stream{}, foreign{fmt.Sprintf("WAV with samples of %d bits in %d bytes", f.bits, e.bytes), "wav"}
	}
	c.encoding = e
	data, spareBits := in.findSamples(c), 0
	if f.tag == tagPCM && f.bits <= 64 {
		e.bytes, spareBits = f.integerPacking(in, data)
	}
	if f.tag == tagPCM && e.bytes == 1 {
		e.kind = unsigned
	}
	l := layout{e, f.rateHz, f.channels}
	if f.blockSize != l.frameBytes() || uint32(f.bytesPerSecond) != uint32(f.rateHz*l.frameBytes()) {
		in.warnf("its header contradicts itself, with blocks of %d bytes and %d bytes a second; using blocks of %d bytes at %d Hz",
			f.blockSize, f.bytesPerSecond, l.frameBytes(), f.rateHz)
	}
	s, err := openPCM(in, l, data)
	if spareBits > 0 {
		s.next = raised(s.next, spareBits)
	}
	return s, err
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
