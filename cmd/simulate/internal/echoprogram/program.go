// Package echoprogram runs the user's program as an end's echo control.
//
// The program reads packets of 80 pairs of s16le samples, each what was received and what is to be
// sent, and answers each packet with the 80 samples to send.
//
// The simulator waits for each answer, so a watchdog kills a program that stalls. Whatever the
// program has started is killed with it.
//
// An interruption does not kill the program, and is no error here: the command that was interrupted
// still has a chunk to finish before it can keep its results.
package echoprogram

import (
	"context"
	"fmt"
	"time"

	"github.com/longlines-fdm/longlines"
)

// DefaultTimeout is how long a program may usually take over a packet, its start included.
const DefaultTimeout = 10 * time.Second

// A Command is a line for the shell. It starts one process for each simulator.
type Command struct {
	ctx     context.Context
	name    string // what errors call it, such as the flag that gave it
	line    string
	timeout time.Duration // for the answer to one packet
}

// New returns a command that its errors call name. Its processes are killed when they take longer than
// timeout over a packet. The end of ctx is an interruption, after which they are given less time.
func New(ctx context.Context, name, line string, timeout time.Duration) *Command {
	return &Command{ctx: ctx, name: name, line: line, timeout: timeout}
}

// OpenCanceller starts the program. What that writes to standard error is passed on.
func (c *Command) OpenCanceller() (longlines.Canceller, error) {
	p, err := startProcess(c)
	if err != nil {
		return nil, c.errorf("does not start: %v", err)
	}
	return p, nil
}

// errorf returns an error in which the command is the subject, and format the rest of the sentence.
func (c *Command) errorf(format string, args ...any) error {
	return fmt.Errorf("%s %q %s", c.name, c.line, fmt.Sprintf(format, args...))
}
