package command

import (
	"context"
	"errors"
	"io"
	"os"
	"runtime"
	"syscall"

	"golang.org/x/term"

	"github.com/longlines-fdm/longlines/cmd/simulate/internal/output"
)

// standardStream is the path that names standard input or output.
const standardStream = output.StandardStream

// Windows has two errors for a pipe whose reader has gone, and neither is EPIPE.
const (
	windowsBrokenPipe = syscall.Errno(109) // ERROR_BROKEN_PIPE
	windowsNoData     = syscall.Errno(232) // ERROR_NO_DATA
)

// A resultStream is standard output for text. When its reader goes away, as head does, the
// command carries on, so that its files and its exit status are what they would have been.
type resultStream struct {
	raw io.Writer
	err error // the first failure of any other kind
}

// Write discards the text if the reader has gone, and remembers any other failure.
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

// rawStream returns the writer beneath a resultStream, and any other writer as it is.
func rawStream(w io.Writer) io.Writer {
	if s, ok := w.(*resultStream); ok {
		return s.raw
	}
	return w
}

// isClosedPipe reports whether a write failed because its reader has gone.
func isClosedPipe(err error) bool {
	if errors.Is(err, syscall.EPIPE) {
		return true
	}
	return runtime.GOOS == "windows" && (errors.Is(err, windowsBrokenPipe) || errors.Is(err, windowsNoData))
}

func isTerminal(w io.Writer) bool {
	file, isFile := rawStream(w).(*os.File)
	return isFile && term.IsTerminal(int(file.Fd()))
}

// stdin returns standard input, for a path that may name it. If the path does, and the input is a
// pipe or a terminal, the reader ends at Ctrl-C even if it has stalled.
func (a *app) stdin(path string) io.Reader {
	if path != standardStream {
		return os.Stdin // It will not be read, so nothing may be taken from it.
	}
	info, err := os.Stdin.Stat()
	if err != nil || info.Mode().IsRegular() {
		return os.Stdin
	}
	return newInterruptibleReader(os.Stdin, a.interrupted)
}

// newInterruptibleReader returns a reader of source that also ends when interrupted is closed. A read
// that is blocked cannot be cancelled, so a goroutine does the reading, and is then left behind.
func newInterruptibleReader(source io.Reader, interrupted <-chan struct{}) io.Reader {
	reader, writer := io.Pipe()
	ended := make(chan struct{})
	go func() {
		_, err := io.Copy(writer, source)
		writer.CloseWithError(err)
		close(ended)
	}()
	go func() {
		select {
		case <-interrupted:
			writer.Close()
		case <-ended:
		}
	}()
	return reader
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
