package dsp

import (
	"fmt"
	"math"

	"github.com/longlines-fdm/longlines/internal/kernel"
)

// The banks' delays, in frames. Both are pure: the same at every frequency.
const (
	SynthesisDelayFrames = kernel.BranchTaps / 2
	AnalysisDelayFrames  = kernel.BranchTaps/2 - 1
)

// BankMultiple divides the number of lanes of a bank.
const BankMultiple = kernel.VectorPoints

// BankLane returns the lane of a bank that carries a frequency of the wideband
// signal, given in cycles per frame.
//
// A bank of n lanes joins frames of n complex signals to frames of n real samples.
// It cuts the band into n slots, each half a cycle per frame wide. Lane i holds
// the frequencies from i to i+½, modulo n. So the even slots come first, and the
// odd ones follow, from the top down, as their mirror images at negative
// frequencies. In that order one complex FFT of n points does the whole job.
func BankLane(lanes int, frequency float64) (lane int, mirrored bool) {
	slot := int(2 * frequency)
	if slot%2 == 0 {
		return slot / 2, false
	}
	return lanes - 1 - slot/2, true
}

// BankGain returns the gain of either bank at a frequency of the wideband signal,
// in cycles per frame, through the lane that BankLane names. It is 1 in the middle
// of a slot and falls by a fraction of a decibel at the edges.
func BankGain(frequency float64) float64 { return prototypeGain(math.Mod(frequency, 0.5) - 0.25) }

// BankResponse returns the gain of either bank's prototype filter at a distance from the middle
// of its slot, in cycles per frame. The filter lasts twice SynthesisDelayFrames.
//
// Deprecated: exported only for this module's own packages.
func BankResponse(distance float64) float64 { return prototypeGain(distance) }

type bank struct {
	isa      kernel.ISA
	fft      *kernel.Transform
	lanes    int
	branches *kernel.Branches
}

// newBank folds the prototype, the signs of the quarter-turn that each frame adds,
// and the gain into the branches. tap gives the time, in frames from the
// prototype's centre, and the sign of a tap of branch zero.
func newBank(lanes int, gain float64, twiddle func(time float64) complex128, tap func(p int) (time, sign float64)) (bank, error) {
	if lanes < 1 || lanes > maxFFT || NextFFTSize(lanes) != lanes || lanes%BankMultiple != 0 {
		return bank{}, fmt.Errorf("dsp: no bank of %d lanes: use %d times a product of 2, 3 and 5", lanes, BankMultiple)
	}
	branches := kernel.NewBranches(lanes, func(i int) (taps [kernel.BranchTaps]float64, _ complex128) {
		offset := float64(i) / float64(lanes)
		for p := range taps {
			time, sign := tap(p)
			taps[p] = gain * sign * prototype(time+offset)
		}
		return taps, twiddle(offset)
	})
	return bank{kernel.Best(), kernel.Best().NewTransform(lanes), lanes, branches}, nil
}

// A Synthesiser is a twice-oversampled polyphase synthesis bank. Its output is the
// real part of the sum of its lanes, each interpolated into its own slot: see
// [BankLane]. The images of a signal within its slot are over 100 dB down.
type Synthesiser struct{ bank }

// NewSynthesiser returns a bank whose number of lanes is BankMultiple times a product of 2, 3 and 5.
func NewSynthesiser(lanes int) (*Synthesiser, error) {
	b, err := newBank(lanes, 1,
		func(time float64) complex128 { return unitPhasor((time - SynthesisDelayFrames) / 4) },
		func(p int) (time, sign float64) {
			return float64(p - SynthesisDelayFrames), [...]float64{1, -1, -1, 1}[p%4]
		})
	if err != nil {
		return nil, err
	}
	return &Synthesiser{b}, nil
}

// Process turns each frame of src into one frame of dst. It uses src as scratch space.
func (s *Synthesiser) Process(dst []float32, src ComplexFrames) {
	mustHave(s.lanes, src.lanes)
	mustHave(src.count*s.lanes, len(dst))
	s.fft.InPlace(src.rows, src.stride, true)
	if src.count > 0 {
		s.isa.Synthesise(dst, src.rows, src.stride, s.branches)
	}
}

// An Analyser is the analysis bank that undoes a [Synthesiser]. A lane also picks
// up the nearer parts of the slots on either side, without aliasing into its own.
type Analyser struct{ bank }

// NewAnalyser returns a bank whose number of lanes is BankMultiple times a product of 2, 3 and 5.
func NewAnalyser(lanes int) (*Analyser, error) {
	b, err := newBank(lanes, 2/float64(lanes),
		func(time float64) complex128 { return unitPhasor(-(time + AnalysisDelayFrames) / 4) },
		func(p int) (time, sign float64) {
			return float64(AnalysisDelayFrames - p), [...]float64{1, 1, -1, -1}[p%4]
		})
	if err != nil {
		return nil, err
	}
	return &Analyser{b}, nil
}

// Process turns each frame of src into one frame of dst.
func (a *Analyser) Process(dst ComplexFrames, src []float32) {
	mustHave(a.lanes, dst.lanes)
	mustHave(dst.count*a.lanes, len(src))
	if dst.count > 0 {
		a.isa.Analyse(dst.rows, dst.stride, src, a.branches)
	}
	a.fft.InPlace(dst.rows, dst.stride, false)
}
