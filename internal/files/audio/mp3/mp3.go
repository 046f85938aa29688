// Package mp3 reads MPEG audio of layer III.
//
// A stream is a series of MPEG frames, with no header of its own. This package finds them, passes
// over tags and damage, and trims the codec's delay and padding. The go-mp3 library decodes them,
// one at a time, so that nothing else reaches it. What it cannot decode is left to ffmpeg.
package mp3

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"

	gomp3 "github.com/hajimehoshi/go-mp3"

	"github.com/longlines-fdm/longlines/internal/files/audio/ffmpeg"
	"github.com/longlines-fdm/longlines/internal/files/audio/internal/source"
	"github.com/longlines-fdm/longlines/internal/files/audio/wav"
)

const (
	// demuxer is ffmpeg's name for MPEG audio of any layer.
	demuxer = "mp3"
	// channels is what the library always gives: it makes stereo of mono.
	channels = 2
	// sampleFrameBytes is the size of its left and right samples, each a little-endian int16.
	sampleFrameBytes = 4
	// fullScale is that of an int16.
	fullScale = 1 << 15
	// minLibraryRateHz is the lowest rate of MPEG-2. The library lacks MPEG-2.5, which is below it.
	minLibraryRateHz = 16000
	// misreadRateHz is a rate at which the library mistakes the size of some MPEG frames.
	misreadRateHz = 22050
)

// A decoder reads a stream, one MPEG frame at a time.
type decoder struct {
	in       *source.Input
	first    header
	timeline timeline

	frame          bytes.Buffer   // the library's input
	library        *gomp3.Decoder // nil before the first MPEG frame, and after damage
	reservoirBytes int            // of earlier MPEG frames, that the library holds
	pcm            []byte         // the library's output
	samples        []float64

	deliveredSamples int64                     // of both channels
	nextFromFFmpeg   func() ([]float64, error) // nil unless ffmpeg has taken over
}

// Open returns the samples of the MPEG frames that begin at the input's offset. Call it only if
// Starts or Find is true.
func Open(in *source.Input) (source.Stream, error) {
	h, _ := parseHeader(in.Head(headerBytes))
	if h.layer() != 3 {
		return source.Stream{}, ffmpeg.Needed{Format: "MP2", Demuxer: demuxer}
	}
	if h.rateHz() < minLibraryRateHz || h.rateHz() == misreadRateHz {
		return source.Stream{}, ffmpeg.Needed{Format: fmt.Sprintf("MP3 at %d Hz", h.rateHz()), Demuxer: demuxer}
	}

	t, isTag := parseInfoFrame(in.Head(h.frameBytes()), h)
	if isTag {
		_ = in.Skip(int64(h.frameBytes())) // next meets the end.
	}
	d := &decoder{
		in:       in,
		first:    h,
		timeline: t,
		pcm:      make([]byte, sampleFrameBytes*h.length()),
		samples:  make([]float64, channels*h.length()),
	}
	return source.Stream{
		RateHz:    h.rateHz(),
		Channels:  channels,
		Length:    t.soundEnd,
		MayReplay: in.File == nil,
		Next:      d.next,
	}, nil
}

// next returns the sound in the next MPEG frame, or silence if that cannot be decoded.
func (d *decoder) next() ([]float64, error) {
	if d.nextFromFFmpeg != nil {
		return d.nextFromFFmpeg()
	}
	h, err := d.findFrame()
	if err != nil {
		return nil, err
	}
	if h.isIntensityStereo() {
		return nil, d.switchToFFmpeg()
	}

	d.frame.Reset()
	if _, err := io.CopyN(&d.frame, d.in, int64(h.frameBytes())); err != nil {
		return nil, source.ErrCutShort
	}
	err = source.CatchPanic(func() error { return d.decodeFrame(h) })
	if err != nil {
		d.in.Warnf("%s: parts of it are left silent", source.ErrDamaged)
		d.resetLibrary()
		clear(d.pcm)
	}

	samples := d.trimAndScale()
	d.deliveredSamples += int64(len(samples))
	return samples, nil
}

// trimAndScale returns the library's output with full scale at ±1, less the codec's delay and padding.
func (d *decoder) trimAndScale() []float64 {
	samples := d.samples[:0]
	for pcm := d.pcm; len(pcm) > 0; pcm = pcm[sampleFrameBytes:] {
		if d.timeline.atSound() {
			left := int16(binary.LittleEndian.Uint16(pcm))
			right := int16(binary.LittleEndian.Uint16(pcm[2:]))
			samples = append(samples, float64(left)/fullScale, float64(right)/fullScale)
		}
		d.timeline.position++
	}
	return samples
}

// findFrame moves to the next MPEG frame, past any tags and damage, and returns its header.
// Once it has lost synchronisation, it trusts only a run of MPEG frames.
func (d *decoder) findFrame() (header, error) {
	inSync := true
	for {
		d.in.SkipID3()
		head := d.in.Head(headerBytes)
		if len(head) == 0 {
			if d.timeline.position < d.timeline.soundEnd {
				return 0, source.ErrCutShort
			}
			return 0, io.EOF
		}

		h, ok := parseHeader(head)
		if ok && inSync && h.sameStream(d.first) {
			return h, nil
		}
		if ok && Starts(d.in) {
			if !h.sameStream(d.first) {
				return 0, source.ErrFormatChanges
			}
			d.in.Warnf("%s: parts of it are left out", source.ErrDamaged)
			d.resetLibrary()
			return h, nil
		}

		_, _ = d.in.Discard(1) // It was just seen.
		inSync = false
	}
}

// resetLibrary discards what the library remembers of earlier MPEG frames.
func (d *decoder) resetLibrary() {
	d.library = nil
	d.reservoirBytes = 0
}

// decodeFrame has the library decode the MPEG frame in d.frame, whose header is h, into d.pcm.
func (d *decoder) decodeFrame(h header) error {
	d.trackReservoir(h)
	if d.library == nil {
		library, err := gomp3.NewDecoder(&d.frame)
		if err != nil {
			return err
		}
		d.library = library
	}
	_, err := io.ReadFull(d.library, d.pcm)
	return err
}

// trackReservoir accounts for the bit reservoir, by which the data of an MPEG frame may begin in
// earlier ones: main_data_begin says how many bytes back. After a cut or damage, those bytes may be
// missing. The MPEG frame in d.frame must then be silent, so its side information is cleared.
func (d *decoder) trackReservoir(h header) {
	sideInfoEnd := h.sideInfoOffset() + h.sideInfoBytes()
	sideInfo := d.frame.Bytes()[h.sideInfoOffset():sideInfoEnd]
	shift := 16 - h.mainDataBeginBits()

	mainDataBegin := int(binary.BigEndian.Uint16(sideInfo) >> shift)
	if mainDataBegin > d.reservoirBytes {
		// The library keeps only what is pointed at, so point at all that it has.
		mainDataBegin = d.reservoirBytes
		clear(sideInfo)
		binary.BigEndian.PutUint16(sideInfo, uint16(mainDataBegin<<shift))
	}
	d.reservoirBytes = mainDataBegin + h.frameBytes() - sideInfoEnd
}

// switchToFFmpeg has ffmpeg decode the file afresh, and drops the samples that have been delivered
// already. The library gets intensity stereo wrong, and any MPEG frame may be the first to use it.
func (d *decoder) switchToFFmpeg() error {
	needed := ffmpeg.Needed{Format: "MP3 in intensity stereo", Demuxer: demuxer}
	stream, err := ffmpeg.Open(d.in, needed, wav.Open)
	if err != nil {
		return err
	}
	if stream.Channels != channels || stream.RateHz != d.first.rateHz() {
		return source.ErrFormatChanges
	}
	d.in.DisableReplay()

	toDrop := d.deliveredSamples
	d.nextFromFFmpeg = func() ([]float64, error) {
		samples, err := stream.Next()
		dropped := min(toDrop, int64(len(samples)))
		toDrop -= dropped
		return samples[dropped:], err
	}
	return nil
}
