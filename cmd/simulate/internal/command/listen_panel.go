package command

import (
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"sync/atomic"

	"golang.org/x/term"

	"github.com/longlines-fdm/longlines/cmd/simulate/internal/live"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/soundcard"
)

const listenKeysHelp = "Keys: + and - delay, b far balance, e far echo control, i ideal circuit, q quit."

// A terminal in raw mode does nothing of its own accord.
const (
	// eraseToEnd is the ANSI sequence that clears the rest of the line.
	eraseToEnd = "\x1b[K"
	// eraseLine returns to the start of the line, and clears it.
	eraseLine = "\r" + eraseToEnd
	// rawNewline must return the carriage too.
	rawNewline = "\r\n"
	// ctrlC arrives as a key, and raises no signal.
	ctrlC = 3
)

const (
	// delayStepMs is what one press of + or - changes the delay by. It is a design value.
	delayStepMs = 25
	// maxDelayMs is the most that route.extra_delay_ms allows.
	maxDelayMs = 2000
)

// A listenPanel is the status line and the keys. It has neither unless its screen is a terminal.
type listenPanel struct {
	screen io.Writer
	engine *live.Engine
	quit   func()

	started          bool
	warnedOfOverload bool
	savedMode        *term.State  // to restore, if the keyboard is in raw mode
	note             atomic.Value // a string that says what the last key did, until it is shown
}

// show redraws the status line, below any news since the last time.
func (p *listenPanel) show(status soundcard.Report) {
	if !isTerminal(p.screen) {
		return
	}
	if !p.started {
		p.started = true
		p.startKeyboard()
	}

	note, _ := p.note.Swap("").(string)
	if note != "" {
		p.printLine(note)
	}
	if status.Overloaded() && !p.warnedOfOverload {
		p.warnedOfOverload = true
		p.printLine("This machine cannot keep up: " + status.Advice + ".")
	}

	line := listenStatusLine(status)
	width, _, err := term.GetSize(int(p.screen.(*os.File).Fd()))
	if err == nil && width > 0 {
		line = line[:min(len(line), width-1)] // A line that wrapped could not be redrawn.
	}
	fmt.Fprint(p.screen, "\r"+line+eraseToEnd)
}

// startKeyboard puts standard input in raw mode and starts to read keys, if it is a terminal.
func (p *listenPanel) startKeyboard() {
	savedMode, err := term.MakeRaw(int(os.Stdin.Fd()))
	if err != nil {
		return
	}
	p.savedMode = savedMode
	fmt.Fprint(p.screen, listenKeysHelp+rawNewline)
	go p.readKeys()
}

// printLine prints text that stays, in place of the status line.
func (p *listenPanel) printLine(text string) {
	fmt.Fprint(p.screen, eraseLine+text+rawNewline)
}

func listenStatusLine(r soundcard.Report) string {
	line := fmt.Sprintf("says/hears A %4.0f/%4.0f B %4.0f/%4.0f dBm0  echo %3.0f ms  load %2.0f%%  underruns %d",
		r.A.Spoken, r.A.Heard, r.B.Spoken, r.B.Heard, r.EchoDelayMs, 100*r.Load, r.Underruns)
	if r.InputGaps > 0 {
		line += fmt.Sprintf("  input gaps %d", r.InputGaps)
	}
	return line
}

// readKeys acts on each key until the user quits, and leaves a note of what it did for show.
func (p *listenPanel) readKeys() {
	var buffer [1]byte
	for {
		_, err := os.Stdin.Read(buffer[:])
		key := buffer[0]
		if err != nil || key == 'q' {
			p.quit()
			return
		}
		if key == ctrlC {
			if err := interruptSelf(); err != nil {
				p.quit()
			}
			return
		}

		note, err := pressListenKey(p.engine, key)
		if err != nil {
			note = err.Error()
		}
		p.note.Store(note)
	}
}

// interruptSelf raises the signal that Ctrl-C would have, so that the exit status tells of it.
func interruptSelf() error {
	self, err := os.FindProcess(os.Getpid())
	if err != nil {
		return err
	}
	return self.Signal(os.Interrupt)
}

// pressListenKey works the control that a key stands for, and says what has changed. The balance
// and the echo control are those of the far end, which returns the listener's echo.
func pressListenKey(engine *live.Engine, key byte) (note string, err error) {
	s, monitor := engine.Settings()
	farName, farEnd := "b", s.B
	if monitor.Ear == live.EarB {
		farName, farEnd = "a", s.A
	}
	set := func(name, value string) (string, error) {
		return name + " = " + value, engine.Set(map[string]string{name: value})
	}

	switch key {
	case '+', '=': // which share a key
		delayMs := min(s.Route.ExtraDelayMs+delayStepMs, maxDelayMs)
		return set("route.extra_delay_ms", fmt.Sprint(delayMs))
	case '-':
		delayMs := max(s.Route.ExtraDelayMs-delayStepMs, 0)
		return set("route.extra_delay_ms", fmt.Sprint(delayMs))
	case 'b':
		return set(farName+".balance", nextInCycle(farEnd.Balance, "etsi", "900", "600", "300"))
	case 'e':
		return set(farName+".echo_control", nextInCycle(farEnd.EchoControl, "none", "suppressor", "canceller"))
	case 'i':
		monitor.Ideal = !monitor.Ideal
		return "ideal circuit = " + strconv.FormatBool(monitor.Ideal), engine.SetMonitor(monitor)
	default:
		return listenKeysHelp, nil
	}
}

// nextInCycle returns the value after the present one, or the first if the present one is not in the cycle.
func nextInCycle(present string, cycle ...string) string {
	next := slices.Index(cycle, present) + 1
	return cycle[next%len(cycle)]
}

// close restores the terminal, and erases the status line.
func (p *listenPanel) close() {
	if p.savedMode != nil {
		_ = term.Restore(int(os.Stdin.Fd()), p.savedMode) // Nothing more can be done if that fails.
	}
	if p.started {
		fmt.Fprint(p.screen, eraseLine)
	}
}
