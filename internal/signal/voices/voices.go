// Package voices holds the built-in conversation, and the tapes that the other channels play.
//
// In the conversation two parties take turns on a long-distance call, with pauses in which
// an echo can be heard, and at the end they talk at once. The voices are synthetic. The flite
// speech synthesiser spoke script.txt, with its voice slt as A, rms as B, and awb as a neighbour
// on another channel. The recordings of A and B are of equal length and start at the same
// instant. All are 8 kHz, at -14 dBm0 while speech is active.
//
// The other channels of a system play phrases from a [Tape], each at its own place and speed. [ExtractPhrases] and
// [ReadFolder] make phrases from recordings. A [Head] is one channel's place on a tape, and a [Deck] plays many
// at once.
package voices

import (
	_ "embed" // for the recordings
	"fmt"
	"strings"

	"github.com/longlines-fdm/longlines/internal/files/audio"
)

//go:generate go run generate.go

var (
	//go:embed a.wav
	wavA string
	//go:embed b.wav
	wavB string
	//go:embed neighbour.wav
	wavNeighbour string
)

// RateHz is the sample rate of every recording and tape here.
const RateHz = 8000

// Prefix begins the name of a built-in voice, where a file's name would stand.
const Prefix = "builtin:"

// Open returns the voice "builtin:a", "builtin:b", "builtin:c", "builtin:d", "builtin:neighbour" or "builtin:clicks".
func Open(name string) (*audio.Reader, error) {
	switch strings.ToLower(name) {
	case Prefix + "a":
		return A(), nil
	case Prefix + "b":
		return B(), nil
	case Prefix + "c":
		return readerOf(secondConversation()[0], "built-in voice C")
	case Prefix + "d":
		return readerOf(secondConversation()[1], "built-in voice D")
	case Prefix + "neighbour":
		return openEmbedded(wavNeighbour, "built-in neighbour"), nil
	case Prefix + "clicks":
		return clicks()
	default:
		return nil, fmt.Errorf("no voice is called %[2]q: use %[1]sa, %[1]sb, %[1]sc, %[1]sd, %[1]sneighbour or %[1]sclicks",
			Prefix, name)
	}
}

// A returns what party A says, from the beginning.
func A() *audio.Reader { return openEmbedded(wavA, "built-in voice A") }

// B returns what party B says, from the beginning.
func B() *audio.Reader { return openEmbedded(wavB, "built-in voice B") }

// openEmbedded returns a reader of a WAV file that is built in. name is what messages call it.
func openEmbedded(wav, name string) *audio.Reader {
	r, err := audio.NewReader(strings.NewReader(wav), name)
	if err != nil {
		panic(err) // Only a damaged build can get here.
	}
	return r
}

// readerOf returns a reader of some samples, by way of a WAV file in memory. name is what messages call it.
func readerOf(samples []float32, name string) (*audio.Reader, error) {
	var wav strings.Builder
	w, err := audio.NewWriter(&wav, "voice.wav", RateHz, audio.F32)
	if err != nil {
		return nil, err
	}
	if err := w.Write(samples); err != nil {
		return nil, err
	}
	if err := w.Close(); err != nil {
		return nil, err
	}
	return audio.NewReader(strings.NewReader(wav.String()), name)
}
