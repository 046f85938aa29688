//go:build linux || darwin

package atomicfile_test

import (
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/longlines-fdm/longlines/internal/files/atomicfile"
)

func wantMode(t *testing.T, path string, mask, want fs.FileMode) {
	t.Helper()
	info, err := os.Lstat(path)
	must(t, err)
	if got := info.Mode() & mask; got != want {
		t.Errorf("%s has mode %v, want %v", path, got, want)
	}
}

func TestANewFileFollowsTheUmaskAndAnOldOneKeepsItsMode(t *testing.T) {
	defer syscall.Umask(syscall.Umask(0o022))
	private, fresh := oldFile(t), filepath.Join(t.TempDir(), "fresh")
	for path, want := range map[string]fs.FileMode{private: 0o600, fresh: 0o644} {
		must(t, atomicfile.WriteBytes(path, []byte("new")))
		wantMode(t, path, fs.ModePerm, want)
	}
}

func TestASymbolicLinkIsFollowed(t *testing.T) {
	path, symlink := oldFile(t), filepath.Join(t.TempDir(), "symlink")
	must(t, os.Symlink(path, symlink))
	must(t, atomicfile.WriteBytes(symlink, []byte("new")))
	wantMode(t, symlink, fs.ModeType, fs.ModeSymlink)
	wantFile(t, path, "new", 1)
}

func TestANamedPipeIsWrittenDirectly(t *testing.T) {
	path := filepath.Join(t.TempDir(), "pipe")
	must(t, syscall.Mkfifo(path, 0o600))
	listener, err := os.OpenFile(path, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	must(t, err)
	defer listener.Close()

	must(t, atomicfile.WriteBytes(path, []byte("new")))
	if got, err := io.ReadAll(listener); string(got) != "new" {
		t.Errorf("the pipe gave %q, %v", got, err)
	}
	wantMode(t, path, fs.ModeType, fs.ModeNamedPipe)
}
