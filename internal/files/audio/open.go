package audio

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/longlines-fdm/longlines/internal/files/audio/internal/source"
	"github.com/longlines-fdm/longlines/internal/files/audio/raw"
	"github.com/longlines-fdm/longlines/internal/files/audio/sigmf"
)

// Open opens a sound file, a real SigMF recording, or standard input if path is "-".
func Open(path string) (*Reader, error) {
	return Raw{}.Open(path)
}

// Open is the function Open, but takes a file with no known header as raw samples.
func (r Raw) Open(path string) (*Reader, error) {
	return r.OpenFrom(os.Stdin, path)
}

// OpenFrom is Open with a stream that stands for standard input.
func (r Raw) OpenFrom(stdin io.Reader, path string) (*Reader, error) {
	return request{stated: r.format}.open(stdin, path)
}

// OpenLine is OpenFrom for a line signal, which may be complex. Read it through [Reader.Tune].
func (r Raw) OpenLine(stdin io.Reader, path string) (*Reader, error) {
	return request{stated: r.format, isLineSignal: true}.open(stdin, path)
}

// NewReader reads a stream, which its messages call name. It never runs ffmpeg.
func NewReader(in io.Reader, name string) (*Reader, error) {
	return request{}.newReader(source.New(in, name))
}

// A request is what is known of a recording before any of it is read.
type request struct {
	// stated is the format that the user gave for files with no header, or the zero value.
	stated raw.Format
	// isLineSignal allows complex samples.
	isLineSignal bool
	// keepsChannels leaves the channels interleaved, in place of averaging them.
	keepsChannels bool
	// description is nil unless the recording is SigMF.
	description *sigmf.Description
}

// open returns a Reader of the recording at path, or of stdin if path is "-".
func (req request) open(stdin io.Reader, path string) (*Reader, error) {
	if path == standardStream {
		in := source.New(stdin, source.StandardInput)
		in.MayRunFFmpeg = true
		return req.newReader(in)
	}

	path = DataPath(path)
	if sigmf.IsDataPath(path) {
		description, err := readDescription(path, req.stated)
		if err != nil {
			return nil, err
		}
		req.description = description
		path = description.Path
	}

	in, err := source.Open(path)
	if err != nil {
		return nil, withName(path, err)
	}
	in.MayRunFFmpeg = true
	return req.newReader(in)
}

// readDescription reads the metadata of a SigMF recording. If the samples have lost it, a format
// that the user has stated will do.
func readDescription(dataPath string, stated raw.Format) (*sigmf.Description, error) {
	description, err := sigmf.ReadDescription(dataPath)
	if errors.Is(err, fs.ErrNotExist) && stated.IsStated() {
		return &sigmf.Description{Format: stated, Path: dataPath}, nil
	}
	if err != nil {
		return nil, fmt.Errorf("%s: cannot use its description, %w", dataPath, withName(sigmf.MetaPath(dataPath), err))
	}
	return description, nil
}

// newReader reads the header and the first samples, so that a file that is bad from the start is
// refused before any work is done. If it fails, it closes the input.
func (req request) newReader(in *source.Input) (*Reader, error) {
	stream, err := req.openStream(in)
	if err != nil {
		in.Close()
		return nil, withName(in.Name, err)
	}

	d := &decoder{in: in, stream: stream, keepsChannels: req.keepsChannels}
	r := &Reader{rateHz: stream.RateHz, length: stream.Length, decoder: d, next: d.next}
	r.refill()
	if r.err != nil && !errors.Is(r.err, io.EOF) {
		in.Close()
		return nil, r.err
	}
	return r, nil
}

// openStream reads the header of the input, and settles whether its samples are real or complex.
func (req request) openStream(in *source.Input) (source.Stream, error) {
	stream, err := req.recognise(in)
	if err != nil {
		return source.Stream{}, err
	}
	if req.isLineSignal {
		return interpretAsLineSignal(in, stream, req.stated), nil
	}
	return stream, requireReal(in, stream)
}
