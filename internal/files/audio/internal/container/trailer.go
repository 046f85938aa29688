package container

import (
	"bytes"
	"encoding/binary"
	"math"
	"slices"

	"github.com/longlines-fdm/longlines/internal/files/audio/internal/source"
	"github.com/longlines-fdm/longlines/internal/files/audio/pcm"
)

// This file tells samples from a trailer: the chunks, tags and padding that may follow them.

const (
	// id3v1Bytes is the fixed size of an ID3v1 tag, which begins "TAG" and ends a file.
	id3v1Bytes = 128
	// maxPaddingBytes bounds the padding that is expected: one sector of a disk.
	maxPaddingBytes = 4096
)

// endsAt reports whether the samples end after size bytes. What follows that point is in after,
// which is shorter than source.BufferBytes only if it reaches the end of the input. If another
// recording follows, endsAt also warns that it is left out.
func (c Claim) endsAt(in *source.Input, size int64, after []byte) bool {
	reachesEnd := len(after) < source.BufferBytes

	// A trailer may come at once, after the byte that pads an odd size, or after a run of zeros.
	zeros := len(after) - len(bytes.TrimLeft(after, "\x00"))
	for _, padding := range []int{0, int(size % 2), zeros} {
		padsNothing := padding > 0 && size == 0
		if padsNothing || padding > len(after) || padding >= maxPaddingBytes {
			continue
		}

		rest := after[padding:]
		if source.MatchesAny(rest, "R???????WAVE", "FORM????AIF", ".snd\x00") {
			in.Warnf("another recording is joined to its end, and is left out")
			return true
		}
		if startsTrailer(rest, c.Order, c.EnclosingBytes-size-int64(padding)) {
			return true
		}
		if reachesEnd && isWholeTrailer(rest, c.Order) {
			return true
		}
	}

	switch {
	case c.Padded:
		return true
	case size <= 0:
		return false
	case reachesEnd && isPadding(after):
		return true
	default:
		return !c.couldBeSamples(size, after)
	}
}

// startsTrailer reports whether b begins with a tag or a chunk. Samples may spell an ID by chance,
// so a chunk with an unusual one must fit in what is left of the enclosing chunk.
func startsTrailer(b []byte, order binary.ByteOrder, enclosingBytes int64) bool {
	isAPETag := source.Matches(b, "APETAGEX")
	isID3v2 := source.Matches(b, "ID3?\x00") && b[3] <= source.LatestID3Version
	if isAPETag || isID3v2 || startsWithUsualChunk(b) {
		return true
	}
	if !startsWithChunkHeader(b) {
		return false
	}
	// Some writers count the last byte of padding, and some do not.
	return ChunkHeaderBytes+BodyBytes(b, order) <= enclosingBytes+1
}

// isWholeTrailer reports whether b is whole chunks, perhaps an ID3v1 tag, and nothing else.
func isWholeTrailer(b []byte, order binary.ByteOrder) bool {
	for startsWithChunkHeader(b) && !isID3v1(b) {
		chunkBytes := ChunkHeaderBytes + BodyBytes(b, order)
		if chunkBytes > int64(len(b)) {
			return false
		}
		b = b[chunkBytes:]

		isPadded := chunkBytes%2 == 1 && len(b) > 0 && b[0] == 0
		if isPadded {
			b = b[1:]
		}
	}
	return len(b) == 0 || isID3v1(b)
}

// trailerBytes returns how much of the end of b is chunks and tags. The first must be a usual one.
func trailerBytes(b []byte, order binary.ByteOrder) int {
	for i := range b {
		rest := b[i:]
		isCandidate := startsWithUsualChunk(rest) || isID3v1(rest)
		if isCandidate && isWholeTrailer(rest, order) {
			return len(rest)
		}
	}
	return 0
}

func isID3v1(b []byte) bool {
	return len(b) == id3v1Bytes && source.Matches(b, "TAG")
}

// startsWithUsualChunk reports whether b begins with the ID of a chunk that writers of WAV or AIFF
// often put after the samples.
func startsWithUsualChunk(b []byte) bool {
	switch string(b[:min(len(b), chunkIDBytes)]) {
	case "LIST", "id3 ", "ID3 ", "cue ", "smpl", "inst", "acid", "bext", "cart", "iXML", "axml", "_PMX",
		"PEAK", "levl", "JUNK", "PAD ", "fact", "auxi", "DISP",
		"MARK", "INST", "COMT", "NAME", "AUTH", "ANNO", "(c) ", "APPL":
		return true
	default:
		return false
	}
}

// isPadding reports whether the last bytes of a file are a stray few, or a little text or zeros.
func isPadding(b []byte) bool {
	if len(b) < ChunkHeaderBytes {
		return true
	}
	return len(b) < maxPaddingBytes && !slices.ContainsFunc(b, isBinary)
}

// isBinary reports whether a byte is neither text nor zero.
func isBinary(c byte) bool {
	switch c {
	case 0, '\t', '\n', '\r':
		return false
	default:
		return isUnprintable(c)
	}
}

// couldBeSamples reports whether the bytes that come after the first size might be more samples.
// Any bytes make valid integers, so it can rule out only floating-point samples: other data seldom
// make ones of a likely magnitude.
func (c Claim) couldBeSamples(size int64, after []byte) bool {
	if c.Encoding.Kind != pcm.Float {
		return true
	}

	// The stated size may end within a sample.
	sampleBytes := int64(c.Encoding.Bytes)
	toNextSample := (sampleBytes - size%sampleBytes) % sampleBytes
	coded := slices.Clone(after[min(int64(len(after)), toNextSample):])
	samples := make([]float64, len(coded)/c.Encoding.Bytes)
	c.Encoding.Decode(samples, coded)

	for _, sample := range samples {
		if math.IsNaN(sample) || math.Abs(sample) > source.MaxMagnitude {
			return false
		}
	}
	return true
}
