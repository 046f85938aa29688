package command

import (
	"os"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/internal/bench"
)

const shortBench = "bench --system group --job muxdemux --seconds 0.01 --threads 2 "

// saveRuns writes a baseline of four runs from another processor, each with the same time for a frame.
func saveRuns(t *testing.T, name, nanoseconds string) {
	t.Helper()
	run := "BenchmarkSimulate/job=muxdemux/system=group-2 96 " + nanoseconds + " ns/op\n"
	saveScratch(t, name, "cpu: Another\n"+strings.Repeat(run, 4))
}

func TestBenchJudgesItsRunsByABaseline(t *testing.T) {
	t.Chdir(t.TempDir())
	// No machine does a frame in 10 ps, or takes 100 s.
	saveRuns(t, "fast.txt", "0.01")
	saveRuns(t, "slow.txt", "1e11")

	status, stdout, stderr := runLine(t, shortBench+"--count 4 --baseline fast.txt --save now.txt")
	if status != statusLimitMissed || !strings.Contains(stdout, "Verdict slower") || !strings.Contains(stderr, `processor is "Another"`) {
		t.Errorf("status %d: %s%s", status, stdout, stderr)
	}
	saved, err := os.ReadFile("now.txt")
	if err != nil || strings.Count(string(saved), "\nBenchmark") != 4 {
		t.Errorf("%s%v", saved, err)
	}

	r := jsonOfLine[bench.Result](t, shortBench+"--count 4 --baseline slow.txt")
	if r.Baseline.Verdict != bench.Pass || r.Version == "" || len(r.Runs) != 4 {
		t.Errorf("%+v", r)
	}

	status, stdout, _ = runLine(t, shortBench+"--benchfmt")
	if status != statusDone || !strings.HasPrefix(stdout, "goos: ") || strings.Count(stdout, " ns/op") != 1 {
		t.Errorf("status %d: %s", status, stdout)
	}
}

func TestBenchRefusesAGateThatCannotWork(t *testing.T) {
	t.Chdir(t.TempDir())
	saveRuns(t, "runs.txt", "1000")
	for flags, want := range map[string]string{
		"--count 0":                           "--count is 0",
		"--count 1001":                        "1 to 1000",
		"--count 3 --baseline runs.txt":       "use 4 or more",
		"--baseline gone.txt":                 "gone.txt",
		"--baseline=":                         "--baseline is empty",
		"--baseline runs.txt --job full":      "runs.txt: it has no line of BenchmarkSimulate/job=full",
		"--baseline runs.txt --save runs.txt": "replace the input",
		"--tolerance-percent NaN":             "--tolerance-percent",
		"--benchfmt --json":                   "give one",
		"--cores -1":                          "-1 cores",
	} {
		if status, _, stderr := runLine(t, shortBench+flags); status != statusBadInput || !strings.Contains(stderr, want) {
			t.Errorf("%s: status %d and %q, want 2 and %q", flags, status, stderr, want)
		}
	}
}
