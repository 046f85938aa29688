package measure

import (
	"math"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
)

// No key detunes a pilot, so the fault is planted in a line signal made here.
func TestADetunedLinePilotFails(t *testing.T) {
	const rateHz = 320000
	system, err := line.LookupSystem("g311-a")
	if err != nil {
		t.Fatal(err)
	}
	plan, _ := system.Plan()
	for ppm, passes := range map[float64]bool{4: true, 6: false} {
		signal := make([]float32, rateHz/LineResolutionHz)
		for _, p := range plan.Pilots() {
			for i := range signal {
				signal[i] += float32(level.Line.Peak(p.Level) * math.Sin(2*math.Pi*p.FrequencyHz*(1+ppm/1e6)*float64(i)/rateHz))
			}
		}
		spectrum, _ := NewSpectrum(rateHz, level.Line, LineResolutionHz)
		_ = spectrum.Write(signal)
		pilots, err := ReadPilots(spectrum, plan)
		if err != nil {
			t.Fatal(err)
		}
		var r Report
		r.judgeLinePilots(system, pilots)
		if err := r.Err(); passes != (err == nil) || !passes && !strings.Contains(err.Error(), "frequency error") {
			t.Errorf("%g ppm gives %v", ppm, err)
		}
	}
}
