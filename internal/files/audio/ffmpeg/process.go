package ffmpeg

import (
	"cmp"
	"fmt"
	"io"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/longlines-fdm/longlines/internal/files/audio/internal/source"
)

// Open streams the whole input through ffmpeg, from its start. ffmpeg writes WAV, which openWAV
// reads. That is a parameter because package wav itself needs ffmpeg for some codecs.
func Open(in *source.Input, needed Needed, openWAV source.Opener) (source.Stream, error) {
	j := job{needed: needed, path: reopenablePath(in), data: in.Replay()}
	return j.run(in, openWAV)
}

// OpenData is Open, but gives ffmpeg data in place of the input's own bytes.
func OpenData(in *source.Input, needed Needed, data io.Reader, openWAV source.Opener) (source.Stream, error) {
	j := job{needed: needed, data: data}
	return j.run(in, openWAV)
}

// reopenablePath returns a path by which another process can open the input, or "" if there is
// none. A name such as /dev/stdin would mean another file to that process.
func reopenablePath(in *source.Input) string {
	if in.File == nil {
		return ""
	}
	path, err := filepath.EvalSymlinks(in.Name)
	if err != nil || strings.HasPrefix(path, "/dev/") {
		return ""
	}
	return path
}

// A job is one recording for ffmpeg to decode.
type job struct {
	needed Needed
	path   string    // of the file for ffmpeg to open, or "" to pipe data to it
	data   io.Reader // nil if the start of a pipe has been lost
}

// run starts ffmpeg and returns the samples that it writes. Closing the input ends the process.
func (j job) run(in *source.Input, openWAV source.Opener) (source.Stream, error) {
	// The text of Needed is quoted, not wrapped, so that no caller tries ffmpeg a second time.
	thisIs := j.needed.Error()

	program, err := exec.LookPath("ffmpeg")
	if err != nil || !in.MayRunFFmpeg {
		advice := ConversionAdvice(in.Name)
		return source.Stream{}, fmt.Errorf("%s, which needs ffmpeg: install that, or elsewhere %s", thisIs, advice)
	}
	if j.data == nil {
		return source.Stream{}, fmt.Errorf("%s, which shows too late in a pipe: name the file instead", thisIs)
	}

	p, err := j.start(program)
	if err != nil {
		return source.Stream{}, fmt.Errorf("%s, and ffmpeg does not start: %w", thisIs, err)
	}
	in.OnClose(p.kill)

	output := source.New(p.stdout, in.Name)
	output.DisableReplay()
	stream, err := openWAV(output)
	hasNoSamples := source.IsEOF(err) || err == nil && len(output.Head(1)) == 0
	if hasNoSamples {
		reason := cmp.Or(p.wait(), "it gave no sound")
		return source.Stream{}, fmt.Errorf("%s, but ffmpeg cannot read it: %s", thisIs, reason)
	}
	if err != nil {
		return source.Stream{}, err
	}

	stream.Next = p.withDiagnosis(stream.Next)
	return stream, nil
}

// arguments returns ffmpeg's command line. It names the demuxer, so that ffmpeg cannot take the
// input for a playlist, and asks for the first audio track as a WAV stream of float32.
func (j job) arguments() []string {
	general := []string{"-nostdin", "-v", "error", "-f", j.needed.Demuxer}
	output := []string{"-map", "0:a:0", "-map_metadata", "-1", "-c:a", "pcm_f32le", "-f", "wav", "pipe:1"}
	return slices.Concat(general, j.inputArguments(), output)
}

// inputArguments names ffmpeg's input, and allows only the protocol that brings it.
func (j job) inputArguments() []string {
	if j.path != "" {
		// Behind "file:", a name can be neither an option nor another protocol.
		return []string{"-protocol_whitelist", "file", "-i", "file:" + j.path}
	}
	switch j.needed.Demuxer {
	case "mov", "caf", "aiff", "ape", "tta":
		// These demuxers seek, which in a pipe takes ffmpeg's cache.
		return []string{"-protocol_whitelist", "cache,pipe", "-read_ahead_limit", "-1", "-i", "cache:pipe:0"}
	default:
		return []string{"-protocol_whitelist", "pipe", "-i", "pipe:0"}
	}
}

// start runs the program, and begins to feed it.
func (j job) start(program string) (*process, error) {
	p := &process{command: exec.Command(program, j.arguments()...)}
	p.command.Stderr = &p.log

	stdin, err := p.command.StdinPipe()
	if err != nil {
		return nil, err
	}
	p.stdout, err = p.command.StdoutPipe()
	if err != nil {
		return nil, err
	}
	if err := p.command.Start(); err != nil {
		return nil, err
	}

	// Were this left to package exec, Wait would hang while a live pipe had nothing to say.
	go j.feed(stdin)
	return p, nil
}

// feed copies the data to ffmpeg's standard input, unless ffmpeg opens the file itself.
func (j job) feed(stdin io.WriteCloser) {
	defer stdin.Close()
	if j.path == "" {
		_, _ = io.Copy(stdin, j.data) // ffmpeg may stop reading; it reports an input that is cut short.
	}
}

// A process is a running ffmpeg.
type process struct {
	command *exec.Cmd
	stdout  io.ReadCloser
	log     errorLog

	waitOnce  sync.Once
	diagnosis string
}

// wait stops reading from ffmpeg, waits for it to exit, and returns what it found wrong, or "".
// It may be called again.
func (p *process) wait() string {
	p.waitOnce.Do(func() {
		p.stdout.Close()
		err := p.command.Wait()
		p.diagnosis = p.log.firstError()
		if err != nil && p.diagnosis == "" {
			p.diagnosis = err.Error()
		}
	})
	return p.diagnosis
}

// kill ends the process, and waits for it.
func (p *process) kill() error {
	_ = p.command.Process.Kill() // It may have ended already.
	p.wait()
	return nil
}

// withDiagnosis wraps the Next function of ffmpeg's output. If ffmpeg reported an error, the
// stream ends with that as a source.EarlyEnd.
func (p *process) withDiagnosis(next func() ([]float64, error)) func() ([]float64, error) {
	return func() ([]float64, error) {
		samples, err := next()
		if err == nil {
			return samples, nil
		}
		diagnosis := p.wait()
		if diagnosis == "" {
			return samples, err
		}
		return samples, source.EarlyEnd(fmt.Sprintf("the file is cut short or damaged (ffmpeg: %s)", diagnosis))
	}
}
