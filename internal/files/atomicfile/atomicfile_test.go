package atomicfile_test

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/longlines-fdm/longlines/internal/files/atomicfile"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// oldFile returns the path of a file that holds "old", alone in its folder.
func oldFile(t *testing.T) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "result")
	must(t, os.WriteFile(path, []byte("old"), 0o600))
	return path
}

// wantFile expects a file's content, and so many entries in its folder.
func wantFile(t *testing.T, path, content string, entries int) {
	t.Helper()
	got, err := os.ReadFile(path)
	must(t, err)
	found, err := os.ReadDir(filepath.Dir(path))
	must(t, err)
	if string(got) != content || len(found) != entries {
		t.Errorf("the file holds %q among %v, want %q among %d", got, found, content, entries)
	}
}

// startReplacing writes "new" for path, and does not commit it.
func startReplacing(t *testing.T, path string) *atomicfile.File {
	t.Helper()
	f, err := atomicfile.Create(path)
	must(t, err)
	_, err = f.WriteString("new")
	must(t, err)
	return f
}

func TestTheOldFileStaysUntilCommit(t *testing.T) {
	path := oldFile(t)
	f := startReplacing(t, path)
	wantFile(t, path, "old", 2)
	if matches, _ := filepath.Match(atomicfile.Pattern, filepath.Base(f.Name())); !matches || !f.Regular() {
		t.Errorf("%s is not a regular file with a temporary name", f.Name())
	}

	must(t, f.Commit())
	f.Abort()
	wantFile(t, path, "new", 1)
}

func TestAbortLeavesOnlyTheOldFile(t *testing.T) {
	path := oldFile(t)
	startReplacing(t, path).Abort()
	wantFile(t, path, "old", 1)
}

func TestWriteReplacesOnlyOnSuccess(t *testing.T) {
	path := oldFile(t)
	failure := errors.New("out of ink")
	err := atomicfile.Write(path, func(w io.Writer) error {
		_, _ = io.WriteString(w, "half")
		return failure
	})
	if !errors.Is(err, failure) || !strings.Contains(err.Error(), path) {
		t.Errorf("the error is %v", err)
	}
	wantFile(t, path, "old", 1)

	must(t, atomicfile.Write(path, func(w io.Writer) error {
		_, err := io.WriteString(w, "new")
		return err
	}))
	wantFile(t, path, "new", 1)
}

func TestErrorsHideTheTemporaryName(t *testing.T) {
	path := filepath.Join(t.TempDir(), "absent", "result")
	err := atomicfile.WriteBytes(path, nil)
	if !errors.Is(err, fs.ErrNotExist) || !strings.Contains(err.Error(), path) || strings.Contains(err.Error(), ".tmp") {
		t.Errorf("the error is %v", err)
	}
}

func TestLeftoversAreOldTemporaryFiles(t *testing.T) {
	dir := t.TempDir()
	for name, age := range map[string]time.Duration{
		".longlines-a.tmp": time.Hour, ".longlines-b.tmp": time.Hour, ".longlines-c.tmp": -time.Hour, "other.tmp": time.Hour,
	} {
		path := filepath.Join(dir, name)
		must(t, os.WriteFile(path, []byte("12345"), 0o600))
		must(t, os.Chtimes(path, time.Time{}, time.Now().Add(-age)))
	}
	if count, size := atomicfile.Leftovers(dir); count != 2 || size != 10 {
		t.Errorf("%d files of %d bytes, want 2 of 10", count, size)
	}
}
