package wav

import (
	"encoding/binary"

	"github.com/longlines-fdm/longlines/internal/files/audio/internal/container"
	"github.com/longlines-fdm/longlines/internal/files/audio/internal/source"
	"github.com/longlines-fdm/longlines/internal/files/audio/pcm"
)

// ds64Bytes is the size of the body of a ds64 chunk: three 64-bit sizes, and the length of an
// empty table (EBU Tech 3306).
const ds64Bytes = 28

// Header returns all that precedes the samples in a mono file of so many, which may be
// source.Unknown. They are little-endian float32 or signed integers.
//
// Its length does not depend on that number, so a writer can go back and replace it when the file
// is complete. To that end a JUNK chunk keeps the place of the ds64 chunk that the file needs if it
// outgrows 4 GiB and becomes RF64 (EBU Tech 3306).
func Header(encoding pcm.Encoding, rateHz int, samples int64) []byte {
	dataBytes := samples * int64(encoding.Bytes)
	// The header with any sizes in it serves to measure the one with the right sizes.
	headerBytes := int64(len(buildHeader(encoding, rateHz, sizes{}, nil)))
	riffBytes := headerBytes - container.ChunkHeaderBytes + dataBytes + dataBytes%2

	actual := sizes{riffBytes: riffBytes, dataBytes: dataBytes, samples: samples}
	open := sizes{riffBytes: container.OpenSize, dataBytes: container.OpenSize, samples: container.OpenSize}
	switch {
	case riffBytes >= container.OpenSize:
		return buildHeader(encoding, rateHz, open, &actual)
	case samples == source.Unknown:
		return buildHeader(encoding, rateHz, open, nil)
	default:
		return buildHeader(encoding, rateHz, actual, nil)
	}
}

// sizes are the numbers in a header that depend on the length of the recording.
type sizes struct {
	riffBytes int64
	dataBytes int64
	samples   int64
}

// buildHeader returns a header whose 32-bit fields hold sizes32. If sizes64 is not nil, it is an
// RF64 header whose ds64 chunk holds those.
func buildHeader(encoding pcm.Encoding, rateHz int, sizes32 sizes, sizes64 *sizes) []byte {
	fileID := "RIFF"
	reservedID := "JUNK"
	reserved := make([]byte, ds64Bytes)
	if sizes64 != nil {
		fileID = "RF64"
		reservedID = "ds64"
		binary.LittleEndian.PutUint64(reserved, uint64(sizes64.riffBytes))
		binary.LittleEndian.PutUint64(reserved[8:], uint64(sizes64.dataBytes))
		binary.LittleEndian.PutUint64(reserved[16:], uint64(sizes64.samples))
	}

	head := appendChunkHeader(nil, fileID, sizes32.riffBytes)
	head = append(head, "WAVE"...)
	head = appendChunk(head, reservedID, reserved)
	head = appendChunk(head, "fmt ", monoFormat(encoding, rateHz))
	if encoding.Kind == pcm.Float {
		// Every codec but integer PCM must count its samples in a fact chunk.
		head = appendChunk(head, "fact", binary.LittleEndian.AppendUint32(nil, uint32(sizes32.samples)))
	}
	return appendChunkHeader(head, "data", sizes32.dataBytes)
}

// monoFormat returns the body of the fmt chunk for one channel.
func monoFormat(encoding pcm.Encoding, rateHz int) []byte {
	const channels = 1
	tag := uint16(tagPCM)
	if encoding.Kind == pcm.Float {
		tag = tagFloat
	}
	byteRate := uint32(rateHz) * uint32(encoding.Bytes)
	blockAlign := uint16(encoding.Bytes)
	bits := uint16(8 * encoding.Bytes)

	order := binary.LittleEndian
	body := order.AppendUint16(nil, tag)
	body = order.AppendUint16(body, channels)
	body = order.AppendUint32(body, uint32(rateHz))
	body = order.AppendUint32(body, byteRate)
	body = order.AppendUint16(body, blockAlign)
	body = order.AppendUint16(body, bits)
	if encoding.Kind == pcm.Float {
		const extensionBytes = 0
		body = order.AppendUint16(body, extensionBytes)
	}
	return body
}

// appendChunk appends a chunk whose body is of even size, and so needs no padding.
func appendChunk(dst []byte, id string, body []byte) []byte {
	dst = appendChunkHeader(dst, id, int64(len(body)))
	return append(dst, body...)
}

func appendChunkHeader(dst []byte, id string, bodyBytes int64) []byte {
	dst = append(dst, id...)
	return binary.LittleEndian.AppendUint32(dst, uint32(bodyBytes))
}
