// Command simulate runs, measures and listens to calls over analogue carrier telephone systems.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"github.com/longlines-fdm/longlines/cmd/simulate/internal/command"
)

func main() {
	ctx, stopCatching := signal.NotifyContext(context.Background(), interruptSignals()...)
	// The first signal lets the command finish its files. A second is not caught, so it kills.
	context.AfterFunc(ctx, stopCatching)

	// A closed pipe then fails a write, and the command can remove its unfinished files.
	signal.Ignore(syscall.SIGPIPE)

	status := command.Run(ctx, os.Args[1:], os.Stdout, os.Stderr)
	os.Exit(status)
}

// interruptSignals returns the signals that end a command in good order. A hang-up is among them
// unless it is already ignored, as it is under nohup.
func interruptSignals() []os.Signal {
	signals := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) {
		signals = append(signals, syscall.SIGHUP)
	}
	return signals
}
