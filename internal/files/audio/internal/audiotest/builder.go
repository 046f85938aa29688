package audiotest

import (
	"bytes"
	"encoding/binary"
	"strings"
)

// A Builder makes test files without the help of the package's own writer.
type Builder struct{ Order binary.ByteOrder }

// The builders of each byte order.
var (
	Little = Builder{binary.LittleEndian}
	Big    = Builder{binary.BigEndian}
)

// Pack returns numbers, or slices or arrays of them, as bytes.
func (b Builder) Pack(values ...any) string {
	var out bytes.Buffer
	for _, v := range values {
		if err := binary.Write(&out, b.Order, v); err != nil {
			panic(err)
		}
	}
	return out.String()
}

// Chunk returns a chunk, padded to an even size.
func (b Builder) Chunk(id, body string) string {
	return id + b.Pack(uint32(len(body))) + body + strings.Repeat("\x00", len(body)%2)
}

// Format returns the fmt chunk of a WAV file at 8 kHz.
func (b Builder) Format(tag, channels, bits uint16, extension ...any) string {
	align := channels * ((bits + 7) / 8)
	return b.Chunk("fmt ", b.Pack(tag, channels, uint32(8000), 8000*uint32(align), align, bits)+b.Pack(extension...))
}

// RIFF returns a WAV file of any chunks.
func (b Builder) RIFF(chunks ...string) string {
	id := "RIFF"
	if b == Big {
		id = "RIFX"
	}
	return b.Chunk(id, "WAVE"+strings.Join(chunks, ""))
}

// WAV returns a plain WAV file at 8 kHz.
func (b Builder) WAV(tag, channels, bits uint16, data string) string {
	return b.RIFF(b.Format(tag, channels, bits), b.Chunk("data", data))
}

// AIFF returns a mono file at 8 kHz that counts 64 samples of width bits. It is AIFF-C if codec is not empty.
func AIFF(codec string, width uint16, data string) string {
	const (
		channels = 1
		length   = 64
		// These make 8000 as an 80-bit float.
		rateExponent    = 16383 + 12
		rateSignificand = 8000 << 51
	)
	form := "AIFF"
	common := Big.Pack(uint16(channels), uint32(length), width, uint16(rateExponent), uint64(rateSignificand))
	if codec != "" {
		form = "AIFC"
		common += codec + "\x00\x00"
	}

	// Two bytes come before the first sample.
	sound := Big.Pack(uint32(2), uint32(0)) + "xx" + data
	before := Big.Chunk("NAME", "odd") + Big.Chunk("COMM", common)
	after := Big.Chunk("ANNO", "more")
	return Big.Chunk("FORM", form+before+Big.Chunk("SSND", sound)+after)
}

// AU returns a mono Sun AU file at 8 kHz, with any code of encoding and any stated size.
func AU(b Builder, code, size uint32, data string) string {
	return b.Pack([]uint32{0x2e736e64, 28, size, code, 8000, 1, 0}) + data
}

// Patch returns a file with some bytes overwritten.
func Patch(file string, at int, with string) string { return file[:at] + with + file[at+len(with):] }

// ResealOgg corrects the checksums of pages, so that a change reaches the decoder.
func ResealOgg(file []byte) []byte {
	for page := file; len(page) > 27 && len(page) >= 27+int(page[26]); {
		size := 27 + int(page[26])
		for _, segment := range page[27:size] {
			size += int(segment)
		}
		size = min(size, len(page))
		clear(page[22:26])
		var sum uint32
		for _, b := range page[:size] {
			sum ^= uint32(b) << 24
			for range 8 {
				sum = sum<<1 ^ 0x04c11db7*(sum>>31)
			}
		}
		binary.LittleEndian.PutUint32(page[22:], sum)
		page = page[size:]
	}
	return file
}
