package group

// A terminal divides what its caller passes into tiles, and takes each tile through all its stages
// before it starts the next. The larger a frame is, the fewer make a tile, so that a tile stays
// near the size of the second-level cache. These are design values.
const (
	// maxTileFrames is the length of a tile of small frames.
	maxTileFrames = 32
	// smallFrameLanes is the largest frame whose tiles have that length.
	smallFrameLanes = 512
	// mediumFrameLanes is the largest frame whose tiles have half that length.
	mediumFrameLanes = 8192
)

// tileFrames returns how many frames of so many lanes a terminal works on at a time.
func tileFrames(lanes int) int {
	switch {
	case lanes <= smallFrameLanes:
		return maxTileFrames
	case lanes <= mediumFrameLanes:
		return maxTileFrames / 2
	}
	return maxTileFrames / 4
}

// forEachTile calls process on each tile of dst and src in turn, with the number of frames in it.
// It panics unless both slices are the same whole number of frames of so many lanes.
func forEachTile(dst, src []float32, lanes int, process func(dst, src []float32, frameCount int)) {
	if len(dst) != len(src) || len(src)%lanes != 0 {
		panic("group: voice and line must be the same whole number of frames")
	}
	for len(src) > 0 {
		samples := min(len(src), tileFrames(lanes)*lanes)
		process(dst[:samples], src[:samples], samples/lanes)
		dst = dst[samples:]
		src = src[samples:]
	}
}
