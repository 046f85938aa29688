package conformance

import (
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/measure"
)

// noiseResult returns a reading of noise against an upper limit.
func noiseResult(clause, name, unit string, limit, measured float64) measure.Result {
	return measure.Result{
		Kind:     "noise",
		Limit:    measure.Limit{Clause: clause, Name: name, Bound: measure.AtMost, Value: limit, Unit: unit},
		Measured: measured,
		Margin:   limit - measured,
		Pass:     measured <= limit,
		Basis:    measure.Reading,
	}
}

func TestPageShowsTheWorstOfEachClause(t *testing.T) {
	design := noiseResult("own", "a floor", "dB", 1, -0.001)
	design.Source = measure.Design
	design.Basis = measure.FloorBound
	page := Page([]measure.SystemReport{
		{Name: "quiet", Report: measure.Report{Results: []measure.Result{
			noiseResult("G.222 §1", "noise in a channel", "pW0p", 10000, 4000.4),
			noiseResult("G.222 §1", "noise of the line", "pW0p/km", 3, 1.234),
			design,
		}}},
		{Name: "noisy", Report: measure.Report{Results: []measure.Result{
			noiseResult("G.222 §1", "noise in a channel", "pW0p", 10000, 12000),
			noiseResult("G.312 §2", "a tone", "dBm0", -50, -61.27),
		}}},
	})

	for _, want := range []string{
		"| G.222 | Noise | `noise` | ",
		"| G.311, G.312, G.313 | Twelve channels on open wire | `noise` | ",
		"| G.226 | Noise in proportion to length | `simulate budget` |  |\n",
		"| `quiet` | 4000 | 1.23 | 3/3 |\n",
		"| `noisy` | 12000 **fails** | - | 1/2 |\n",
		"| G.222 §1 | noise in a channel | ≤ 10000 pW0p | 12000 **fails** | reading |\n",
		"| G.222 §1 | noise of the line | ≤ 3 pW0p/km | 1.23 | reading |\n",
		"| G.312 §2 | a tone | ≤ -50 dBm0 | -61.3 | reading |\n",
		"| own | a floor | ≤ 1 dB† | ≤ 0.00 | ",
	} {
		if count := strings.Count(page, want); count != 1 {
			t.Errorf("the page has %q %d times", want, count)
		}
	}
	if strings.Contains(page, "pW0p | 4000 |") {
		t.Error("a pass is listed under a clause that another system fails")
	}
}
