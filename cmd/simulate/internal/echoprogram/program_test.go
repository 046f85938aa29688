//go:build linux

package echoprogram

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/longlines-fdm/longlines"
)

func packet(value float32) []float32 {
	return slices.Repeat([]float32{value}, longlines.CancellerBlock)
}

// run gives a program packets until it fails, and closes it. The program first starts a child that
// holds a named pipe open, so the pipe ends only when nothing is left running.
func run(ctx context.Context, t *testing.T, line string, timeout time.Duration, packets int) (send []float32, err error) {
	path := filepath.Join(t.TempDir(), "alive")
	if err := syscall.Mkfifo(path, 0o600); err != nil {
		t.Fatal(err)
	}
	c, err := New(ctx, "--flag", "exec 3>"+path+"; sleep 1000 >&3 & "+line, timeout).OpenCanceller()
	if err != nil {
		t.Fatal(err)
	}
	alive, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer alive.Close()
	for i := 0; i < packets && err == nil; i++ {
		send = packet(0.25)
		err = c.Cancel(send, packet(-2))
	}
	c.Close()
	if _, errEnd := io.Copy(io.Discard, alive); errEnd != nil {
		t.Error(errEnd)
	}
	return send, err
}

func TestProgramGetsPairsAndTheEndOfItsInput(t *testing.T) {
	done := filepath.Join(t.TempDir(), "done")
	// It answers with the first 40 pairs, a byte at a time.
	send, err := run(t.Context(), t, "for i in 1 2; do head -c 320 | dd bs=1 count=160 2>/dev/null; done; cat; touch "+done, time.Minute, 2)
	if want := slices.Repeat([]float32{-1, 0.25}, longlines.CancellerBlock/2); err != nil || !slices.Equal(send, want) {
		t.Errorf("%v, %v", send, err)
	}
	if _, err := os.Stat(done); err != nil {
		t.Errorf("the program was not let finish: %v", err)
	}
}

func TestFailuresAreNamedAndLeaveNothingRunning(t *testing.T) {
	const (
		answer = "head -c 320 >/dev/null; head -c 160 /dev/zero; "
		long   = time.Minute
		short  = 200 * time.Millisecond
	)
	for _, test := range []struct {
		line    string
		timeout time.Duration
		want    string
	}{
		{answer + "exit 3", long, "has ended (exit status 3) after 0 of the 160 bytes of packet 2"},
		{"head -c 320 >/dev/null; head -c 100 /dev/zero", long, "has ended (exit status 0) after 100 of the 160 bytes of packet 1"},
		{"no-such-program 2>/dev/null", long, "exit status 127"},
		{"cat", long, "answers packet 1 with more than 160 bytes"},
		{"trap '' TERM; sleep 1000", short, "has answered 0 of the 160 bytes of packet 1 in 200ms"},
	} {
		_, err := run(t.Context(), t, test.line, test.timeout, 3)
		if err == nil || !strings.HasPrefix(err.Error(), `--flag "`) || !strings.Contains(err.Error(), test.line+`" `) || !strings.Contains(err.Error(), test.want) {
			t.Errorf("%s: %v, want %q", test.line, err, test.want)
		}
	}
}

func TestAnInterruptionEndsTheWait(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	started := filepath.Join(t.TempDir(), "started")
	if err := syscall.Mkfifo(started, 0o600); err != nil {
		t.Fatal(err)
	}
	go func() {
		_, _ = os.ReadFile(started) // which only waits
		cancel()
	}()
	send, err := run(ctx, t, "head -c 320 >"+started+"; sleep 1000", time.Hour, 3)
	if err != nil || !slices.Equal(send, packet(0)) {
		t.Errorf("want silence and no error: %v, %v", send, err)
	}
}
