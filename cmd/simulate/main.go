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
	signals := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signals = append(signals, syscall.SIGHUP)
	}
	ctx, stop := signal.NotifyContext(context.Background(), signals...)
	context.AfterFunc(ctx, stop) // a second signal kills
	// A closed pipe then fails a write, and the command can remove its unfinished files.
	signal.Ignore(syscall.SIGPIPE)
	os.Exit(command.Run(ctx, os.Args[1:], os.Stdout, os.Stderr))
}
