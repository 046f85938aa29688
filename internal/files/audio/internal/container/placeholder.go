package container

import (
	"math"

	"github.com/longlines-fdm/longlines/internal/files/audio/pcm"
)

const (
	// maxSignedPlaceholder is 2 GiB, the limit of a signed 32-bit size.
	maxSignedPlaceholder = 1 << 31
	// minSignedPlaceholder is 32 MiB less, since writers round that limit down in various ways.
	minSignedPlaceholder = maxSignedPlaceholder - 1<<25
	// minConvertedBytes is the least size that is suspected of being a converted placeholder.
	// It is a design value.
	minConvertedBytes = 1 << 20
	// maxUsualByteRate bounds the bytes a second of the recording that sox may have converted.
	maxUsualByteRate = 1 << 27
	// maxUsualSampleFrameBytes bounds its sample frames: eight channels of 32 bits.
	maxUsualSampleFrameBytes = 32
)

// IsPlaceholder reports whether a 32-bit size is what a program puts when it writes to a pipe, and
// cannot know. That is the greatest number, one near 2 GiB, or one that sox has derived from the
// greatest. The samples come at byteRate bytes a second, in whole units of alignment bytes.
func IsPlaceholder(size int64, byteRate float64, alignment int) bool {
	switch {
	case size == OpenSize:
		return true
	case size >= minSignedPlaceholder && size <= maxSignedPlaceholder:
		return true
	case size < minConvertedBytes || size > OpenSize:
		return false
	default:
		return isConvertedPlaceholder(size, byteRate, alignment)
	}
}

// IsPCMPlaceholder is IsPlaceholder for the size of uncompressed samples.
func IsPCMPlaceholder(size int64, layout pcm.Layout) bool {
	byteRate := float64(layout.RateHz) * float64(layout.SampleFrameBytes())
	return IsPlaceholder(size, byteRate, layout.SampleFrameBytes())
}

// isConvertedPlaceholder reports whether sox could have derived a size from OpenSize.
//
// Fed the greatest number, sox believes it, and states what so many bytes would become in its own
// rate and format, wrapped at 4 GiB. Such a size lasts just as long as 4 GiB does at one of the
// usual byte rates, which a true size seldom does. The usual rates are 4000 and 11025 bytes a
// second times any product of twos, threes and fives, and each is tried.
func isConvertedPlaceholder(size int64, byteRate float64, alignment int) bool {
	for _, baseRate := range []int{4000, 11025} {
		for withTwos := baseRate; withTwos < maxUsualByteRate; withTwos *= 2 {
			for withThrees := withTwos; withThrees < maxUsualByteRate; withThrees *= 3 {
				for originalRate := withThrees; originalRate < maxUsualByteRate; originalRate *= 5 {
					if isScaledOpenSize(size, byteRate/float64(originalRate), alignment) {
						return true
					}
				}
			}
		}
	}
	return false
}

// isScaledOpenSize reports whether size is 4 GiB times ratio, modulo 4 GiB. It allows for rounding:
// the original is counted in whole sample frames, and the result in units of alignment bytes.
func isScaledOpenSize(size int64, ratio float64, alignment int) bool {
	shortfall := math.Remainder(sizeModulus*ratio-float64(size), sizeModulus)
	least := -2 * float64(alignment)
	most := maxUsualSampleFrameBytes*ratio + float64(alignment)
	return shortfall >= least && shortfall <= most
}
