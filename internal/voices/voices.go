// Package voices holds the built-in conversation: two parties taking turns on a
// long-distance call, with pauses in which an echo can be heard.
//
// The voices are synthetic. The flite speech synthesiser spoke script.txt, with
// its voice slt as A and rms as B. The two recordings are of equal length and
// start at the same instant. They are 8 kHz, at -14 dBm0 while speech is active.
package voices

import (
	_ "embed" // for the recordings
	"strings"

	"github.com/longlines-fdm/longlines/internal/audio"
)

//go:generate go run generate.go

var (
	//go:embed a.wav
	a string
	//go:embed b.wav
	b string
)

// A returns what party A says, from the beginning.
func A() *audio.Reader { return open(a, "built-in voice A") }

// B returns what party B says, from the beginning.
func B() *audio.Reader { return open(b, "built-in voice B") }

func open(wav, name string) *audio.Reader {
	r, err := audio.NewReader(strings.NewReader(wav), name)
	if err != nil {
		panic(err) // Only a damaged build can get here.
	}
	return r
}
