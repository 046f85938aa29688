package command

import (
	"fmt"
	"os"
	"slices"
	"strconv"
	"sync/atomic"

	"golang.org/x/term"

	"github.com/longlines-fdm/longlines/cmd/simulate/internal/live"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/soundcard"
)

const listenKeysHelp = "Keys: + and - delay, b far balance, e far echo control, i ideal circuit, q quit."

// A listenPanel is the status line and the keys. It has neither unless it has a terminal.
type listenPanel struct {
	app    *app
	engine *live.Engine
	quit   func()

	shown, warned bool
	cooked        *term.State // to restore, if the keys are being read
	note          atomic.Value
}

func (p *listenPanel) show(r soundcard.Report) {
	w := p.app.stderr
	if !isTerminal(w) {
		return
	}
	if !p.shown {
		p.shown = true
		if p.cooked, _ = term.MakeRaw(int(os.Stdin.Fd())); p.cooked != nil {
			fmt.Fprint(w, listenKeysHelp, "\r\n")
			go p.readKeys()
		}
	}
	if note, _ := p.note.Swap("").(string); note != "" {
		fmt.Fprint(w, "\r\x1b[K", note, "\r\n")
	}
	if r.Overloaded() && !p.warned {
		p.warned = true
		fmt.Fprint(w, "\r\x1b[KThis machine cannot keep up: ", r.Advice, ".\r\n")
	}
	line := listenStatusLine(r)
	if width, _, err := term.GetSize(int(w.(*os.File).Fd())); err == nil && width > 0 {
		line = line[:min(len(line), width-1)]
	}
	fmt.Fprint(w, "\r", line, "\x1b[K")
}

func listenStatusLine(r soundcard.Report) string {
	return fmt.Sprintf("says/hears A %4.0f/%4.0f B %4.0f/%4.0f dBm0  echo %3.0f ms  load %2.0f%%  underruns %d",
		r.A.Spoken, r.A.Heard, r.B.Spoken, r.B.Heard, r.EchoDelayMs, 100*r.Load, r.Underruns)
}

func (p *listenPanel) readKeys() {
	const interrupt = 3 // Ctrl-C, which a raw terminal passes on as a key
	for key := make([]byte, 1); ; {
		if _, err := os.Stdin.Read(key); err != nil || key[0] == 'q' {
			p.quit()
			return
		}
		if key[0] == interrupt {
			if self, err := os.FindProcess(os.Getpid()); err != nil || self.Signal(os.Interrupt) != nil {
				p.quit()
			}
			return
		}
		note, err := pressListenKey(p.engine, key[0])
		if err != nil {
			note = err.Error()
		}
		p.note.Store(note)
	}
}

// pressListenKey works a control, and says what has changed.
func pressListenKey(engine *live.Engine, key byte) (string, error) {
	const stepMs, mostMs = 25, 2000
	s, monitor := engine.Settings()
	far, end := "b.", s.B
	if monitor.Ear == live.EarB {
		far, end = "a.", s.A
	}
	after := func(now string, cycle ...string) string { return cycle[(slices.Index(cycle, now)+1)%len(cycle)] }
	var name, value string
	switch key {
	case '+', '=':
		name, value = "route.extra_delay_ms", fmt.Sprint(min(s.Route.ExtraDelayMs+stepMs, mostMs))
	case '-':
		name, value = "route.extra_delay_ms", fmt.Sprint(max(s.Route.ExtraDelayMs-stepMs, 0))
	case 'b':
		name, value = far+"balance", after(end.Balance, "etsi", "900", "600", "300")
	case 'e':
		name, value = far+"echo_control", after(end.EchoControl, "none", "suppressor", "canceller")
	case 'i':
		monitor.Ideal = !monitor.Ideal
		return "ideal circuit = " + strconv.FormatBool(monitor.Ideal), engine.SetMonitor(monitor)
	default:
		return listenKeysHelp, nil
	}
	return name + " = " + value, engine.Set(map[string]string{name: value})
}

func (p *listenPanel) close() {
	if p.cooked != nil {
		_ = term.Restore(int(os.Stdin.Fd()), p.cooked)
	}
	if p.shown {
		fmt.Fprint(p.app.stderr, "\r\x1b[K")
	}
}
