// Package adpcm decodes IMA ADPCM (adaptive differential PCM), as WAV files hold it.
//
// Each 4-bit code is the difference from the sample before, as a sign and a magnitude in quarters
// of a step. The step adapts: large codes raise it, and small ones lower it.
//
// The codes come in ADPCM blocks, each of which can be decoded alone. A block is words of four
// bytes, which the channels take in turn. A channel's first word is its header: a 16-bit sample,
// the index of the step, and a zero. Each later word holds eight codes, low half-byte first.
package adpcm

import (
	"encoding/binary"
	"math"
)

const (
	// CodeBits is the size of one code.
	CodeBits = 4
	// WordBytes is the size of a header, and of the run of codes that a channel has at its turn.
	WordBytes = 4
	// codesPerWord is how many samples each word after the header stands for.
	codesPerWord = 8 * WordBytes / CodeBits
	// signBit is the top bit of a code. The three below it are the magnitude.
	signBit = 1 << 3
	// fullScale is that of the 16-bit samples that the codes stand for.
	fullScale = 1 << 15
)

// steps are the step sizes, each about a tenth more than the last.
var steps = [...]int{
	7, 8, 9, 10, 11, 12, 13, 14, 16, 17, 19, 21, 23, 25, 28, 31, 34, 37, 41, 45, 50, 55, 60, 66, 73, 80, 88, 97,
	107, 118, 130, 143, 157, 173, 190, 209, 230, 253, 279, 307, 337, 371, 408, 449, 494, 544, 598, 658, 724, 796,
	876, 963, 1060, 1166, 1282, 1411, 1552, 1707, 1878, 2066, 2272, 2499, 2749, 3024, 3327, 3660, 4026, 4428, 4871,
	5358, 5894, 6484, 7132, 7845, 8630, 9493, 10442, 11487, 12635, 13899, 15289, 16818, 18500, 20350, 22385, 24623,
	27086, 29794, 32767,
}

// stepIndexChanges says how far a code of each magnitude moves the index into steps.
var stepIndexChanges = [8]int{-1, -1, -1, -1, 2, 4, 6, 8}

// Length returns how many sample frames the first so many bytes of an ADPCM block hold.
func Length(bytes, channels int) int {
	words := bytes / (WordBytes * channels) // of each channel
	if words == 0 {
		return 0
	}
	return 1 + (words-1)*codesPerWord
}

// BlockBytes returns the size of an ADPCM block of length sample frames, if there can be one.
func BlockBytes(length, channels int) (bytes int, ok bool) {
	if length%codesPerWord != 1 {
		return 0, false
	}
	words := 1 + length/codesPerWord // of each channel
	return words * WordBytes * channels, true
}

// IsWholeBlock reports whether so many bytes are a header and whole words for every channel.
func IsWholeBlock(bytes, channels int) bool {
	return bytes > 0 && bytes%(WordBytes*channels) == 0
}

// IsHeader reports whether a word could be a header: whether its third byte is the index of a
// step, and its fourth is zero.
func IsHeader(word []byte) bool {
	return int(word[2]) < len(steps) && word[3] == 0
}

// Decode writes the interleaved samples of an ADPCM block, which may be incomplete, to the start of
// dst. It returns the number of sample frames.
func Decode(dst []float64, block []byte, channels int) int {
	length := Length(len(block), channels)
	if length == 0 {
		return 0
	}
	for channel := range channels {
		decodeChannel(dst[channel:length*channels], block[channel*WordBytes:], channels)
	}
	return length
}

// decodeChannel decodes one channel of an ADPCM block. Both slices are interleaved, and begin at
// that channel.
func decodeChannel(dst []float64, block []byte, channels int) {
	sample := int(int16(binary.LittleEndian.Uint16(block)))
	stepIndex := int(block[2])
	dst[0] = float64(sample) / fullScale

	for i := 0; (i+1)*channels < len(dst); i++ {
		wordOffset := (1 + i/codesPerWord) * WordBytes * channels
		twoCodes := block[wordOffset+i%codesPerWord/2]
		code := int(twoCodes>>(i%2*CodeBits)) & (1<<CodeBits - 1)

		stepIndex = max(0, min(stepIndex, len(steps)-1))
		sample += difference(code, steps[stepIndex])
		sample = max(math.MinInt16, min(sample, math.MaxInt16))
		stepIndex += stepIndexChanges[code&(signBit-1)]
		dst[(i+1)*channels] = float64(sample) / fullScale
	}
}

// difference returns the change that a code stands for: (magnitude + ½) · step / 4, with its sign.
// It adds a shifted step for each bit, as the IMA's reference decoder does, so as to round alike.
func difference(code, step int) int {
	change := step >> 3
	change += (step >> 2) * (code & 1)
	change += (step >> 1) * (code >> 1 & 1)
	change += step * (code >> 2 & 1)
	if code&signBit != 0 {
		change = -change
	}
	return change
}
