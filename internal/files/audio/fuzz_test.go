package audio

import (
	"bytes"
	"io"
	"slices"
	"strings"
	"testing"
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
		files = append(files, loadSample(f, name))
	}
	slices.Sort(files)
	for _, file := range files {
		if matches([]byte(file), signature) {
			f.Add([]byte(file))
			f.Add([]byte(file[:len(file)/3]))
		}
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		r, err := NewReader(bytes.NewReader(repair(slices.Clone(file))), "fuzz")
		if err != nil {
			wantError(t, err, "fuzz: ")
			return
		}
		samples := make([]float32, 1<<13)
		n, _ := r.Read(samples)
		if n == 0 || slices.ContainsFunc(samples, notFinite) || r.RateHz() < minRateHz || r.RateHz() > maxRateHz {
			t.Errorf("%d samples at %d Hz, or one is not finite", n, r.RateHz())
		}
		// The length of an Ogg stream is not known, and the others must keep their word.
		_, err = r.Read(samples[:1])
		if length, known := r.Len(); known && err == io.EOF && int64(n) < length && len(r.Warnings()) == 0 { //nolint:errorlint // Read returns it bare.
			t.Errorf("%d samples of %d, and no warning", n, length)
		}
	})
}

func FuzzWAV(f *testing.F)  { fuzzFormat(f, "R???????WAVE", slices.Clip) }
func FuzzAIFF(f *testing.F) { fuzzFormat(f, "FORM", slices.Clip) }
func FuzzAU(f *testing.F)   { fuzzFormat(f, ".snd", slices.Clip) }
func FuzzFLAC(f *testing.F) { fuzzFormat(f, "fLaC", slices.Clip) }
func FuzzMP3(f *testing.F)  { fuzzFormat(f, "ID3", slices.Clip) }
func FuzzOgg(f *testing.F)  { fuzzFormat(f, "OggS", resealOgg) }

// tryRaw checks that a format that has been accepted can be used.
func tryRaw(t *testing.T, raw Raw) {
	r, err := raw.OpenLine(strings.NewReader(strings.Repeat("\x00", 8*maxChannels)), "-")
	if err != nil {
		t.Fatal(err)
	}
	if low, high := r.Band(); !(low < high) || r.RateHz() < minRateHz || r.RateHz() > maxRateHz {
		t.Errorf("%g to %g Hz at a rate of %d", low, high, r.RateHz())
	}
}

func FuzzRaw(f *testing.F) {
	for _, text := range []string{"s16le:8000", "ulaw:8000:2", "rf32_be:4.8e4", "cu8:2048000@2268000"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if raw, err := ParseRaw(text); err == nil && text != "" {
			tryRaw(t, raw)
		}
	})
}

func FuzzSigMF(f *testing.F) {
	f.Add(`{"global": {"core:datatype": "rf32_le", "core:sample_rate": 9600000.5, "core:num_channels": 2}, "captures": [], "annotations": [{}]}`)
	f.Add("\ufeff" + `{"global": {"core:datatype": "ci16_be", "core:sample_rate": 2e6, "core:trailing_bytes": 0},
"captures": [{"core:sample_start": 0, "core:frequency": 2268000, "core:header_bytes": 0}, {"core:sample_start": 5, "core:header_bytes": 3}]}`)
	f.Fuzz(func(t *testing.T, text string) {
		if d, err := parseSigMF(strings.NewReader(text), t.Logf); err == nil {
			tryRaw(t, d.Raw)
			in := newInput(strings.NewReader(text), "fuzz")
			in.size = int64(len(text))
			data, err := d.extent(in)
			if err != nil {
				t.Fatal(err)
			}
			if n, err := io.Copy(io.Discard, data); n != data.bytes {
				t.Errorf("%d bytes of %d: %v", n, data.bytes, err)
			}
		}
	})
}
