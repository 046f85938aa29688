package line

import (
	"math"
	"math/cmplx"
	"testing"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
)

// A tone must lie in the high band on every other span, and nowhere else.
func TestEachFroggingRepeaterMirrorsTheWaveform(t *testing.T) {
	for name, hz := range map[string][2]float64{"g326-c1": {20e3, 112e3}, "g326-c2": {8e3, 106e3}} {
		system, _ := LookupSystem(name)
		plan, _ := system.Plan()
		layout, _ := group.NewLayout(plan)
		l, err := New(Config{Model: Exact, Plan: plan, Sections: []Section{{System: system, LengthKm: 70}}}, Conditions{TemperatureC: NominalTemperatureC})
		if err != nil {
			t.Fatal(err)
		}
		rateHz, lanes := float64(layout.RateHz()), layout.Lanes()
		signal := make([]float32, 32*lanes)
		for i := range signal {
			signal[i] = float32(level.Line.Peak(0) * math.Cos(2*math.Pi*hz[0]*float64(i)/rateHz))
		}
		dBm0At := func(hz float64) float64 {
			var sum complex128
			last := signal[24*lanes:]
			for i, v := range last {
				sum += cmplx.Rect(float64(v), -2*math.Pi*hz*float64(i)/rateHz)
			}
			return level.GainDB(2 * cmplx.Abs(sum) / float64(len(last)) / level.Line.Peak(0))
		}
		set := l.controls.next()
		for repeater, e := range l.elements[:4] {
			for at := 0; at < len(signal); at += lanes {
				e.Process(signal[at:][:lanes], &set.Setting, l.workspace)
			}
			sent, left := dBm0At(hz[(repeater+1)%2]), max(dBm0At(hz[repeater%2]), dBm0At(hz[0]+hz[1]+hz[repeater%2]))
			if math.Abs(sent) > 0.1 || left > -80 {
				t.Errorf("%s, after repeater %d: the mirrored tone is %.2f dBm0, and what is left elsewhere %.0f", name, repeater+1, sent, left)
			}
		}
	}
}
