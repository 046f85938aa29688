package audio_test

import (
	"bytes"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/internal/files/audio"
	"github.com/longlines-fdm/longlines/internal/files/audio/internal/audiotest"
	"github.com/longlines-fdm/longlines/internal/files/audio/internal/source"
)

// fuzzFormat starts from every test file that begins with a signature.
func fuzzFormat(f *testing.F, signature string, repair func([]byte) []byte) {
	var files []string
	for _, c := range wavSamples() {
		files = append(files, c.file)
	}
	for _, file := range uncompressedTones() {
		files = append(files, file)
	}
	for name := range compressedSamples() {
		files = append(files, audiotest.Load(f, "testdata/"+name))
	}
	slices.Sort(files)
	for _, file := range files {
		if source.Matches([]byte(file), signature) {
			f.Add([]byte(file))
			f.Add([]byte(file[:len(file)/3]))
		}
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		r, err := audio.NewReader(bytes.NewReader(repair(slices.Clone(file))), "fuzz")
		if err != nil {
			audiotest.WantError(t, err, "fuzz: ")
			return
		}
		samples := make([]float32, 1<<13)
		n, _ := r.Read(samples)
		if n == 0 || slices.ContainsFunc(samples, isNotFinite) || r.RateHz() < source.MinRateHz || r.RateHz() > source.MaxRateHz {
			t.Errorf("%d samples at %d Hz, or one is not finite", n, r.RateHz())
		}
		// The length of an Ogg stream is not known, and the others must keep their word.
		_, err = r.Read(samples[:1])
		if length, known := r.Len(); known && err == io.EOF && int64(n) < length && len(r.Warnings()) == 0 { //nolint:errorlint // Read returns it bare.
			t.Errorf("%d samples of %d, and no warning", n, length)
		}
	})
}

func isNotFinite(sample float32) bool {
	return math.IsNaN(float64(sample)) || math.IsInf(float64(sample), 0)
}

func FuzzWAV(f *testing.F)  { fuzzFormat(f, "R???????WAVE", slices.Clip) }
func FuzzAIFF(f *testing.F) { fuzzFormat(f, "FORM", slices.Clip) }
func FuzzAU(f *testing.F)   { fuzzFormat(f, ".snd", slices.Clip) }
func FuzzFLAC(f *testing.F) { fuzzFormat(f, "fLaC", slices.Clip) }
func FuzzMP3(f *testing.F)  { fuzzFormat(f, "ID3", slices.Clip) }
func FuzzOgg(f *testing.F)  { fuzzFormat(f, "OggS", audiotest.ResealOgg) }

// tryRaw checks that a format that has been accepted can be used.
func tryRaw(t *testing.T, raw audio.Raw) {
	r, err := raw.OpenLine(strings.NewReader(strings.Repeat("\x00", 8*source.MaxChannels)), "-")
	if err != nil {
		t.Fatal(err)
	}
	if low, high := r.Band(); !(low < high) || r.RateHz() < source.MinRateHz || r.RateHz() > source.MaxRateHz {
		t.Errorf("%g to %g Hz at a rate of %d", low, high, r.RateHz())
	}
}

func FuzzRaw(f *testing.F) {
	for _, text := range []string{"s16le:8000", "ulaw:8000:2", "rf32_be:4.8e4", "cu8:2048000@2268000"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if raw, err := audio.ParseRaw(text); err == nil && text != "" {
			tryRaw(t, raw)
		}
	})
}
