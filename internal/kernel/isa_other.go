//go:build purego || !(amd64 || arm64)

package kernel

var sets = [...]*kernels{&plain}

// supported returns how many of the sets this processor runs.
func supported() int { return len(sets) }
