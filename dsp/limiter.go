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
	// limiterTaps is the length of the filters that read a loud lane's envelope.
	limiterTaps = 64
	// watchedShare of the limit is the least that the samples of a tone at the limit can reach.
	watchedShare = 0.7
)

// limiters is a Limiter on each lane. A lane costs nothing until it nears the limit.
type limiters struct {
	isa            kernel.ISA
	peak, release  float32
	whole, lowPart oneSided
	// loud has a bit for each lane that is being watched, or is about to be.
	loud    []uint8
	lanes   []limitedLane
	limited []float32 // one vector's input, at that vector's own place in a frame
	run     kernel.ModemRun
}

type limitedLane struct {
	// recent holds the samples twice over, so that the last limiterTaps always lie in a row.
	recent [2 * limiterTaps]float32
	count  int // of the samples since the watch began
	peak   float32
}

// A oneSided filter passes a band of positive frequencies, with the gain that gives a tone's envelope.
type oneSided struct{ re, im []float32 }

func newOneSided(from, to float64) oneSided {
	const rejectionDB = 70
	f := oneSided{Floats(limiterTaps), Floats(limiterTaps)}
	for i, h := range newKaiserSinc((to-from)/2, limiterTaps/2-1, rejectionDB).taps() {
		z := complex(2*h, 0) * unitPhasor((from+to)/2*float64(limiterTaps/2-1-i))
		f.re[i+1], f.im[i+1] = float32(real(z)), float32(imag(z))
	}
	return f
}

func newLimiters(l Limiter, lanes int) *limiters {
	if !(l.Peak > 0) {
		l.Peak = math.MaxFloat32
	}
	return &limiters{
		isa: kernel.Best(), peak: float32(l.Peak), release: float32(math.Exp(-1 / max(l.ReleaseFrames, 1))),
		whole: newOneSided(0, 0.5), lowPart: newOneSided(0, 1.0/6),
		loud: make([]uint8, lanes/kernel.Lanes), lanes: make([]limitedLane, lanes), limited: Floats(lanes + RetuneFrames*kernel.Lanes),
	}
}

// search marks the loud lanes of a run.
func (l *limiters) search(r *kernel.ModemRun) {
	const tile = kernel.TileRow / kernel.Lanes
	from, to := r.From/tile*tile, roundUp(r.To, tile)
	l.isa.MarkLoud(l.loud[from:to], r.Real[from*kernel.Lanes:], len(r.Phasors), r.RealStride, watchedShare*l.peak)
}

// limit returns a run of one vector, with a limited copy of its input.
func (l *limiters) limit(r kernel.ModemRun) *kernel.ModemRun {
	first := r.From * kernel.Lanes
	copied := l.limited[first:][:len(r.Phasors)*kernel.Lanes]
	for f := range r.Phasors {
		copy(copied[f*kernel.Lanes:][:kernel.Lanes], r.Real[f*r.RealStride+first:])
	}
	for loud := l.loud[r.From]; loud != 0; loud &= loud - 1 {
		i := bits.TrailingZeros8(loud)
		lane := &l.lanes[first+i]
		for at := i; at < len(copied); at += kernel.Lanes {
			copied[at] = l.next(lane, copied[at])
		}
		if lane.count == 0 {
			l.loud[r.From] &^= 1 << i
		}
	}
	l.run = r
	l.run.Real, l.run.RealStride = l.limited, kernel.Lanes
	return &l.run
}

func (l *limiters) next(lane *limitedLane, x float32) float32 {
	if lane.peak = max(lane.peak*l.release, x, -x); !(lane.peak > watchedShare*l.peak) {
		lane.count, lane.peak = 0, 0
		return x
	}
	at := lane.count % limiterTaps
	lane.recent[at], lane.recent[at+limiterTaps] = x, x
	recent := lane.recent[at+1:][:limiterTaps]
	if lane.count++; lane.count < limiterTaps {
		return x * min(l.peak/lane.peak, 1)
	}
	// The samples miss a tone's crests, by an amount that beats. The envelope is late, but steady.
	re, im := l.isa.Dot(recent, l.whole.re), l.isa.Dot(recent, l.whole.im)
	if lane.peak = max(lane.peak, float32(math.Sqrt(float64(re*re+im*im)))); lane.peak <= l.peak {
		return x
	}
	gain := l.peak / lane.peak
	re, im = l.isa.Dot(recent, l.lowPart.re)/lane.peak, l.isa.Dot(recent, l.lowPart.im)/lane.peak
	// A clipped sine's third harmonic grows as this does, to the third of a square wave.
	clipped := 1 - gain*gain
	share := clipped * float32(math.Sqrt(float64(clipped))) / 3
	return gain*x - share*l.peak*re*(re*re-3*im*im)
}
