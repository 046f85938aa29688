package engine

import (
	"math"
	"math/cmplx"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/internal/engine/filters"
)

// A bandReceiver brings bands of a received line down to their basic bands, by [overlapSave], and writes
// each to a sink. The terminal's own demultiplexer never has those signals. It is itself the [Sink] of a
// tap on the line, which begins an overlap before time zero. All its bands share one forward transform.
type bandReceiver struct {
	overlapSave
	lineLanes int
	lineQueue *queue // that tap's

	fft      *dsp.RealFFT
	segment  []float32 // of the line: its capacity is a whole segment, and its length what has arrived
	spectrum []complex64

	bands    []*receivedBand
	inverses map[int]*inverseTransform // by the lanes of the basic band

	// writtenFrames is the time up to which the bands have been written, and endFrame that at which they stop.
	writtenFrames int64
	endFrame      int64
}

// A receivedBand is one band of a bandReceiver.
type receivedBand struct {
	Band
	inverse *inverseTransform
	sink    Sink
	// gains are those of the line's bins, from firstBin on.
	firstBin int
	gains    []complex64
}

// An inverseTransform is an FFT and its buffers, which bands of one sample rate share.
type inverseTransform struct {
	fft      *dsp.FFT
	analytic []complex64 // a segment's spectrum, and then its analytic signal
	samples  []float32   // a hop of the basic band
}

// newBandReceiver returns a receiver with no bands yet, for a line with so many lanes that waits in a queue.
func newBandReceiver(size overlapSave, lineLanes int, lineQueue *queue) (*bandReceiver, error) {
	segmentSamples := lineLanes * size.segmentFrames()
	fft, err := dsp.NewRealFFT(segmentSamples)
	if err != nil {
		return nil, err
	}
	return &bandReceiver{
		overlapSave: size,
		lineLanes:   lineLanes,
		lineQueue:   lineQueue,
		fft:         fft,
		segment:     make([]float32, 0, segmentSamples),
		spectrum:    make([]complex64, segmentSamples/2+1),
		inverses:    map[int]*inverseTransform{},
		endFrame:    math.MaxInt64,
	}, nil
}

// addBand has a band written to a sink, through a response against the line's frequency.
func (r *bandReceiver) addBand(band Band, response filters.FrequencyResponse, sink Sink) error {
	inverse, err := r.inverseFor(band.Lanes)
	if err != nil {
		return err
	}

	// The analytic signal is twice the positive frequencies, and neither FFT divides by its length.
	scale := 2 / float64(cap(r.segment))
	firstBin, gains := band.binGains(r.lineLanes, response, scale)
	r.bands = append(r.bands, &receivedBand{Band: band, inverse: inverse, sink: sink, firstBin: firstBin, gains: gains})
	return nil
}

// inverseFor returns the inverse transform for basic bands with so many lanes, which it makes on first use.
func (r *bandReceiver) inverseFor(lanes int) (*inverseTransform, error) {
	if inverse, ok := r.inverses[lanes]; ok {
		return inverse, nil
	}

	segmentSamples := lanes * r.segmentFrames()
	fft, err := dsp.NewFFT(segmentSamples)
	if err != nil {
		return nil, err
	}
	r.inverses[lanes] = &inverseTransform{
		fft:      fft,
		analytic: make([]complex64, segmentSamples),
		samples:  make([]float32, lanes*r.hopFrames()),
	}
	return r.inverses[lanes], nil
}

// Write takes the next samples of the line, and writes the bands of each segment that they complete.
func (r *bandReceiver) Write(line []float32) error {
	for len(line) > 0 {
		n := min(len(line), cap(r.segment)-len(r.segment))
		r.segment = append(r.segment, line[:n]...)
		line = line[n:]

		if len(r.segment) == cap(r.segment) {
			if err := r.processSegment(); err != nil {
				return err
			}
		}
	}
	return nil
}

// finish writes the bands up to a time. Their last segments reach beyond that, so it fills them with what
// is still on its way in the queue, and then with silence.
func (r *bandReceiver) finish(endFrame int64) error {
	r.endFrame = endFrame
	for r.writtenFrames < endFrame {
		arrived := len(r.segment)
		r.segment = r.segment[:cap(r.segment)]
		clear(r.segment[arrived:])
		r.lineQueue.pop(r.segment[arrived:])

		if err := r.processSegment(); err != nil {
			return err
		}
	}
	return nil
}

// processSegment writes one hop of every band from a full segment, and keeps the part that the next overlaps.
func (r *bandReceiver) processSegment() error {
	r.fft.Forward(r.spectrum, r.segment)

	frames := int(min(int64(r.hopFrames()), r.endFrame-r.writtenFrames))
	for _, band := range r.bands {
		samples := band.demodulate(r.spectrum, r.writtenFrames)
		if err := band.sink.Write(samples[:band.Lanes*frames]); err != nil {
			return err
		}
	}

	r.writtenFrames += int64(r.hopFrames())
	kept := copy(r.segment, r.segment[r.hopFrames()*r.lineLanes:])
	r.segment = r.segment[:kept]
	return nil
}

// demodulate returns the hop of the basic band that begins at a frame, given the spectrum of the line's
// segment round it.
//
// It moves the band down by whole bins, which gives its analytic signal, and then mixes that down by the
// residual of its carrier. An inverted band lands at negative frequencies, which the real part turns over.
func (b *receivedBand) demodulate(lineSpectrum []complex64, frame int64) []float32 {
	analytic := b.inverse.analytic
	carrierBin, residual := b.splitCarrier()

	clear(analytic)
	for i, gain := range b.gains {
		lineBin := b.firstBin + i
		analytic[wrapBin(lineBin-carrierBin, len(analytic))] = gain * lineSpectrum[lineBin]
	}
	b.inverse.fft.Inverse(analytic, analytic)

	// Moving the bins has mixed with a carrier that starts afresh in each segment. The oscillator takes
	// out the phase that this has reached after the overlap, and puts in that of the true carrier.
	binCycles := float64(carrierBin*b.overlapFrames) / float64(b.segmentFrames())
	oscillator := cmplx.Rect(1, 2*math.Pi*(binCycles-b.carrierCycles(frame)))
	rotation := cmplx.Rect(1, -2*math.Pi*residual)

	samples := b.inverse.samples
	hop := analytic[b.Lanes*b.overlapFrames:][:len(samples)]
	for i, z := range hop {
		samples[i] = float32(real(complex128(z) * oscillator))
		oscillator *= rotation
	}
	return samples
}
