// Package ffmpeg has the ffmpeg program decode the formats that have no decoder here.
//
// The format is always recognised first, and named to ffmpeg. Left to guess, ffmpeg might take a
// file for a playlist, and open the files or addresses that it lists.
package ffmpeg

import (
	"path/filepath"
	"strings"

	"github.com/longlines-fdm/longlines/internal/files/audio/internal/source"
)

// Needed describes a format that only ffmpeg can read. A decoder that meets one returns it as an
// error, and its caller passes that to [Open].
type Needed struct {
	// Format is the name of the format, as it follows "this is" in a message.
	Format string
	// Demuxer is ffmpeg's name for the container.
	Demuxer string
}

func (n Needed) Error() string { return "this is " + n.Format }

// Recognise returns the format whose signature begins head, if it is one to leave to ffmpeg.
// It knows no format that can refer to another file or to an address.
func Recognise(head []byte) (Needed, bool) {
	formats := []struct{ signature, name, demuxer string }{
		{signature: "????ftyp", name: "MP4 or M4A", demuxer: "mov"},
		{signature: "????moov", name: "QuickTime", demuxer: "mov"},
		{signature: "\x1a\x45\xdf\xa3", name: "Matroska or WebM", demuxer: "matroska"},
		{signature: "caff", name: "CAF", demuxer: "caf"},
		{signature: "riff", name: "Wave64", demuxer: "w64"},
		{signature: "wvpk", name: "WavPack", demuxer: "wv"},
		{signature: "#!AMR", name: "AMR", demuxer: "amr"},
		{signature: "NIST_1A", name: "NIST SPHERE", demuxer: "nistsphere"},
		{signature: "\x30\x26\xb2\x75", name: "WMA", demuxer: "asf"},
		{signature: "RIFF????AVI", name: "AVI", demuxer: "avi"},
		{signature: "MAC ", name: "Monkey's Audio", demuxer: "ape"},
		{signature: "TTA1", name: "True Audio", demuxer: "tta"},
		{signature: "FLV\x01", name: "Flash video", demuxer: "flv"},
		{signature: "Creative Voice", name: "Creative VOC", demuxer: "voc"},
		{signature: ".SoX", name: "SoX's own format", demuxer: "sox"},
		{signature: "\x00\x00\x01\xba\x44", name: "MPEG video", demuxer: "mpeg"},
	}
	for _, format := range formats {
		if source.Matches(head, format.signature) {
			return Needed{Format: format.name, Demuxer: format.demuxer}, true
		}
	}
	return Needed{}, false
}

// ConversionAdvice tells the user how to convert a file to WAV, with a command that can be pasted
// into a shell.
func ConversionAdvice(name string) string {
	return "convert it with: ffmpeg -i " + shellArgument(name) + " -c:a pcm_f32le converted.wav"
}

// shellArgument writes a file's name so that a shell passes it on unchanged, and ffmpeg takes it
// for neither an option nor a protocol.
func shellArgument(name string) string {
	const specialToShell = " \t\n!\"#$&'()*;<>?[\\]`{|}~"
	if name == source.StandardInput {
		return "FILE"
	}

	isAmbiguous := strings.HasPrefix(name, "-") || strings.Contains(name, ":")
	if isAmbiguous && !filepath.IsAbs(name) {
		name = "./" + name
	}
	if strings.ContainsAny(name, specialToShell) {
		name = "'" + strings.ReplaceAll(name, "'", `'\''`) + "'"
	}
	return name
}
