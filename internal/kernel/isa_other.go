//go:build purego || !(amd64 || arm64)

package kernel

// sets are the instruction sets of this build, which has no assembly.
var sets = [...]*kernels{&plain}

// supported returns how many of the sets this processor runs.
func supported() int { return len(sets) }
