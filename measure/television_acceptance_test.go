//go:build acceptance

package measure_test

import (
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/measure"
)

func TestEachSystemsPictureHasTheNoiseOfItsLine(t *testing.T) {
	wantCalculatedNoise(t, "system=g332-tv;route.drive_db=-15", "system=g332-tv;route.drive_db=5;traffic.load=noise", "system=g333-tv", "system=g334-tv")
}

func TestEachLimitOnTelevisionCanFail(t *testing.T) {
	for changes, want := range map[string]string{
		"repeater.noise_figure_db = 10": "thermal noise", "repeater.third_harmonic_db = 92": "all the line's noise", "repeater.matching_db = 30": "span's echo",
	} {
		r := got(measure.Check(t.Context(), likeTelevision(t, changes), measure.Options{}, "television"))(t)
		if failures := r.Failures(); len(r.Results) != 3 || len(failures) == 0 || !strings.Contains(failures[0].Name, want) {
			t.Errorf("%s: %v", changes, r.Results)
		}
	}
}
