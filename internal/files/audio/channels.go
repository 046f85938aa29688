package audio

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/longlines-fdm/longlines/internal/files/audio/sigmf"
)

// IsNamedAsSound reports whether a file is sound by its name, whatever it holds: a WAV file, either
// file of a SigMF pair, or samples with no header whose ending gives their format.
func IsNamedAsSound(path string) bool {
	isWAV := strings.EqualFold(filepath.Ext(path), ".wav")
	return isWAV || sigmf.IsDataPath(DataPath(path)) || hasHeaderlessEnding(path)
}

// ReadChannels returns the whole of a short recording, with its channels apart, and its sample rate.
// It refuses one of over maxSamples in all.
func ReadChannels(path string, maxSamples int) (channels [][]float64, rateHz int, err error) {
	r, err := request{keepsChannels: true}.open(os.Stdin, path)
	if err != nil {
		return nil, 0, err
	}
	defer r.Close()

	const chunkLength = 4096 // a design value
	channels = make([][]float64, r.decoder.stream.Channels)
	interleaved := make([]float32, chunkLength)
	for total := 0; total <= maxSamples; {
		n, err := r.Read(interleaved)
		if errors.Is(err, io.EOF) {
			return channels, r.rateHz, nil
		}
		if err != nil {
			return nil, 0, err
		}
		for _, sample := range interleaved[:n] {
			channel := total % len(channels)
			channels[channel] = append(channels[channel], float64(sample))
			total++
		}
	}
	return nil, 0, fmt.Errorf("%s is too long: it may have at most %d samples", path, maxSamples)
}
