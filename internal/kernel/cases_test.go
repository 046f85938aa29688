package kernel

import (
	"fmt"
	"unsafe"
)

// An addCase adds a case to those of twinCases.
type addCase func(name string, run func(ISA, *arena))

// twinCases returns, by name, calls of every kernel but the FFT's passes, at sizes that reach each of its loops.
func twinCases() map[string]func(ISA, *arena) {
	cases := map[string]func(ISA, *arena){}
	addFamily := func(family func(addCase, int), sizes ...int) {
		for _, n := range sizes {
			family(func(name string, run func(ISA, *arena)) { cases[fmt.Sprint(name, "/", n)] = run }, n)
		}
	}

	for _, family := range []func(addCase, int){spectrumCases, convolutionCases, noiseCases} {
		addFamily(family, 64, 192, 256)
	}
	addFamily(transformCases, 2, 13, 37, 45, 81, 130, 143)
	for _, family := range []func(addCase, int){laneCases, elementwiseCases, filterCases, modemCases, toneAndBankCases} {
		addFamily(family, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 37, 64)
	}
	return cases
}

// caseStride is the floats from one frame to the next, in the cases that take frames.
const caseStride = 72

// twoRowsOf returns how many floats some frames of two rows cover.
func twoRowsOf(frames int) int { return (frames-1)*caseStride + 2*Row }

// spectrumCases adds the kernels that help the FFT, on about n floats.
func spectrumCases(add addCase, n int) {
	add("splitReal", func(isa ISA, a *arena) { isa.kernels().splitReal(a.floats(2*n+6), a.floats(2*n+6), a.floats(n)) })
	add("multiply", func(isa ISA, a *arena) { isa.kernels().multiply(a.floats(n), a.floats(n), a.floats(n)) })
	add("matrix", func(isa ISA, a *arena) { isa.kernels().matrix(a.floats(n), a.floats(6*n), a.floats(6)) })
}

// laneCases adds the kernels of FIR filters side by side, on some frames.
func laneCases(add addCase, frames int) {
	strided := (frames-1)*caseStride + ConvolvedLanes
	add("loadLanes", func(isa ISA, a *arena) { isa.LoadLanes(a.floats(frames*ConvolvedLanes), a.floats(strided), caseStride) })
	add("scaleLanes", func(isa ISA, a *arena) { isa.ScaleLanes(a.floats(frames*3*ConvolvedLanes), a.floats(3*ConvolvedLanes)) })
	for _, taps := range []int{4, 12} {
		add(fmt.Sprint("convolveLanes", taps), func(isa ISA, a *arena) {
			for _, adds := range []bool{false, true} {
				src := a.floats((frames + taps - 1) * ConvolvedLanes)
				isa.ConvolveLanes(a.floats(strided), src, a.floats(taps*ConvolvedLanes), frames, caseStride, adds)
			}
		})
	}
}

// convolutionCases adds FIR filters of about n outputs.
func convolutionCases(add addCase, n int) {
	for _, taps := range []int{1, 3, 5, 6, 8, 15, 16, 17, 24, 31, 39, 43, 56, 113} {
		add(fmt.Sprint("convolve", taps), func(isa ISA, a *arena) {
			isa.Convolve(a.floats(n), nil, a.floats(n+taps-1), a.floats(taps))
			x := a.floats(n + taps - 1)
			isa.Convolve(x[taps-1:], a.floats(n), x, a.floats(taps))
		})
		add(fmt.Sprint("amplify", taps), func(isa ISA, a *arena) {
			isa.Amplify(a.floats(n), nil, a.floats(n+taps-1), a.floats(taps), 0.2, -0.3, 0.7)
			x := a.floats(n + taps - 1)
			isa.Amplify(x[taps-1:], a.floats(n), x, a.floats(taps), 0.2, -0.3, 0.7)
		})
	}
	for _, length := range []int{SymmetricTaps, ShortSymmetricTaps} {
		add(fmt.Sprint("symmetric", length), func(isa ISA, a *arena) {
			n, taps := n/ConvolveOutputs*length, a.floats(length)
			for i := range length / 2 {
				taps[i] = taps[length-1-i]
			}
			isa.ConvolveSymmetric(a.floats(n), nil, a.floats(n+length-1), taps)
			isa.ConvolveSymmetric(a.floats(n), a.floats(n), a.floats(n+length-1), taps)
		})
	}
}

// noiseCases adds n samples of noise.
func noiseCases(add addCase, n int) {
	add("noise", func(isa ISA, a *arena) {
		var s Random
		for i := range 4 * Lanes {
			s[i%4][i/4] = a.random.Uint32()
		}
		isa.Gaussian(a.floats(n), &s, 0.5)
		isa.Uniform(a.floats(n), &s, 0.5)
		isa.Gaussian(a.floats(n), &s, 2)
	})
}

// transformCases adds whole FFTs of n points.
func transformCases(add addCase, n int) {
	add("transform", func(isa ISA, a *arena) {
		isa.NewComplexTransform(n).Forward(a.floats(2*n), a.floats(2*n))
		isa.NewComplexTransform(n).Inverse(a.floats(2*n), a.floats(2*n))
		isa.NewRealTransform(n).Forward(a.floats(n/2*2+2), a.floats(n))
		isa.NewRealTransform(n).Inverse(a.floats(n), a.floats(n/2*2+2))
	})
}

// elementwiseCases adds the simple loops, on n elements.
func elementwiseCases(add addCase, n int) {
	add("interpolate", func(isa ISA, a *arena) {
		isa.Interpolate(unsafe.Slice((*[Lanes]float32)(a.floats(n*Lanes)), n), unsafe.Slice((*Cubic)(unsafe.Pointer(&a.floats(n * 2 * Lanes)[0])), n))
	})
	add("dot", func(isa ISA, a *arena) { a.keep([]float32{isa.Dot(a.floats(n), a.floats(n))}) })
	add("scale", func(isa ISA, a *arena) { isa.Scale(a.floats(n), a.floats(n), 0.3) })
	add("addScaled", func(isa ISA, a *arena) { isa.AddScaled(a.floats(n), a.floats(n), 0.3) })
	add("exchange", func(isa ISA, a *arena) { isa.Exchange(a.floats(n), a.floats(n)) })
	add("clip", func(isa ISA, a *arena) { isa.Clip(a.floats(n), a.floats(n), 0.7) })
	add("distort", func(isa ISA, a *arena) { isa.Distort(a.floats(n), a.floats(n), 0.2, -0.3, 0.7) })
	add("fade", func(isa ISA, a *arena) { isa.Fade(a.floats(3*n), a.floats(n), a.floats(n), 0.1) })
}

// filterCases adds the recursive filters, on n frames.
func filterCases(add addCase, n int) {
	for _, b2 := range []float32{1, 0.4} {
		add(fmt.Sprint("filter", b2), func(isa ISA, a *arena) {
			sections := []Section{{0.7, b2, -0.5, 0.6}, {-0.3, 1, 0.2, 0.3}, {0.1, 1, 0.3, 0.1}}
			states := make([]SectionState, len(sections))
			for range 2 {
				isa.Filter(a.floats((n-1)*caseStride+TileRow), n, caseStride, sections, states)
			}
		})
	}
	for _, count := range []int{1, 2, 3, 4, 5, 6, 7} {
		add(fmt.Sprint("ladder", count), func(isa ISA, a *arena) {
			rungs := unsafe.Slice((*Rung)(unsafe.Pointer(&a.floats(3 * Row * count)[0])), count)
			for i := range count * Row {
				rungs[i/Row].Pole[i%Row] *= 0.6
			}
			for range 2 {
				tile := a.floats(n * Row)
				isa.Ladder(a.floats(twoRowsOf(n)-Row), n, caseStride, rungs, tile)
				clear(tile)
			}
		})
	}
}

// modemCases adds the modems and what serves them, on n frames or vectors.
func modemCases(add addCase, n int) {
	for _, count := range []int{1, 4, 7, 8} {
		add(fmt.Sprint("modem", count), func(isa ISA, a *arena) {
			var sections []Section
			for i := range count {
				sections = append(sections, Section{0.1 - 0.03*float32(i), 1, 0.05, 0.3})
			}
			sender, receiver := a.modem(sections), a.modem(sections)
			defer clear(sender.tile)
			defer clear(receiver.tile)
			for _, from := range []int{1, 2, 3, 0} {
				r := ModemRun{a.floats(twoRowsOf(n) + 2*Row), a.floats((n-1)*40 + 4*Lanes), caseStride, 40, from, 4, a.phasors(n)}
				isa.Modulate(sender, &r)
				r.Rows, r.Real = a.floats(len(r.Rows)), a.floats(len(r.Real))
				isa.Demodulate(receiver, &r)
			}
		})
	}
	add("mark loud", func(isa ISA, a *arena) {
		loud := []uint8{0, 1, 0, 0, 0, 0, 0, 0x80}
		isa.MarkLoud(loud, a.floats((n-1)*caseStride+2*TileRow), n, caseStride, 1-0.5/float32(n))
		for _, bits := range loud {
			a.keep([]float32{float32(bits)})
		}
	})
	add("restart", func(isa ISA, a *arena) {
		fast, exact := make([]Carriers, n), make([]ExactCarriers, n)
		for i := range n * Row {
			e, r := &exact[i/Row], a.random
			e.Phasor[i%Row], e.Leap[i%Row], e.Gain[i%Row], e.Back[i%Row] = r.Float64(), r.Float64(), r.Float32(), r.Float32()
		}
		isa.Restart(fast, exact)
		isa.Restart(fast, exact)
		a.keep(append(fast[0].Now[:], fast[n-1].Last[:]...))
	})
}

// toneAndBankCases adds the tones and the polyphase filters, on n frames.
func toneAndBankCases(add addCase, n int) {
	add("tones", func(isa ISA, a *arena) {
		r, lanes := a.rotors(), &ToneLanes{3, 3, 23, 0, 7, 1, 17, 22, 2, 2, 2, 19}
		for _, tones := range []int{ToneCount, 4, 12} {
			isa.Scatter(a.floats(twoRowsOf(n)), caseStride, lanes, r, tones, a.floats(n))
			isa.Gather((*[2 * ToneCount]float32)(a.floats(2*ToneCount)), a.floats(twoRowsOf(n)), caseStride, lanes, r, a.floats(n))
		}
	})
	for _, width := range []int{8, 16, 24} {
		line, rows := n*width, (n-1)*caseStride+2*width
		add(fmt.Sprint("synthesise", width), func(isa ISA, a *arena) { isa.Synthesise(a.floats(line), a.floats(rows), caseStride, a.branches(width)) })
		add(fmt.Sprint("analyse", width), func(isa ISA, a *arena) { isa.Analyse(a.floats(rows), caseStride, a.floats(line), a.branches(width)) })
	}
}
