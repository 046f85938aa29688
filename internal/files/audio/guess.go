package audio

import "math"

// isGuess reports whether a 32-bit size is what a program puts when it writes to a pipe, and
// cannot know. That is the greatest number, or one near 2 GB.
//
// Fed the greatest number, sox believes it, and states what so many bytes would become in its
// own rate and format, wrapped at 4 GiB. Such a size lasts just as long as 4 GiB does at one of
// the usual numbers of bytes a second, which a true size seldom does.
func isGuess(size int64, bytesPerSecond float64, blockSize int) bool {
	const wrap, fastest, widestFrame = 1 << 32, 1 << 27, 32
	if size == openSize || size >= 1<<31-1<<25 && size <= 1<<31 {
		return true
	} else if size < 1<<20 || size > openSize {
		return false
	}
	for _, slowest := range []int{4000, 11025} {
		for twos := slowest; twos < fastest; twos *= 2 {
			for threes := twos; threes < fastest; threes *= 3 {
				for source := threes; source < fastest; source *= 5 {
					// The source is counted in whole frames, and the result in whole blocks.
					growth := bytesPerSecond / float64(source)
					if under := math.Remainder(wrap*growth-float64(size), wrap); under >= -2*float64(blockSize) && under <= widestFrame*growth+float64(blockSize) {
						return true
					}
				}
			}
		}
	}
	return false
}
