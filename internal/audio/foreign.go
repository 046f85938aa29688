package audio

import (
	"errors"
	"fmt"
	"strings"
)

// foreignError says what a file that is not WAV seems to be, and how to convert it.
func foreignError(name string, head []byte) error {
	if matches(head, "RIFF") && len(head) < 12 {
		return errors.New("the WAV file is cut short in its header")
	}
	if format := foreignFormat(head); format != "" {
		return fmt.Errorf("this is %s, not WAV; %s", format, conversion(name))
	}
	return fmt.Errorf("this is not a WAV file; if it is sound, %s", conversion(name))
}

func foreignFormat(head []byte) string {
	for _, f := range []struct{ signature, name string }{
		{"fLaC", "FLAC"}, {"OggS", "Ogg"}, {"ID3", "MP3"}, {"FORM????AIF", "AIFF"},
		{"????ftyp", "MP4 or M4A"}, {"\x1a\x45\xdf\xa3", "Matroska or WebM"}, {".snd", "Sun AU"},
		{"caff", "CAF"}, {"riff", "Wave64"}, {"wvpk", "WavPack"}, {"#!AMR", "AMR"},
		{"NIST_1A", "NIST SPHERE"}, {"\x30\x26\xb2\x75", "WMA"}, {"RIFF????AVI", "AVI"},
	} {
		if matches(head, f.signature) {
			return f.name
		}
	}
	// Bare MPEG frames begin with a run of ones, and then give their layer.
	switch {
	case len(head) < 2 || head[0] != 0xff:
	case head[1]&0xf6 == 0xf0:
		return "AAC"
	case head[1]&0xe6 == 0xe2:
		return "MP3"
	}
	return ""
}

// matches reports whether head begins with signature, in which ? is any byte.
func matches(head []byte, signature string) bool {
	for i := range len(signature) {
		if i >= len(head) || signature[i] != '?' && signature[i] != head[i] {
			return false
		}
	}
	return true
}

func codecName(tag uint16) string {
	switch tag {
	case 0x02, 0x11:
		return "ADPCM"
	case 0x31:
		return "GSM"
	case 0x55:
		return "MP3"
	}
	return fmt.Sprintf("codec %#04x", tag)
}

// conversion gives a command that can be pasted into a shell.
func conversion(name string) string {
	switch {
	case name == standardInput:
		name = "FILE"
	case strings.ContainsAny(name, " \t\n!\"#$&'()*;<>?[\\]`{|}~"):
		name = "'" + strings.ReplaceAll(name, "'", `'\''`) + "'"
	}
	return "convert it with: ffmpeg -i " + name + " -c:a pcm_f32le converted.wav"
}
