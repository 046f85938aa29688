package command

import (
	"math"
	"os"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/measure"
)

func TestEveryMeasurementRunsAndSweeps(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, k := range measure.Measurements() {
		line := "measure " + k.Name + " --system group"
		if k.Name == "beat" {
			line += " --system 300"
		}
		if strings.Contains(k.Takes, "seconds") {
			line += " --seconds 0.2"
		}
		if len(jsonOfLine[map[string]any](t, line+" --json")) == 0 {
			t.Errorf("%s prints nothing", k.Name)
		}
		rows := jsonOfLine[struct{ Rows []map[string]any }](t, line+" --json --sweep seed=1,2 --plot sweep.svg").Rows
		if _, err := os.Stat("sweep.svg"); err != nil || rows[len(rows)-1]["seed"] != 2.0 || k.Headline != "" && rows[0][k.Headline] == nil {
			t.Errorf("%s sweeps as %v, %v", k.Name, rows, err)
		}
	}
}

func TestSweepKeepsItsOrder(t *testing.T) {
	rows := jsonOfLine[struct{ Rows []map[string]any }](t, "measure frequency --system group --set route.model=ideal --json --sweep route.frequency_offset_hz=3:-3:1.5").Rows
	for i, want := range []float64{3, 1.5, 0, -1.5, -3} {
		if got := rows[i]["frequency_error_hz"].(float64); math.Abs(got-want) > 0.02 {
			t.Errorf("row %d reads %g Hz, want %g", i, got, want)
		}
	}
}

func TestMetersReadARecording(t *testing.T) {
	t.Chdir(t.TempDir())
	mustRunLine(t, "signal tone --level -17 --seconds 1 -o tone.wav")
	mustRunLine(t, "mux --system group --in 3=tone.wav --seconds 0.2 -o line.wav")
	for line, want := range map[string]struct {
		key   string
		value float64
	}{
		"level --file tone.wav":                          {"level_dbm0", -17},
		"jitter --file tone.wav":                         {"jitter_deg", 0},
		"noise --file tone.wav":                          {"flat_dbm0", -17},
		"impulses --file tone.wav":                       {"impulses", 8},
		"level --file line.wav --line --frequency 84080": {"level_dbm0", -20},
	} {
		if got, found := jsonOfLine[map[string]any](t, "measure --json "+line)[want.key].(float64); !found || math.Abs(got-want.value) > 0.05 {
			t.Errorf("%s reads %g, want %g", line, got, want.value)
		}
	}
	if out := mustRunLine(t, "measure pilots --system group --file line.wav"); !strings.Contains(out, "-20.0") && !strings.Contains(out, "-19.9") {
		t.Errorf("the pilot reads:\n%s", out)
	}
}

func TestMeasureNamesBadInput(t *testing.T) {
	for line, want := range map[string]string{
		"": "kinds are", "nose": `"noise"`, "noise --stage send": "--stage", "npr --file x.wav": "--file", "response --stage far": "far",
		"noise --sweep route.drive_db=0:1:0": "step", "noise --sweep route.drive_db=0,99": "99", "noise --sweep seed": "key=",
		"noise --plot x.gif": "x.gif", "noise --seconds NaN": "NaN", "noise --channel 961": "961", "noise --csv --json": "choose one",
	} {
		if status, _, stderr := runLine(t, "measure "+line); status != statusBadInput || !strings.Contains(stderr, want) {
			t.Errorf("%s gives status %d, %s", line, status, stderr)
		}
	}
}
