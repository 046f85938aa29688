package bench

import (
	"time"

	"golang.org/x/sys/windows"
)

// cpuTime returns the processor time that all the threads of this process have used, in it and in the kernel.
func cpuTime() (time.Duration, error) {
	var created, exited, kernel, user windows.Filetime
	if err := windows.GetProcessTimes(windows.CurrentProcess(), &created, &exited, &kernel, &user); err != nil {
		return 0, err
	}
	return filetimeSpan(kernel) + filetimeSpan(user), nil
}

// filetimeSpan converts a Filetime that is a length of time, and not a date.
func filetimeSpan(t windows.Filetime) time.Duration {
	const tick = 100 * time.Nanosecond
	ticks := int64(t.HighDateTime)<<32 | int64(t.LowDateTime)
	return time.Duration(ticks) * tick
}
