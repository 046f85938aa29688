package command

import (
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// A progress is a bar on standard error with the time left. It has no colour, and shows
// nothing unless that stream is a terminal.
type progress struct{ bar *progressbar.ProgressBar }

// newProgress starts a bar of total steps, or a spinner if total is not positive.
func (a *app) newProgress(label string, total int64) progress {
	if !isTerminal(a.stderr) || os.Getenv("TERM") == "dumb" {
		return progress{}
	}
	if total <= 0 {
		total = -1
	}
	return progress{progressbar.NewOptions64(total,
		progressbar.OptionSetWriter(a.stderr),
		progressbar.OptionSetDescription(label),
		progressbar.OptionSetWidth(30),
		progressbar.OptionSetPredictTime(true),
		progressbar.OptionSetSpinnerChangeInterval(0),
		progressbar.OptionThrottle(100*time.Millisecond),
		progressbar.OptionSetRenderBlankState(true),
		progressbar.OptionClearOnFinish(),
	)}
}

func isTerminal(w io.Writer) bool {
	file, isFile := rawStream(w).(*os.File)
	return isFile && term.IsTerminal(int(file.Fd()))
}

// add moves the bar on. A bar that cannot be drawn, or has overrun, is no reason to stop.
func (p progress) add(steps int) {
	if p.bar != nil {
		_ = p.bar.Add(steps)
	}
}

// clear wipes the bar, to make room for a message or at the end. The next add redraws it.
func (p progress) clear() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}
