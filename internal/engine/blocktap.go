package engine

import (
	"math"
	"math/cmplx"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
)

// A block is cut from the line by overlap-save. The filter is flat over the basic band, and its skirts
// are half an error function wide enough for its response to die away within the overlap.
const (
	overlapFrames = 256 // on each side
	hopFrames     = 2 * overlapFrames
	windowFrames  = hopFrames + 2*overlapFrames
	binHz         = float64(channel.RateHz) / windowFrames
	skirtHz       = 200
)

// A blockReceiver takes a received line, from overlapFrames before time zero, and brings
// blocks of it down to their basic bands. The terminal's own demultiplexer never has them.
type blockReceiver struct {
	lanes    int
	fft      *dsp.RealFFT
	window   []float32
	spectrum []complex64
	blocks   []*receivedBlock
	inverses map[int]*inverse // by the number of lanes
	// done is the time up to which the blocks have been written, and end that at which they stop.
	done, end int64
}

type receivedBlock struct {
	*inverse
	sink     Sink
	firstBin int
	gains    []complex64
	originHz float64
	cycles   float64 // the phase of that carrier at the start of the hop
}

// An inverse is a transform and its room, which blocks of one size share.
type inverse struct {
	fft      *dsp.FFT
	analytic []complex64
	samples  []float32
}

func newBlockReceiver(lanes int) (*blockReceiver, error) {
	n := lanes * windowFrames
	fft, err := dsp.NewRealFFT(n)
	return &blockReceiver{
		lanes: lanes, fft: fft, window: make([]float32, 0, n), spectrum: make([]complex64, n/2+1),
		inverses: map[int]*inverse{}, end: math.MaxInt64,
	}, err
}

// add writes a block to a sink, at so many samples a frame, through a gain against the line's frequency.
func (r *blockReceiver) add(n group.Node, lanes int, gain func(hz float64) complex128, sink Sink) error {
	if r.inverses[lanes] == nil {
		fft, err := dsp.NewFFT(lanes * windowFrames)
		if err != nil {
			return err
		}
		r.inverses[lanes] = &inverse{fft, make([]complex64, lanes*windowFrames), make([]float32, lanes*hopFrames)}
	}
	b := &receivedBlock{inverse: r.inverses[lanes], sink: sink, firstBin: max(int((n.LowHz-skirtHz)/binHz), 1), originHz: n.OriginHz}
	for bin := b.firstBin; float64(bin)*binHz < n.HighHz+skirtHz && bin < len(r.spectrum); bin++ {
		hz := float64(bin) * binHz
		// The error function halves, and the analytic signal is twice the positive frequencies.
		skirt := math.Erfc(6*max(n.LowHz-hz, hz-n.HighHz)/skirtHz - 3)
		b.gains = append(b.gains, complex64(gain(hz)*complex(skirt/float64(cap(r.window)), 0)))
	}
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
func (r *blockReceiver) finish(end int64, rest *queue) error {
	for r.end = end; r.done < end; {
		held := len(r.window)
		r.window = r.window[:cap(r.window)]
		clear(r.window[held:])
		rest.pop(r.window[held:])
		if err := r.hop(); err != nil {
			return err
		}
	}
	return nil
}

func (r *blockReceiver) hop() error {
	r.fft.Forward(r.spectrum, r.window)
	for _, b := range r.blocks {
		samples := b.translate(r.spectrum)
		if err := b.sink.Write(samples[:len(samples)/hopFrames*int(min(hopFrames, r.end-r.done))]); err != nil {
			return err
		}
	}
	r.done += hopFrames
	r.window = r.window[:copy(r.window, r.window[hopFrames*r.lanes:])]
	return nil
}

// translate moves the block by whole bins, and then by what is left of its carrier. An inverted
// block lands at negative frequencies, which the real part turns over.
func (b *receivedBlock) translate(spectrum []complex64) []float32 {
	n, originBin := len(b.analytic), int(math.Round(b.originHz/binHz))
	clear(b.analytic)
	for i, gain := range b.gains {
		b.analytic[((b.firstBin+i-originBin)%n+n)%n] = gain * spectrum[b.firstBin+i]
	}
	b.fft.Inverse(b.analytic, b.analytic)
	carrier := cmplx.Rect(1, 2*math.Pi*(float64(originBin)*overlapFrames/windowFrames-b.cycles))
	step := cmplx.Rect(1, 2*math.Pi*(float64(originBin)-b.originHz/binHz)/float64(n))
	for i, z := range b.analytic[n/windowFrames*overlapFrames:][:len(b.samples)] {
		b.samples[i], carrier = float32(real(complex128(z)*carrier)), carrier*step
	}
	b.cycles = math.Mod(b.cycles+b.originHz*hopFrames/channel.RateHz, 1)
	return b.samples
}
