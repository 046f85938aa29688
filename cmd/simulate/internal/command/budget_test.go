package command

import (
	"encoding/json"
	"strings"
	"testing"
)

func runBudget(t *testing.T, args string) (stdout, stderr string, status int) {
	t.Helper()
	var out, errOut strings.Builder
	status = Run(t.Context(), strings.Fields("budget --set system=group "+args), &out, &errOut)
	return out.String(), errOut.String(), status
}

func TestBudgetPrintsATable(t *testing.T) {
	out, errOut, status := runBudget(t, "long-loop --set a.termination=four-wire")
	for _, want := range []string{"Levels, B to A", "17.3 dB", "MISSES  7 to 9 (G.121", "inf dB", "best balance at B for loops of 0 to 7 km", "The call is"} {
		if status != statusDone || !strings.Contains(out, want) {
			t.Fatalf("status %d, and no %q in:\n%s%s", status, want, out, errOut)
		}
	}
}

func TestBudgetSweepsAsJSON(t *testing.T) {
	out, errOut, _ := runBudget(t, "--json --sweep b.r_pad_db=7,10")
	var result struct{ Rows []map[string]float64 }
	if err := json.Unmarshal([]byte(out), &result); err != nil || len(result.Rows) != 2 {
		t.Fatal(err, out, errOut)
	}
	if gain := result.Rows[1]["b.echo_loss_db"] - result.Rows[0]["b.echo_loss_db"]; gain < 2.999 || gain > 3.001 {
		t.Errorf("3 dB more of pad gives %g dB more of echo loss", gain)
	}
}

func TestBudgetRefusesBadLoops(t *testing.T) {
	for _, loops := range []string{"4", "a:b", "5:1", "0:900", "NaN:1", "-1:2"} {
		if out, errOut, status := runBudget(t, "--loops="+loops); status != statusBadInput || out != "" || errOut == "" {
			t.Errorf("--loops=%s: status %d, %q, %q", loops, status, out, errOut)
		}
	}
}
