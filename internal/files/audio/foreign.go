package audio

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"unicode"
)

// A foreign format is one that only ffmpeg can read.
type foreign struct {
	name    string // as it follows "this is"
	demuxer string // ffmpeg's
}

func (f foreign) Error() string { return "this is " + f.name }

// foreignFormat knows no format that can refer to another file or to an address.
func foreignFormat(head []byte) (foreign, bool) {
	for _, f := range []struct{ signature, name, demuxer string }{
		{"????ftyp", "MP4 or M4A", "mov"}, {"????moov", "QuickTime", "mov"}, {"\x1a\x45\xdf\xa3", "Matroska or WebM", "matroska"},
		{"caff", "CAF", "caf"}, {"riff", "Wave64", "w64"}, {"wvpk", "WavPack", "wv"}, {"#!AMR", "AMR", "amr"},
		{"NIST_1A", "NIST SPHERE", "nistsphere"}, {"\x30\x26\xb2\x75", "WMA", "asf"}, {"RIFF????AVI", "AVI", "avi"},
		{"MAC ", "Monkey's Audio", "ape"}, {"TTA1", "True Audio", "tta"}, {"FLV\x01", "Flash video", "flv"},
		{"Creative Voice", "Creative VOC", "voc"}, {".SoX", "SoX's own format", "sox"}, {"\x00\x00\x01\xba\x44", "MPEG video", "mpeg"},
	} {
		if matches(head, f.signature) {
			return foreign{f.name, f.demuxer}, true
		}
	}
	return foreign{}, false
}

// arguments name the demuxer, so that ffmpeg cannot take the input for a playlist, and allow
// only the protocol that brings it. Behind "file:", a name can be neither an option nor
// another protocol.
func (f foreign) arguments(path string) []string {
	from := []string{"-protocol_whitelist", "pipe", "-i", "pipe:0"}
	if path != "" {
		from = []string{"-protocol_whitelist", "file", "-i", "file:" + path}
	} else if slices.Contains([]string{"mov", "caf", "aiff", "ape", "tta"}, f.demuxer) { // These seek.
		from = []string{"-protocol_whitelist", "cache,pipe", "-read_ahead_limit", "-1", "-i", "cache:pipe:0"}
	}
	return slices.Concat([]string{"-nostdin", "-v", "error", "-f", f.demuxer}, from,
		[]string{"-map", "0:a:0", "-map_metadata", "-1", "-c:a", "pcm_f32le", "-f", "wav", "pipe:1"})
}

// open streams the input through ffmpeg, from its start.
func (f foreign) open(in *input) (stream, error) {
	path, err := filepath.EvalSymlinks(in.name)
	if in.file == nil || err != nil || strings.HasPrefix(path, "/dev/") {
		path = ""
	}
	return f.convert(in, in.replay(), path)
}

// convert has ffmpeg read the file at path or, if that is empty, whole.
func (f foreign) convert(in *input, whole io.Reader, path string) (stream, error) {
	program, err := exec.LookPath("ffmpeg")
	if err != nil || !in.useFFmpeg {
		return stream{}, fmt.Errorf("%s, which needs ffmpeg: install that, or elsewhere %s", f.Error(), conversion(in.name))
	} else if whole == nil {
		return stream{}, fmt.Errorf("%s, which shows too late in a pipe: name the file instead", f.Error())
	}
	var complaint firstLine
	cmd := exec.Command(program, f.arguments(path)...)
	cmd.Stderr = &complaint
	stdin, inErr := cmd.StdinPipe()
	stdout, outErr := cmd.StdoutPipe()
	if err = cmp.Or(inErr, outErr); err == nil {
		err = cmd.Start()
	}
	if err != nil {
		return stream{}, fmt.Errorf("%s, and ffmpeg does not start: %w", f.Error(), err)
	}
	// Were this left to exec, Wait would hang while a live pipe had nothing to say.
	go func() {
		if path == "" {
			_, _ = io.Copy(stdin, whole) // ffmpeg may stop reading; it reports an input that is cut short.
		}
		stdin.Close()
	}()
	// stop returns what ffmpeg found wrong, if anything.
	stop := sync.OnceValue(func() string {
		stdout.Close()
		if err := cmd.Wait(); err != nil {
			return cmp.Or(complaint.String(), err.Error())
		}
		return complaint.String()
	})
	in.closers = append(in.closers, func() error {
		_ = cmd.Process.Kill() // It may have ended already.
		stop()
		return nil
	})

	converted := newInput(stdout, in.name)
	converted.source.forget()
	s, err := openWAV(converted)
	if ended(err) || err == nil && len(converted.head(1)) == 0 {
		return s, fmt.Errorf("%s, but ffmpeg cannot read it: %s", f.Error(), cmp.Or(stop(), "it gave no sound"))
	}
	next := s.next
	s.next = func() ([]float64, error) {
		block, err := next()
		if err != nil && stop() != "" {
			err = flaw(fmt.Sprintf("the file is cut short or damaged (ffmpeg: %s)", stop()))
		}
		return block, err
	}
	return s, err
}

// firstLine keeps the start of what a program says.
type firstLine struct{ text []byte }

func (l *firstLine) Write(text []byte) (int, error) {
	const enough = 400
	l.text = append(l.text, text[:min(len(text), enough-len(l.text))]...)
	return len(text), nil
}

// String leaves out the "[decoder @ address]" with which ffmpeg begins, and control characters.
func (l *firstLine) String() string {
	line, later, _ := bytes.Cut(l.text, []byte("\n"))
	// It says this of every MP4 in a pipe, whole or not.
	for bytes.Contains(line, []byte("failed to seekback")) || bytes.Contains(line, []byte("Last message repeated")) {
		line, later, _ = bytes.Cut(later, []byte("\n"))
	}
	if _, rest, ok := bytes.Cut(line, []byte("] ")); ok {
		line = rest
	}
	return strings.Join(strings.FieldsFunc(string(line), func(r rune) bool { return !unicode.IsPrint(r) }), " ")
}

// conversion gives a command that can be pasted into a shell.
func conversion(name string) string {
	if name == standardInput {
		name = "FILE"
	} else if !filepath.IsAbs(name) && (strings.HasPrefix(name, "-") || strings.Contains(name, ":")) {
		name = "./" + name
	}
	if strings.ContainsAny(name, " \t\n!\"#$&'()*;<>?[\\]`{|}~") {
		name = "'" + strings.ReplaceAll(name, "'", `'\''`) + "'"
	}
	return "convert it with: ffmpeg -i " + name + " -c:a pcm_f32le converted.wav"
}
