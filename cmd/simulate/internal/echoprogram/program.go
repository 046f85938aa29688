// Package echoprogram runs the user's program as an end's echo control.
//
// The program reads blocks of 80 pairs of s16le samples, each what was received and what is to be
// sent, and answers each block with the 80 samples to send.
package echoprogram

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"sync/atomic"
	"time"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/internal/files/audio"
)

// Patience is how long a program may usually take over a block, its start included.
const Patience = 10 * time.Second

// The patience is spent in ticks, which do not pass while the user has suspended the simulator.
const patienceTicks = 10

const answerBytes = 2 * longlines.CancellerBlock

// A Command is a line for the shell. It starts one process for each simulator.
type Command struct {
	ctx        context.Context
	name, line string
	patience   time.Duration
}

// New returns a command that its errors call name. Its processes are killed when ctx ends.
func New(ctx context.Context, name, line string, patience time.Duration) *Command {
	return &Command{ctx, name, line, patience}
}

func (c *Command) errorf(format string, args ...any) error {
	return fmt.Errorf("%s %q %s", c.name, c.line, fmt.Sprintf(format, args...))
}

// OpenCanceller starts the program. What that writes to standard error is passed on.
func (c *Command) OpenCanceller() (longlines.Canceller, error) {
	p := &process{Command: c, cmd: shellCommand(c.line), exited: make(chan struct{})}
	// These pipes are not exec's own, which Wait would close with answers still in them.
	stdin, in, errIn := os.Pipe()
	out, stdout, errOut := os.Pipe()
	defer stdin.Close()
	defer stdout.Close()
	p.in, p.out, p.cmd.Stdin, p.cmd.Stdout, p.cmd.Stderr = in, out, stdin, stdout, os.Stderr
	err := cmp.Or(errIn, errOut)
	if err == nil {
		err = p.cmd.Start()
	}
	if err != nil {
		in.Close()
		out.Close()
		return nil, c.errorf("does not start: %v", err)
	}
	var watching context.Context
	watching, p.stop = context.WithCancel(c.ctx)
	p.stopped = make(chan struct{})
	go p.watch(watching)
	go func() {
		_ = p.cmd.Wait() // whose result is in ProcessState
		close(p.exited)
	}()
	return p, nil
}

type process struct {
	*Command
	cmd             *exec.Cmd
	in, out         *os.File
	stop            context.CancelFunc
	exited, stopped chan struct{}
	// waited is zero between blocks, and counts the ticks of one from 1.
	waited  atomic.Int32
	stalled atomic.Bool

	blocks int
	pairs  [2 * longlines.CancellerBlock]float32
	bytes  [2 * answerBytes]byte
}

// watch kills the program and all that it has started, once it stalls or is no longer wanted.
func (p *process) watch(ctx context.Context) {
	ticker := time.NewTicker(p.patience / patienceTicks)
	defer ticker.Stop()
	for ctx.Err() == nil && !p.stalled.Load() {
		select {
		case <-ctx.Done():
		case <-ticker.C:
			if n := p.waited.Load(); n > 0 && p.waited.CompareAndSwap(n, n+1) && n > patienceTicks {
				p.stalled.Store(true)
			}
		}
	}
	killAll(p.cmd.Process)
	p.in.Close()
	p.out.Close()
	close(p.stopped)
}

func (p *process) Cancel(send, received []float32) error {
	for i := range send {
		p.pairs[2*i], p.pairs[2*i+1] = received[i], send[i]
	}
	block, _ := audio.S16LE.Encode(p.bytes[:0], p.pairs[:])
	p.blocks++
	p.waited.Store(1)
	defer p.waited.Store(0)
	var n int
	_, err := p.in.Write(block)
	if err == nil {
		n, err = io.ReadAtLeast(p.out, p.bytes[:], answerBytes)
	}
	if err != nil || n > answerBytes {
		return p.explain(n)
	}
	audio.S16LE.Decode(send[:0], p.bytes[:n])
	return nil
}

// explain says why a block got an answer of n bytes.
func (p *process) explain(n int) error {
	switch {
	case n > answerBytes:
		return p.errorf("answers block %d with more than %d bytes: write only the samples to send, and any text to standard error", p.blocks, answerBytes)
	case p.stalled.Load():
		return p.errorf("has answered %d of the %d bytes of block %d in %v: answer each block in full, and flush it", n, answerBytes, p.blocks, p.patience)
	}
	what := "closed its input or output"
	if p.awaitExit() {
		what = fmt.Sprintf("ended (%v)", p.cmd.ProcessState)
	}
	return cmp.Or(p.ctx.Err(), p.errorf("has %s after %d of the %d bytes of block %d", what, n, answerBytes, p.blocks))
}

// awaitExit gives the program a moment to end by itself.
func (p *process) awaitExit() bool {
	select {
	case <-p.exited:
		return true
	case <-time.After(p.patience / 5):
		return false
	}
}

// Close ends the program's input, so that it can save its own results, and then kills what is left.
func (p *process) Close() error {
	p.in.Close()
	p.awaitExit()
	p.stop()
	<-p.stopped
	<-p.exited
	return nil
}
