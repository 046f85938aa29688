//go:build acceptance

package measure_test

import (
	"testing"

	"github.com/longlines-fdm/longlines/measure"
)

// One second of this reads anything from -52 to -42 dBm0p.
func TestNoiseUnderSpeechIsTheLongTermMean(t *testing.T) {
	const overloaded = "system=300;route.drive_db=8;"
	long := got(measure.Noise(t.Context(), plant(t, overloaded+"seed=99"), measure.Options{Channels: []string{"top"}, Seconds: 400}))(t)[0]
	for _, seed := range []string{"seed=1", "seed=2"} {
		r := got(measure.Noise(t.Context(), plant(t, overloaded+seed), measure.Options{Channels: []string{"top"}}))(t)[0]
		wantNear(t, seed, r.DBm0p, float64(long.DBm0p), 1)
		wantNear(t, "its uncertainty", r.UncertaintyDB, 0.3, 0.2)
	}
}
