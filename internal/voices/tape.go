package voices

import (
	_ "embed" // for the tapes
	"encoding/binary"
	"math"
	"math/bits"
	"slices"
	"strings"
)

// A Tape is phrases of one mean power, as µ-law octets at 8 kHz. It is played as it is stored,
// so that a call has nothing to decode before it starts, and thousands of channels can share it.
type Tape string

// The tapes that the other channels play.
var (
	// Talk is one side of several conversations.
	//
	//go:embed talk.ulaw
	Talk Tape
	// Signalling is one phrase: the tones that set up and clear a call.
	//
	//go:embed signalling.ulaw
	Signalling Tape
	// Telegraph is one phrase, which repeats without a join: 24 channels of voice-frequency telegraphy.
	//
	//go:embed telegraph.ulaw
	Telegraph Tape
)

const (
	// endOfPhrase is µ-law's negative zero, which no sample is stored as.
	endOfPhrase = "\x7f"
	// tapeRMS leaves room for the peaks of speech.
	tapeRMS = 1.0 / 16

	// Taps is how many stored samples make one that is played.
	Taps = 4
	// Sample is the distance from one stored sample to the next, as a [Head] counts.
	Sample = 1 << 16
)

// A Phrase is a part of a tape with no pause in it, of at most 8 s.
type Phrase string

// Phrases returns those of the tape, in order.
func (t Tape) Phrases() (all []Phrase) {
	for phrase := range strings.SplitSeq(string(t), endOfPhrase) {
		all = append(all, Phrase(phrase))
	}
	return all
}

// Join returns a tape of phrases.
func Join(phrases ...Phrase) Tape {
	var tape strings.Builder
	for i, phrase := range phrases {
		if i > 0 {
			tape.WriteString(endOfPhrase)
		}
		tape.WriteString(string(phrase))
	}
	return Tape(tape.String())
}

// NewPhrase brings samples, which must not all be zero, to a tape's level, and codes them by Table 2/G.711.
func NewPhrase(samples []float32) Phrase {
	const bias, largest = 33, 8191
	gain, octets := 8192*tapeRMS/math.Sqrt(meanSquare(samples)), make([]byte, len(samples))
	for i, x := range samples {
		steps := uint(min(math.Abs(float64(x))*gain+bias, largest))
		segment := uint(bits.Len(steps) - 6)
		code := byte(segment<<4 | steps>>(segment+1)&15)
		if x < 0 && code != 0 {
			code |= 0x80
		}
		octets[i] = ^code
	}
	return Phrase(octets)
}

func meanSquare(samples []float32) (power float64) {
	for _, x := range samples {
		power += float64(x) * float64(x)
	}
	return power / float64(len(samples))
}

// decoded holds the sample of each octet, and cubic Lagrange's weights for each fraction of a sample.
var decoded, cubic = func() (samples [256]float32, weights [256][Taps]float32) {
	for i := range 256 {
		code, x := ^i, float32(i)/256
		samples[i] = float32(((2*(code&15)+33)<<(code>>4&7)-33)*(1-code>>6&2)) / 8192 / tapeRMS
		weights[i] = [Taps]float32{-x * (x - 1) * (x - 2) / 6, (x + 1) * (x - 1) * (x - 2) / 2, -(x + 1) * x * (x - 2) / 2, (x + 1) * x * (x - 1) / 6}
	}
	return samples, weights
}()

// Length returns how many samples a head can play from the phrase's start.
func (p Phrase) Length(step uint32) int {
	if step == Sample {
		return len(p) - 1
	}
	return int(int64(len(p)-wordOctets) * Sample / int64(step))
}

// A Head plays a phrase into one lane of some frames, with a mean power of 1 over the whole phrase.
type Head struct {
	Phrase Phrase
	// At is its position, which moves on by Step for each frame. That is [Sample] at the speed of
	// the recording, and at most a quarter more.
	At, Step uint32
	Lane     uint32
	ahead    byte // unused, but for being fetched
}

// Play writes whole frames, in which the lanes that have no head are silent.
func Play(frames []float32, lanes int, heads []Head) {
	// Hundreds of places on a tape are too many for the processor to foresee. Fetched here, they arrive together.
	const cacheLine = 64
	for k := range heads {
		h := &heads[k]
		h.ahead = h.Phrase[min(int(h.At/Sample)+cacheLine, len(h.Phrase)-1)]
	}
	// A lane's samples lie far apart. So few frames are filled at a time that they stay in the first-level cache.
	for ; len(frames) >= 4*lanes; frames = frames[4*lanes:] {
		clear(frames[:4*lanes])
		playFour(frames[:lanes], frames[lanes:], frames[2*lanes:], frames[3*lanes:], heads)
	}
	for frame := range slices.Chunk(frames, lanes) {
		clear(frame)
		for k := range heads {
			h := &heads[k]
			if h.Step == Sample {
				frame[h.Lane] = decoded[h.Phrase[h.At/Sample+1]]
			} else {
				frame[h.Lane] = interpolate(h.word(), h.At%Sample)
			}
			h.At += h.Step
		}
	}
}

func playFour(f0, f1, f2, f3 []float32, heads []Head) {
	f1, f2, f3 = f1[:len(f0)], f2[:len(f0)], f3[:len(f0)]
	for k := range heads {
		h := &heads[k]
		var x0, x1, x2, x3 float32
		if h.Step == Sample {
			p := h.Phrase[h.At/Sample+1:][:4]
			x0, x1, x2, x3 = decoded[p[0]], decoded[p[1]], decoded[p[2]], decoded[p[3]]
		} else {
			word, at := h.word(), h.At%Sample
			x0 = interpolate(word, at)
			x1 = interpolate(word, at+h.Step)
			x2 = interpolate(word, at+2*h.Step)
			x3 = interpolate(word, at+3*h.Step)
		}
		f0[h.Lane], f1[h.Lane], f2[h.Lane], f3[h.Lane] = x0, x1, x2, x3
		h.At += 4 * h.Step
	}
}

const wordOctets = 8

// word returns the octets from the head's position on, which are enough for four frames.
func (h *Head) word() uint64 {
	return binary.LittleEndian.Uint64([]byte(h.Phrase[h.At/Sample:][:wordOctets]))
}

// interpolate returns the sample that lies a distance beyond a word's second octet.
func interpolate(word uint64, at uint32) float32 {
	w := &cubic[uint8(at/(Sample/256))]
	word >>= at / Sample * 8 % 64
	return (w[0]*decoded[uint8(word)] + w[1]*decoded[uint8(word>>8)]) + (w[2]*decoded[uint8(word>>16)] + w[3]*decoded[uint8(word>>24)])
}
