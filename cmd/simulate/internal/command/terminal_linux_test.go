package command

import (
	"fmt"
	"io"
	"os"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"
)

// shownOnTerminal runs a command line with a pseudo-terminal for its two outputs.
func shownOnTerminal(t *testing.T, prelude, line string) string {
	t.Helper()
	screen, err := os.OpenFile("/dev/ptmx", os.O_RDWR|syscall.O_NOCTTY, 0)
	if err != nil {
		t.Skip(err)
	}
	defer screen.Close()
	number, err := unix.IoctlGetInt(int(screen.Fd()), unix.TIOCGPTN)
	if err != nil || unix.IoctlSetPointerInt(int(screen.Fd()), unix.TIOCSPTLCK, 0) != nil {
		t.Skip("the pseudo-terminal cannot be unlocked")
	}
	terminal, err := os.OpenFile(fmt.Sprint("/dev/pts/", number), os.O_RDWR|syscall.O_NOCTTY, 0)
	if err != nil {
		t.Skip(err)
	}
	p := newProcess(t, prelude, line)
	p.Stdout, p.Stderr = terminal, terminal
	p.start(t)
	terminal.Close()
	shown, _ := io.ReadAll(screen) // It ends in an error when the program has gone.
	p.status(t)
	return string(shown)
}

func TestProgressIsForTerminalsAndHasNoColour(t *testing.T) {
	t.Chdir(t.TempDir())
	const line = smallCall + "--seconds 0.1"
	shown := shownOnTerminal(t, "export TERM=xterm NO_COLOR=1", line)
	if !strings.Contains(shown, "Calling") || regexp.MustCompile(`\x1b\[[\d;]*m`).MatchString(shown) {
		t.Errorf("a terminal shows %q", shown)
	}
	if shown := shownOnTerminal(t, "export TERM=dumb", line); strings.Contains(shown, "Calling") {
		t.Errorf("a dumb terminal shows %q", shown)
	}
	if p := newProcess(t, "export TERM=xterm", line); p.status(t) != statusDone || p.errors.Len() > 0 {
		t.Errorf("a pipe gets %q", p.errors.String())
	}
}
