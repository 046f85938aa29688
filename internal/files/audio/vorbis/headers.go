package vorbis

import (
	"encoding/binary"

	"github.com/longlines-fdm/longlines/internal/files/audio/ffmpeg"
	"github.com/longlines-fdm/longlines/internal/files/audio/internal/source"
)

// The header packets, in their order (Vorbis I, 4.2).
const (
	identificationHeader = iota
	commentHeader
	setupHeader
	// headerPackets is how many there are.
	headerPackets
)

const (
	// headerSignature begins each header packet. Its first byte is the type: 1, 3 or 5.
	headerSignature = "?vorbis"
	// identificationBytes is the size of the identification header, after its signature.
	identificationBytes = 23
	// minBlockSizeLog2 is for the shortest transform that Vorbis allows: 64 samples.
	minBlockSizeLog2 = 6
	// maxBlockSizeLog2 is for the longest: 8192 samples.
	maxBlockSizeLog2 = 13
	// maxLibraryChannels is the most channels that the library reads correctly.
	maxLibraryChannels = 2
	// maxComments bounds what the library allocates for comments. It is a design value.
	maxComments = 1 << 16
)

// checkHeader returns an error if the library cannot safely be given a header packet. The error is
// ffmpeg.Needed if the packet may be valid all the same.
func checkHeader(packet []byte, index int) error {
	packetType := 2*index + 1
	if !source.Matches(packet, headerSignature) || int(packet[0]) != packetType {
		return source.ErrDamaged
	}

	body := packet[len(headerSignature):]
	switch index {
	case identificationHeader:
		return checkIdentification(body)
	case commentHeader:
		return checkComments(body)
	default:
		return checkSetup(body)
	}
}

// checkIdentification checks the rate, the channels and the two sizes of transform, which Vorbis
// calls block sizes (Vorbis I, 4.2.2).
func checkIdentification(body []byte) error {
	if len(body) < identificationBytes {
		return source.ErrDamaged
	}
	channels := int(body[4])
	rateHz := binary.LittleEndian.Uint32(body[5:])
	shortLog2 := body[21] & 0x0f
	longLog2 := body[21] >> 4

	if shortLog2 < minBlockSizeLog2 || longLog2 > maxBlockSizeLog2 || shortLog2 > longLog2 {
		return source.ErrDamaged
	}
	if err := source.CheckRateAndChannels(float64(rateHz), channels); err != nil {
		return err
	}
	if channels > maxLibraryChannels {
		return ffmpeg.Needed{Format: "Ogg Vorbis of more than two channels", Demuxer: demuxer}
	}
	return nil
}

// checkComments checks the two counts that begin the comment header: the size of the vendor's name,
// and after that name the number of comments (Vorbis I, 5.2.1).
func checkComments(body []byte) error {
	const countBytes = 4
	if len(body) < 2*countBytes {
		return source.ErrDamaged
	}
	vendorBytes := int64(binary.LittleEndian.Uint32(body))
	if vendorBytes > int64(len(body)-2*countBytes) {
		return source.ErrDamaged
	}
	comments := binary.LittleEndian.Uint32(body[countBytes+vendorBytes:])
	if comments > maxComments {
		return source.ErrDamaged
	}
	return nil
}
