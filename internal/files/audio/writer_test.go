package audio

import (
	"bytes"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func create(t *testing.T, path string, rateHz int, format Format, samples []float32) *Writer {
	t.Helper()
	w, err := Create(path, rateHz, format)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(w.Abort)
	if err := w.Write(samples); err != nil {
		t.Fatal(err)
	}
	return w
}

func mustClose(t *testing.T, w *Writer) {
	t.Helper()
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
}

func record(t *testing.T, name string, rateHz int, format Format, samples []float32) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	mustClose(t, create(t, path, rateHz, format, samples))
	return path
}

func TestWrittenBytes(t *testing.T) {
	junk := little.chunk("JUNK", string(make([]byte, 28)))
	samples := []float32{0.5, 2, -2}
	for format, want := range map[Format]string{
		F32: little.riff(junk, little.format(3, 1, 32, uint16(0)), little.chunk("fact", little.pack(uint32(3))), little.chunk("data", little.pack(samples))),
		S16: little.riff(junk, little.format(1, 1, 16), little.chunk("data", "\x00\x40\xff\x7f\x00\x80")),
		S24: little.riff(junk, little.format(1, 1, 24), little.chunk("data", "\x00\x00\x40\xff\xff\x7f\x00\x00\x80")),
		S32: little.riff(junk, little.format(1, 1, 32), little.chunk("data", little.pack([]int32{1 << 30, 1<<31 - 1, -1 << 31}))),
	} {
		path := filepath.Join(t.TempDir(), "out.wav")
		w := create(t, path, 8000, format, samples)
		mustClose(t, w)
		if got, err := os.ReadFile(path); string(got) != want {
			t.Errorf("%s: wrote\n%q, %v; want\n%q", format, got, err, want)
		}
		if want := map[bool]int64{false: 2}[format == F32]; w.Clipped() != want {
			t.Errorf("%s: %d clipped, want %d", format, w.Clipped(), want)
		}
	}
}

func TestRoundTrips(t *testing.T) {
	samples := make([]float32, 50001)
	for i := range samples {
		samples[i] = float32(i-25000) / (1 << 15)
	}
	for _, format := range []Format{"", S16, S24, S32} {
		for _, name := range []string{"out.wav", "out.sigmf-data"} {
			if format != S24 || name == "out.wav" {
				r, err := Open(record(t, name, 9_600_000, format, samples))
				check(t, r, err, samples, "")
			}
		}
		var pipe bytes.Buffer
		w, err := NewWriter(&pipe, "pipe", 8000, format)
		if err != nil || w.Write(samples) != nil {
			t.Fatal(err)
		}
		r, err := NewReader(&pipe, "pipe") // Before Close: a stream holds nothing back.
		check(t, r, err, samples, "")
		if _, known := r.Len(); known {
			t.Error("a pipe claims to know its length")
		}
	}
}

func TestHeaderBecomesRF64(t *testing.T) {
	e := encoding{kind: floating, bytes: 4}
	for samples, form := range map[int64]string{1<<30 - 22: "RIFF", 1<<30 - 21: "RF64", 5 << 30: "RF64"} {
		header := wavHeader(e, 9_600_000, samples)
		if string(header[:4]) != form || len(header) != len(wavHeader(e, 9_600_000, unknown)) {
			t.Errorf("%d samples: header %q", samples, header)
		}
		r, err := NewReader(bytes.NewReader(append(header, 0, 0, 0, 0)), "large")
		if err != nil {
			t.Fatal(err)
		}
		// In a pipe, a 32-bit size so near the greatest may be made up.
		if n, known := r.Len(); n != samples && (known || form == "RF64") {
			t.Errorf("%d samples read back as %d", samples, n)
		}
	}
}

func TestFailureLeavesTheOldFile(t *testing.T) {
	for _, name := range []string{"out.wav", "out.sigmf-data"} {
		dir := t.TempDir()
		path := writeFile(t, filepath.Join(dir, name), "old")
		aborted := create(t, path, 8000, F32, make([]float32, 50000))
		aborted.Abort()
		wantError(t, aborted.Close(), name)

		failed := create(t, path, 8000, S16, []float32{0})
		wantError(t, failed.Write([]float32{float32(math.NaN())}), name, "sample 1 is NaN")
		wantError(t, failed.Close(), "NaN")

		entries, _ := os.ReadDir(dir)
		if got, _ := os.ReadFile(path); string(got) != "old" || len(entries) != 1 {
			t.Errorf("left %v, with %d bytes in %s", entries, len(got), name)
		}
	}
}

func TestCreateRefuses(t *testing.T) {
	dir := t.TempDir()
	for _, c := range []struct {
		name   string
		rateHz int
		format Format
		want   string
	}{
		{"a.wav", 0, F32, "0 Hz"}, {"a.wav", 8000, "mp3", `"mp3"`}, {"a.sigmf-data", 8000, S24, "s24"},
		{filepath.Join("absent", "a.wav"), 8000, F32, "a.wav"}, {"", 8000, F32, dir},
	} {
		_, err := Create(filepath.Join(dir, c.name), c.rateHz, c.format)
		wantError(t, err, c.name, c.want)
	}
	if entries, _ := os.ReadDir(dir); len(entries) > 0 {
		t.Errorf("left %v", entries)
	}
	_, err := ParseFormat("s8")
	wantError(t, err, `"s8"`, "s16")
}

func TestStreamingDoesNotAllocate(t *testing.T) {
	r, err := Open(record(t, "long.wav", 16000, S24, slices.Repeat([]float32{0.25}, 100000)))
	if err == nil {
		r, err = r.Resample(8000, 3400)
	}
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	w, err := NewWriter(io.Discard, "nowhere", 8000, S16)
	if err != nil {
		t.Fatal(err)
	}
	block := make([]float32, 20000)
	if n := testing.AllocsPerRun(1, func() {
		if _, err := r.Read(block); err != nil || w.Write(block) != nil {
			t.Fatal("the copy failed")
		}
	}); n != 0 {
		t.Errorf("%g allocations", n)
	}
}
