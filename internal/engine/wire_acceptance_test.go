//go:build acceptance

package engine_test

import (
	"cmp"
	"fmt"
	"slices"
	"testing"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/line"
)

func TestEverySystemCarriesItsFirstAndLastChannel(t *testing.T) {
	for _, system := range line.Systems() {
		// These two have one channel, whose gain is not fixed. They have tests of their own.
		if system.Medium != line.HFRadio && system.Medium != line.Satellite {
			wireCheckTones(t, system.Name, "")
		}
	}
}

func TestEveryWireSystemMeetsItsNoiseObjective(t *testing.T) {
	for _, system := range line.Systems() {
		if !slices.Contains([]line.Medium{line.SymmetricPair, line.OpenWire, line.Submarine}, system.Medium) {
			continue
		}
		s := plantScenario(t, "traffic.load=noise route.weather=wet system="+system.Name)
		if len(system.Stations) > 0 {
			s.Route.Layout = "reference"
		}
		plan := plantLinks(t, s)[0].Plan
		channels := plan.Channels()
		slices.SortFunc(channels, func(x, y group.Channel) int { return cmp.Compare(x.CarrierHz, y.CarrierHz) })
		var readings [2][]float64
		for _, c := range []int{0, len(channels) / 2, len(channels) - 1} {
			s.Circuit.Channel = fmt.Sprint(channels[c].Number)
			heard, _ := wireRun(t, s, make(plantSignal, 2400), 0)
			for way := range readings {
				readings[way] = append(readings[way], heard[way].pW0p())
			}
		}
		objective := map[bool]float64{false: 10000, true: 20000}[system.Medium == line.OpenWire] // G.222 §1.1, G.311 §8
		t.Logf("%s: %.0f pW0p", system.Name, readings)
		if slices.Max(slices.Concat(readings[:]...)) > objective {
			t.Errorf("%s is over %g pW0p", system.Name, objective)
		}
	}
}
