package engine_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line"
)

func plantEquipmentNoise(t *testing.T, settings string) (pW0p float64) {
	t.Helper()
	for _, link := range plantLinks(t, plantScenario(t, settings)) {
		pW0p += float64(link.EquipmentNoise())
	}
	return pW0p
}

func TestPlantReferenceCircuitsMeetTheNoiseObjective(t *testing.T) {
	for _, system := range []string{"g341-a", "g341-b"} {
		settings := "route.layout=reference system=" + system
		measured, predicted := plantNoise(t, 0.4, settings)
		equipment, worst := plantEquipmentNoise(t, settings), slices.Max(measured[:])
		if worst > 10000 { // G.222 §1
			t.Errorf("%s: %.0f pW0p", system, measured)
		}
		plantWant(t, system+": the line's pW0p/km", (worst-equipment)/2500, 2, 1)
		for i := range measured {
			plantWant(t, system+": measured against predicted, dB", level.PowerDB(measured[i]/(predicted[i]+equipment)), 0, 1)
		}
	}
}

func TestPlantNoiseAgainstDriveIsAV(t *testing.T) {
	var noise []float64
	for driveDB := -9; driveDB <= 9; driveDB += 3 {
		measured, _ := plantNoise(t, 0.3, fmt.Sprint("system=300 route.drive_db=", driveDB))
		noise = append(noise, measured[2])
	}
	bottom := slices.Index(noise, slices.Min(noise))
	falling := slices.Clone(noise[:bottom+1])
	slices.Reverse(falling)
	t.Logf("%.0f", noise)
	if bottom < 2 || bottom > 4 || !slices.IsSorted(falling) || !slices.IsSorted(noise[bottom:]) || noise[6] < 10000 {
		t.Errorf("the top channel has %.0f pW0p from -9 to +9 dB: want a V that ends above the objective", noise)
	}
}

func TestPlantEquipmentNoiseIsMeasuredBack(t *testing.T) {
	// 3 channel, 6 group and 9 supergroup pairs and 6 filters, at three quarters of Table 1/G.222.
	const want = 0.75 * (3*200 + 6*80 + 9*60 + 6*10)
	s := plantScenario(t, "system=300 route.layout=reference traffic.load=none route.thermal_noise=false circuit.channel=3.3.3")
	plantWant(t, "equipment noise against its design, dB", level.PowerDB(plantRun(t, s, 1, nil, nil).b.pW0p()/want), 0, 0.3)
}

// plantModulatorPairs counts the pairs at each rank that has any of its own, from channels upward.
func plantModulatorPairs(links []longlines.Link) (pairs []int) {
	for rank := group.KindChannel; rank < group.KindLine; rank++ {
		count, used := len(links), rank <= group.KindGroup
		for _, link := range links {
			for _, station := range link.Stations {
				used = used || station == rank
				if station <= rank {
					count++
				}
			}
		}
		if used {
			pairs = append(pairs, count)
		}
	}
	return pairs
}

func TestPlantLayoutsHaveThePrintedModulatorPairs(t *testing.T) {
	for settings, want := range map[string][]int{
		"system=g341-a route.layout=reference":  {3, 6, 9}, // G.341 §3.1
		"system=g343-1 route.layout=reference":  {3, 6, 9},
		"system=g341-b route.layout=reference":  {3, 3, 6, 9}, // G.341 §3.2
		"system=g344-3 route.layout=reference":  {3, 3, 6, 9},
		"system=g332-1a route.layout=reference": {2, 3, 5, 7, 9}, // G.332 §3.1
		"system=g334-1 route.layout=reference":  {2, 3, 5, 7, 9},
		"system=g332-2 route.layout=reference":  {2, 3, 6, 9},  // G.332 §3.2
		"system=g332-1a route.layout=g215":      {1, 3, 6, 12}, // G.215 §1
		"system=g332-2 route.layout=g215":       {1, 3, 6, 12},
	} {
		if got := plantModulatorPairs(plantLinks(t, plantScenario(t, settings))); !slices.Equal(got, want) {
			t.Errorf("%s has %v pairs, want %v", settings, got, want)
		}
	}
	for _, system := range line.Systems() {
		for _, layout := range []string{"reference", "g215"} {
			if len(system.Stations) == 0 {
				continue
			}
			if noise := plantEquipmentNoise(t, "system="+system.Name+" route.layout="+layout); noise > 2500 {
				t.Errorf("%s, %s: equipment noise of %.0f pW0p, but G.222 §3 allots 2500", system.Name, layout, noise)
			}
		}
	}
}

func TestPlantLongCircuitMeetsTheSameObjective(t *testing.T) {
	measured, _ := plantNoise(t, 0.3, "system=2700 route.layout=g215 route.length_km=5000")
	t.Logf("%.0f", measured)
	if slices.Max(measured[:]) > 10000 { // G.215 §2
		t.Errorf("%.0f pW0p", measured)
	}
}
