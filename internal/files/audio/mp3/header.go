package mp3

import "encoding/binary"

// headerBytes is the size of a header.
const headerBytes = 4

// The values of a header's version field.
const (
	versionMPEG25   = 0 // an extension to a quarter of MPEG-1's rates
	versionReserved = 1
	versionMPEG2    = 2 // half of MPEG-1's rates
	versionMPEG1    = 3
)

// The values of other fields.
const (
	// syncWord is the first 11 bits.
	syncWord = 0x7ff
	// freeBitRate is the index by which a stream leaves its bit rate unstated.
	freeBitRate = 0
	// forbiddenBitRate is an index that is never used.
	forbiddenBitRate = 15
	// reservedSampleRate is an index that is never used.
	reservedSampleRate = 3
	// modeJointStereo is the channel mode in which the mode extension applies.
	modeJointStereo = 1
	// modeMono is the channel mode of a single channel.
	modeMono = 3
)

// mpeg1RatesHz holds the sample rates of MPEG-1, by a header's index.
var mpeg1RatesHz = [4]int{44100, 48000, 32000}

// The bit rates in kbit/s, by a header's index.
var (
	mpeg1Layer2Kbps = [16]int{0, 32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384}
	mpeg1Layer3Kbps = [16]int{0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320}
	mpeg2Kbps       = [16]int{0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160}
)

// A header is the four bytes that begin an MPEG frame (ISO/IEC 11172-3 and 13818-3).
type header uint32

// parseHeader returns the header that b begins with, if that is of layer II or III and states its
// bit rate.
func parseHeader(b []byte) (header, bool) {
	if len(b) < headerBytes {
		return 0, false
	}
	h := header(binary.BigEndian.Uint32(b))

	isMPEG := h.sync() == syncWord && h.version() != versionReserved
	hasKnownLayer := h.layer() == 2 || h.layer() == 3
	hasBitRate := h.bitRateIndex() != freeBitRate && h.bitRateIndex() != forbiddenBitRate
	hasSampleRate := h.sampleRateIndex() != reservedSampleRate
	return h, isMPEG && hasKnownLayer && hasBitRate && hasSampleRate
}

// field returns width bits of the header, of which the lowest is bit number shift.
func (h header) field(shift, width int) int {
	return int(h >> shift & (1<<width - 1))
}

// The fields of a header, in their order.

func (h header) sync() int            { return h.field(21, 11) }
func (h header) version() int         { return h.field(19, 2) }
func (h header) layer() int           { return 4 - h.field(17, 2) }
func (h header) hasCRC() bool         { return h.field(16, 1) == 0 }
func (h header) bitRateIndex() int    { return h.field(12, 4) }
func (h header) sampleRateIndex() int { return h.field(10, 2) }
func (h header) paddingBytes() int    { return h.field(9, 1) }
func (h header) channelMode() int     { return h.field(6, 2) }
func (h header) intensityFlag() bool  { return h.field(4, 1) == 1 }

// rateHz returns the sample rate.
func (h header) rateHz() int {
	rateHz := mpeg1RatesHz[h.sampleRateIndex()]
	switch h.version() {
	case versionMPEG2:
		return rateHz / 2
	case versionMPEG25:
		return rateHz / 4
	default:
		return rateHz
	}
}

// kbps returns the bit rate in kbit/s.
func (h header) kbps() int {
	switch {
	case h.version() != versionMPEG1:
		return mpeg2Kbps[h.bitRateIndex()]
	case h.layer() == 3:
		return mpeg1Layer3Kbps[h.bitRateIndex()]
	default:
		return mpeg1Layer2Kbps[h.bitRateIndex()]
	}
}

// isIntensityStereo reports whether an MPEG frame of layer III is in joint stereo of that kind.
func (h header) isIntensityStereo() bool {
	return h.channelMode() == modeJointStereo && h.intensityFlag()
}

// sameStream reports whether two MPEG frames could belong to one recording. The bit rate may vary.
func (h header) sameStream(other header) bool {
	return h.layer() == other.layer() && h.rateHz() == other.rateHz()
}

// length returns how many samples of each channel the MPEG frame holds.
func (h header) length() int {
	// granuleLength is the samples in layer III's unit of coding.
	const granuleLength = 576
	if h.layer() == 3 && h.version() != versionMPEG1 {
		return granuleLength
	}
	return 2 * granuleLength
}

// frameBytes returns the size of the MPEG frame, with its header.
func (h header) frameBytes() int {
	const bytesPerKilobit = 1000 / 8
	byteRate := h.kbps() * bytesPerKilobit
	return h.length()*byteRate/h.rateHz() + h.paddingBytes()
}

// sideInfoOffset returns where the side information begins in an MPEG frame of layer III: after
// the header and any CRC.
func (h header) sideInfoOffset() int {
	const crcBytes = 2
	if h.hasCRC() {
		return headerBytes + crcBytes
	}
	return headerBytes
}

// sideInfoBytes returns the size of the side information in an MPEG frame of layer III.
func (h header) sideInfoBytes() int {
	isMPEG1 := h.version() == versionMPEG1
	isMono := h.channelMode() == modeMono
	switch {
	case isMPEG1 && !isMono:
		return 32
	case !isMPEG1 && isMono:
		return 9
	default:
		return 17
	}
}

// mainDataBeginBits returns the size of main_data_begin, the first field of the side information.
func (h header) mainDataBeginBits() int {
	if h.version() == versionMPEG1 {
		return 9
	}
	return 8
}
