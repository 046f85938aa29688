package dsp

import (
	"fmt"
	"math"

	"github.com/longlines-fdm/longlines/internal/kernel"
)

const (
	// resamplerAimDB leaves room above the promised 100 dB for the optimism of
	// Kaiser's formulae, for interpolation between phases and for rounding.
	resamplerAimDB = 108
	// resamplerPhases to a sample of the lower rate keep the error of linear
	// interpolation between them 118 dB down.
	resamplerPhases = 1024
	// A table of exact phases is worth having up to this many coefficients.
	resamplerExactSize = 1 << 18
	maxResamplerSize   = 1 << 22
	resamplerBlock     = 4096
)

// A Resampler converts a stream from one sample rate to another.
//
// It passes frequencies up to the pass-band edge unchanged, and rejects by
// 100 dB everything above half the lower rate, so nothing aliases. It adds no
// delay: output sample 0 is the instant of input sample 0. Time is counted in
// integers, so it never drifts.
type Resampler struct {
	isa      kernel.ISA
	up, down int64 // the ratio of the rates, in lowest terms

	// Row p of table is the filter for an instant p/phases of the way from one
	// input to the next. If phases < up, neighbouring rows are interpolated.
	table  []float32
	taps   int
	phases int64

	history []float32
	next    int   // where in history the next output's inputs begin
	phase   int64 // how far that output lies past an input, in 1/up of a sample
}

// NewResampler returns a resampler that keeps the band from 0 to passHz. The
// nearer that is to half the lower rate, the more work each sample takes.
// Between equal rates the samples pass through untouched and passHz is ignored.
func NewResampler(fromHz, toHz int, passHz float64) (*Resampler, error) {
	if min(fromHz, toHz) < 1 || max(fromHz, toHz) > math.MaxInt32 {
		return nil, fmt.Errorf("cannot resample from %d Hz to %d Hz: rates must be from 1 to %d Hz", fromHz, toHz, math.MaxInt32)
	}
	if fromHz == toHz {
		return &Resampler{up: 1, down: 1}, nil
	}
	from, to := float64(fromHz), float64(toHz)
	stopHz := min(from, to) / 2
	if !(passHz > 0 && passHz < stopHz) {
		return nil, fmt.Errorf("cannot resample from %d Hz to %d Hz and keep %.10g Hz: the pass band must end between 0 and %.10g Hz",
			fromHz, toHz, passHz, stopHz)
	}
	divisor := fromHz
	for rest := toHz; rest != 0; {
		divisor, rest = rest, divisor%rest
	}
	up := float64(toHz / divisor)
	taps := 8 * math.Ceil(kaiserSpan((stopHz-passHz)/from, resamplerAimDB)/8) // whole vectors
	phases := math.Ceil(resamplerPhases * min(1, to/from))
	if up <= phases || up*taps <= resamplerExactSize {
		phases = up
	}
	// The second term bounds what Flush returns.
	if size := taps * max(phases+1, to/from); size > maxResamplerSize {
		return nil, fmt.Errorf("cannot resample from %d Hz to %d Hz and keep %.10g Hz: the filter would have %.0f coefficients and the limit is %d; narrow the pass band or choose rates in a simpler ratio",
			fromHz, toHz, passHz, size, maxResamplerSize)
	}

	r := &Resampler{isa: kernel.Best(), up: int64(up), down: int64(fromHz / divisor), taps: int(taps), phases: int64(phases)}
	sinc := newKaiserSinc((passHz+stopHz)/2/from, taps/2, resamplerAimDB)
	r.table = make([]float32, (int(phases)+1)*r.taps)
	for i := range len(r.table) / 2 {
		tap := float32(sinc.at(float64(i/r.taps)/phases + float64(r.taps/2-1-i%r.taps)))
		r.table[i], r.table[len(r.table)-1-i] = tap, tap
	}
	r.history = make([]float32, 0, r.taps+max(r.taps, resamplerBlock))
	r.reset()
	return r, nil
}

// Process takes the next samples of the stream, appends to dst the output that
// they complete, and returns the extended slice. It allocates only to grow dst.
// The output does not depend on how the input is divided between calls.
func (r *Resampler) Process(dst, src []float32) []float32 {
	if r.up == r.down {
		return append(dst, src...)
	}
	for len(src) > 0 {
		n := copy(r.extend(len(src)), src)
		src = src[n:]
		dst = r.drain(dst)
	}
	return dst
}

// Flush ends the stream and appends the output still owed, so that n samples in
// give n·toHz/fromHz out, rounded up. The resampler is then ready for a new stream.
func (r *Resampler) Flush(dst []float32) []float32 {
	if r.up == r.down {
		return dst
	}
	for owed := r.taps / 2; owed > 0; {
		silence := r.extend(owed)
		clear(silence)
		owed -= len(silence)
		dst = r.drain(dst)
	}
	r.reset()
	return dst
}

// reset puts enough silence before the stream to centre the filter on sample 0.
func (r *Resampler) reset() {
	r.history, r.next, r.phase = r.history[:r.taps/2-1], 0, 0
	clear(r.history)
}

// extend lengthens the history by at most n samples and returns the new part.
func (r *Resampler) extend(n int) []float32 {
	if len(r.history) == cap(r.history) {
		r.history, r.next = r.history[:copy(r.history, r.history[r.next:])], 0
	}
	held := len(r.history)
	r.history = r.history[:held+min(n, cap(r.history)-held)]
	return r.history[held:]
}

// drain appends every output whose inputs have all arrived.
func (r *Resampler) drain(dst []float32) []float32 {
	whole, part := int(r.down/r.up), r.down%r.up
	for r.next+r.taps <= len(r.history) {
		dst = append(dst, r.filter(r.history[r.next:r.next+r.taps]))
		r.next += whole
		if r.phase += part; r.phase >= r.up {
			r.phase -= r.up
			r.next++
		}
	}
	return dst
}

func (r *Resampler) filter(x []float32) float32 {
	if r.phases == r.up {
		return r.isa.Dot(x, r.row(r.phase))
	}
	row, rest := r.phase*r.phases/r.up, r.phase*r.phases%r.up
	before, after := r.isa.Dot(x, r.row(row)), r.isa.Dot(x, r.row(row+1))
	return before + (after-before)*float32(rest)/float32(r.up)
}

func (r *Resampler) row(phase int64) []float32 { return r.table[int(phase)*r.taps:][:r.taps] }
