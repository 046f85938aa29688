//go:build acceptance

package engine_test

import "testing"

func TestThermalNoiseGrowsAsTheLengthSoFar(t *testing.T) {
	const sections = "{length_km = 130, station = 'group'}, {length_km = 390, station = 'channel'}," +
		"{length_km = 260, station = 'supergroup'}, {length_km = 520}"
	s := routeWith(t, sections, "system=g322-2"+onlyThermal)
	wantNoiseAsLength(t, s,
		[]string{"b.receive", "b.receive@station.1", "b.receive@station.2", "b.receive@station.3"},
		[]float64{1300, 130, 520, 780})
	wantNoiseAsLength(t, s,
		[]string{"a.receive", "a.receive@station.1", "a.receive@station.2", "a.receive@station.3"},
		[]float64{1300, 1170, 780, 520})

	s = routeWith(t, "{length_km = 39, station = 'group'}, {length_km = 65}", "system=g322-2 route.model=exact"+onlyThermal)
	wantNoiseAsLength(t, s,
		[]string{"b.receive", "b.receive@repeater.1", "b.receive@repeater.5", "a.receive@repeater.2", "a.receive@repeater.7"},
		[]float64{8, 1, 5, 6, 1})
}
