package mp3

import (
	"bytes"

	"github.com/longlines-fdm/longlines/internal/files/audio/internal/source"
)

// MPEG audio has no signature, and a header is known by so few bits that other data may hold one by
// chance. So a stream is recognised by a run of headers, each where the one before says.

// These are design values.
const (
	// runLength is how many MPEG frames in a row show that a stream is MPEG audio.
	runLength = 4
	// finalRunLength is how many will do, if the file ends after them.
	finalRunLength = 2
	// searchBytes is how far Find looks for the start of a run.
	searchBytes = 4096
)

// Starts reports whether a run of MPEG frames begins at the input's offset. It consumes nothing.
func Starts(in *source.Input) bool {
	return runStartsAt(in, 0)
}

// Find moves to a run of MPEG frames, and reports whether one begins soon. A file that was cut
// from a broadcast begins within an MPEG frame.
func Find(in *source.Input) bool {
	for offset := range len(in.Head(searchBytes)) {
		if runStartsAt(in, offset) {
			err := in.Skip(int64(offset))
			return err == nil
		}
	}
	return false
}

// runStartsAt reports whether a run of MPEG frames begins so many bytes ahead. It consumes nothing.
func runStartsAt(in *source.Input, offset int) bool {
	var first header
	for found := range runLength {
		head := in.Head(offset + headerBytes)
		if len(head) < offset+headerBytes {
			return found >= finalRunLength
		}

		h, ok := parseHeader(head[offset:])
		if found == 0 {
			first = h
		}
		if !ok || !h.sameStream(first) {
			atID3v1Tag := source.Matches(head[offset:], "TAG")
			return atID3v1Tag && found >= finalRunLength
		}
		offset += h.frameBytes()
	}
	return true
}

// HeaderRepeatsEarly reports whether the first header comes again within its own MPEG frame, as it
// does if it is really the start of a steady tone in raw samples. Call it only if Starts is true.
func HeaderRepeatsEarly(in *source.Input) bool {
	h, _ := parseHeader(in.Head(headerBytes))
	frame := in.Head(h.frameBytes())
	return bytes.Contains(frame[headerBytes:], frame[:headerBytes])
}
