package command

import (
	"os"
	"time"

	"github.com/schollz/progressbar/v3"

	"github.com/longlines-fdm/longlines/measure"
)

const (
	// barColumns leaves room for the label and the times on a terminal of 80 columns.
	barColumns = 30
	// redrawInterval is often enough for the eye, and costs the simulator nothing.
	redrawInterval = 100 * time.Millisecond
	// unknownTotal is the total for which package progressbar draws a spinner.
	unknownTotal = -1
)

// A progress is a bar on standard error with the time left. It has no colour, and shows
// nothing unless that stream is a terminal. The zero value shows nothing.
type progress struct {
	bar *progressbar.ProgressBar
}

// newProgress starts a bar of total steps, or a spinner if total is not positive.
func (a *app) newProgress(label string, total int64) progress {
	if !isTerminal(a.stderr) || os.Getenv("TERM") == "dumb" {
		return progress{}
	}
	if total <= 0 {
		total = unknownTotal
	}
	bar := progressbar.NewOptions64(total,
		progressbar.OptionSetWriter(a.stderr),
		progressbar.OptionSetDescription(label),
		progressbar.OptionSetWidth(barColumns),
		progressbar.OptionSetPredictTime(true),
		progressbar.OptionSetSpinnerChangeInterval(0), // It turns only as work is done.
		progressbar.OptionThrottle(redrawInterval),
		progressbar.OptionSetRenderBlankState(true),
		progressbar.OptionClearOnFinish(),
	)
	return progress{bar: bar}
}

// newSpinner starts a spinner, and sets the test set's options to turn it while the simulator runs.
func (a *app) newSpinner(label string, options *measure.Options) progress {
	spinner := a.newProgress(label, unknownTotal)
	options.Progress = func(float64) { spinner.add(1) }
	return spinner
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
