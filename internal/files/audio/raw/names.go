package raw

import (
	"path/filepath"
	"strings"

	"github.com/longlines-fdm/longlines/internal/files/audio/ffmpeg"
	"github.com/longlines-fdm/longlines/internal/files/audio/internal/source"
	"github.com/longlines-fdm/longlines/internal/files/audio/pcm"
)

// FormatByName returns the format that Asterisk and sox mean by the ending of a file with no
// header, or the zero value.
func FormatByName(path string) Format {
	// Asterisk's "signed linear" is spelt both ways, and may be followed by the rate in kHz.
	ending := strings.Replace(lowerCaseEnding(path), ".slin", ".sln", 1)

	var text string
	switch ending {
	case ".ulaw", ".ul", ".ulw", ".mu", ".mulaw":
		text = "ulaw:8000"
	case ".alaw", ".al", ".alw":
		text = "alaw:8000"
	case ".sln":
		text = "s16le:8000"
	case ".sln44":
		text = "s16le:44100"
	case ".sln8", ".sln12", ".sln16", ".sln24", ".sln32", ".sln48", ".sln96", ".sln192":
		kHz := strings.TrimPrefix(ending, ".sln")
		text = "s16le:" + kHz + "000"
	}
	format, _ := Parse(text) // It is one of the above, or empty.
	return format
}

// CodecByName returns the compressed format that the ending of a file with no header means, if any.
func CodecByName(path string) (ffmpeg.Needed, bool) {
	switch lowerCaseEnding(path) {
	case ".gsm":
		return ffmpeg.Needed{Format: "GSM 06.10", Demuxer: "gsm"}, true
	case ".g722":
		return ffmpeg.Needed{Format: "G.722", Demuxer: "g722"}, true
	default:
		return ffmpeg.Needed{}, false
	}
}

func lowerCaseEnding(path string) string {
	return strings.ToLower(filepath.Ext(path))
}

// OpenByName reads the rest of the input in a format from FormatByName. It says so in a warning,
// since nothing in the samples can confirm it.
func OpenByName(in *source.Input, format Format) (source.Stream, error) {
	kind := "16-bit samples"
	switch format.Kind {
	case pcm.MuLaw:
		kind = "mu-law"
	case pcm.ALaw:
		kind = "A-law"
	}
	in.Warnf("read by its name as %g kHz %s, which is --raw %s", float64(format.RateHz)/1000, kind, format)
	return format.Open(in, in.Rest())
}
