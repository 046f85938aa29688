package bench

import (
	"fmt"
	"os"
	"runtime"
	"strings"
)

// peakMemoryMB returns the process's peak resident size where Linux reports it, and elsewhere
// all that the runtime has taken from the system.
func peakMemoryMB() float64 {
	if status, err := os.ReadFile("/proc/self/status"); err == nil {
		if megabytes, ok := residentPeakMB(string(status)); ok {
			return megabytes
		}
	}

	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return float64(stats.Sys) / 1e6
}

// residentPeakMB finds the high-water mark of resident memory in Linux's status of a process.
func residentPeakMB(status string) (megabytes float64, ok bool) {
	_, rest, _ := strings.Cut(status, "VmHWM:")
	var kibibytes float64
	if _, err := fmt.Sscan(rest, &kibibytes); err != nil {
		return 0, false
	}
	return kibibytes * 1024 / 1e6, true
}
