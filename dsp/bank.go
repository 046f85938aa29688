package dsp

import (
	"fmt"
	"math"

	"github.com/longlines-fdm/longlines/internal/kernel"
)

// The banks' delays, in frames. Both are pure: the same at every frequency.
const (
	SynthesisDelayFrames = 5
	AnalysisDelayFrames  = 4
)

// BankMultiple divides the number of lanes of a bank.
const BankMultiple = 64

// slotWidth is the width of the band that one lane of a bank carries, in cycles per frame.
const slotWidth = 0.5

// BankLane returns the lane of a bank that carries a frequency of the wideband
// signal, given in cycles per frame.
//
// A bank of n lanes joins frames of n complex signals to frames of n real samples.
// It cuts the band into n slots, each half a cycle per frame wide. Lane i holds
// the frequencies from i to i+½, modulo n. So the even slots come first, and the
// odd ones follow, from the top down, as their mirror images at negative
// frequencies. In that order one complex FFT of n points does the whole job.
//
// The frequency must be at least 0 and below n/2, or the result means nothing.
func BankLane(lanes int, frequency float64) (lane int, mirrored bool) {
	slot := int(frequency / slotWidth)
	if slot%2 == 0 {
		return slot / 2, false
	}
	return lanes - 1 - slot/2, true
}

// BankGain returns the gain of either bank at a frequency of the wideband signal,
// in cycles per frame, through the lane that BankLane names. It is 1 in the middle
// of a slot and falls by a fraction of a decibel at the edges.
func BankGain(frequency float64) float64 {
	fromSlotCentre := math.Mod(frequency, slotWidth) - slotWidth/2
	return prototypeGain(fromSlotCentre)
}

// BankResponse returns the gain of either bank's prototype filter at a distance from the middle
// of its slot, in cycles per frame. The filter lasts twice SynthesisDelayFrames.
//
// Deprecated: exported only for this module's own packages.
func BankResponse(distance float64) float64 { return prototypeGain(distance) }

// A bank is what the two polyphase banks share: an FFT across the lanes, and a short filter, or branch, for each
// sample of the wideband frame.
//
// Filtering every lane with the prototype and moving it to its slot would cost the prototype's length for each lane
// and sample. But the slots are evenly spaced, so the moves together are one DFT a frame, and all the lanes can share
// one copy of the prototype on the far side of it. Branch i holds the taps that lie i samples into each frame.
type bank struct {
	isa      kernel.ISA
	fft      *kernel.Transform
	lanes    int
	branches *kernel.Branches
}

// A branchDesign says how one kind of bank lays the prototype out in its branches.
//
// The prototype is a low-pass filter, and must be moved up to the middle of a slot: by a quarter of a cycle a frame.
// The whole frames of that turn a tap by a power of j, which leaves it purely real or imaginary, so only its sign
// is stored. The rest of a frame is the same for every tap of a branch, and is that branch's twiddle factor.
type branchDesign struct {
	gain float64
	// tapTime returns the time of a tap of branch zero, in frames from the prototype's centre.
	tapTime func(tap int) float64
	// tapSigns are those of the first four taps, and then repeat.
	tapSigns [4]float64
	// twiddle returns the factor for the branch that lies a fraction of a frame after branch zero.
	twiddle func(offset float64) complex128
}

// newBank designs the branches and plans the FFT. It is an error if the kernels have no FFT of so many lanes.
func newBank(lanes int, design branchDesign) (bank, error) {
	if lanes < 1 || lanes > maxFFTSize || !isFiveSmooth(lanes) || lanes%BankMultiple != 0 {
		return bank{}, fmt.Errorf("dsp: no bank of %d lanes: use %d times a product of 2, 3 and 5", lanes, BankMultiple)
	}
	designBranch := func(branch int) (taps [kernel.BranchTaps]float64, twiddle complex128) {
		offset := float64(branch) / float64(lanes)
		for tap := range taps {
			sign := design.tapSigns[tap%len(design.tapSigns)]
			taps[tap] = design.gain * sign * prototypeImpulseResponse(design.tapTime(tap)+offset)
		}
		return taps, design.twiddle(offset)
	}
	isa := kernel.Best()
	return bank{
		isa:      isa,
		branches: kernel.NewBranches(lanes, designBranch),
		fft:      isa.NewTransform(lanes),
		lanes:    lanes,
	}, nil
}

// A Synthesiser is a twice-oversampled polyphase synthesis bank. Its output is the
// real part of the sum of its lanes, each interpolated into its own slot: see
// [BankLane]. The images of a signal within its slot are over 100 dB down.
type Synthesiser struct{ bank }

// NewSynthesiser returns a bank whose number of lanes is BankMultiple times a product of 2, 3 and 5.
// Any other number is an error.
func NewSynthesiser(lanes int) (*Synthesiser, error) {
	b, err := newBank(lanes, branchDesign{
		gain:     1,
		tapTime:  func(tap int) float64 { return float64(tap - SynthesisDelayFrames) },
		tapSigns: [4]float64{1, -1, -1, 1},
		twiddle:  func(offset float64) complex128 { return unitPhasor((offset - SynthesisDelayFrames) / 4) },
	})
	if err != nil {
		return nil, err
	}
	return &Synthesiser{bank: b}, nil
}

// Process turns each frame of src into one frame of dst. It uses src as scratch space.
// It panics unless src has the bank's lanes, and dst holds src.Len() times that many samples.
func (s *Synthesiser) Process(dst []float32, src ComplexFrames) {
	mustHaveLength(s.lanes, src.lanes)
	mustHaveLength(src.count*s.lanes, len(dst))
	const inverse = true
	s.fft.InPlace(src.rows, src.stride, inverse)
	if src.count > 0 {
		s.isa.Synthesise(dst, src.rows, src.stride, s.branches)
	}
}

// An Analyser is the analysis bank that undoes a [Synthesiser]. A lane also picks
// up the nearer parts of the slots on either side, without aliasing into its own.
type Analyser struct{ bank }

// NewAnalyser returns a bank whose number of lanes is BankMultiple times a product of 2, 3 and 5.
// Any other number is an error.
func NewAnalyser(lanes int) (*Analyser, error) {
	b, err := newBank(lanes, branchDesign{
		gain:     2 / float64(lanes), // one side of a real spectrum holds half the amplitude, and the FFT does not scale
		tapTime:  func(tap int) float64 { return float64(AnalysisDelayFrames - tap) },
		tapSigns: [4]float64{1, 1, -1, -1},
		twiddle:  func(offset float64) complex128 { return unitPhasor(-(offset + AnalysisDelayFrames) / 4) },
	})
	if err != nil {
		return nil, err
	}
	return &Analyser{bank: b}, nil
}

// Process turns each frame of src into one frame of dst.
// It panics unless dst has the bank's lanes, and src holds dst.Len() times that many samples.
func (a *Analyser) Process(dst ComplexFrames, src []float32) {
	mustHaveLength(a.lanes, dst.lanes)
	mustHaveLength(dst.count*a.lanes, len(src))
	if dst.count > 0 {
		a.isa.Analyse(dst.rows, dst.stride, src, a.branches)
	}
	const inverse = false
	a.fft.InPlace(dst.rows, dst.stride, inverse)
}
