package command

import (
	"context"
	"errors"
	"io"
	"os"
	"runtime"
	"syscall"
)

// A resultStream is standard output for text. When its reader goes away, as head does, the
// command carries on, so that its files and its exit status are what they would have been.
type resultStream struct {
	raw io.Writer
	err error // the first failure of any other kind
}

func (s *resultStream) Write(text []byte) (int, error) {
	n, err := s.raw.Write(text)
	if isClosedPipe(err) {
		return len(text), nil
	}
	if s.err == nil {
		s.err = err
	}
	return n, err
}

// rawStream returns the writer beneath a resultStream.
func rawStream(w io.Writer) io.Writer {
	if s, ok := w.(*resultStream); ok {
		return s.raw
	}
	return w
}

func isClosedPipe(err error) bool {
	const windowsBrokenPipe, windowsNoData = syscall.Errno(109), syscall.Errno(232)
	return errors.Is(err, syscall.EPIPE) ||
		runtime.GOOS == "windows" && (errors.Is(err, windowsBrokenPipe) || errors.Is(err, windowsNoData))
}

// stdin returns standard input, for a path that may name it. A pipe or a terminal ends at
// Ctrl-C, even if it has stalled.
func (a *app) stdin(path string) io.Reader {
	if info, err := os.Stdin.Stat(); path != standardStream || err != nil || info.Mode().IsRegular() {
		return os.Stdin
	}
	r, w := io.Pipe()
	ended := make(chan struct{})
	go func() {
		_, err := io.Copy(w, os.Stdin)
		w.CloseWithError(err)
		close(ended)
	}()
	go func() {
		select {
		case <-a.interrupted:
			w.Close()
		case <-ended:
		}
	}()
	return r
}

// interruption returns an error once the user has pressed Ctrl-C.
func (a *app) interruption() error {
	select {
	case <-a.interrupted:
		return context.Canceled
	default:
		return nil
	}
}
