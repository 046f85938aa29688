package mp3

import (
	"encoding/binary"

	"github.com/longlines-fdm/longlines/internal/files/audio/internal/source"
)

// An encoder may use the first MPEG frame for a tag in place of sound. Xing's tag counts the MPEG
// frames. LAME's extension of it says how many samples the encoder added at each end, so that a
// decoder can return just what was encoded: "gapless" playback.

// The flags of a Xing tag. Each says that a field is present, and the fields follow in this order.
const (
	xingHasFrameCount = 1 << iota
	xingHasByteCount
	xingHasSeekTable
	xingHasQuality
)

const (
	// xingHeaderBytes is the size of the tag's name and flags.
	xingHeaderBytes = 8
	// xingNumberBytes is the size of each field but the seek table.
	xingNumberBytes = 4
	// xingSeekTableBytes is the size of the seek table, with a byte for each per cent.
	xingSeekTableBytes = 100
	// maxTagBytes covers a Xing tag with every field, and LAME's extension.
	maxTagBytes = 160
	// lameDelayOffset is where LAME's extension has 12 bits of delay and then 12 of padding.
	lameDelayOffset = 21
	// vbriOffset is where Fraunhofer's tag, which is of no use here, stands in its MPEG frame.
	vbriOffset = 36
	// decoderDelay is the samples by which a decoder's filter banks delay the sound.
	decoderDelay = 529
)

// A timeline tells sound from what the codec added. It counts samples of one channel from the
// start of the sound.
type timeline struct {
	position   int64 // of the next sample to be decoded; negative during the codec's delay
	soundEnd   int64 // where the encoder's padding begins, or source.Unknown
	paddingEnd int64 // where that ends, or source.Unknown
}

// atSound reports whether the next sample is sound. Any after the padding are, since another file
// may be joined on.
func (t *timeline) atSound() bool {
	return t.position >= 0 && (t.position < t.soundEnd || t.position >= t.paddingEnd)
}

// parseInfoFrame returns the timeline of a stream, given its first MPEG frame and the header of
// that. It also reports whether this MPEG frame holds a tag in place of sound.
func parseInfoFrame(frame []byte, h header) (t timeline, isTag bool) {
	t = timeline{soundEnd: source.Unknown, paddingEnd: source.Unknown}

	// The copy is padded with zeros, so that a short MPEG frame needs no checks.
	tag := make([]byte, maxTagBytes)
	tagOffset := min(len(frame), headerBytes+h.sideInfoBytes())
	copy(tag, frame[tagOffset:])
	if !source.MatchesAny(tag, "Xing", "Info") {
		isVBRI := len(frame) > vbriOffset && source.Matches(frame[vbriOffset:], "VBRI")
		return t, isVBRI
	}

	flags := binary.BigEndian.Uint32(tag[4:])
	delay, padding := parseLAMEExtension(tag[xingTagBytes(flags):])
	t.position = -delay

	if flags&xingHasFrameCount != 0 {
		frameCount := int64(binary.BigEndian.Uint32(tag[xingHeaderBytes:]))
		end := frameCount*int64(h.length()) - delay
		if end > padding {
			t.soundEnd = end - padding
			t.paddingEnd = end
		}
	}
	return t, true
}

// xingTagBytes returns the size of a Xing tag with these flags.
func xingTagBytes(flags uint32) int {
	size := xingHeaderBytes
	if flags&xingHasFrameCount != 0 {
		size += xingNumberBytes
	}
	if flags&xingHasByteCount != 0 {
		size += xingNumberBytes
	}
	if flags&xingHasSeekTable != 0 {
		size += xingSeekTableBytes
	}
	if flags&xingHasQuality != 0 {
		size += xingNumberBytes
	}
	return size
}

// parseLAMEExtension returns how many decoded samples come before the sound, and how many after it.
// Both are 0 unless b begins with the extension, as LAME or ffmpeg's libraries ("Lav") write it.
func parseLAMEExtension(b []byte) (delay, padding int64) {
	if !source.MatchesAny(b, "LAME", "Lav") {
		return 0, 0
	}
	word := binary.BigEndian.Uint32(b[lameDelayOffset:])
	encoderDelay := int64(word >> 20)
	encoderPadding := int64(word >> 8 & (1<<12 - 1))
	return encoderDelay + decoderDelay, max(0, encoderPadding-decoderDelay)
}
