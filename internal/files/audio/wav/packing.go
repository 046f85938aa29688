package wav

import (
	"bytes"
	"io"
	"math"
	"slices"

	"github.com/longlines-fdm/longlines/internal/files/audio/internal/source"
	"github.com/longlines-fdm/longlines/internal/files/audio/pcm"
)

// Where a header gives an integer sample a slot of more bytes than its bits need, either the header
// is wrong and the samples are packed, or each slot is padded. If so, the sample may be in its top
// bits (left-justified) or its bottom ones (right-justified). Only the samples can tell which.

// These are design values.
const (
	// maxSurveyBytes is how far ahead the samples are read to find out how they are packed.
	maxSurveyBytes = 16 << 20
	// slotsPerRead is how many slots a survey reads before it sees whether it may stop.
	slotsPerRead = 512
	// differenceBytes is how much of the end of a survey meanDifference examines.
	differenceBytes = 4096
)

// integerPacking returns the bytes that each integer sample takes, and how many bits of padding lie
// above it, which is 0 unless it is right-justified. It may read ahead in data, but consumes nothing.
func (f format) integerPacking(in *source.Input, data *source.Extent) (sampleBytes, highPaddingBits int) {
	packedBytes := pcm.BytesFor(f.bits)
	slotBytes := f.slotBytes()
	if pcm.BytesFor(f.validBits) >= slotBytes {
		return slotBytes, 0
	}

	enoughNonZero := maxSurveyBytes
	if in.FileBytes == source.Unknown {
		enoughNonZero = f.rateHz * f.channels / 2 // It may be live, so wait for half a second of sound only.
	}
	slot := pcm.Encoding{Bytes: slotBytes, BigEndian: f.bigEndian}
	s := takeSurvey(data, slot, f.validBits, enoughNonZero)

	switch {
	case s.maybeLeftJustified && s.nonZeroSlots == 0 && f.byteRateIsPacked():
		// Silence tells nothing, so the byte rate decides.
		return packedBytes, 0

	case s.maybeLeftJustified:
		isAllSilence := s.nonZeroSlots == 0 && s.reachedEnd
		if s.maybeRightJustified && slotBytes > packedBytes && !isAllSilence {
			errorDB := 20 * math.Log10(2) * float64(s.paddingBits)
			in.Warnf("its %d bits are taken to be the top ones of %d; "+
				"if they are the bottom ones, it is read %.0f dB too low", f.validBits, 8*slotBytes, errorDB)
		}
		return slotBytes, 0

	case s.maybeRightJustified:
		in.Warnf("its samples are in the bottom %d bits of %d, not the top ones, and are read so",
			f.validBits, 8*slotBytes)
		return slotBytes, s.paddingBits
	}

	// There is no padding. The samples are packed, unless they fill slots that are one byte wider.
	mayFillSlots := packedBytes > 1 && slotBytes == packedBytes+1
	if mayFillSlots && s.meanDifference(slotBytes, f.channels) < s.meanDifference(packedBytes, f.channels) {
		return slotBytes, 0
	}
	return packedBytes, 0
}

// slotBytes returns the bytes that the block alignment gives each integer sample. Where the rest
// of the header rules that out, it returns the bytes that the bits need.
func (f format) slotBytes() int {
	packedBytes := pcm.BytesFor(f.bits)
	slotBytes := f.blockAlign / f.channels
	if slotBytes < packedBytes || slotBytes > pcm.MaxIntegerBytes || f.blockAlign%f.channels != 0 {
		return packedBytes
	}
	// Only 24 bits are so often padded that the byte rate cannot rule it out.
	if f.byteRateIsPacked() && packedBytes != 3 {
		return packedBytes
	}
	return slotBytes
}

// byteRateIsPacked reports whether the stated byte rate is that of samples with no padding bytes.
func (f format) byteRateIsPacked() bool {
	return f.byteRate == int64(f.rateHz)*int64(f.channels*pcm.BytesFor(f.bits))
}

// A survey tests the hypothesis that each sample lies in a padded slot.
type survey struct {
	slot        pcm.Encoding
	paddingBits int // in each slot

	// Whether every slot so far could hold a sample in its top bits, or in its bottom ones.
	maybeLeftJustified  bool
	maybeRightJustified bool
	nonZeroSlots        int

	coded      []byte // all that was read
	reachedEnd bool   // which is all there is
}

// takeSurvey reads slots that should hold validBits each, until neither justification is possible
// or enough of them have been other than zero. It leaves data to be read from the start.
func takeSurvey(data *source.Extent, slot pcm.Encoding, validBits, enoughNonZero int) survey {
	s := survey{
		slot:                slot,
		paddingBits:         8*slot.Bytes - validBits,
		maybeLeftJustified:  true,
		maybeRightJustified: validBits > 8,
	}

	unread := data.Reader
	buffer := make([]byte, slotsPerRead*slot.Bytes)
	for s.maybePadded() && s.nonZeroSlots < enoughNonZero && len(s.coded) < maxSurveyBytes {
		n, err := io.ReadFull(data, buffer)
		s.coded = append(s.coded, buffer[:n]...)
		s.examine(buffer[:n])
		if err != nil {
			s.reachedEnd = true
			unread = failedReader{err}
			break
		}
	}

	data.Reader = io.MultiReader(bytes.NewReader(s.coded), unread)
	return s
}

func (s *survey) maybePadded() bool {
	return s.maybeLeftJustified || s.maybeRightJustified
}

// examine rules out each justification that one of these slots contradicts. It may overwrite them.
func (s *survey) examine(slots []byte) {
	validBits := 8*s.slot.Bytes - s.paddingBits
	for ; len(slots) >= s.slot.Bytes; slots = slots[s.slot.Bytes:] {
		slot := slots[:s.slot.Bytes]
		if s.slot.BigEndian {
			slices.Reverse(slot)
		}
		word := pcm.LeftJustify(slot)

		// Below a sample in the top bits are zeros.
		if word<<validBits != 0 {
			s.maybeLeftJustified = false
		}
		// Above a sample in the bottom bits are zeros, or copies of its sign.
		isZeroExtended := word>>(64-s.paddingBits) == 0
		isSignExtended := int64(word)>>(63-s.paddingBits) == -1
		if !isZeroExtended && !isSignExtended {
			s.maybeRightJustified = false
		}
		if word != 0 {
			s.nonZeroSlots++
		}
	}
}

// meanDifference returns the mean absolute difference between successive samples of a channel,
// if the end of the survey is read as samples of sampleBytes each. The wrong size makes loud white
// noise of any sound, so the right one gives the lesser result.
func (s *survey) meanDifference(sampleBytes, channels int) float64 {
	firstSample := max(0, len(s.coded)-differenceBytes) / sampleBytes
	coded := slices.Clone(s.coded[firstSample*sampleBytes:])
	samples := make([]float64, len(coded)/sampleBytes)
	encoding := pcm.Encoding{Bytes: sampleBytes, BigEndian: s.slot.BigEndian}
	encoding.Decode(samples, coded)

	var sum float64
	for i := channels; i < len(samples); i++ {
		sum += math.Abs(samples[i] - samples[i-channels])
	}
	return sum / float64(max(1, len(samples)-channels))
}

// A failedReader repeats the error that ended another.
type failedReader struct{ err error }

func (r failedReader) Read([]byte) (int, error) { return 0, r.err }

// shiftedLeft wraps the Next function of a stream whose samples are right-justified in their slots.
// It does in floating point what a left shift does to an integer: it scales each sample up, and
// wraps it into [-1, 1), which discards whatever the padding bits held.
func shiftedLeft(next func() ([]float64, error), paddingBits int) func() ([]float64, error) {
	gain := math.Ldexp(1, paddingBits)
	return func() ([]float64, error) {
		samples, err := next()
		for i, sample := range samples {
			scaled := sample * gain
			samples[i] = scaled - 2*math.Floor((scaled+1)/2)
		}
		return samples, err
	}
}
