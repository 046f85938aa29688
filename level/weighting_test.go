package level_test

import (
	"math"
	"testing"

	"github.com/longlines-fdm/longlines/level"
)

// The printed points lie furthest apart among the harmonics of the mains.
func TestWeightingsAreStraightOnALogarithmicAxis(t *testing.T) {
	for _, c := range []struct {
		name                         string
		weighting                    level.Weighting
		lowHz, lowDB, highHz, highDB float64
	}{
		{"Table 4/G.223", level.Psophometric, 16.66, -85, 50, -63},
		{"Table 4/G.223", level.Psophometric, 50, -63, 100, -41},
		{"O.41", level.CMessage, 100, -42.5, 200, -25.1},
	} {
		for _, share := range []float64{0, 0.25, 0.5, 1} {
			hz, want := c.lowHz*math.Pow(c.highHz/c.lowHz, share), c.lowDB+share*(c.highDB-c.lowDB)
			if got := c.weighting(hz); math.Abs(got-want) > 1e-9 {
				t.Errorf("%s at %.1f Hz is %.2f dB, want %.2f", c.name, hz, got, want)
			}
		}
	}
}
