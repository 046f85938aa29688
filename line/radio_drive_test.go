package line_test

import (
	"fmt"
	"testing"

	"github.com/longlines-fdm/longlines/line"
)

// The far end takes the drive off again, and the receiver's noise with it. That holds for
// hiss, and for the clicks that outweigh it in a deep fade.
func TestRadioNoiseFallsAsDriveRises(t *testing.T) {
	const driveDB = 6
	for _, path := range []struct {
		system     string
		hz, fadeDB float64
	}{
		{"g423-60a", 20e3, 0}, {"g423-60a", 20e3, 52}, {"g451", 18e3, 0}, {"g473", 18e3, 0}, {"g473", 18e3, 12},
	} {
		noise := func(driveDB float64) (measured, predicted float64) {
			c := radioCalm()
			c.FadeDB, c.DriveDB = path.fadeDB, driveDB
			r := newRig(path.system, line.Lumped, c, 2500)
			r.play(nil, 100) // an HF carrier clicks as it comes on
			return radioIdleNoise(r, 0.1, path.hz)[0], float64(r.config.Sections[0].PredictNoise(r.plan, path.hz, 0, c).Thermal.DBm0p())
		}
		measured, predicted := noise(0)
		driven, predictedDriven := noise(driveDB)
		what := fmt.Sprint(path.system, " in a fade of ", path.fadeDB)
		want(t, what+": the fall in noise", measured-driven, driveDB, 0.1)
		want(t, what+": the fall on paper", predicted-predictedDriven, driveDB, 0.001)
	}
}
