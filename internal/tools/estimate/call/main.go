//go:build linux

// Command call holds a moment of the default call on one thread, for estimate to trace, and prints
// how many seconds that was. qemu logs to standard error, so once the call is set up this
// moves that to descriptor 3.
package main

import (
	"fmt"
	"os"
	"runtime"

	"golang.org/x/sys/unix"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/testsignals"
)

const (
	// callFrames is the length of the call: 64 ms.
	callFrames = 512
	// logDescriptor is where estimate reads qemu's log.
	logDescriptor = 3
)

// init keeps the call on the first thread, which is the one that estimate follows.
func init() { runtime.LockOSThread() }

func main() {
	if err := holdCall(); err != nil {
		fmt.Println(err) // standard error may be the log, or closed
		os.Exit(1)
	}
	fmt.Println(float64(callFrames) / channel.RateHz)
}

// holdCall sets up the call, and runs it with standard error going to the log.
func holdCall() error {
	sim, err := longlines.New(longlines.Default(), longlines.Options{Threads: 1})
	if err != nil {
		return err
	}
	spoken := make([]float32, callFrames)
	heardByA := make([]float32, callFrames)
	heardByB := make([]float32, callFrames)
	testsignals.G227(testsignals.MeanChannelPower, 1).Fill(spoken)

	if err := unix.Dup2(logDescriptor, unix.Stderr); err != nil {
		return err
	}
	if err := sim.Process(heardByA, heardByB, spoken, spoken); err != nil {
		return err
	}
	return unix.Close(unix.Stderr)
}
