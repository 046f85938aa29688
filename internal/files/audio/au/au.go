// Package au reads Sun's AU format, and DEC's little-endian form of it. A file is a header of six
// 32-bit words, an optional note, and the samples.
package au

import (
	"encoding/binary"
	"fmt"

	"github.com/longlines-fdm/longlines/internal/files/audio/ffmpeg"
	"github.com/longlines-fdm/longlines/internal/files/audio/internal/container"
	"github.com/longlines-fdm/longlines/internal/files/audio/internal/source"
	"github.com/longlines-fdm/longlines/internal/files/audio/pcm"
)

// headerBytes is the size of the six words, of which the first is the signature.
const headerBytes = 24

// encodings holds the encodings of fixed size, by the code that a header gives them.
var encodings = map[uint32]pcm.Encoding{
	1:  {Kind: pcm.MuLaw, Bytes: 1},
	2:  {Kind: pcm.Signed, Bytes: 1},
	3:  {Kind: pcm.Signed, Bytes: 2},
	4:  {Kind: pcm.Signed, Bytes: 3},
	5:  {Kind: pcm.Signed, Bytes: 4},
	6:  {Kind: pcm.Float, Bytes: 4},
	7:  {Kind: pcm.Float, Bytes: 8},
	27: {Kind: pcm.ALaw, Bytes: 1},
}

// Open reads the header, and returns the samples.
func Open(in *source.Input) (source.Stream, error) {
	header, err := in.Take(headerBytes)
	if err != nil {
		return source.Stream{}, err
	}
	var order binary.ByteOrder = binary.BigEndian
	if source.Matches(header, "dns.") {
		order = binary.LittleEndian
	}
	dataOffset := int64(order.Uint32(header[4:]))
	dataBytes := int64(order.Uint32(header[8:]))
	encodingCode := order.Uint32(header[12:])
	rateHz := int(order.Uint32(header[16:]))
	channels := int(order.Uint32(header[20:]))

	encoding, ok := encodings[encodingCode]
	if !ok {
		name := fmt.Sprintf("Sun AU with encoding %d", encodingCode)
		return source.Stream{}, ffmpeg.Needed{Format: name, Demuxer: "au"}
	}
	encoding.BigEndian = order == binary.BigEndian
	layout := pcm.Layout{Encoding: encoding, RateHz: rateHz, Channels: channels}

	noteBytes := max(0, dataOffset-headerBytes)
	if err := in.Skip(noteBytes); err != nil {
		return source.Stream{}, err
	}

	claim := container.Claim{
		Bytes:       dataBytes,
		Placeholder: container.IsPCMPlaceholder(dataBytes, layout),
		Order:       order,
		Encoding:    encoding,
	}
	if dataBytes == container.OpenSize {
		claim.Bytes = source.Unknown
	}
	return pcm.Open(in, layout, container.FindSamples(in, claim))
}
