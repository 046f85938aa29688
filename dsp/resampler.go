package dsp

import (
	"fmt"
	"math"

	"github.com/longlines-fdm/longlines/internal/kernel"
)

const (
	// resamplerRejectionDB leaves room above the promised 100 dB for the optimism of
	// Kaiser's formulae, for interpolation between phases and for rounding.
	resamplerRejectionDB = 108
	// resamplerPhases to a sample of the lower rate keep the error of linear
	// interpolation between them 118 dB down.
	resamplerPhases = 1024
	// maxExactCoefficients is the size up to which a table of every exact phase is worth having: 1 MB.
	maxExactCoefficients = 1 << 18
	// maxResamplerCoefficients bounds the size of any table: 16 MB.
	maxResamplerCoefficients = 1 << 22
	// resamplerInputRoom is the least room for new samples in the history, so that it is seldom moved down.
	resamplerInputRoom = 4096
)

// A Resampler converts a stream from one sample rate to another.
//
// It passes frequencies up to the pass-band edge unchanged, and rejects by
// 100 dB everything above half the lower rate, so nothing aliases. It adds no
// delay: output sample 0 is the instant of input sample 0. Time is counted in
// integers, so it never drifts.
//
// It is a polyphase filter. Each output is the inner product of the inputs round its
// instant with a sinc in Kaiser's window, sampled at their distances from it. A table
// holds those taps for each phase: each place that an output can have between two
// inputs. Where there are too many, it holds fewer and interpolates between them.
type Resampler struct {
	isa kernel.ISA
	// There are up outputs for every down inputs, in lowest terms.
	up   int64
	down int64

	// table holds phases+1 filters, end to end. Filter p is for an instant p/phases of the way
	// from one input to the next. If phases < up, neighbouring filters are interpolated.
	table  []float32
	taps   int // of each filter
	phases int64

	history []float32
	next    int   // where in history the next output's inputs begin
	phase   int64 // how far that output lies past an input, in 1/up of a sample

	inputCopy []float32 // scratch, for an input that the output would overwrite
}

// NewResampler returns a resampler that keeps the band from 0 to passHz. The
// nearer that is to half the lower rate, the more work each sample takes.
// Between equal rates the samples pass through untouched and passHz is ignored.
//
// It is an error if a rate is not positive, if passHz is not between 0 and half the
// lower rate, or if it is so near to that that the filter would be huge.
func NewResampler(fromHz, toHz int, passHz float64) (*Resampler, error) {
	if min(fromHz, toHz) < 1 || max(fromHz, toHz) > math.MaxInt32 {
		return nil, fmt.Errorf("cannot resample from %d Hz to %d Hz: rates must be from 1 to %d Hz",
			fromHz, toHz, math.MaxInt32)
	}
	if fromHz == toHz {
		return &Resampler{up: 1, down: 1}, nil
	}
	stopHz := float64(min(fromHz, toHz)) / 2
	if !(passHz > 0 && passHz < stopHz) {
		return nil, fmt.Errorf("cannot resample from %d Hz to %d Hz and keep %.10g Hz: "+
			"the pass band must end between 0 and %.10g Hz", fromHz, toHz, passHz, stopHz)
	}

	divisor := greatestCommonDivisor(fromHz, toHz)
	up := toHz / divisor
	down := fromHz / divisor
	ratio := float64(toHz) / float64(fromHz)
	transitionWidth := (stopHz - passHz) / float64(fromHz)
	taps, phases := resamplerTableShape(transitionWidth, ratio, up)
	// The second term bounds what Flush returns.
	size := taps * max(phases+1, ratio)
	if size > maxResamplerCoefficients {
		return nil, fmt.Errorf("cannot resample from %d Hz to %d Hz and keep %.10g Hz: "+
			"the filter would have %.0f coefficients and the limit is %d; "+
			"narrow the pass band or choose rates in a simpler ratio",
			fromHz, toHz, passHz, size, maxResamplerCoefficients)
	}

	r := &Resampler{
		isa:    kernel.Best(),
		up:     int64(up),
		down:   int64(down),
		taps:   int(taps),
		phases: int64(phases),
	}
	cutoff := (passHz + stopHz) / 2 / float64(fromHz)
	r.table = resamplerTable(cutoff, r.taps, int(phases))
	r.history = make([]float32, 0, r.taps+max(r.taps, resamplerInputRoom))
	r.reset()
	return r, nil
}

// greatestCommonDivisor returns that of two positive numbers, by Euclid's algorithm.
func greatestCommonDivisor(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// resamplerTableShape returns how many taps a resampler's filters need, in whole vectors, and how many phases it is
// to hold. transitionWidth is in cycles per input sample, ratio is the output rate over the input rate, and up is the
// number of exact phases. The results are floats, since they may be too large for an int.
func resamplerTableShape(transitionWidth, ratio float64, up int) (taps, phases float64) {
	vectors := math.Ceil(kaiserLength(transitionWidth, resamplerRejectionDB) / kernel.Lanes)
	taps = kernel.Lanes * vectors

	exactPhases := float64(up)
	interpolatedPhases := math.Ceil(resamplerPhases * min(1, ratio))
	if exactPhases <= interpolatedPhases || exactPhases*taps <= maxExactCoefficients {
		return taps, exactPhases
	}
	return taps, interpolatedPhases
}

// resamplerTable returns phases+1 filters of an even number of taps, end to end. They sample one low-pass impulse
// response, at instants that step through a whole input sample. That is symmetric, so the table reads the same
// backwards and only half of it is computed.
func resamplerTable(cutoff float64, taps, phases int) []float32 {
	lowPass := newKaiserSinc(cutoff, float64(taps)/2, resamplerRejectionDB)
	table := make([]float32, (phases+1)*taps)
	for i := range len(table) / 2 {
		fraction := float64(i/taps) / float64(phases)
		wholeSamples := float64(taps/2 - 1 - i%taps)
		tap := float32(lowPass.at(fraction + wholeSamples))
		table[i] = tap
		table[len(table)-1-i] = tap
	}
	return table
}

// Process takes the next samples of the stream, appends to dst the output that
// they complete, and returns the extended slice. Both may have any length, and the
// output does not depend on how the input is divided between calls.
//
// The two may share memory, as in Process(x[:0], x). It allocates only to grow dst, and to hold the longest such input.
func (r *Resampler) Process(dst, src []float32) []float32 {
	if r.up == r.down {
		return append(dst, src...)
	}
	if overlaps(dst[len(dst):cap(dst)], src) {
		r.inputCopy = append(r.inputCopy[:0], src...)
		src = r.inputCopy
	}
	for len(src) > 0 {
		n := copy(r.extendHistory(len(src)), src)
		src = src[n:]
		dst = r.appendOutputs(dst)
	}
	return dst
}

// Flush ends the stream and appends the output still owed to dst, of any length, so that n samples in
// give n·toHz/fromHz out, rounded up. The resampler is then ready for a new stream.
func (r *Resampler) Flush(dst []float32) []float32 {
	if r.up == r.down {
		return dst
	}
	owed := r.taps / 2 // samples of silence, which bring the middle of the filter to the end of the stream
	for owed > 0 {
		silence := r.extendHistory(owed)
		clear(silence)
		owed -= len(silence)
		dst = r.appendOutputs(dst)
	}
	r.reset()
	return dst
}

// reset begins a stream, with enough silence before it to centre the filter on sample 0.
func (r *Resampler) reset() {
	r.history = r.history[:r.taps/2-1]
	clear(r.history)
	r.next = 0
	r.phase = 0
}

// extendHistory lengthens the history by at most n samples, and returns the new part for the caller to fill. If it is
// full, it first drops the samples that no output needs any more.
func (r *Resampler) extendHistory(n int) []float32 {
	if len(r.history) == cap(r.history) {
		kept := copy(r.history, r.history[r.next:])
		r.history = r.history[:kept]
		r.next = 0
	}
	held := len(r.history)
	room := cap(r.history) - held
	r.history = r.history[:held+min(n, room)]
	return r.history[held:]
}

// appendOutputs appends to dst every output whose inputs are all in the history.
func (r *Resampler) appendOutputs(dst []float32) []float32 {
	// One output follows another by down/up inputs.
	wholeStep := int(r.down / r.up)
	phaseStep := r.down % r.up
	for r.next+r.taps <= len(r.history) {
		dst = append(dst, r.interpolate(r.history[r.next:r.next+r.taps]))
		r.next += wholeStep
		r.phase += phaseStep
		if r.phase >= r.up {
			r.phase -= r.up
			r.next++
		}
	}
	return dst
}

// interpolate returns the output at the present phase, given an input for each tap. If the table lacks that phase, it
// takes a straight line between the outputs of the filters on either side.
func (r *Resampler) interpolate(inputs []float32) float32 {
	if r.phases == r.up {
		return r.isa.Dot(inputs, r.filter(r.phase))
	}
	position := r.phase * r.phases // in 1/up of the table's step
	index := position / r.up
	remainder := position % r.up
	before := r.isa.Dot(inputs, r.filter(index))
	after := r.isa.Dot(inputs, r.filter(index+1))
	return before + (after-before)*float32(remainder)/float32(r.up)
}

// filter returns the taps of one of the table's filters.
func (r *Resampler) filter(index int64) []float32 { return r.table[int(index)*r.taps:][:r.taps] }
