//go:build acceptance

package command

import (
	"fmt"
	"io"
	"os"
	"strings"
	"testing"

	"golang.org/x/sys/unix"
)

// peakMemoryMB holds the program at its last line of output, behind a full pipe, and reads
// its high-water mark there. The figure that wait returns includes this process's own.
func peakMemoryMB(t *testing.T, line, lastFile string) float64 {
	t.Helper()
	r, w, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	capacity, err := unix.FcntlInt(w.Fd(), unix.F_GETPIPE_SZ, 0)
	if err == nil {
		_, err = w.Write(make([]byte, capacity))
	}
	if err != nil {
		t.Fatal(err)
	}
	p := newProcess(t, "export GOGC=10", line+" --json") // little slack, so little chance
	p.Stdout = w
	p.start(t)
	w.Close()
	awaitFile(t, lastFile, 1)
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.Process.Pid))
	_, mark, _ := strings.Cut(string(status), "VmHWM:")
	var kilobytes float64
	_, errMark := fmt.Sscan(mark, &kilobytes)
	if _, err := io.Copy(io.Discard, r); err != nil || errMark != nil || p.status(t) != statusDone {
		t.Fatal(err, errMark, p.errors.String())
	}
	return kilobytes / 1024
}

// The shorter call already fills the report's players. To keep one voice signal of the longer
// would take 17 MB more.
func TestTenTimesTheCallTakesTheSameMemory(t *testing.T) {
	t.Chdir(t.TempDir())
	const call = "call --set system=group --set traffic.load=none --set route.model=ideal --threads 1 --tap b.receive"
	short := peakMemoryMB(t, call+" --seconds 60 --out short", "short/report.html")
	long := peakMemoryMB(t, call+" --seconds 600 --out long", "long/report.html")
	t.Logf("%.1f MB for 60 s, and %.1f MB for 600 s", short, long)
	if long > short+6 {
		t.Error("memory grows with the length of the call")
	}
}
