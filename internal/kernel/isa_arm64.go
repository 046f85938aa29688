//go:build !purego

package kernel

// sets are the instruction sets of this build, slowest first.
var sets = [...]*kernels{&plain, &neon}

// supported returns how many of the sets this processor runs. Go itself needs NEON.
func supported() int { return len(sets) }
