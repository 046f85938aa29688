//go:build linux

// Command call holds a moment of the default call on one thread, for estimate to trace, and prints
// how many seconds that was. qemu logs to standard error, so once the call is set up this
// moves that to descriptor 3.
package main

import (
	"errors"
	"fmt"
	"os"
	"runtime"

	"golang.org/x/sys/unix"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/testsignals"
)

func init() { runtime.LockOSThread() }

func main() {
	const frames = 512
	sim, err := longlines.New(longlines.Default(), longlines.Options{Threads: 1})
	if err != nil {
		fail(err)
	}
	spoken, a, b := make([]float32, frames), make([]float32, frames), make([]float32, frames)
	testsignals.G227(testsignals.MeanChannelPower, 1).Fill(spoken)
	if err := errors.Join(unix.Dup2(3, 2), sim.Process(a, b, spoken, spoken), unix.Close(2)); err != nil {
		fail(err)
	}
	fmt.Println(float64(frames) / channel.RateHz)
}

func fail(err error) {
	fmt.Println(err)
	os.Exit(1)
}
