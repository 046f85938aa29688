// Package dsp is streaming signal processing in float32, on vector kernels. It
// knows no telephony.
//
// Frequencies are in cycles per sample, so the Nyquist frequency is 0.5, unless a
// name says Hz. Filters are designed in float64 and run in float32.
//
// Work on many signals at once is frame-major: a frame holds one sample of each
// signal, side by side in lanes, and frames follow each other. One vector
// instruction then advances eight signals with no shuffling. [IIR], [Fader],
// [Modulator], [Demodulator] and the polyphase [Synthesiser] and [Analyser] work
// that way; [FIR], [Oscillator], [Noise] and [Resampler] work on one signal.
//
// Every object keeps its own state and scratch space: it allocates nothing after
// it is made, its output does not depend on how the input is cut into chunks, and
// it is for one goroutine at a time. Most constructors and designs return an error
// for a value that is out of range. A slice of the wrong length is a mistake in the
// program, and panics. Each comment says what lengths its function takes, and when
// it panics.
package dsp

import "github.com/longlines-fdm/longlines/internal/kernel"

// InstructionSet names the kernels in use: "avx512", "avx2", "neon" or "go". They are the fastest
// that the processor runs, unless LONGLINES_ISA in the environment names another that it runs. The
// build tag purego leaves only "go".
func InstructionSet() string { return kernel.Best().String() }

// Floats returns n zeros that start on a cache line, where the kernels are fastest. It panics if n is negative.
func Floats(n int) []float32 { return kernel.Floats(n) }
