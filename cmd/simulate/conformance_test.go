//go:build acceptance

package main

import (
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

// sameToLastDigit allows the rounding of another instruction set to move a figure's last digit by one.
func sameToLastDigit(old, now string) bool {
	x, errOld := strconv.ParseFloat(strings.TrimSpace(old), 64)
	y, errNow := strconv.ParseFloat(strings.TrimSpace(now), 64)
	_, decimals, _ := strings.Cut(strings.TrimSpace(old), ".")
	return old == now || errOld == nil && errNow == nil && math.Abs(x-y) < 1.5*math.Pow10(-len(decimals))
}

func TestConformancePageIsCurrent(t *testing.T) {
	page, err := os.ReadFile("../../docs/conformance.md")
	if err != nil {
		t.Fatal(err)
	}
	old, now := strings.Split(string(page), "|"), strings.Split(mustRunLine(t, "conformance"), "|")
	for i := range max(len(old), len(now)) {
		if i >= min(len(old), len(now)) || !sameToLastDigit(old[i], now[i]) {
			t.Fatalf("docs/conformance.md is stale after %q: run simulate conformance > docs/conformance.md", old[max(i-4, 0):min(i, len(old))])
		}
	}
}

func TestBaselineHoldsOnThePlainGoKernels(t *testing.T) {
	const variable = "LONGLINES_TEST_BASELINE"
	if path := os.Getenv(variable); path != "" {
		mustRunLine(t, "check --baseline "+path)
		return
	}
	path := filepath.Join(t.TempDir(), "base.json")
	mustRunLine(t, "check --only response --save "+path)
	again := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
	again.Env = append(os.Environ(), "LONGLINES_ISA=go", variable+"="+path)
	if output, err := again.CombinedOutput(); err != nil {
		t.Errorf("%v:\n%s", err, output)
	}
}
