// Package audiotest holds what the tests of package audio and of its formats share: ways to make
// files by hand, and to check what is read from them. A file is held in a string.
package audiotest

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/longlines-fdm/longlines/internal/files/audio"
)

// ReadAll returns every sample, read in chunks of an awkward size.
func ReadAll(r *audio.Reader) (all []float32, err error) {
	chunk := make([]float32, 97)
	for {
		n, err := r.Read(chunk)
		all = append(all, chunk[:n]...)
		if errors.Is(err, io.EOF) {
			return all, nil
		}
		if err != nil {
			return all, err
		}
	}
}

// WriteFile makes a file, and returns its path.
func WriteFile(t *testing.T, path, content string) string {
	t.Helper()
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// Check reads to the end, and expects the samples and at most one warning.
func Check(t *testing.T, r *audio.Reader, err error, want []float32, warning string) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	if got, err := ReadAll(r); err != nil || !slices.Equal(got, want) {
		t.Errorf("read %v, %v; want %v", got, err, want)
	}
	if got := r.Warnings(); len(got) != min(len(warning), 1) || !strings.Contains(strings.Join(got, ""), warning) {
		t.Errorf("warnings %q, want %q", got, warning)
	}
}

// WantError expects an error whose text has each of the parts.
func WantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("error %v, want one with %q", err, part)
		}
	}
}

// Decode reads a file as a pipe, and returns its samples and warnings.
func Decode(t *testing.T, file string) (samples []float32, warnings string) {
	t.Helper()
	r, err := audio.NewReader(iotest.HalfReader(strings.NewReader(file)), "pipe")
	if err == nil {
		samples, err = ReadAll(r)
	}
	if err != nil {
		t.Fatal(err)
	}
	return samples, strings.Join(r.Warnings(), "\n")
}

// CheckFileAndPipe expects the same samples and warning either way, and a file's true length.
func CheckFileAndPipe(t *testing.T, name, file string, want []float32, warning string) {
	t.Helper()
	t.Run(name, func(t *testing.T) {
		r, err := audio.Open(WriteFile(t, filepath.Join(t.TempDir(), "x"), file))
		Check(t, r, err, want, warning)
		if n, _ := r.Len(); n != int64(len(want)) {
			t.Errorf("its length is given as %d, want %d", n, len(want))
		}
		r, err = audio.NewReader(strings.NewReader(file), "pipe")
		Check(t, r, err, want, warning)
	})
}

// Load returns the content of a file.
func Load(t testing.TB, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}
