//go:build acceptance

package measure_test

import (
	"math"
	"testing"

	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/measure"
	"github.com/longlines-fdm/longlines/testsignals"
)

func TestRadioMonths(t *testing.T) {
	for _, f := range []radioFault{
		{"g423-60a", "fading", "seed = 2", ""},
		{"g423-120a", "fading", "seed = 3\nroute.layout = \"reference\"", ""},
		{"g423-300a", "fading", "seed = 4", ""},
		// Too little deviation leaves no margin for fades, and an aerial off its beam leaves none on one hop.
		{"g423-24a", "fading", "route.drive_db = -10", "G.441 §1.1; G.441 §1, note 3; G.441 §1.2; G.441 §1.3; G.442"},
		{"g423-24a", "fading", "faults.fade_db = 20", "G.441 §1.1; G.441 §1.2; G.441 §1.3; G.442"},
	} {
		f.run(t)
	}
}

func TestRadioNoiseUnderLoadIsAsPredicted(t *testing.T) {
	for _, keys := range []string{"", "route.model = \"exact\"\nroute.layout = \"reference\"", "traffic.level_db = 6", "route.drive_db = -5"} {
		s := radioScenario(t, "system = \"g423-60a\"\ntraffic.load = \"noise\"\nroute.fading = false\n"+keys)
		noises, err := measure.Noise(t.Context(), s, measure.Options{Threads: 1, Seconds: 0.4, Channels: []string{"bottom", "middle", "top"}})
		links, errLinks := s.Links()
		if err != nil || errLinks != nil {
			t.Fatal(err, errLinks)
		}
		load, _ := testsignals.ConventionalLoad(60)
		for _, n := range noises {
			var want float64
			for _, l := range links {
				for _, section := range l.Sections {
					want += float64(section.PredictNoise(l.Plan, n.LineHz, load+level.DBm0(s.Traffic.LevelDB), s.LineConditions()).Total())
				}
			}
			got := float64(n.PW0p - n.Terminals)
			t.Logf("%q, %g Hz: %.0f pW0p, against %.0f", keys, n.LineHz, got, want)
			if math.Abs(level.PowerDB(got/want)) > 1 {
				t.Error("which is over 1 dB out")
			}
		}
	}
}
