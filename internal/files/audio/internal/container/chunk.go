// Package container holds what WAV, AIFF and Sun AU share: a header that states the size of the
// samples in 32 bits and, in the first two, chunks of the Interchange File Format (IFF).
//
// The stated size is often wrong. A program that writes to a pipe cannot know it, a recorder that
// is stopped leaves it zero or stale, and past 4 GiB it wraps. So a header's word is only a
// [Claim], and [FindSamples] checks it against what lies at the place where the samples should end.
package container

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/longlines-fdm/longlines/internal/files/audio/internal/source"
)

const (
	// OpenSize stands in a 32-bit size that is not known or, in RF64, is given in the ds64 chunk.
	OpenSize = math.MaxUint32
	// ChunkHeaderBytes is the size of a chunk's ID and the 32-bit size of its body.
	ChunkHeaderBytes = 8
	// FileHeaderBytes is the size of the header of the chunk that encloses a file, and of the form
	// type, such as "WAVE", that follows it.
	FileHeaderBytes = 12
	// chunkIDBytes is the size of a chunk's ID, which is printable ASCII.
	chunkIDBytes = 4
	// parsedBodyBytes is the most that is parsed of any chunk: the extensible fmt chunk of WAV.
	parsedBodyBytes = 40
)

// ReadChunkHeader consumes the header of a chunk, and returns its ID and the size of its body.
func ReadChunkHeader(in *source.Input, order binary.ByteOrder) (id string, size int64, err error) {
	header, err := in.Take(ChunkHeaderBytes)
	if err != nil {
		return "", 0, err
	}
	return string(header[:chunkIDBytes]), BodyBytes(header, order), nil
}

// BodyBytes returns the size that the header of a chunk states for its body.
func BodyBytes(header []byte, order binary.ByteOrder) int64 {
	return int64(order.Uint32(header[chunkIDBytes:]))
}

// ReadChunkBody consumes the body of a chunk. It returns the first 40 bytes, padded with zeros if
// the body is shorter, so that a parser may read any field without checking the length.
func ReadChunkBody(in *source.Input, size int64) ([]byte, error) {
	body := make([]byte, parsedBodyBytes)
	copy(body, in.Head(int(min(size, parsedBodyBytes))))
	if err := in.Skip(size); err != nil {
		return nil, err
	}

	// A chunk of odd size should be padded with a zero, but some writers forget.
	next := in.Head(1)
	isPadded := size%2 == 1 && len(next) == 1 && next[0] <= ' '
	if isPadded {
		return body, in.Skip(1)
	}
	return body, nil
}

// startsWithChunkID reports whether b begins with four printable characters.
func startsWithChunkID(b []byte) bool {
	return len(b) >= chunkIDBytes && !slices.ContainsFunc(b[:chunkIDBytes], isUnprintable)
}

// startsWithChunkHeader reports whether b begins with a possible ID and a size.
func startsWithChunkHeader(b []byte) bool {
	return len(b) >= ChunkHeaderBytes && startsWithChunkID(b)
}

func isUnprintable(c byte) bool {
	return c < ' ' || c > '~'
}
