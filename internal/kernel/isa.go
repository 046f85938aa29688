package kernel

import "os"

// kernels are the inner loops for one instruction set.
type kernels struct {
	name  string
	width int      // the floats in a register
	base  *kernels // a narrower set that also runs, for the transforms that do not suit this one

	convolve, convolveSymmetric, convolveShortSymmetric func(dst, base, src, taps []float32)

	exchange               func(dst, src []float32)
	dot                    func(a, b []float32) float32
	scale, addScaled, clip func(dst, src []float32, k float32)
	distort                func(dst, src []float32, square, cube, limit float32)
	fade                   func(lanes, gains, targets []float32, rate float32)
	peak                   func(n int)
	interpolate            func(dst [][Lanes]float32, src []Cubic)

	section                     func(rows []float32, frames, stride int, s *Section, state *SectionState)
	ladder                      func(rows Rows, frames, stride int, rungs []Rung, tile Rows)
	modulate, modulateNotch     modemKernel
	demodulate, demodulateNotch modemKernel
	markLoud                    func(loud []uint8, reals []float32, frames, stride int, threshold float32)
	restart                     func(fast []Carriers, exact []ExactCarriers)
	scatter                     func(rows Rows, stride int, lanes *ToneLanes, r *Rotors, tones int, gains []float32)
	gather                      func(sums *[2 * ToneCount]float32, rows Rows, stride int, lanes *ToneLanes, r *Rotors, gains []float32)
	synthesise, analyse         func(line []float32, rows Rows, coefficients, state []float32, width, frames, stride int)
	gaussian, uniform           func(dst []float32, state *Random, scale float32)

	multiply, mirror, matrix func(dst, a, b []float32)
	first                    []codelet[firstKernel]
	middle                   []codelet[middleKernel]
	last                     []codelet[lastKernel]
}

var plain = kernels{
	name: "go", width: Lanes,
	convolve: convolveGo, convolveSymmetric: convolveGo, convolveShortSymmetric: convolveGo, exchange: exchangeGo, dot: dotGo,
	scale: scaleGo, addScaled: addScaledGo, clip: clipGo, distort: distortGo, fade: fadeGo, peak: peakGo, interpolate: interpolateGo,
	section: sectionGo, ladder: ladderGo,
	modulate: modulateGo, modulateNotch: modulateGo, demodulate: demodulateGo, demodulateNotch: demodulateGo,
	markLoud: markLoudGo, restart: restartGo, scatter: scatterGo, gather: gatherGo,
	synthesise: synthesiseGo, analyse: analyseGo, gaussian: gaussianGo, uniform: uniformGo,
	multiply: multiplyGo, mirror: mirrorGo, matrix: matrixGo,
	first:  plainCodelets[firstKernel](firstPassGo, 4, 5, 6, 7, 8, 9, 11, 13),
	middle: plainCodelets[middleKernel](middlePassGo, 3, 4, 5, 7, 11, 13),
	last:   plainCodelets[lastKernel](lastPassGo, 2, 3, 4, 5, 7, 11, 13),
}

// An ISA is an instruction set of this build. The zero value is plain Go.
type ISA struct{ index int }

func (isa ISA) kernels() *kernels { return sets[isa.index] }

// String names the instruction set.
func (isa ISA) String() string { return isa.kernels().name }

// Best returns the fastest kernels that this processor runs, or those of them that
// LONGLINES_ISA in the environment names.
func Best() ISA {
	wanted, n := os.Getenv("LONGLINES_ISA"), supported()
	for i := range n {
		if sets[i].name == wanted {
			return ISA{i}
		}
	}
	return ISA{n - 1}
}
