package group_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/longlines-fdm/longlines/group"
)

func TestEveryPlanIsTabled(t *testing.T) {
	var tabled []string
	for _, table := range tabledPlans() {
		tabled = append(tabled, table.name)
	}
	for _, table := range mediumPlans() {
		if !table.back {
			tabled = append(tabled, table.name)
		}
	}
	if got := group.PlanNames(); !slices.Equal(got, tabled) {
		t.Errorf("the plans are %v, the tables %v", got, tabled)
	}
}

func TestChannelsAreWhereTheTablesPutThem(t *testing.T) {
	forEachPlan(t, func(t *testing.T, plan *group.Plan, table tabledPlan) {
		channels := plan.Channels()
		if len(channels) != table.channels {
			t.Fatalf("%d channels, want %d", len(channels), table.channels)
		}
		for i, got := range channels {
			want := group.Channel{
				Number:    i + 1,
				Path:      fmt.Sprintf("%d.%d.%d", i/60+1, i%60/12+1, i%12+1),
				CarrierHz: table.toneHz(i+1, 0),
				Sideband:  table.supergroups[i/60].sense,
			}
			if got != want {
				t.Fatalf("got %+v, want %+v", got, want)
			}
		}
		if low, high := plan.Band(); low != table.lowKHz*1e3 || high != table.highKHz*1e3 {
			t.Errorf("the band is %g-%g kHz, want %g-%g", low/1e3, high/1e3, table.lowKHz, table.highKHz)
		}
	})
}

func TestPilotsAreWhereTheTablesPutThem(t *testing.T) {
	forEachPlan(t, func(t *testing.T, plan *group.Plan, table tabledPlan) {
		pilots, want := plan.Pilots(), table.pilots()
		if len(pilots) != len(want) {
			t.Fatalf("%d pilots, want %d", len(pilots), len(want))
		}
		nodes := map[string]group.Node{}
		for _, node := range plan.Nodes() {
			nodes[node.Name] = node
		}
		for i, p := range pilots {
			if got := (tabledPilot{p.FrequencyHz, float64(p.Level), p.Kind}); got != want[i] {
				t.Fatalf("got %+v, want %+v", got, want[i])
			}
			n := nodes[p.Block]
			if n.Kind != p.Kind || n.FirstChannel != p.FirstChannel || n.LastChannel != p.LastChannel ||
				p.FrequencyHz < n.LowHz || p.FrequencyHz > n.HighHz {
				t.Fatalf("pilot %+v does not belong to %+v", p, n)
			}
		}
		if got, want := plan.TopHz(), max(table.highKHz*1e3, want[len(want)-1].hz); got != want {
			t.Errorf("the top is %g Hz, want %g", got, want)
		}
	})
}

func TestGroupsAndSupergroupsAreWhereTheTablesPutThem(t *testing.T) {
	forEachPlan(t, func(t *testing.T, plan *group.Plan, table tabledPlan) {
		covered := 0
		for _, n := range plan.Nodes() {
			if n.Kind > group.KindSupergroup {
				continue
			}
			i := n.FirstChannel - 1
			// Channels are erect in the basic supergroup and inverted in the basic group.
			sideband := table.supergroups[i/60].sense
			name, size, sense := fmt.Sprintf("supergroup.%d", i/60+1), 60, sideband
			if n.Kind == group.KindGroup {
				name, size, sense = fmt.Sprintf("group.%d.%d", i/60+1, i%60/12+1), 12, -sideband
				covered += size
			}
			a, b := table.toneHz(i+1, 0), table.toneHz(i+size, 4000)
			if n.Name != name || n.LastChannel != i+size || n.LowHz != min(a, b) || n.HighHz != max(a, b) ||
				n.Sideband != sideband || n.Sense != sense {
				t.Fatalf("got %+v, want %s, %d channels from %g to %g Hz, sideband %v, sense %v", n, name, size, a, b, sideband, sense)
			}
		}
		if covered != table.channels {
			t.Errorf("the groups hold %d channels, want %d", covered, table.channels)
		}
	})
}

// The Recommendations print these frequencies, whereas most carriers have to be
// deduced. That they all fall between supergroups is a check on the deductions.
func TestMeasuringFrequenciesFallBetweenSupergroups(t *testing.T) {
	var (
		lowSupergroups  = []float64{560, 808, 1056, 1304, 1552, 1800, 2048, 2296, 2544, 2792, 3040, 3288, 3536, 3784}
		lowMastergroups = []float64{560, 808, 1304, 1592, 2912}
		mastergroups    = []float64{5608, 6928, 8248, 8472, 9792, 11112}
		assemblies      = []float64{5392, 7128, 8248, 8472, 8864, 9608, 11344}
		sixtyMHz        = []float64{
			4200, 4287, 8316, 8472, 12678, 17488, 22302, 22372, 26922, 31322, 35722, 40122, 40920, 42322, 46722, 51122, 55522, 59922,
		}
	)
	for name, frequenciesKHz := range map[string][]float64{
		"g332-1a": slices.Concat(lowMastergroups, mastergroups),
		"g332-1b": slices.Concat(lowSupergroups, mastergroups),
		"g332-2":  slices.Concat(lowSupergroups, assemblies),
		"g333-1":  sixtyMHz,
		"g333-2":  sixtyMHz,
		"g334-1":  slices.Concat(lowMastergroups, mastergroups, []float64{12678, 14408, 15728}),
		"g334-2":  slices.Concat(lowSupergroups, assemblies, []float64{12776, 13452, 14940, 16676}),
		"g334-3":  {552, 1872, 3192, 4758, 6272, 7592, 9158, 10672, 11992, 13558, 15072, 16392},
		"g341-a":  {308, 556, 808, 1056, 1304},
		"g341-b":  {308, 804, 1052, 1304},
		"g343-1":  lowSupergroups,
		"g343-2":  lowMastergroups,
		"g344-1":  slices.Concat(lowSupergroups, []float64{4287, 5680}),
		"g344-2":  slices.Concat(lowSupergroups, []float64{4287, 5608}),
		"g344-3":  slices.Concat(lowMastergroups, []float64{4287, 5608}),
	} {
		for _, n := range builtInPlan(t, name).Nodes() {
			for _, kHz := range frequenciesKHz {
				if n.Kind == group.KindSupergroup && n.LowHz <= kHz*1e3 && kHz*1e3 <= n.HighHz {
					t.Errorf("%s: %g kHz is inside %s", name, kHz, n.Name)
				}
			}
		}
	}
}
