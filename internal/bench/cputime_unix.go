//go:build unix

package bench

import (
	"syscall"
	"time"
)

// cpuTime returns the processor time that all the threads of this process have used, in it and in the kernel.
func cpuTime() (time.Duration, error) {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		return 0, err
	}
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano()), nil
}
