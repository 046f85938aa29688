package wav

import (
	"encoding/binary"
	"fmt"

	"github.com/longlines-fdm/longlines/internal/files/audio/ffmpeg"
	"github.com/longlines-fdm/longlines/internal/files/audio/internal/container"
	"github.com/longlines-fdm/longlines/internal/files/audio/internal/source"
	"github.com/longlines-fdm/longlines/internal/files/audio/pcm"
)

// The format tags, by which a fmt chunk names its codec (RFC 2361, appendix A).
const (
	tagPCM     = 0x01
	tagMSADPCM = 0x02
	tagFloat   = 0x03
	tagALaw    = 0x06
	tagMuLaw   = 0x07
	tagIMA     = 0x11
	tagGSM     = 0x31
	tagMP2     = 0x50
	tagMP3     = 0x55
	// tagExtensible leaves the codec to a GUID later in the chunk.
	tagExtensible = 0xfffe
)

// A format is the content of a fmt chunk. A "WAV block" is the unit that the samples come in:
// one sample frame of PCM, or many of a compressed codec.
type format struct {
	tag        uint16
	rateHz     int
	channels   int
	byteRate   int64 // bytes a second
	blockAlign int   // the bytes in a WAV block
	bits       int   // that each sample is stored in
	validBits  int   // of those, the ones that are significant
	bigEndian  bool
	// samplesPerBlock is the sample frames in a WAV block of ADPCM or GSM, and otherwise 0.
	samplesPerBlock int
}

// parseFormat reads the body of a fmt chunk, which is padded with zeros to its longest form.
func parseFormat(body []byte, order binary.ByteOrder) *format {
	f := &format{
		tag:        order.Uint16(body),
		channels:   int(order.Uint16(body[2:])),
		rateHz:     int(order.Uint32(body[4:])),
		byteRate:   int64(order.Uint32(body[8:])),
		blockAlign: int(order.Uint16(body[12:])),
		bits:       int(order.Uint16(body[14:])),
		bigEndian:  order == binary.BigEndian,
	}
	f.validBits = f.bits

	// The first word of the extension counts the valid bits or the samples, as the tag decides.
	extension := int(order.Uint16(body[18:]))
	if f.tag == tagExtensible {
		// The real tag begins a GUID, which big-endian writers swap as 16 bits or as 32.
		f.tag = order.Uint16(body[24:]) | order.Uint16(body[26:])
		if extension != 0 {
			f.validBits = min(f.bits, extension)
		}
	}
	if f.tag == tagIMA || f.tag == tagMSADPCM || f.tag == tagGSM {
		f.samplesPerBlock = extension
	}
	return f
}

// isPlaceholder reports whether the size of a data chunk in this format is one that its writer
// made up. It works out the byte rate afresh, since the stated one is often wrong.
func (f format) isPlaceholder(size int64) bool {
	byteRate := float64(f.rateHz) * float64(f.blockAlign) / float64(max(1, f.samplesPerBlock))
	return container.IsPlaceholder(size, byteRate, f.blockAlign)
}

// open returns the samples that begin at the input's offset, through the decoder for the codec.
// factLength is the sample frames that the fact chunk counts, or 0.
func (f format) open(in *source.Input, claim container.Claim, factLength int64) (source.Stream, error) {
	if err := source.CheckRateAndChannels(float64(f.rateHz), f.channels); err != nil {
		return source.Stream{}, err
	}
	switch f.tag {
	case tagPCM:
		return f.openPCM(in, claim, pcm.Signed)
	case tagFloat:
		return f.openPCM(in, claim, pcm.Float)
	case tagALaw:
		return f.openPCM(in, claim, pcm.ALaw)
	case tagMuLaw:
		return f.openPCM(in, claim, pcm.MuLaw)
	case tagIMA:
		return f.openIMA(in, claim, factLength)
	default:
		return f.openThroughFFmpeg(in, claim, "WAV compressed with "+codecName(f.tag))
	}
}

// codecName returns what messages call a codec that is left to ffmpeg.
func codecName(tag uint16) string {
	switch tag {
	case tagMSADPCM:
		return "Microsoft ADPCM"
	case tagGSM:
		return "GSM"
	case tagMP2:
		return "MP2"
	case tagMP3:
		return "MP3"
	default:
		return fmt.Sprintf("codec %#04x", tag)
	}
}

// openPCM returns samples of a fixed size. The header implies that size three times over, by its
// bits, its block alignment and its byte rate, and a warning says if they disagree with the one used.
func (f format) openPCM(in *source.Input, claim container.Claim, kind pcm.Kind) (source.Stream, error) {
	encoding := pcm.Encoding{Kind: kind, Bytes: pcm.BytesFor(f.bits), BigEndian: f.bigEndian}
	if !encoding.Supported() {
		encoding.Bytes = f.blockAlign / f.channels
	}
	if !encoding.Supported() || f.bits == 0 {
		name := fmt.Sprintf("WAV with samples of %d bits in %d bytes", f.bits, encoding.Bytes)
		return source.Stream{}, ffmpeg.Needed{Format: name, Demuxer: demuxer}
	}

	claim.Encoding = encoding
	data := container.FindSamples(in, claim)

	var highPaddingBits int
	if f.tag == tagPCM && f.bits <= 8*pcm.MaxIntegerBytes {
		encoding.Bytes, highPaddingBits = f.integerPacking(in, data)
	}
	if f.tag == tagPCM && encoding.Bytes == 1 {
		encoding.Kind = pcm.Unsigned // as WAV has it for 8 bits alone
	}
	layout := pcm.Layout{Encoding: encoding, RateHz: f.rateHz, Channels: f.channels}
	f.warnOfContradiction(in, layout.SampleFrameBytes())

	stream, err := pcm.Open(in, layout, data)
	if err != nil {
		return source.Stream{}, err
	}
	if highPaddingBits > 0 {
		stream.Next = shiftedLeft(stream.Next, highPaddingBits)
	}
	return stream, nil
}

// warnOfContradiction warns if the block alignment or the byte rate does not suit the size of
// sample frame that is used.
func (f format) warnOfContradiction(in *source.Input, sampleFrameBytes int) {
	// The header's byte rate has only 32 bits, and may have wrapped.
	byteRateAgrees := uint32(f.byteRate) == uint32(f.rateHz*sampleFrameBytes)
	if f.blockAlign == sampleFrameBytes && byteRateAgrees {
		return
	}
	in.Warnf("its header contradicts itself, with blocks of %d bytes and %d bytes a second; "+
		"using blocks of %d bytes at %d Hz", f.blockAlign, f.byteRate, sampleFrameBytes, f.rateHz)
}
