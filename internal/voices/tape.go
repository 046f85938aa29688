package voices

import (
	_ "embed" // for the tapes
	"math"
	"math/bits"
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
	// Sample is the distance from one stored sample to the next, as [Phrase.Play] counts.
	Sample = 1 << 16
)

// A Phrase is a part of a tape with no pause in it.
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

// Holds reports whether the phrase reaches a position.
func (p Phrase) Holds(at uint64) bool { return at/Sample+Taps <= uint64(len(p)) }

// Play writes every stride-th sample of dst, with a mean power of 1 over the whole phrase. It
// starts at a position and moves on by a step, which is [Sample] at the speed of the recording.
func (p Phrase) Play(dst []float32, stride uint, at, step uint64) {
	for i := uint(0); i < uint(len(dst)); i, at = i+stride, at+step {
		n, w := at/Sample, &cubic[uint8(at/(Sample/256))]
		near := p[n : n+Taps]
		dst[i] = (w[0]*decoded[near[0]] + w[1]*decoded[near[1]]) + (w[2]*decoded[near[2]] + w[3]*decoded[near[3]])
	}
}
