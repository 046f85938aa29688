package audio

import (
	"bytes"
	"io"
	"math"
	"slices"
)

// maxSurveyBytes is how far ahead the samples are read to find out how they are packed.
const maxSurveyBytes = 16 << 20

// A survey tries the idea that each sample has more bytes than its bits need.
type survey struct {
	slot      encoding
	spareBits int
	// Whether every slot so far could hold a sample in its top bits, or in its bottom ones.
	top, bottom bool
	sounding    int    // slots that are not zero
	raw         []byte // all that was read
	whole       bool   // which is all there is
}

// takeSurvey reads until neither idea stands, or enough slots have sounded. It leaves data
// to be read from the start.
func takeSurvey(data *extent, slot encoding, bits, enough int) survey {
	s := survey{slot: slot, spareBits: 8*slot.bytes - bits, top: true, bottom: bits > 8}
	block, rest := make([]byte, 512*slot.bytes), data.Reader
	for (s.top || s.bottom) && s.sounding < enough && len(s.raw) < maxSurveyBytes && !s.whole {
		n, err := io.ReadFull(data, block)
		s.raw = append(s.raw, block[:n]...)
		s.add(block[:n])
		if err != nil {
			s.whole, rest = true, failedReader{err}
		}
	}
	data.Reader = io.MultiReader(bytes.NewReader(s.raw), rest)
	return s
}

func (s *survey) add(raw []byte) {
	for ; len(raw) >= s.slot.bytes; raw = raw[s.slot.bytes:] {
		if s.slot.bigEndian {
			slices.Reverse(raw[:s.slot.bytes])
		}
		word := topAligned(raw[:s.slot.bytes])
		s.top = s.top && word<<(8*s.slot.bytes-s.spareBits) == 0
		// Above a sample in the bottom bits are zeros, or copies of its sign.
		s.bottom = s.bottom && (word>>(64-s.spareBits) == 0 || int64(word)>>(63-s.spareBits) == -1)
		if word != 0 {
			s.sounding++
		}
	}
}

// roughness is the mean step between samples of so many bytes. The wrong number makes loud noise.
func (s survey) roughness(width, channels int) float64 {
	raw := slices.Clone(s.raw[max(0, len(s.raw)-shortBytes)/width*width:])
	samples := make([]float64, len(raw)/width)
	encoding{bytes: width, bigEndian: s.slot.bigEndian}.decode(samples, raw)
	var sum float64
	for i := channels; i < len(samples); i++ {
		sum += math.Abs(samples[i] - samples[i-channels])
	}
	return sum / float64(max(1, len(samples)-channels))
}

// A failedReader repeats the error that ended another.
type failedReader struct{ err error }

func (r failedReader) Read([]byte) (int, error) { return 0, r.err }

// integerPacking returns the bytes that each integer takes, and how many bits above it are
// spare. Where the header gives a sample more bytes than it needs, either the header is wrong
// or there is padding, on one side or the other. Only the samples can tell which.
func (f wavFormat) integerPacking(in *input, data *extent) (width, spareBits int) {
	packed, slot, bits := (f.bits+7)/8, f.blockSize/f.channels, f.validBits
	packedRate := f.bytesPerSecond == int64(f.rateHz)*int64(f.channels*packed)
	// Only 24 bits are so often padded that the bytes a second cannot rule it out.
	if slot < packed || slot > 8 || f.blockSize%f.channels != 0 || packedRate && packed != 3 {
		slot = packed
	}
	if (bits+7)/8 >= slot || slot > 8 {
		return slot, 0
	}
	enough := maxSurveyBytes
	if in.size == unknown {
		enough = f.rateHz * f.channels / 2 // It may be live.
	}
	s := takeSurvey(data, encoding{bytes: slot, bigEndian: f.bigEndian}, bits, enough)
	switch {
	case s.top && s.sounding == 0 && packedRate:
		return packed, 0
	case s.top:
		if s.bottom && slot > packed && (s.sounding > 0 || !s.whole) {
			in.warnf("its %d bits are taken to be the top ones of %d; if they are the bottom ones, it is read %.0f dB too low",
				bits, 8*slot, 20*math.Log10(2)*float64(s.spareBits))
		}
		return slot, 0
	case s.bottom:
		in.warnf("its samples are in the bottom %d bits of %d, not the top ones, and are read so", bits, 8*slot)
		return slot, s.spareBits
	case packed > 1 && slot == packed+1 && s.roughness(slot, f.channels) < s.roughness(packed, f.channels):
		return slot, 0
	}
	return packed, 0
}

// raised moves samples up from the bottom bits of their slots, whatever the top ones held.
func raised(next func() ([]float64, error), spareBits int) func() ([]float64, error) {
	gain := math.Ldexp(1, spareBits)
	return func() ([]float64, error) {
		samples, err := next()
		for i, v := range samples {
			samples[i] = v*gain - 2*math.Floor((v*gain+1)/2)
		}
		return samples, err
	}
}
