package audio

import (
	"bytes"
	"encoding/binary"
	"math"
	"slices"
)

const (
	chunkHeaderBytes = 8
	id3v1Bytes       = 128
	// shortBytes is the most filling that is expected: one block of a disk.
	shortBytes = 4096
)

// endsAt reports whether the samples end after so many bytes. What follows them is in after,
// which is shorter than blockBytes only if it reaches the end of the input.
func (c claim) endsAt(in *input, at int64, after []byte) bool {
	last := len(after) < blockBytes
	// A byte of padding may come first, or zeros that fill a block.
	for _, skip := range []int{0, int(at % 2), len(after) - len(bytes.TrimLeft(after, "\x00"))} {
		if skip > len(after) || skip > 0 && at == 0 || skip >= shortBytes {
			continue
		}
		rest := after[skip:]
		if matches(rest, "R???????WAVE") || matches(rest, "FORM????AIF") || matches(rest, ".snd\x00") {
			in.warnf("another recording is joined to its end, and is left out")
			return true
		}
		if c.startsTrailer(rest, c.room-at-int64(skip)) || last && isTrailer(rest, c.order) {
			return true
		}
	}
	return c.filled || at > 0 && (last && isFilling(after) || !c.couldBeSamples(at, after))
}

// startsTrailer reports whether b begins with a tag or a chunk. Samples may spell a name by
// chance, so a chunk with an unusual one must fit the room that the header leaves.
func (c claim) startsTrailer(b []byte, room int64) bool {
	if matches(b, "APETAGEX") || matches(b, "ID3?\x00") && b[3] <= 4 || isUsualChunk(b) {
		return true
	}
	// Some writers count the last byte of padding, and some do not.
	return len(b) >= chunkHeaderBytes && isChunkName(b) && chunkHeaderBytes+int64(c.order.Uint32(b[4:])) <= room+1
}

// isTrailer reports whether b is whole chunks and tags, and nothing else.
func isTrailer(b []byte, order binary.ByteOrder) bool {
	for len(b) >= chunkHeaderBytes && isChunkName(b) && !isID3v1(b) {
		size := chunkHeaderBytes + int64(order.Uint32(b[4:]))
		if size > int64(len(b)) {
			return false
		}
		if b = b[size:]; size%2 == 1 && len(b) > 0 && b[0] == 0 {
			b = b[1:]
		}
	}
	return len(b) == 0 || isID3v1(b)
}

// closingBytes returns how much of the end of b is chunks and tags.
func closingBytes(b []byte, order binary.ByteOrder) int {
	for i := range b {
		if rest := b[i:]; (isUsualChunk(rest) || isID3v1(rest)) && isTrailer(rest, order) {
			return len(rest)
		}
	}
	return 0
}

func isID3v1(b []byte) bool { return len(b) == id3v1Bytes && matches(b, "TAG") }

// isUsualChunk knows the chunks of WAV and AIFF that are often put after the samples.
func isUsualChunk(b []byte) bool {
	switch string(b[:min(len(b), 4)]) {
	case "LIST", "id3 ", "ID3 ", "cue ", "smpl", "inst", "acid", "bext", "cart", "iXML", "axml", "_PMX", "PEAK", "levl", "JUNK", "PAD ",
		"fact", "auxi", "DISP", "MARK", "INST", "COMT", "NAME", "AUTH", "ANNO", "(c) ", "APPL":
		return true
	}
	return false
}

func isChunkName(b []byte) bool { return len(b) >= 4 && !slices.ContainsFunc(b[:4], unprintable) }

func unprintable(c byte) bool { return c < ' ' || c > '~' }

// isFilling reports whether the last bytes of a file are a stray few, or a little text or zeros.
func isFilling(b []byte) bool {
	isData := func(c byte) bool { return unprintable(c) && c != 0 && c != '\t' && c != '\n' && c != '\r' }
	return len(b) < chunkHeaderBytes || len(b) < shortBytes && !slices.ContainsFunc(b, isData)
}

// couldBeSamples can rule out only floats, since other bytes seldom make ones of a likely size.
func (c claim) couldBeSamples(at int64, after []byte) bool {
	if c.encoding.kind != floating {
		return true
	}
	width := int64(c.encoding.bytes)
	raw := slices.Clone(after[min(int64(len(after)), (width-at%width)%width):])
	samples := make([]float64, len(raw)/c.encoding.bytes)
	c.encoding.decode(samples, raw)
	return !slices.ContainsFunc(samples, func(v float64) bool { return !(math.Abs(v) <= loudest) })
}
