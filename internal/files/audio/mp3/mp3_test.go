package mp3_test

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/internal/files/audio"
	"github.com/longlines-fdm/longlines/internal/files/audio/internal/audiotest"
	"github.com/longlines-fdm/longlines/internal/files/audio/mp3"
)

func TestIntensityStereoIsNotMisread(t *testing.T) {
	t.Setenv("PATH", "")
	file := []byte(audiotest.Load(t, "../testdata/44100-stereo.mp3"))
	at := strings.Index(string(file), "\xff\xfb")
	for range 6 {
		at += mp3.FrameBytes(file[at:])
	}
	file[at+3] = file[at+3]&15 | 0x50
	r, err := audio.Open(audiotest.WriteFile(t, filepath.Join(t.TempDir(), "x.mp3"), string(file)))
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	_, err = audiotest.ReadAll(r)
	audiotest.WantError(t, err, "x.mp3", "intensity stereo, which needs ffmpeg")
}
