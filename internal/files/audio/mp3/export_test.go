package mp3

// FrameBytes returns the size of the MPEG frame that b begins with.
func FrameBytes(b []byte) int {
	h, _ := parseHeader(b)
	return h.frameBytes()
}
