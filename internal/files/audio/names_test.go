package audio_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/internal/files/audio"
	"github.com/longlines-fdm/longlines/internal/files/audio/internal/audiotest"
)

func TestTelephonyFilesAreKnownByName(t *testing.T) {
	t.Setenv("PATH", "")
	dir := t.TempDir()
	for name, format := range map[string]string{
		"a.ulaw": "ulaw:8000", "b.UL": "ulaw:8000", "a.alaw": "alaw:8000", "a.al": "alaw:8000",
		"a.sln": "s16le:8000", "a.slin16": "s16le:16000", "a.sln44": "s16le:44100", "a.sln48": "s16le:48000",
	} {
		path := audiotest.WriteFile(t, filepath.Join(dir, name), storedTone("s16", little.Order))
		raw, _ := audio.ParseRaw(format)
		stated, err := raw.Open(path)
		if err != nil {
			t.Fatal(err)
		}
		want, _ := audiotest.ReadAll(stated)
		stated.Close()
		r, err := audio.Open(path)
		audiotest.Check(t, r, err, want, "--raw "+format)
		if r.RateHz() != stated.RateHz() || len(stated.Warnings()) > 0 {
			t.Errorf("%s: %d Hz, and with --raw %q", name, r.RateHz(), stated.Warnings())
		}
	}

	// Both --raw and a header overrule the name.
	raw, _ := audio.ParseRaw("s8:8000")
	r, err := raw.Open(audiotest.WriteFile(t, filepath.Join(dir, "c.ulaw"), "\x40\x80"))
	audiotest.Check(t, r, err, []float32{0.5, -1}, "")
	r, err = audio.Open(audiotest.WriteFile(t, filepath.Join(dir, "d.ulaw"), little.WAV(1, 1, 8, "\xc0\x00")))
	audiotest.Check(t, r, err, []float32{0.5, -1}, "")

	// A faint tone of 1 kHz, each period of which begins like a frame of MP3.
	r, err = audio.Open(audiotest.WriteFile(t, filepath.Join(dir, "e.ulaw"), strings.Repeat("\xff\xf2\xe8\xf2\xff\x72\x68\x72", 1000)))
	if err != nil {
		t.Fatalf("a tone is taken for MP3: %v", err)
	}
	if length, _ := r.Len(); length != 8000 {
		t.Fatalf("a tone is taken for MP3, of %d samples", length)
	}
	r.Close()

	_, err = audio.Open(audiotest.WriteFile(t, filepath.Join(dir, "a.gsm"), strings.Repeat("\xd8", 33)))
	audiotest.WantError(t, err, "a.gsm", "GSM 06.10, which needs ffmpeg")
}

func TestOutputNamesPromiseNoOtherFormat(t *testing.T) {
	dir := t.TempDir()
	for _, name := range []string{"a.ulaw", "a.AL", "a.sln16", "a.gsm", "a.mp3", "a.flac", "a.raw", "a.w64", "a.cs16", "a.csv", "a.SIGMF-DATA"} {
		_, err := audio.Create(filepath.Join(dir, name), 8000, audio.F32)
		audiotest.WantError(t, err, name, "end the name in .wav")
	}
	if entries, _ := os.ReadDir(dir); len(entries) > 0 {
		t.Errorf("left %v", entries)
	}
	for _, name := range []string{"line", "take.1", "a.WAV"} {
		record(t, name, 8000, audio.F32, []float32{0})
	}
}
