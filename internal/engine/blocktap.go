package engine

import (
	"math"
	"math/cmplx"

	"github.com/longlines-fdm/longlines/dsp"
)

// A blockReceiver takes a received line, from an overlap before time zero, and brings
// blocks of it down to their basic bands. The terminal's own demultiplexer never has them.
type blockReceiver struct {
	pieces
	lanes    int
	fft      *dsp.RealFFT
	window   []float32
	spectrum []complex64
	blocks   []*receivedBlock
	inverses map[int]*inverse // by the number of lanes
	line     *queue
	// done is the time up to which the blocks have been written, and end that at which they stop.
	done, end int64
}

type receivedBlock struct {
	Band
	*inverse
	sink     Sink
	firstBin int
	gains    []complex64
}

// An inverse is a transform and its room, which blocks of one size share.
type inverse struct {
	fft      *dsp.FFT
	analytic []complex64
	samples  []float32
}

func newBlockReceiver(p pieces, lanes int, line *queue) (*blockReceiver, error) {
	n := lanes * p.windowFrames()
	fft, err := dsp.NewRealFFT(n)
	return &blockReceiver{
		pieces: p, line: line, lanes: lanes, fft: fft, window: make([]float32, 0, n), spectrum: make([]complex64, n/2+1),
		inverses: map[int]*inverse{}, end: math.MaxInt64,
	}, err
}

// add writes a block to a sink, through a gain against the line's frequency.
func (r *blockReceiver) add(band Band, gain func(hz float64) complex128, sink Sink) error {
	if n := band.Lanes * r.windowFrames(); r.inverses[band.Lanes] == nil {
		fft, err := dsp.NewFFT(n)
		if err != nil {
			return err
		}
		r.inverses[band.Lanes] = &inverse{fft, make([]complex64, n), make([]float32, band.Lanes*r.hopFrames())}
	}
	b := &receivedBlock{Band: band, inverse: r.inverses[band.Lanes], sink: sink}
	b.firstBin, b.gains = band.filter(r.lanes, gain, 2/float64(cap(r.window))) // the analytic signal is twice the positive frequencies
	r.blocks = append(r.blocks, b)
	return nil
}

func (r *blockReceiver) Write(line []float32) error {
	for len(line) > 0 {
		n := min(len(line), cap(r.window)-len(r.window))
		if r.window, line = append(r.window, line[:n]...), line[n:]; len(r.window) == cap(r.window) {
			if err := r.hop(); err != nil {
				return err
			}
		}
	}
	return nil
}

// finish writes the blocks up to a time. Beyond what is still on its way in a queue, it takes the line for silent.
func (r *blockReceiver) finish(end int64) error {
	for r.end = end; r.done < end; {
		held := len(r.window)
		r.window = r.window[:cap(r.window)]
		clear(r.window[held:])
		r.line.pop(r.window[held:])
		if err := r.hop(); err != nil {
			return err
		}
	}
	return nil
}

func (r *blockReceiver) hop() error {
	r.fft.Forward(r.spectrum, r.window)
	for _, b := range r.blocks {
		samples := b.translate(r.spectrum, r.done)
		if err := b.sink.Write(samples[:b.Lanes*int(min(int64(r.hopFrames()), r.end-r.done))]); err != nil {
			return err
		}
	}
	r.done += int64(r.hopFrames())
	r.window = r.window[:copy(r.window, r.window[r.hopFrames()*r.lanes:])]
	return nil
}

// translate returns the hop that begins at a frame. It moves the block by whole bins, and then by what is
// left of its carrier. An inverted block lands at negative frequencies, which the real part turns over.
func (b *receivedBlock) translate(spectrum []complex64, frame int64) []float32 {
	n := len(b.analytic)
	originBin, rest := b.origin()
	clear(b.analytic)
	for i, gain := range b.gains {
		b.analytic[((b.firstBin+i-originBin)%n+n)%n] = gain * spectrum[b.firstBin+i]
	}
	b.fft.Inverse(b.analytic, b.analytic)
	carrier := cmplx.Rect(1, 2*math.Pi*(float64(originBin*b.overlapFrames)/float64(b.windowFrames())-b.cycles(frame)))
	step := cmplx.Rect(1, -2*math.Pi*rest)
	for i, z := range b.analytic[b.Lanes*b.overlapFrames:][:len(b.samples)] {
		b.samples[i], carrier = float32(real(complex128(z)*carrier)), carrier*step
	}
	return b.samples
}
