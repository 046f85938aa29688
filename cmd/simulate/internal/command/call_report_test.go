package command

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func runReportedCall(t *testing.T, extra ...string) (dir string, status int, stderr string) {
	t.Helper()
	dir = t.TempDir()
	var out, errs bytes.Buffer
	status = Run(t.Context(), slices.Concat([]string{
		"call", "--out", dir, "--seconds", "0.6", "--set", "system=group", "--set", "route.model=ideal",
	}, extra), &out, &errs)
	return dir, status, errs.String()
}

func TestCallReportChangesNoRecording(t *testing.T) {
	plot := filepath.Join(t.TempDir(), "call.svg")
	with, status, stderr := runReportedCall(t, "--tap", "line.ab", "--plot", plot, "--set", "title==<script>")
	without, _, _ := runReportedCall(t, "--tap", "line.ab", "--no-report")
	if status != statusDone {
		t.Fatal(stderr)
	}
	for _, name := range []string{"a.wav", "b.wav", "line.ab.wav"} {
		x, _ := os.ReadFile(filepath.Join(with, name))
		y, _ := os.ReadFile(filepath.Join(without, name))
		if len(x) == 0 || !bytes.Equal(x, y) {
			t.Errorf("%s is missing or differs", name)
		}
	}
	page, _ := os.ReadFile(filepath.Join(with, "report.html"))
	for _, want := range []string{"<h1>=&lt;script&gt;</h1>", "<audio", "group pilot 84.08 kHz", "call.toml --seconds 0.6"} {
		if !bytes.Contains(page, []byte(want)) {
			t.Errorf("the report lacks %q", want)
		}
	}
	if svg, _ := os.ReadFile(plot); bytes.Count(svg, []byte("<image")) != 2 {
		t.Error("the plot lacks its two spectrograms")
	}
	if _, err := os.Stat(filepath.Join(without, "report.html")); err == nil {
		t.Error("--no-report wrote a report")
	}
}

func TestCallRefusesAPlotsNameBeforeItRuns(t *testing.T) {
	dir, status, stderr := runReportedCall(t, "--plot", "call.gif")
	if files, _ := os.ReadDir(dir); status != statusBadInput || !strings.Contains(stderr, ".svg or .png") || len(files) > 0 {
		t.Errorf("status %d, %d files: %s", status, len(files), stderr)
	}
}

func TestPlanPlotEnlargesTheChosenChannel(t *testing.T) {
	plot := filepath.Join(t.TempDir(), "plan.svg")
	var out bytes.Buffer
	status := Run(t.Context(), []string{"plan", "--system", "960", "--plot", plot, "--channel", "2.1.1"}, &out, &out)
	if svg, _ := os.ReadFile(plot); status != statusDone || !bytes.Contains(svg, []byte("supergroup pilot 411.92 kHz")) {
		t.Errorf("status %d, or supergroup 2 is not enlarged: %s", status, &out)
	}
}
