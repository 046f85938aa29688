package command

import (
	"bytes"
	"os"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines"
)

func FuzzSweep(f *testing.F) {
	for _, seed := range []string{
		"route.drive_db=-8:8:4", "seed=3:1:1", "traffic.load=noise, none", "SYSTEM=group,300", "b.loop_km=1:1:0",
		"b.loop_km=0:1e308:1e-308", "route.length_km=-1e308:1e308:1e308", "b.balance=600,270+(750||150n)", "=", "a:b",
	} {
		f.Add(seed)
	}
	base := longlines.Default()
	base.System = "group"
	f.Fuzz(func(t *testing.T, text string) {
		if lower := strings.ToLower(text); strings.Contains(lower, "file") || strings.ContainsAny(text, `/\`) {
			t.Skip("the value may name a file")
		}
		w, err := sweepFlag{text}.expand(t.Context(), base, nil)
		if err != nil {
			return
		}
		if n := len(w.Points); n == 0 || n > 1000 {
			t.Fatalf("%q gives %d points", text, n)
		}
		if err := w.Points[0].Scenario.Validate(); err != nil {
			t.Fatalf("%q gives a scenario that cannot run: %v", text, err)
		}
	})
}

func TestTheTestSetRefusesWhatItCannotHold(t *testing.T) {
	for line, want := range map[string]string{
		"budget --sweep seed=1:1001:1":                                           "at most 1000 points",
		"budget --sweep seed=1" + strings.Repeat(",1", 1000):                     "1001 points",
		"measure noise --system 300 --channel all --sweep seed=1:167:1":          "at most 50000 readings",
		"measure response --system group --channel all --sweep seed=1:84:1":      "at most 1000 readings",
		"measure response --system 1260 --channel all":                           "at most 1000",
		"measure noise --system group --channel 1" + strings.Repeat(",1", 20000): "at most 20000",
		"check --system group --seconds 901":                                     "to 900",
	} {
		if status, _, stderr := runLine(t, line); status != statusBadInput || !strings.Contains(stderr, want) {
			t.Errorf("%.70s gives status %d, %s", line, status, stderr)
		}
	}
}

func TestASweepPlotsAGridAndKeepsWhatDidNotFail(t *testing.T) {
	t.Chdir(t.TempDir())
	if rows := jsonOfLine[struct{ Rows []struct{} }](t, "budget --system group --sweep b.loop_km=1,2,3 --sweep a.loop_km=1,2 --plot grid.svg").Rows; len(rows) != 6 {
		t.Errorf("the grid has %d points", len(rows))
	}
	if picture, err := os.ReadFile("grid.svg"); !bytes.Contains(picture, []byte("b.loop_km")) {
		t.Errorf("the plot lacks its axis: %v", err)
	}
	status, stdout, stderr := runLine(t, "measure echo --system group --sweep faults.loss_db=0,100,1 --csv")
	if status != statusBadInput || strings.Count(stdout, "\n") != 3 || !strings.Contains(stderr, "faults.loss_db=100") {
		t.Errorf("status %d: %s%s", status, stdout, stderr)
	}
}
