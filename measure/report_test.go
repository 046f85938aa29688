package measure

import "testing"

func TestOnlyAClampedReadingIsABound(t *testing.T) {
	for _, c := range []struct {
		limit    Limit
		measured float64
		want     Basis
	}{
		{Limit{Bound: AtLeast, Unit: "dB"}, 130, FloorBound},
		{Limit{Bound: AtMost, Unit: "dBm0p"}, -100, FloorBound},
		{Limit{Bound: AtMost, Unit: "pW0p"}, 130, Reading},
		{Limit{Bound: AtMost, Unit: "counts"}, 130, Reading},
		{Limit{Bound: AtMost, Unit: "Hz"}, -100, Reading},
		{Limit{Bound: AtMost, Unit: "dB"}, 90, Reading},
		{Limit{Bound: AtLeast, Unit: "dB", Source: User}, 90, Reading},
	} {
		if got := new(Report).judge(c.limit, c.measured, "").Basis; got != c.want {
			t.Errorf("%g against %+v is a %s", c.measured, c.limit, got)
		}
	}
}
