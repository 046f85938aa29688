// Package wav reads WAV files, with their big-endian (RIFX) and 64-bit (RF64, BW64) forms, and
// makes the header of one that is written.
//
// A file is a RIFF chunk that encloses other chunks. The fmt chunk describes the samples, and the
// data chunk holds them. PCM, floating point, G.711 and IMA ADPCM are decoded here, and other
// codecs by ffmpeg. Many programs write headers that contradict themselves, so where one does,
// the samples are examined to settle it.
package wav

import (
	"encoding/binary"

	"github.com/longlines-fdm/longlines/internal/files/audio/ffmpeg"
	"github.com/longlines-fdm/longlines/internal/files/audio/internal/container"
	"github.com/longlines-fdm/longlines/internal/files/audio/internal/source"
)

// demuxer is ffmpeg's name for the container.
const demuxer = "wav"

// Open reads the chunks that precede the samples, and returns the samples.
func Open(in *source.Input) (source.Stream, error) {
	h, err := readFileHeader(in)
	if err != nil {
		return source.Stream{}, err
	}
	for {
		id, size, err := container.ReadChunkHeader(in, h.order)
		if err != nil {
			return source.Stream{}, err
		}
		if id == "data" {
			return h.openData(in, size)
		}
		if err := h.readChunk(in, id, size); err != nil {
			return source.Stream{}, err
		}
	}
}

// A header gathers what the chunks before the samples say.
type header struct {
	order     binary.ByteOrder
	riffStart int64 // the offset of the RIFF chunk, which a tag may precede
	riffBytes int64 // the size of its body

	format        *format // nil until there has been a fmt chunk
	ds64DataBytes int64   // the size of the samples in an RF64 file, or source.Unknown
	factLength    int64   // the sample frames that the fact chunk counts, or 0
	fromSDR       bool    // there has been an auxi chunk
	centreHz      float64 // as that gives it, or 0
}

// readFileHeader consumes the header of the RIFF chunk, and the word "WAVE".
func readFileHeader(in *source.Input) (*header, error) {
	start := in.Offset()
	head, err := in.Take(container.FileHeaderBytes)
	if err != nil {
		return nil, err
	}

	h := &header{order: binary.LittleEndian, riffStart: start, ds64DataBytes: source.Unknown}
	if source.Matches(head, "RIFX") {
		h.order = binary.BigEndian
	}
	h.riffBytes = container.BodyBytes(head, h.order)
	return h, nil
}

// readChunk consumes the body of a chunk other than the data chunk, and notes what it says.
func (h *header) readChunk(in *source.Input, id string, size int64) error {
	if id == "auxi" {
		// This one may be longer than what ReadChunkBody returns.
		body := in.Head(int(min(size, source.BufferBytes)))
		h.fromSDR = true
		h.centreHz = parseAuxi(body, h.order)
	}

	body, err := container.ReadChunkBody(in, size)
	if err != nil {
		return err
	}
	switch id {
	case "ds64":
		h.riffBytes = int64(h.order.Uint64(body))
		h.ds64DataBytes = int64(h.order.Uint64(body[8:]))
	case "fact":
		h.factLength = int64(h.order.Uint32(body))
	case "fmt ":
		h.format = parseFormat(body, h.order)
	}
	return nil
}

// openData returns the samples of the data chunk, whose header has just been read and states size.
func (h *header) openData(in *source.Input, size int64) (source.Stream, error) {
	if h.format == nil {
		const name = "a WAV file with no fmt chunk before its samples"
		return source.Stream{}, ffmpeg.Needed{Format: name, Demuxer: demuxer}
	}

	claim := container.Claim{Bytes: size, Order: h.order}
	if size == container.OpenSize {
		claim.Bytes = max(source.Unknown, h.ds64DataBytes)
	} else {
		claim.Placeholder = h.format.isPlaceholder(size)
	}
	if h.riffBytes != container.OpenSize {
		riffEnd := h.riffStart + container.ChunkHeaderBytes + h.riffBytes
		claim.EnclosingBytes = riffEnd - in.Offset()
	}

	stream, err := h.format.open(in, claim, h.factLength)
	if err != nil {
		return source.Stream{}, err
	}
	stream.FromSDR = h.fromSDR
	stream.CentreHz = h.centreHz
	return stream, nil
}
