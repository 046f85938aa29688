//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

// sets are the instruction sets of this build, slowest first. Each needs all that those before it need.
var sets = [...]*kernels{&plain, &avx2, &avx512}

// supported returns how many of the sets this processor runs.
func supported() int {
	runsAVX2 := cpu.X86.HasAVX2 && cpu.X86.HasFMA
	runsAVX512 := cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512VL
	switch {
	case !runsAVX2:
		return 1
	case !runsAVX512:
		return 2
	}
	return 3
}
