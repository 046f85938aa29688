//go:build linux || darwin

package audio_test

import (
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/longlines-fdm/longlines/internal/files/audio"
	"github.com/longlines-fdm/longlines/internal/files/audio/internal/audiotest"
)

func wantMode(t *testing.T, path string, mask, want fs.FileMode) {
	t.Helper()
	info, err := os.Lstat(path)
	if err != nil {
		t.Fatal(err)
	}
	if got := info.Mode() & mask; got != want {
		t.Errorf("%s has mode %v, want %v", path, got, want)
	}
}

func TestModeFollowsUmask(t *testing.T) {
	defer syscall.Umask(syscall.Umask(0o022))
	wantMode(t, record(t, "out.wav", 8000, audio.F32, []float32{1}), fs.ModePerm, 0o644)
}

func TestNamedPipeIsNotReplaced(t *testing.T) {
	path := filepath.Join(t.TempDir(), "pipe")
	if err := syscall.Mkfifo(path, 0o600); err != nil {
		t.Fatal(err)
	}
	listener, err := os.OpenFile(path, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	mustClose(t, create(t, path, 8000, audio.F32, []float32{0.5}))
	r, err := audio.NewReader(listener, "pipe")
	audiotest.Check(t, r, err, []float32{0.5}, "")
	create(t, path, 8000, audio.F32, nil).Abort()
	wantMode(t, path, fs.ModeType, fs.ModeNamedPipe)
}

func TestLinkIsFollowed(t *testing.T) {
	file, link := record(t, "out.wav", 8000, audio.F32, []float32{1}), filepath.Join(t.TempDir(), "link.wav")
	if err := os.Symlink(file, link); err != nil {
		t.Fatal(err)
	}
	mustClose(t, create(t, link, 8000, audio.F32, []float32{0.5}))
	wantMode(t, link, fs.ModeType, fs.ModeSymlink)
	r, err := audio.Open(file)
	audiotest.Check(t, r, err, []float32{0.5}, "")
}
