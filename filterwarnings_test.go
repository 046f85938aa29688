package longlines_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines"
)

func TestFiltersThatSeemMisplacedAreWarnedOf(t *testing.T) {
	// Two tuned circuits at 82 kHz, each 300 Hz wide.
	const roots = "z = [0, 0]\np = [-942+515221j, -942-515221j, -942+515221j, -942-515221j]"
	const tuned = roots + "\nk = 3549456"
	for want, filter := range map[string]longlines.Filter{
		"":                               {At: "sideband", Coefficients: tuned, CarrierHz: 84e3},
		`use at = "sideband"`:            {At: "channel.send", Coefficients: tuned},
		"check its place":                {At: "supergroup.send", Coefficients: tuned},
		"check the carrier":              {At: "sideband", Coefficients: tuned, CarrierHz: 104e3},
		"it passes the lower sideband":   {At: "sideband", Coefficients: tuned, CarrierHz: 84e3, Sideband: "upper"},
		"no group has so many channels":  {At: "sideband", Coefficients: tuned, CarrierHz: 84e3, Position: 13},
		"its peak is put at 0 dB":        {At: "sideband", Coefficients: roots, CarrierHz: 84e3},
		`it is only for at = "sideband"`: {At: "group.send", Coefficients: tuned, Position: 2},
	} {
		s := longlines.Default()
		s.System = "supergroup"
		s.Filters = []longlines.Filter{filter}
		if err := s.Validate(); err != nil {
			t.Fatal(err)
		}
		warnings := s.Warnings()
		if len(warnings) != min(len(want), 1) || !strings.Contains(fmt.Sprint(warnings), want) {
			t.Errorf("the warnings are %v, want %q", warnings, want)
		}
	}
}
