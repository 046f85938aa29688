// Package aiff reads AIFF files, and the forms of AIFF-C whose samples have a fixed size.
//
// A file is a big-endian FORM chunk that encloses other chunks. The common chunk (COMM) describes
// the samples, and the sound data chunk (SSND) holds them.
package aiff

import (
	"encoding/binary"
	"fmt"
	"math"
	"strings"

	"github.com/longlines-fdm/longlines/internal/files/audio/ffmpeg"
	"github.com/longlines-fdm/longlines/internal/files/audio/internal/container"
	"github.com/longlines-fdm/longlines/internal/files/audio/internal/source"
	"github.com/longlines-fdm/longlines/internal/files/audio/pcm"
)

const (
	// demuxer is ffmpeg's name for the container.
	demuxer = "aiff"
	// soundHeaderBytes is the size of the two numbers that begin the SSND chunk: how many bytes
	// come before the first sample, and the size of the units that the samples are aligned to.
	soundHeaderBytes = 8
)

// A header gathers what the chunks before the samples say.
type header struct {
	formStart int64  // the offset of the FORM chunk, which a tag may precede
	formBytes int64  // the size of its body
	isAIFFC   bool   // the COMM chunk names a compression type
	common    []byte // the body of the COMM chunk, or nil until there has been one
}

// Open reads the chunks that precede the samples, and returns the samples.
func Open(in *source.Input) (source.Stream, error) {
	start := in.Offset()
	head, err := in.Take(container.FileHeaderBytes)
	if err != nil {
		return source.Stream{}, err
	}
	h := header{
		formStart: start,
		formBytes: container.BodyBytes(head, binary.BigEndian),
		isAIFFC:   source.Matches(head, "FORM????AIFC"),
	}

	for {
		id, size, err := container.ReadChunkHeader(in, binary.BigEndian)
		if err != nil {
			return source.Stream{}, err
		}
		if id == "SSND" {
			return h.openSoundData(in, size)
		}
		body, err := container.ReadChunkBody(in, size)
		if err != nil {
			return source.Stream{}, err
		}
		if id == "COMM" {
			h.common = body
		}
	}
}

// openSoundData returns the samples of the SSND chunk, whose header has just been read and states size.
func (h header) openSoundData(in *source.Input, size int64) (source.Stream, error) {
	if h.common == nil {
		return source.Stream{}, ffmpeg.Needed{Format: "AIFF with no COMM chunk before its samples", Demuxer: demuxer}
	}
	layout, length, err := parseCommon(h.common, h.isAIFFC)
	if err != nil {
		return source.Stream{}, err
	}

	soundHeader, err := in.Take(soundHeaderBytes)
	if err != nil {
		return source.Stream{}, err
	}
	leadingBytes := int64(binary.BigEndian.Uint32(soundHeader))
	alignment := int64(binary.BigEndian.Uint32(soundHeader[4:]))
	if err := in.Skip(leadingBytes); err != nil {
		return source.Stream{}, err
	}

	dataBytes := size - soundHeaderBytes - leadingBytes
	claim := container.Claim{
		Bytes:       max(0, dataBytes),
		Placeholder: container.IsPCMPlaceholder(dataBytes, layout),
		Order:       binary.BigEndian,
		Encoding:    layout.Encoding,
	}
	if h.formBytes != container.OpenSize {
		formEnd := h.formStart + container.ChunkHeaderBytes + h.formBytes
		claim.EnclosingBytes = formEnd - in.Offset()
	}
	if size == container.OpenSize {
		claim.Bytes = source.Unknown
	} else {
		claim = reconcile(in, claim, length*int64(layout.SampleFrameBytes()), alignment)
	}
	return pcm.Open(in, layout, container.FindSamples(in, claim))
}

// reconcile compares the claim of the SSND chunk with countedBytes, the size of the sample frames
// that the COMM chunk counts. A little more is padding, up to a unit of alignment bytes, and is
// left out of the claim. Much more means that the count is stale, and draws a warning.
func reconcile(in *source.Input, claim container.Claim, countedBytes, alignment int64) container.Claim {
	excessBytes := claim.Bytes - countedBytes
	if countedBytes == 0 || excessBytes <= 0 || claim.Placeholder {
		return claim
	}
	if excessBytes >= max(container.ChunkHeaderBytes, alignment) {
		stale := container.Claim{Bytes: countedBytes}
		stale.WarnOfMoreSamples(in)
		return claim
	}
	claim.Bytes = countedBytes
	claim.Padded = excessBytes > 1 // One byte is the padding that any odd chunk has.
	return claim
}

// parseCommon reads the body of a COMM chunk. The length that it returns is in sample frames.
func parseCommon(body []byte, isAIFFC bool) (layout pcm.Layout, length int64, err error) {
	channels := int(binary.BigEndian.Uint16(body))
	length = int64(binary.BigEndian.Uint32(body[2:]))
	bits := int(binary.BigEndian.Uint16(body[6:]))
	rateHz := math.Round(parseExtended(body[8:]))
	if err := source.CheckRateAndChannels(rateHz, channels); err != nil {
		return pcm.Layout{}, 0, err
	}

	compression := "none"
	if isAIFFC {
		compression = strings.ToLower(strings.TrimSpace(string(body[18:22])))
	}
	encoding, ok := encodingOf(compression, pcm.BytesFor(bits))
	if !ok || !encoding.Supported() {
		name := fmt.Sprintf("AIFF of %d bits with the compression %q", bits, compression)
		return pcm.Layout{}, 0, ffmpeg.Needed{Format: name, Demuxer: demuxer}
	}
	return pcm.Layout{Encoding: encoding, RateHz: int(rateHz), Channels: channels}, length, nil
}

// parseExtended reads a positive number in the 80-bit extended precision of IEEE 754: a biased
// exponent, and then a 64-bit significand that keeps its leading one.
func parseExtended(b []byte) float64 {
	const (
		exponentBias = 16383
		fractionBits = 63
	)
	exponent := int(binary.BigEndian.Uint16(b)) - exponentBias
	significand := binary.BigEndian.Uint64(b[2:])
	return math.Ldexp(float64(significand), exponent-fractionBits)
}

// encodingOf returns the encoding that a compression type, in lower case, stands for. Some types
// fix the size of a sample, and the others take sampleBytes.
func encodingOf(compression string, sampleBytes int) (pcm.Encoding, bool) {
	encodings := map[string]pcm.Encoding{
		"none": {Kind: pcm.Signed, Bytes: sampleBytes, BigEndian: true},
		"twos": {Kind: pcm.Signed, Bytes: sampleBytes, BigEndian: true},
		"sowt": {Kind: pcm.Signed, Bytes: sampleBytes},
		"raw":  {Kind: pcm.Unsigned, Bytes: sampleBytes, BigEndian: true},
		"in24": {Kind: pcm.Signed, Bytes: 3, BigEndian: true},
		"in32": {Kind: pcm.Signed, Bytes: 4, BigEndian: true},
		"42ni": {Kind: pcm.Signed, Bytes: 3},
		"23ni": {Kind: pcm.Signed, Bytes: 4},
		"fl32": {Kind: pcm.Float, Bytes: 4, BigEndian: true},
		"fl64": {Kind: pcm.Float, Bytes: 8, BigEndian: true},
		"alaw": {Kind: pcm.ALaw, Bytes: 1, BigEndian: true},
		"ulaw": {Kind: pcm.MuLaw, Bytes: 1, BigEndian: true},
	}
	encoding, ok := encodings[compression]
	return encoding, ok
}
