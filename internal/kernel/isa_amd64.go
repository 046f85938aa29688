//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

var sets = [...]*kernels{&plain, &avx2, &avx512}

// supported returns how many of the sets this processor runs.
func supported() int {
	switch x := &cpu.X86; {
	case !x.HasAVX2 || !x.HasFMA:
		return 1
	case !x.HasAVX512F || !x.HasAVX512DQ || !x.HasAVX512VL:
		return 2
	}
	return 3
}
