package voices

import (
	"errors"
	"io"

	"github.com/longlines-fdm/longlines/internal/files/audio"
)

// Design values.
const (
	// clickCount is the number of clicks.
	clickCount = 4
	// clickPeriod is the number of samples from one to the next: half a second, in which an echo can return.
	clickPeriod = RateHz / 2
	// clickPeak is their height: half of full scale, well below a channel's limit.
	clickPeak = 0.5
)

// clicks returns a few clicks, and then what A says. A click shows a channel's delay distortion as a chirp.
func clicks() (*audio.Reader, error) {
	words := A()
	wordSamples, _ := words.Len() // which a built-in voice always knows
	const clickSamples = clickCount * clickPeriod
	samples := make([]float32, clickSamples+int(wordSamples))
	for i := range clickCount {
		samples[i*clickPeriod+clickPeriod/2] = clickPeak
	}

	_, err := words.Read(samples[clickSamples:])
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	return readerOf(samples, "built-in clicks")
}
