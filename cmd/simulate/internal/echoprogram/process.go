package echoprogram

import (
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

const (
	// packetSamples is the length of each of the two signals in a packet, and of the answer.
	packetSamples = longlines.CancellerBlock
	// answerBytes is the size of an answer, at two bytes a sample.
	answerBytes = 2 * packetSamples
	// ticksPerTimeout divides the timeout. The watchdog counts ticks and does not read the clock,
	// since ticks do not pass while the user has suspended the simulator.
	ticksPerTimeout = 10
	// exitWaitDivisor gives a program a fifth of the timeout to end by itself. It is a design value.
	exitWaitDivisor = 5
	// interruptedTimeout is the most that a packet may take once the user waits for the run to end. It is
	// a design value.
	interruptedTimeout = time.Second
)

// A process is one running copy of the user's program. It is a [longlines.Canceller].
type process struct {
	*Command
	cmd         *exec.Cmd
	toProgram   *os.File
	fromProgram *os.File
	exited      chan struct{} // closed when the program has ended

	kill   context.CancelFunc // tells the watchdog to kill the program
	killed chan struct{}      // closed when it has done so
	// ticksWaited is zero between packets, and counts the ticks of one from 1.
	ticksWaited atomic.Int32
	timedOut    atomic.Bool

	abandoned bool // It has failed since an interruption.
	packets   int  // sent so far
	pairs     [2 * packetSamples]float32
	// buffer holds a packet and then its answer, so there is room to see that an answer is too long.
	buffer [2 * answerBytes]byte
}

// startProcess starts a command with pipes for its standard input and output, and a watchdog.
func startProcess(c *Command) (*process, error) {
	// These pipes are not exec's own, which Wait would close with answers still in them.
	programStdin, toProgram, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer programStdin.Close()
	fromProgram, programStdout, err := os.Pipe()
	if err != nil {
		toProgram.Close()
		return nil, err
	}
	defer programStdout.Close()

	cmd := shellCommand(c.line)
	cmd.Stdin = programStdin
	cmd.Stdout = programStdout
	cmd.Stderr = os.Stderr
	if err := cmd.Start(); err != nil {
		toProgram.Close()
		fromProgram.Close()
		return nil, err
	}

	ctx, kill := context.WithCancel(context.Background())
	p := &process{
		Command:     c,
		cmd:         cmd,
		toProgram:   toProgram,
		fromProgram: fromProgram,
		exited:      make(chan struct{}),
		kill:        kill,
		killed:      make(chan struct{}),
	}
	go p.runWatchdog(ctx)
	go func() {
		_ = cmd.Wait() // whose result is in ProcessState
		close(p.exited)
	}()
	return p, nil
}

// runWatchdog kills the program and all that it has started, once it times out or ctx ends. It
// also closes the pipes, which releases a Cancel that is waiting on them.
func (p *process) runWatchdog(ctx context.Context) {
	ticker := time.NewTicker(p.timeout / ticksPerTimeout)
	defer ticker.Stop()
	interrupted := p.ctx.Done()
	for ctx.Err() == nil && !p.timedOut.Load() {
		select {
		case <-ctx.Done():
		case <-interrupted:
			interrupted = nil // so that it is taken only once
			ticker.Reset(min(p.timeout, interruptedTimeout) / ticksPerTimeout)
		case <-ticker.C:
			p.countTick()
		}
	}

	killAll(p.cmd.Process)
	p.toProgram.Close()
	p.fromProgram.Close()
	close(p.killed)
}

// countTick counts a tick against the packet that awaits its answer, if one does, and notes a timeout.
func (p *process) countTick() {
	ticks := p.ticksWaited.Load()
	if ticks == 0 {
		return
	}
	stillWaiting := p.ticksWaited.CompareAndSwap(ticks, ticks+1)
	if stillWaiting && ticks > ticksPerTimeout {
		p.timedOut.Store(true)
	}
}

// Cancel gives the program one packet, and replaces send with its answer. If the program fails after
// an interruption, the answer is silence, since an error would discard the whole run.
func (p *process) Cancel(send, received []float32) error {
	if !p.abandoned {
		err := p.exchange(send, received)
		if err == nil || p.ctx.Err() == nil {
			return err
		}
		p.abandoned = true
	}
	clear(send)
	return nil
}

// exchange writes a packet to the program, and reads its answer into send.
func (p *process) exchange(send, received []float32) error {
	for i := range send {
		p.pairs[2*i] = received[i]
		p.pairs[2*i+1] = send[i]
	}
	packet, _ := audio.S16LE.Encode(p.buffer[:0], p.pairs[:]) // A 16-bit port would clip too.
	p.packets++

	p.ticksWaited.Store(1)
	defer p.ticksWaited.Store(0)
	if _, err := p.toProgram.Write(packet); err != nil {
		return p.badAnswerError(0)
	}
	n, err := io.ReadAtLeast(p.fromProgram, p.buffer[:], answerBytes)
	if err != nil || n > answerBytes {
		return p.badAnswerError(n)
	}

	audio.S16LE.Decode(send[:0], p.buffer[:n])
	return nil
}

// badAnswerError says why the last packet got an answer of n bytes, which is not the right number.
func (p *process) badAnswerError(n int) error {
	if n > answerBytes {
		return p.errorf("answers packet %d with more than %d bytes: "+
			"write only the samples to send, and any text to standard error", p.packets, answerBytes)
	}
	if p.timedOut.Load() {
		return p.errorf("has answered %d of the %d bytes of packet %d in %v: answer each packet in full, and flush it",
			n, answerBytes, p.packets, p.timeout)
	}

	cause := "closed its input or output"
	if p.awaitExit() {
		cause = fmt.Sprintf("ended (%v)", p.cmd.ProcessState)
	}
	return p.errorf("has %s after %d of the %d bytes of packet %d", cause, n, answerBytes, p.packets)
}

// awaitExit gives the program a moment to end by itself, and reports whether it did.
func (p *process) awaitExit() bool {
	select {
	case <-p.exited:
		return true
	case <-time.After(p.timeout / exitWaitDivisor):
		return false
	}
}

// Close ends the program's input, so that it can save its own results, and then kills what is left.
func (p *process) Close() error {
	p.toProgram.Close()
	p.awaitExit()

	p.kill()
	<-p.killed
	<-p.exited
	return nil
}
