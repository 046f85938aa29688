package audio

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"slices"
	"strings"
)

const (
	unknown = -1
	// Floating-point files may exceed full scale, but not so far that their power overflows.
	loudest = 1 << 32
	// Anything fainter is read as silence, lest it decay into slow subnormals.
	faintest = 1e-20
)

// A layout is what a header says of the samples that follow.
type layout struct {
	encoding
	rateHz, channels int
	dataBytes        int64 // or unknown
}

func (l layout) frameBytes() int { return l.channels * l.bytes }

// A Reader streams a recording, with its channels averaged into one.
type Reader struct {
	rateHz int
	length int64
	file   *decoder
	// next returns the following block of samples, which may be empty, or come with an error.
	next    func() ([]float32, error)
	pending []float32
	err     error
}

// Open opens a WAV file, a SigMF recording, or standard input if path is "-".
func Open(path string) (*Reader, error) {
	if path == standardStream {
		return NewReader(os.Stdin, standardInput)
	}
	if base, ok := strings.CutSuffix(path, sigmfMeta); ok {
		path = base + sigmfData
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, named(path, err)
	}
	size := int64(unknown)
	if info, err := f.Stat(); err == nil && info.Mode().IsRegular() {
		size = info.Size()
	}
	d := &decoder{name: path, in: bufio.NewReader(f), closer: f}
	r, err := d.start(size, strings.HasSuffix(path, sigmfData))
	if err != nil {
		f.Close()
	}
	return r, err
}

// NewReader reads a WAV stream, which its messages call name.
func NewReader(in io.Reader, name string) (*Reader, error) {
	d := &decoder{name: name, in: bufio.NewReader(in)}
	return d.start(unknown, false)
}

// Name returns what the recording is called in messages.
func (r *Reader) Name() string { return r.file.name }

// RateHz returns the rate of the samples that Read delivers.
func (r *Reader) RateHz() int { return r.rateHz }

// Len returns the number of samples in the whole recording, if that is known.
// A stream may still end before its header says.
func (r *Reader) Len() (samples int64, known bool) { return max(r.length, 0), r.length != unknown }

// Warnings returns the faults that did not stop the reading. Ask after the last
// Read, since a stream is not known to be cut short until it ends.
func (r *Reader) Warnings() []string { return slices.Clone(r.file.warnings) }

// Read fills dst and returns the number of samples. That is less than len(dst)
// only when the recording ends or fails; the next call then returns 0 with
// io.EOF or the failure.
func (r *Reader) Read(dst []float32) (int, error) {
	n := 0
	for n < len(dst) {
		if len(r.pending) == 0 {
			if r.err != nil {
				break
			}
			r.pending, r.err = r.next()
		}
		copied := copy(dst[n:], r.pending)
		r.pending = r.pending[copied:]
		n += copied
	}
	if n == 0 && len(dst) > 0 {
		return 0, r.err
	}
	return n, nil
}

// Close closes the file, if Open opened one.
func (r *Reader) Close() error {
	if r.file.closer == nil {
		return nil
	}
	return r.file.closer.Close()
}

// A decoder turns the bytes of a file into blocks of mono samples.
type decoder struct {
	layout
	name     string
	in       *bufio.Reader
	closer   io.Closer
	warnings []string

	frames      int64 // decoded so far
	raw         []byte
	held        int // bytes of an incomplete frame at the start of raw
	interleaved []float64
	mono        []float32
}

// start reads the header of a file of the given size, which may be unknown.
func (d *decoder) start(size int64, sigmf bool) (*Reader, error) {
	_, err := d.in.Peek(1)
	var headerBytes int64
	switch {
	case errors.Is(err, io.EOF):
		err = errors.New("the file is empty")
	case err != nil:
	case sigmf:
		err = d.readSigMFMeta()
	default:
		d.layout, headerBytes, err = readWAVHeader(d.in, d.name)
	}
	if err != nil {
		return nil, named(d.name, err)
	}
	frameBytes := int64(d.frameBytes())
	if held := size - headerBytes; size != unknown && (d.dataBytes == unknown || d.dataBytes > held) {
		if d.dataBytes != unknown || held%frameBytes != 0 {
			d.warnCutShort(held / frameBytes)
		}
		d.dataBytes = held
	}
	r := &Reader{rateHz: d.rateHz, length: unknown, file: d, next: d.next}
	if d.dataBytes != unknown {
		r.length = d.dataBytes / frameBytes
	}
	block := max(1, blockBytes/d.frameBytes())
	d.raw = make([]byte, block*d.frameBytes())
	d.interleaved = make([]float64, block*d.channels)
	d.mono = make([]float32, block)

	// A file that is bad from the start is refused before any work is done.
	r.pending, r.err = d.next()
	switch {
	case r.err != nil && !errors.Is(r.err, io.EOF):
		return nil, r.err
	case len(r.pending) == 0:
		return nil, named(d.name, errors.New("the file is empty: it has a header but no samples"))
	}
	return r, nil
}

// next waits for one frame only, so that a live pipe is not held up.
func (d *decoder) next() ([]float32, error) {
	frameBytes := d.frameBytes()
	want := int64(len(d.mono))
	if d.dataBytes != unknown {
		want = min(want, d.dataBytes/int64(frameBytes)-d.frames)
	}
	if want == 0 {
		return nil, io.EOF
	}
	n, err := io.ReadAtLeast(d.in, d.raw[d.held:int(want)*frameBytes], frameBytes-d.held)
	n += d.held
	if ended(err) {
		// One zero byte over is the padding that RIFF requires.
		if d.dataBytes != unknown || n > 1 || n == 1 && d.raw[0] != 0 {
			d.warnCutShort(d.frames)
		}
		return nil, io.EOF
	}
	if err != nil {
		return nil, named(d.name, err)
	}
	frames := n / frameBytes
	d.decode(d.interleaved[:frames*d.channels], d.raw)
	d.held = copy(d.raw, d.raw[frames*frameBytes:n])
	return d.mixDown(frames)
}

func (d *decoder) mixDown(frames int) ([]float32, error) {
	share := 1 / float64(d.channels)
	for i := range frames {
		var sum float64
		for _, v := range d.interleaved[i*d.channels:][:d.channels] {
			if !(math.Abs(v) <= loudest) {
				return d.mono[:i], fmt.Errorf("%s: sample %d is %g, where full scale is 1: the file is damaged; make it again",
					d.name, d.frames+int64(i), v)
			}
			sum += v
		}
		if math.Abs(sum) < faintest {
			sum = 0
		}
		d.mono[i] = float32(sum * share)
	}
	d.frames += int64(frames)
	return d.mono[:frames], nil
}

func (d *decoder) warnf(format string, args ...any) {
	d.warnings = append(d.warnings, d.name+": "+fmt.Sprintf(format, args...))
}

func (d *decoder) warnCutShort(frames int64) {
	d.warnf("the file is cut short; using the %d samples (%.3g s) that it has", frames, float64(frames)/float64(d.rateHz))
}

func ended(err error) bool { return errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) }

// named puts the name that the user knows on an error, in place of any temporary one.
func named(name string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	} else if linkErr, ok := errors.AsType[*os.LinkError](err); ok {
		err = linkErr.Err
	}
	return fmt.Errorf("%s: %w", name, err)
}
