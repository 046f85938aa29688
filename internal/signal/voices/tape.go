package voices

import (
	_ "embed" // for the tapes
	"math"
	"strings"

	"github.com/longlines-fdm/longlines/internal/signal/g711"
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
	// Telegraph is one phrase, which repeats without a join: 24 channels of voice-frequency telegraphy.
	//
	//go:embed telegraph.ulaw
	Telegraph Tape
)

const (
	// endOfPhrase is µ-law's negative zero, which no sample is stored as.
	endOfPhrase = "\x7f"
	// tapeRMS is the level of every phrase, 24 dB below full scale, which leaves room for the peaks of speech.
	tapeRMS = 1.0 / 16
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
	gain := tapeRMS / math.Sqrt(meanSquare(samples))
	octets := make([]byte, len(samples))
	for i, x := range samples {
		octets[i] = g711.EncodeMuLaw(float64(x) * gain)
		if octets[i] == g711.MuLawNegativeZero {
			octets[i] = g711.MuLawPositiveZero // the other would end the phrase
		}
	}
	return Phrase(octets)
}

// meanSquare returns the mean power of some samples.
func meanSquare(samples []float32) float64 {
	var sum float64
	for _, x := range samples {
		sum += float64(x) * float64(x)
	}
	return sum / float64(len(samples))
}
