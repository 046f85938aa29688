package audio

import (
	"errors"
	"fmt"

	"github.com/longlines-fdm/longlines/internal/files/audio/aiff"
	"github.com/longlines-fdm/longlines/internal/files/audio/au"
	"github.com/longlines-fdm/longlines/internal/files/audio/ffmpeg"
	"github.com/longlines-fdm/longlines/internal/files/audio/flac"
	"github.com/longlines-fdm/longlines/internal/files/audio/internal/source"
	"github.com/longlines-fdm/longlines/internal/files/audio/mp3"
	"github.com/longlines-fdm/longlines/internal/files/audio/raw"
	"github.com/longlines-fdm/longlines/internal/files/audio/sigmf"
	"github.com/longlines-fdm/longlines/internal/files/audio/vorbis"
	"github.com/longlines-fdm/longlines/internal/files/audio/wav"
)

const (
	// maxSignatureBytes covers the longest signature of any format.
	maxSignatureBytes = 16
	// minSignatureBytes is how much of its signature a file that is cut short must still have.
	minSignatureBytes = 4
)

// ErrUnknownFormat is wrapped by the error for a file that is in no known format of sound.
var ErrUnknownFormat = errors.New("this is not a known kind of sound file")

// A signatureFormat is a format whose files begin with a signature.
type signatureFormat struct {
	signature string // in which ? is any byte
	name      string
	open      source.Opener
}

// signatureFormats lists those that are decoded here.
var signatureFormats = []signatureFormat{
	{signature: "RIFF????WAVE", name: "WAV", open: wav.Open},
	{signature: "RIFX????WAVE", name: "WAV", open: wav.Open},
	{signature: "RF64????WAVE", name: "WAV", open: wav.Open},
	{signature: "BW64????WAVE", name: "WAV", open: wav.Open},
	{signature: "FORM????AIF", name: "AIFF", open: aiff.Open},
	{signature: ".snd", name: "Sun AU", open: au.Open},
	{signature: "dns.", name: "Sun AU", open: au.Open},
	{signature: "fLaC", name: "FLAC", open: flac.Open},
	{signature: "OggS", name: "Ogg", open: vorbis.Open},
}

// matches reports whether head begins with the signature, or ends part of the way through it.
func (f signatureFormat) matches(head []byte) bool {
	if len(head) < minSignatureBytes {
		return false
	}
	return source.Matches(head, f.signature[:min(len(head), len(f.signature))])
}

// recognise finds the format of the input and reads its header, through ffmpeg if need be.
func (req request) recognise(in *source.Input) (source.Stream, error) {
	stream, err := req.openWithOwnDecoder(in)
	if needed, ok := errors.AsType[ffmpeg.Needed](err); ok && in.Failure() == nil {
		stream, err = ffmpeg.Open(in, needed, wav.Open)
	}
	if !stream.MayReplay {
		in.DisableReplay()
	}

	// A decoder takes a failure of the disk or the pipe for damage, so report the true cause.
	if err != nil && in.Failure() != nil {
		return source.Stream{}, in.Failure()
	}
	return stream, err
}

// openWithOwnDecoder finds the format of the input and reads its header. The error is ffmpeg.Needed
// if the format is known, but has no decoder here.
func (req request) openWithOwnDecoder(in *source.Input) (source.Stream, error) {
	if len(in.Head(1)) == 0 {
		return source.Stream{}, errors.New("the file is empty")
	}
	if req.description != nil {
		return req.description.Open(in)
	}

	hasID3 := in.SkipID3()
	head := in.Head(maxSignatureBytes)
	for _, format := range signatureFormats {
		if !format.matches(head) {
			continue
		}
		stream, err := format.open(in)
		if source.IsEOF(err) {
			err = fmt.Errorf("the %s file ends before its samples begin: it is cut short or damaged", format.name)
		}
		return stream, err
	}
	if needed, ok := ffmpeg.Recognise(head); ok {
		return source.Stream{}, needed
	}

	if !hasID3 && req.expectsHeaderless(in.Name) {
		return req.openHeaderless(in)
	}
	return openBySyncWord(in, hasID3)
}

// expectsHeaderless reports whether the user, or the ending of its name, gives a format for a file
// that has no header.
func (req request) expectsHeaderless(name string) bool {
	return req.stated.IsStated() || hasHeaderlessEnding(name)
}

// hasHeaderlessEnding reports whether a name has an ending, such as .ulaw or .gsm, that stands for a
// format with no header.
func hasHeaderlessEnding(name string) bool {
	_, isCompressed := raw.CodecByName(name)
	return isCompressed || raw.FormatByName(name).IsStated()
}

// openHeaderless reads a file with no signature in the format that the user gave or, failing that,
// the one that its name implies. Only clear signs of MPEG audio overrule those, since raw samples
// may have its sync word by chance.
func (req request) openHeaderless(in *source.Input) (source.Stream, error) {
	if mp3.Starts(in) && !mp3.HeaderRepeatsEarly(in) {
		return mp3.Open(in)
	}
	if req.stated.IsStated() {
		return req.stated.Open(in, in.Rest())
	}
	if needed, ok := raw.CodecByName(in.Name); ok {
		return source.Stream{}, needed
	}
	return raw.OpenByName(in, raw.FormatByName(in.Name))
}

// openBySyncWord tries the formats that are known only by the few bits that begin each unit of
// their coding. The input is at its start, after any ID3 tag.
func openBySyncWord(in *source.Input, hasID3 bool) (source.Stream, error) {
	if mp3.Starts(in) {
		return mp3.Open(in)
	}

	head := in.Head(maxSignatureBytes) // only now, since looking further ahead may move the buffer
	switch {
	case source.MatchesAny(head, "\xff\xf1", "\xff\xf9"):
		return source.Stream{}, ffmpeg.Needed{Format: "AAC", Demuxer: "aac"}
	case source.Matches(head, "\x0b\x77"):
		return source.Stream{}, ffmpeg.Needed{Format: "AC-3", Demuxer: "ac3"}
	}

	found := mp3.Find(in)
	switch {
	case found:
		return mp3.Open(in)
	case hasID3:
		return source.Stream{}, errors.New("the file has an ID3 tag but no sound after it: it is cut short or damaged")
	default:
		return source.Stream{}, explainUnrecognised(in)
	}
}

// explainUnrecognised returns the error for a file in no known format of sound. It knows the files
// that are often given by mistake.
func explainUnrecognised(in *source.Input) error {
	const (
		// tarHeaderBytes is the size of the header that begins a tar archive.
		tarHeaderBytes = 512
		// tarMagicOffset is where that has the word "ustar".
		tarMagicOffset = 257
	)
	head := in.Head(tarHeaderBytes)
	switch {
	case len(head) > tarMagicOffset && source.Matches(head[tarMagicOffset:], "ustar"):
		return fmt.Errorf("this is a tar archive: unpack it, and if it is SigMF, name the %s file in it",
			sigmf.MetaEnding)
	case source.MatchesAny(head, "#EXTM3U", "[playlist]", "ffconcat"):
		return errors.New("this is a playlist, not sound: name the recording itself")
	case source.Matches(head, "version https://git-lfs"):
		return errors.New("this is a Git LFS pointer, not sound: fetch the file with git lfs pull")
	default:
		return fmt.Errorf("%w; "+
			"if it is bare samples, state their format, such as --raw s16le:8000; "+
			"if it is other sound, %s", ErrUnknownFormat, ffmpeg.ConversionAdvice(in.Name))
	}
}
