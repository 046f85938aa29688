package testsignals_test

import (
	"math"
	"testing"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/testsignals"
)

// loadOnLine returns the power that the noise load adds to a plan's line, beside its pilots.
func loadOnLine(t *testing.T, plan *group.Plan) level.DBm0 {
	t.Helper()
	equipment, err := channel.New(channel.Precision)
	if err != nil {
		t.Fatal(err)
	}
	mux, err := group.NewMultiplexer(group.Terminal{Plan: plan, Equipment: equipment})
	if err != nil {
		t.Fatal(err)
	}
	var busy []int
	for _, c := range plan.Channels() {
		busy = append(busy, mux.Lane(c.Number))
	}
	traffic, err := testsignals.NewTraffic(testsignals.Noise, plan, mux.Lanes(), busy, 1)
	if err != nil {
		t.Fatal(err)
	}
	voice, line := make([]float32, 16000*mux.Lanes()), make([]float32, 16000*mux.Lanes())
	mux.Process(line, voice)
	pilots := level.PowerRatio(float64(level.Line.Measure(line)))
	traffic.Fill(voice)
	mux.Process(line, voice)
	return level.DBm0(level.PowerDB(level.PowerRatio(float64(level.Line.Measure(line))) - pilots))
}

func TestNoiseLoadReachesTheLineInAnyVoiceBand(t *testing.T) {
	for _, name := range []string{"group", "g235-group"} {
		plan, err := group.LookupPlan(name)
		if err != nil {
			t.Fatal(err)
		}
		want := -1 + 4*math.Log10(float64(len(plan.Channels()))) // G.223 §2.1
		got := loadOnLine(t, plan)
		t.Logf("%s: %.3f dB from the conventional load", name, float64(got)-want)
		if !(math.Abs(float64(got)-want) < 0.08) {
			t.Errorf("%s carries %.3f dBm0, want %.3f", name, got, want)
		}
	}
}
