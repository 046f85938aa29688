//go:build acceptance

package conformance

import (
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/measure"
)

// sameToLastDigit allows the rounding of another instruction set to move a figure's last digit by one.
func sameToLastDigit(old, now string) bool {
	x, errOld := strconv.ParseFloat(strings.Trim(old, " ≥≤"), 64)
	y, errNow := strconv.ParseFloat(strings.Trim(now, " ≥≤"), 64)
	_, decimals, _ := strings.Cut(strings.TrimSpace(old), ".")
	return old == now || errOld == nil && errNow == nil && math.Abs(x-y) < 1.5*math.Pow10(-len(decimals))
}

// The whole page takes minutes, so this measures a system of each medium again, and looks for the rest.
func TestConformancePageIsCurrent(t *testing.T) {
	const remedy = "run simulate conformance > docs/reference/conformance.md"
	text, err := os.ReadFile("../../../../docs/reference/conformance.md")
	if err != nil {
		t.Fatal(err)
	}
	page := string(text)
	if !strings.HasPrefix(page, introduction) || strings.Contains(page, failureMark) {
		t.Errorf("the page has other words than the command's, or a failure: %s", remedy)
	}
	rowOf := func(name string) []string {
		start := strings.Index(page, "\n| `"+name+"` |")
		if start < 0 {
			t.Fatalf("the page lacks %s: %s", name, remedy)
		}
		row, _, _ := strings.Cut(page[start+1:], "\n")
		return strings.Split(row, "|")
	}
	for _, s := range line.Systems() {
		rowOf(s.Name)
	}
	for _, r := range recommendations() {
		if !strings.Contains(page, "| "+r.names+" | "+r.modelled+" | ") || !strings.Contains(page, r.leftOut) {
			t.Errorf("the page is stale on %s: %s", r.names, remedy)
		}
	}
	checked, err := measure.Conformance(t.Context(), measure.Options{}, strings.Fields("group g235-group g341-a g323 g311-a g371-120 g423-24a g451 g473")...)
	if err != nil {
		t.Fatal(err)
	}
	for _, s := range checked {
		old := rowOf(s.Name)
		now := strings.TrimSpace(systemRow(s))
		if !slices.EqualFunc(old, strings.Split(now, "|"), sameToLastDigit) {
			t.Errorf("the page has %s, but now it is %s (%v): %s", strings.Join(old, "|"), now, s.Err(), remedy)
		}
	}
}
