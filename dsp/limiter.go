package dsp

import (
	"math"
	"math/bits"

	"github.com/longlines-fdm/longlines/internal/kernel"
)

// A Limiter bounds a real signal before the sideband filter, which therefore keeps its products
// out of the next channels. It attacks at once, and adds no delay.
//
// Clipping samples would fold harmonics back into the band. So it lowers its gain instead, and
// adds the third harmonic that a clipper would make, of those frequencies whose harmonic has room.
type Limiter struct {
	// Peak is the largest envelope. Zero means no limit.
	Peak float64
	// ReleaseFrames is the time constant with which the gain recovers.
	ReleaseFrames float64
}

const (
	// envelopeTaps is the length of the filters that read a loud lane's envelope, a design value.
	envelopeTaps = 64
	// envelopeRejectionDB is their loss at negative frequencies, a design value.
	envelopeRejectionDB = 70
	// loudShare is the share of the limit above which a lane counts as loud, and is watched. It is the least that the
	// samples of a tone at the limit can reach: cos 45°, at a quarter of the sample rate.
	loudShare = 0.7
	// highestFundamental is the highest frequency whose third harmonic does not alias, in cycles per sample.
	highestFundamental = nyquist / 3
)

// laneLimiters is a Limiter on each lane of a modulator. A lane costs nothing until it nears the limit.
type laneLimiters struct {
	isa          kernel.ISA
	limitPeak    float32
	release      float32        // the factor by which a lane's peak decays in each frame
	wholeBand    analyticFilter // for the envelope
	fundamentals analyticFilter // for the frequencies whose third harmonic is added

	// loud has a byte for each vector, with a bit for each lane that is being watched, or is about to be.
	loud  []uint8
	lanes []limitedLane

	limitedInput []float32       // scratch: one vector's input, from that vector's own place in a frame on
	limitedRun   kernel.ModemRun // scratch: the run that reads it, kept here so that it is not allocated
}

// A limitedLane is the limiter's state for one lane.
type limitedLane struct {
	// recent is a circular buffer that holds each sample twice, so that the last envelopeTaps are always one slice.
	recent  [2 * envelopeTaps]float32
	watched int     // the number of samples since the lane became loud, or zero if it is not
	peak    float32 // of its samples and its envelope, which decays
}

// An analyticFilter is a complex FIR filter that passes a band of positive frequencies only. It turns a real tone into
// its analytic signal, whose magnitude is the tone's envelope. The taps are reversed: the first is for the
// oldest sample.
type analyticFilter struct{ re, im []float32 }

// newAnalyticFilter designs the filter for a band, in cycles per sample. It is a windowed low-pass filter of half the
// band's width, moved up to its centre.
func newAnalyticFilter(from, to float64) analyticFilter {
	const halfLength = envelopeTaps/2 - 1 // the low-pass filter has an odd length, so the first tap stays zero
	lowPass := newKaiserSinc((to-from)/2, halfLength, envelopeRejectionDB).taps()
	centre := (from + to) / 2
	f := analyticFilter{re: Floats(envelopeTaps), im: Floats(envelopeTaps)}
	for i, tap := range lowPass {
		// The positive frequencies hold half of a real tone's amplitude.
		moved := complex(2*tap, 0) * unitPhasor(centre*float64(halfLength-i))
		f.re[i+1], f.im[i+1] = float32(real(moved)), float32(imag(moved))
	}
	return f
}

// newLaneLimiters returns a limiter for each of a whole number of vectors of lanes.
func newLaneLimiters(l Limiter, lanes int) *laneLimiters {
	if !(l.Peak > 0) {
		l.Peak = math.MaxFloat32
	}
	return &laneLimiters{
		isa:          kernel.Best(),
		limitPeak:    float32(l.Peak),
		release:      float32(math.Exp(-1 / max(l.ReleaseFrames, 1))),
		wholeBand:    newAnalyticFilter(0, nyquist),
		fundamentals: newAnalyticFilter(0, highestFundamental),
		loud:         make([]uint8, lanes/kernel.Lanes),
		lanes:        make([]limitedLane, lanes),
		limitedInput: Floats(lanes + RetuneFrames*kernel.Lanes),
	}
}

// markLoud marks the lanes that have a sample near the limit in a run. The kernel takes whole tiles of vectors, so it
// may search a few more on either side.
func (l *laneLimiters) markLoud(run *kernel.ModemRun) {
	const tileVectors = kernel.TileRow / kernel.Lanes
	from := run.From / tileVectors * tileVectors
	to := roundUp(run.To, tileVectors)
	frames := len(run.Phasors)
	l.isa.MarkLoud(l.loud[from:to], run.Real[from*kernel.Lanes:], frames, run.RealStride, loudShare*l.limitPeak)
}

// countQuiet returns how many of the vectors from from up to to come before the first that has a loud lane.
func (l *laneLimiters) countQuiet(from, to int) int {
	for i, loudLanes := range l.loud[from:to] {
		if loudLanes != 0 {
			return i
		}
	}
	return to - from
}

// limit takes a run of one vector, and returns the same run with a limited copy of its input, valid until the next
// call. The caller's input is left as it was. A lane that has fallen quiet loses its mark.
func (l *laneLimiters) limit(run kernel.ModemRun) *kernel.ModemRun {
	vector := run.From
	firstLane := vector * kernel.Lanes
	samples := l.limitedInput[firstLane:][:len(run.Phasors)*kernel.Lanes]
	for frame := range run.Phasors {
		copy(samples[frame*kernel.Lanes:][:kernel.Lanes], run.Real[frame*run.RealStride+firstLane:])
	}

	remaining := l.loud[vector]
	for remaining != 0 {
		i := bits.TrailingZeros8(remaining)
		remaining &= remaining - 1 // which clears that bit

		lane := &l.lanes[firstLane+i]
		for k := i; k < len(samples); k += kernel.Lanes {
			samples[k] = l.limitSample(lane, samples[k])
		}
		if lane.watched == 0 {
			l.loud[vector] &^= 1 << i
		}
	}

	l.limitedRun = run
	l.limitedRun.Real = l.limitedInput
	l.limitedRun.RealStride = kernel.Lanes
	return &l.limitedRun
}

// limitSample returns one sample of a lane, limited.
//
// The gain is the limit over the lane's decaying peak. At first that peak is only the samples'. But they miss a tone's
// crests, by an amount that beats, so once there are enough of them the envelope counts too: it is late, but steady.
// The third harmonic comes from the analytic signal z of the low frequencies, as the real part of z³.
func (l *laneLimiters) limitSample(lane *limitedLane, x float32) float32 {
	lane.peak = max(lane.peak*l.release, x, -x)
	if !(lane.peak > loudShare*l.limitPeak) {
		lane.watched = 0
		lane.peak = 0
		return x
	}

	newest := lane.watched % envelopeTaps
	lane.recent[newest] = x
	lane.recent[newest+envelopeTaps] = x
	recent := lane.recent[newest+1:][:envelopeTaps]
	lane.watched++
	if lane.watched < envelopeTaps {
		return x * min(l.limitPeak/lane.peak, 1)
	}

	re := l.isa.Dot(recent, l.wholeBand.re)
	im := l.isa.Dot(recent, l.wholeBand.im)
	envelope := float32(math.Sqrt(float64(re*re + im*im)))
	lane.peak = max(lane.peak, envelope)
	if lane.peak <= l.limitPeak {
		return x
	}
	gain := l.limitPeak / lane.peak

	// A clipped sine's third harmonic grows as (1 - gain²)^1.5, up to the third of a square wave.
	excess := 1 - gain*gain
	harmonicShare := excess * float32(math.Sqrt(float64(excess))) / 3
	re = l.isa.Dot(recent, l.fundamentals.re) / lane.peak
	im = l.isa.Dot(recent, l.fundamentals.im) / lane.peak
	harmonic := harmonicShare * l.limitPeak * re * (re*re - 3*im*im)
	return gain*x - harmonic
}
