package audio_test

import (
	"bytes"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/longlines-fdm/longlines/internal/files/audio"
	"github.com/longlines-fdm/longlines/internal/files/audio/internal/audiotest"
)

func create(t *testing.T, path string, rateHz int, format audio.Format, samples []float32) *audio.Writer {
	t.Helper()
	w, err := audio.Create(path, rateHz, format)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(w.Abort)
	if err := w.Write(samples); err != nil {
		t.Fatal(err)
	}
	return w
}

func mustClose(t *testing.T, w *audio.Writer) {
	t.Helper()
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
}

func record(t *testing.T, name string, rateHz int, format audio.Format, samples []float32) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	mustClose(t, create(t, path, rateHz, format, samples))
	return path
}

func TestWrittenBytes(t *testing.T) {
	junk := little.Chunk("JUNK", string(make([]byte, 28)))
	samples := []float32{0.5, 2, -2}
	for format, want := range map[audio.Format]string{
		audio.F32: little.RIFF(junk, little.Format(3, 1, 32, uint16(0)), little.Chunk("fact", little.Pack(uint32(3))), little.Chunk("data", little.Pack(samples))),
		audio.S16: little.RIFF(junk, little.Format(1, 1, 16), little.Chunk("data", "\x00\x40\xff\x7f\x00\x80")),
		audio.S24: little.RIFF(junk, little.Format(1, 1, 24), little.Chunk("data", "\x00\x00\x40\xff\xff\x7f\x00\x00\x80")),
		audio.S32: little.RIFF(junk, little.Format(1, 1, 32), little.Chunk("data", little.Pack([]int32{1 << 30, 1<<31 - 1, -1 << 31}))),
	} {
		path := filepath.Join(t.TempDir(), "out.wav")
		w := create(t, path, 8000, format, samples)
		mustClose(t, w)
		if got, err := os.ReadFile(path); string(got) != want {
			t.Errorf("%s: wrote\n%q, %v; want\n%q", format, got, err, want)
		}
		if want := map[bool]int64{false: 2}[format == audio.F32]; w.Clipped() != want {
			t.Errorf("%s: %d clipped, want %d", format, w.Clipped(), want)
		}
	}
}

func TestRoundTrips(t *testing.T) {
	samples := make([]float32, 50001)
	for i := range samples {
		samples[i] = float32(i-25000) / (1 << 15)
	}
	for _, format := range []audio.Format{"", audio.S16, audio.S24, audio.S32} {
		for _, name := range []string{"out.wav", "out.sigmf-data"} {
			if format != audio.S24 || name == "out.wav" {
				r, err := audio.Open(record(t, name, 9_600_000, format, samples))
				audiotest.Check(t, r, err, samples, "")
			}
		}
		var pipe bytes.Buffer
		w, err := audio.NewWriter(&pipe, "pipe", 8000, format)
		if err != nil || w.Write(samples) != nil {
			t.Fatal(err)
		}
		r, err := audio.NewReader(&pipe, "pipe") // Before Close: a stream holds nothing back.
		audiotest.Check(t, r, err, samples, "")
		if _, known := r.Len(); known {
			t.Error("a pipe claims to know its length")
		}
	}
}

func TestFailureLeavesTheOldFile(t *testing.T) {
	for _, name := range []string{"out.wav", "out.sigmf-data"} {
		dir := t.TempDir()
		path := audiotest.WriteFile(t, filepath.Join(dir, name), "old")
		aborted := create(t, path, 8000, audio.F32, make([]float32, 50000))
		aborted.Abort()
		audiotest.WantError(t, aborted.Close(), name)

		failed := create(t, path, 8000, audio.S16, []float32{0})
		audiotest.WantError(t, failed.Write([]float32{float32(math.NaN())}), name, "sample 1 is NaN")
		audiotest.WantError(t, failed.Close(), "NaN")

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
		format audio.Format
		want   string
	}{
		{"a.wav", 0, audio.F32, "0 Hz"}, {"a.wav", 8000, "mp3", `"mp3"`}, {"a.sigmf-data", 8000, audio.S24, "s24"},
		{filepath.Join("absent", "a.wav"), 8000, audio.F32, "a.wav"}, {"", 8000, audio.F32, dir},
	} {
		_, err := audio.Create(filepath.Join(dir, c.name), c.rateHz, c.format)
		audiotest.WantError(t, err, c.name, c.want)
	}
	if entries, _ := os.ReadDir(dir); len(entries) > 0 {
		t.Errorf("left %v", entries)
	}
	_, err := audio.ParseFormat("s8")
	audiotest.WantError(t, err, `"s8"`, "s16")
}

func TestStreamingDoesNotAllocate(t *testing.T) {
	r, err := audio.Open(record(t, "long.wav", 16000, audio.S24, slices.Repeat([]float32{0.25}, 100000)))
	if err == nil {
		r, err = r.Resample(8000, 3400)
	}
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	w, err := audio.NewWriter(io.Discard, "nowhere", 8000, audio.S16)
	if err != nil {
		t.Fatal(err)
	}
	chunk := make([]float32, 20000)
	if n := testing.AllocsPerRun(1, func() {
		if _, err := r.Read(chunk); err != nil || w.Write(chunk) != nil {
			t.Fatal("the copy failed")
		}
	}); n != 0 {
		t.Errorf("%g allocations", n)
	}
}
