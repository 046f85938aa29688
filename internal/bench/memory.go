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
	status, _ := os.ReadFile("/proc/self/status")
	_, peak, _ := strings.Cut(string(status), "VmHWM:")
	var kibibytes float64
	if _, err := fmt.Sscan(peak, &kibibytes); err == nil {
		return kibibytes * 1024 / 1e6
	}
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return float64(stats.Sys) / 1e6
}
