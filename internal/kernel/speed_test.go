package kernel

import (
	"fmt"
	"testing"
)

// perVector reports a benchmark's time for each vector of lanes that it handles.
func perVector(b *testing.B, floats int, run func()) {
	for b.Loop() {
		run()
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/float64(floats/Lanes), "ns/vector")
}

func BenchmarkBank(b *testing.B) {
	const frames = 16
	for _, lanes := range []int{192, 1152, 3456, 17280} {
		isa, stride := Best(), 2*lanes+Row
		rows, line, plan := Rows(Floats(frames*stride)), Floats(frames*lanes), isa.NewTransform(lanes)
		branches := NewBranches(lanes, func(int) ([BranchTaps]float64, complex128) { return [BranchTaps]float64{}, 1 })
		modem := NewModem([]Section{{1, 1, 0, 0}, {1, 1, 0, 0}, {1, 1, 0, 0}, {1, 1, 0, 0}}, lanes)
		run := &ModemRun{rows, line, stride, lanes, 0, lanes / Lanes, make([]complex64, frames)}
		add := func(name string, f func()) {
			b.Run(fmt.Sprint(name, "/", lanes), func(b *testing.B) { perVector(b, frames*lanes, f) })
		}
		add("transform", func() { plan.InPlace(rows, stride, false) })
		add("synthesise", func() { isa.Synthesise(line, rows, stride, branches) })
		add("analyse", func() { isa.Analyse(rows, stride, line, branches) })
		add("modulate", func() { isa.Modulate(modem, run) })
		add("demodulate", func() { isa.Demodulate(modem, run) })
	}
}

func BenchmarkStream(b *testing.B) {
	const n = 1152
	isa, dst, src, taps := Best(), Floats(n), Floats(n+SymmetricTaps), Floats(SymmetricTaps)
	add := func(name string, f func()) { b.Run(name, func(b *testing.B) { perVector(b, n, f) }) }
	for _, length := range []int{4, 8, 13, 16, SymmetricTaps} {
		add(fmt.Sprint("convolve/", length), func() { isa.Convolve(dst, nil, src, taps[:length]) })
	}
	add("symmetric", func() { isa.ConvolveSymmetric(dst, nil, src, taps) })
	add("distort", func() { isa.Distort(dst, src, 1, 1, 1) })
	add("uniform", func() { isa.Uniform(dst, &Random{{1}}, 1) })
	add("gaussian", func() { isa.Gaussian(dst, &Random{{1}}, 1) })
}
