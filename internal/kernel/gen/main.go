package main

import (
	"fmt"
	"log"
	"strings"
)

func main() {
	twins, err := readTwins()
	if err != nil {
		log.Fatal(err)
	}

	for _, t := range targets() {
		t.output = &output{twins: twins}
		t.emitAll()
		if err := t.writeFiles(); err != nil {
			log.Fatal(err)
		}
	}
}

// A kernelSpec says how to generate one kernel.
type kernelSpec struct {
	name string        // of its field in kernel.kernels
	twin string        // without the suffix Go; empty if it is the same as the name
	emit func(*target) // appends its instructions
	// narrow marks a kernel that gains nothing from more than eight lanes. A wider set uses its base's.
	narrow bool
}

// kernelSpecs lists every kernel but the passes of the FFT, which emitPasses adds.
func kernelSpecs() []kernelSpec {
	return []kernelSpec{
		{name: "convolve", emit: convolve},
		{name: "convolveSymmetric", twin: "convolve", emit: convolveSymmetric(symmetricTaps)},
		{name: "convolveShortSymmetric", twin: "convolve", emit: convolveSymmetric(shortSymmetricTaps)},
		{name: "amplify", emit: amplify},
		{name: "convolveLanes", emit: convolveLanes},
		{name: "loadLanes", emit: loadLanes},
		{name: "scaleLanes", emit: scaleLanes},
		{name: "exchange", emit: exchange},
		{name: "dot", emit: dot, narrow: true},
		{name: "scale", emit: scale},
		{name: "addScaled", emit: addScaled},
		{name: "clip", emit: clip},
		{name: "distort", emit: distort},
		{name: "fade", emit: fade},
		{name: "multiplyAdds", emit: multiplyAdds},
		{name: "interpolate", emit: interpolate, narrow: true},
		{name: "section", emit: section},
		{name: "ladder", emit: ladder, narrow: true},
		{name: "modulate", emit: modulate(zerosAnywhere)},
		{name: "modulateNotch", twin: "modulate", emit: modulate(zerosOnUnitCircle)},
		{name: "demodulate", emit: demodulate(zerosAnywhere)},
		{name: "demodulateNotch", twin: "demodulate", emit: demodulate(zerosOnUnitCircle)},
		{name: "markLoud", emit: markLoud, narrow: true},
		{name: "restart", emit: restart, narrow: true},
		{name: "scatter", emit: scatter, narrow: true},
		{name: "gather", emit: gather, narrow: true},
		{name: "synthesise", emit: synthesise},
		{name: "analyse", emit: analyse},
		{name: "gaussian", emit: gaussian, narrow: true},
		{name: "uniform", emit: uniform},
		{name: "multiply", emit: multiply},
		{name: "splitReal", emit: splitReal},
		{name: "matrix", emit: matrix},
	}
}

// emitAll generates every kernel of the target, and enters each in the target's table of kernels.
func (t *target) emitAll() {
	for _, spec := range kernelSpecs() {
		if spec.narrow && t.base != nil {
			fmt.Fprintf(&t.table, "%s: %s,\n", spec.name, spec.name+t.base.name)
			continue
		}
		t.emitKernel(spec)
		fmt.Fprintf(&t.table, "%s: %s,\n", spec.name, spec.name+t.name)
	}

	t.emitPasses()

	if t.base != nil {
		fmt.Fprintf(&t.table, "base: &%s,\n", strings.ToLower(t.base.name))
	}
}
