package command

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/level"
)

func TestSourcesAreWrittenRankedAndSetAside(t *testing.T) {
	t.Chdir(t.TempDir())
	saveScratch(t, "s.toml", "[[event]]\nat_s = 0.2\nset = { \"faults.group_crosstalk_db\" = 40 }")
	saveSines(t, "a.wav", 8000, 1, level.Voice, map[float64]float64{800: -10})
	const call = "call s.toml --system group --set a.termination=four-wire --set b.termination=four-wire --a a.wav "
	result := jsonOfLine[callResult](t, call+"--seconds 0.8 --sources --set traffic.load=noise")

	left, _ := loadRecording(t, "out/b.wav")
	paths, _ := filepath.Glob("out/sources/b.*.wav")
	for _, path := range paths {
		samples, _ := loadRecording(t, path)
		if len(samples) != len(left) || strings.Contains(path, "far-end") {
			t.Fatalf("%s has %d samples of %d", path, len(samples), len(left))
		}
		for i := range left {
			left[i] -= samples[i]
		}
	}
	if l := level.Voice.Measure(left); l > -130 {
		t.Errorf("%v leave %.0f dBm0 unexplained", paths, l)
	}

	// The tone has no weighting at 800 Hz, and the circuit a loss of 0.5 dB. The crosstalk begins during the call.
	ranking := result.Sources.B
	if ranking[0].Name != "speech" || math.Abs(float64(ranking[0].DBm0p)+10.5) > 0.2 || ranking[1].Name != "within-group" {
		t.Errorf("B's ranking is %+v", ranking)
	}
	page, _ := os.ReadFile("out/report.html")
	for _, text := range []string{"The sources at B", "faults.group_crosstalk_db</td>", "within-group at B, with a gain of"} {
		if !strings.Contains(string(page), text) {
			t.Errorf("the report lacks %q", text)
		}
	}

	mustRunLine(t, call+"--seconds 0.1 --no-report")
	if stale, _ := filepath.Glob("out/sources/*.wav"); len(stale) > 0 {
		t.Errorf("an earlier call has left %v", stale)
	}
}
