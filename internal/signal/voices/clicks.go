package voices

import (
	"errors"
	"io"
	"strings"

	"github.com/longlines-fdm/longlines/internal/files/audio"
)

// clicks returns four clicks, half a second apart, and then what A says. A click shows a channel's delay distortion as a chirp.
func clicks() (*audio.Reader, error) {
	const count, peak = 4, 0.5
	words := A()
	length, _ := words.Len()
	samples := make([]float32, count*words.RateHz()/2+int(length))
	for i := range count {
		samples[(2*i+1)*words.RateHz()/4] = peak
	}
	if _, err := words.Read(samples[len(samples)-int(length):]); err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	var wav strings.Builder
	w, err := audio.NewWriter(&wav, "clicks.wav", words.RateHz(), audio.F32)
	if err != nil {
		return nil, err
	}
	if err := errors.Join(w.Write(samples), w.Close()); err != nil {
		return nil, err
	}
	return audio.NewReader(strings.NewReader(wav.String()), "built-in clicks")
}
