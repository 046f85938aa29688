package voices

import (
	"errors"
	"io"
	"strings"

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
	return clicksReader(samples)
}

// clicksReader returns a reader of the samples of the clicks, by way of a WAV file in memory.
func clicksReader(samples []float32) (*audio.Reader, error) {
	var wav strings.Builder
	w, err := audio.NewWriter(&wav, "clicks.wav", RateHz, audio.F32)
	if err != nil {
		return nil, err
	}
	if err := w.Write(samples); err != nil {
		return nil, err
	}
	if err := w.Close(); err != nil {
		return nil, err
	}
	return audio.NewReader(strings.NewReader(wav.String()), "built-in clicks")
}
