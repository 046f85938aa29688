//go:build acceptance

package measure_test

import (
	"testing"

	"github.com/longlines-fdm/longlines/measure"
)

// One second of this reads anything from -52 to -42 dBm0p.
func TestNoiseUnderSpeechIsTheLongTermMean(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes half a minute")
	}
	const longTermDBm0p = -44.6 // the mean of six other readings, with seeds 1 to 6
	r := got(measure.Noise(t.Context(), plant(t, "system=300;route.drive_db=8;seed=7"), measure.Options{Channels: []string{"top"}}))(t)[0]
	wantNear(t, "the reading", r.DBm0p, longTermDBm0p, 1)
	wantNear(t, "its uncertainty", r.UncertaintyDB, 0.3, 0.2)
}
