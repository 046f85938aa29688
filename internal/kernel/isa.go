package kernel

import "os"

// kernels are the inner loops for one instruction set. The twin of each documents it.
type kernels struct {
	name  string
	width int      // the floats in a register
	base  *kernels // a narrower set that also runs, for the transforms that do not suit this one

	// FIR filters.
	convolve               func(dst, base, src, taps []float32)
	convolveSymmetric      func(dst, base, src, taps []float32)
	convolveShortSymmetric func(dst, base, src, taps []float32)
	amplify                func(dst, base, src, taps []float32, square, cube, limit float32)
	interpolate            func(dst [][Lanes]float32, src []Cubic)

	// FIR filters side by side.
	convolveLanes func(dst, base, src, taps []float32, frames, stride int)
	loadLanes     func(dst, src []float32, stride int)
	scaleLanes    func(frames, gains []float32, count int)

	// Element by element.
	exchange     func(dst, src []float32)
	dot          func(a, b []float32) float32
	scale        func(dst, src []float32, gain float32)
	addScaled    func(dst, src []float32, gain float32)
	clip         func(dst, src []float32, limit float32)
	distort      func(dst, src []float32, square, cube, limit float32)
	fade         func(frames, gains, targets []float32, count int, rate float32)
	multiplyAdds func(n int)

	// Recursive filters.
	section func(rows []float32, frames, stride int, s *Section, state *SectionState)
	ladder  func(rows Rows, frames, stride int, rungs []Rung, tile Rows)

	// Channel modems. The notch kernels are for filters whose zeros are all on the unit circle.
	modulate        modemKernel
	modulateNotch   modemKernel
	demodulate      modemKernel
	demodulateNotch modemKernel
	markLoud        func(loud []uint8, reals []float32, frames, stride int, threshold float32)
	restart         func(fast []Carriers, exact []ExactCarriers)

	// Tones and noise.
	scatter  func(rows Rows, stride int, lanes *ToneLanes, rotors *Rotors, tones int, gains []float32)
	gather   func(sums *[2 * ToneCount]float32, rows Rows, stride int, lanes *ToneLanes, r *Rotors, gains []float32)
	gaussian func(dst []float32, state *Random, rms float32)
	uniform  func(dst []float32, state *Random, scale float32)

	// The banks' polyphase filters.
	synthesise func(line []float32, rows Rows, coefficients, state []float32, width, frames, stride int)
	analyse    func(line []float32, rows Rows, coefficients, state []float32, width, frames, stride int)

	// The FFT.
	multiply  func(dst, a, b []float32)
	splitReal func(dst, src, weights []float32)
	matrix    func(dst, weights, src []float32)
	first     []codelet[firstKernel]
	middle    []codelet[middleKernel]
	last      []codelet[lastKernel]
}

// plain is the set of the twins, which every processor runs.
var plain = kernels{
	name:  "go",
	width: Lanes,

	convolve:               convolveGo,
	convolveSymmetric:      convolveGo,
	convolveShortSymmetric: convolveGo,
	amplify:                amplifyGo,
	interpolate:            interpolateGo,

	convolveLanes: convolveLanesGo,
	loadLanes:     loadLanesGo,
	scaleLanes:    scaleLanesGo,
	exchange:      exchangeGo,
	dot:           dotGo,
	scale:         scaleGo,
	addScaled:     addScaledGo,
	clip:          clipGo,
	distort:       distortGo,
	fade:          fadeGo,
	multiplyAdds:  multiplyAddsGo,

	section: sectionGo,
	ladder:  ladderGo,

	modulate:        modulateGo,
	modulateNotch:   modulateGo,
	demodulate:      demodulateGo,
	demodulateNotch: demodulateGo,
	markLoud:        markLoudGo,
	restart:         restartGo,

	scatter:  scatterGo,
	gather:   gatherGo,
	gaussian: gaussianGo,
	uniform:  uniformGo,

	synthesise: synthesiseGo,
	analyse:    analyseGo,

	multiply:  multiplyGo,
	splitReal: splitRealGo,
	matrix:    matrixGo,
	first:     plainCodelets[firstKernel](firstPassGo, 4, 5, 6, 7, 8, 9, 11, 13),
	middle:    plainCodelets[middleKernel](middlePassGo, 3, 4, 5, 7, 11, 13),
	last:      plainCodelets[lastKernel](lastPassGo, 2, 3, 4, 5, 7, 11, 13),
}

// An ISA is an instruction set of this build. The zero value is plain Go.
type ISA struct {
	index int // in sets
}

func (isa ISA) kernels() *kernels { return sets[isa.index] }

// String names the instruction set.
func (isa ISA) String() string { return isa.kernels().name }

// Best returns the fastest instruction set that this processor runs. If LONGLINES_ISA in the environment
// names another that it runs, Best returns that one.
func Best() ISA {
	wanted := os.Getenv("LONGLINES_ISA")
	usable := sets[:supported()]
	for i, set := range usable {
		if set.name == wanted {
			return ISA{index: i}
		}
	}
	return ISA{index: len(usable) - 1}
}
