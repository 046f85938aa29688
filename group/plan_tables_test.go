package group_test

import (
	"cmp"
	"slices"
	"testing"

	"github.com/longlines-fdm/longlines/group"
)

// This file says where everything is on the line without composing a single
// carrier. It is the oracle for the plans and for the multiplexer's waveform. All
// figures are in kilohertz.

// A tabledSupergroup is 240 kHz of the line.
type tabledSupergroup struct {
	lowKHz float64
	sense  group.Sideband
}

type tabledPlan struct {
	name            string
	channels        int
	lowKHz, highKHz float64
	supergroups     []tabledSupergroup // from the lowest
	// pilotsKHz holds those above supergroup level, from the lowest.
	pilotsKHz map[group.Kind][]float64
}

func erect(lowKHz ...float64) []tabledSupergroup    { return tabledRun(group.Upper, lowKHz) }
func inverted(lowKHz ...float64) []tabledSupergroup { return tabledRun(group.Lower, lowKHz) }

func tabledRun(sense group.Sideband, lowKHz []float64) []tabledSupergroup {
	var run []tabledSupergroup
	for _, low := range lowKHz {
		run = append(run, tabledSupergroup{low, sense})
	}
	return run
}

// tabledSupermastergroups returns line positions first to last, of 1 to 13.
func tabledSupermastergroups(first, last int) []tabledSupergroup {
	return slices.Concat([][]tabledSupergroup{
		inverted(316, 564, 812, 1060, 1308, 1636, 1884, 2132, 2380, 2628, 2956, 3204, 3452, 3700, 3948),
		inverted(4332, 4580, 4828, 5076, 5324, 5652, 5900, 6148, 6396, 6644, 6972, 7220, 7468, 7716, 7964),
		erect(8516, 8764, 9012, 9260, 9508, 9836, 10084, 10332, 10580, 10828, 11156, 11404, 11652, 11900, 12148),
		inverted(13132, 13380, 13628, 13876, 14124, 14452, 14700, 14948, 15196, 15444, 15772, 16020, 16268, 16516, 16764),
		inverted(17972, 18220, 18468, 18716, 18964, 19292, 19540, 19788, 20036, 20284, 20612, 20860, 21108, 21356, 21604),
		inverted(22812, 23060, 23308, 23556, 23804, 24132, 24380, 24628, 24876, 25124, 25452, 25700, 25948, 26196, 26444),
		inverted(27212, 27460, 27708, 27956, 28204, 28532, 28780, 29028, 29276, 29524, 29852, 30100, 30348, 30596, 30844),
		inverted(31612, 31860, 32108, 32356, 32604, 32932, 33180, 33428, 33676, 33924, 34252, 34500, 34748, 34996, 35244),
		inverted(36012, 36260, 36508, 36756, 37004, 37332, 37580, 37828, 38076, 38324, 38652, 38900, 39148, 39396, 39644),
		inverted(42612, 42860, 43108, 43356, 43604, 43932, 44180, 44428, 44676, 44924, 45252, 45500, 45748, 45996, 46244),
		inverted(47012, 47260, 47508, 47756, 48004, 48332, 48580, 48828, 49076, 49324, 49652, 49900, 50148, 50396, 50644),
		inverted(51412, 51660, 51908, 52156, 52404, 52732, 52980, 53228, 53476, 53724, 54052, 54300, 54548, 54796, 55044),
		inverted(55812, 56060, 56308, 56556, 56804, 57132, 57380, 57628, 57876, 58124, 58452, 58700, 58948, 59196, 59444),
	}[first-1 : last]...)
}

// tabledAssembly takes supergroups 2 to 16, of which the first has one sense and
// the rest the other.
func tabledAssembly(first group.Sideband, lowKHz ...float64) []tabledSupergroup {
	run := tabledRun(-first, lowKHz)
	run[0].sense = first
	slices.SortFunc(run, func(a, b tabledSupergroup) int { return cmp.Compare(a.lowKHz, b.lowKHz) })
	return run
}

// tabledAssemblies returns 15-supergroup assemblies first to last, of 1 to 13.
func tabledAssemblies(first, last int) []tabledSupergroup {
	const e, i = group.Upper, group.Lower
	return slices.Concat([][]tabledSupergroup{
		tabledAssembly(e, 312, 564, 812, 1060, 1308, 1556, 1804, 2052, 2300, 2548, 2796, 3044, 3292, 3540, 3788),
		tabledAssembly(i, 7880, 7628, 7380, 7132, 6884, 6636, 6388, 6140, 5892, 5644, 5396, 5148, 4900, 4652, 4404),
		tabledAssembly(i, 12096, 11844, 11596, 11348, 11100, 10852, 10604, 10356, 10108, 9860, 9612, 9364, 9116, 8868, 8620),
		tabledAssembly(e, 13184, 13436, 13684, 13932, 14180, 14428, 14676, 14924, 15172, 15420, 15668, 15916, 16164, 16412, 16660),
		tabledAssembly(e, 18024, 18276, 18524, 18772, 19020, 19268, 19516, 19764, 20012, 20260, 20508, 20756, 21004, 21252, 21500),
		tabledAssembly(e, 22864, 23116, 23364, 23612, 23860, 24108, 24356, 24604, 24852, 25100, 25348, 25596, 25844, 26092, 26340),
		tabledAssembly(e, 27264, 27516, 27764, 28012, 28260, 28508, 28756, 29004, 29252, 29500, 29748, 29996, 30244, 30492, 30740),
		tabledAssembly(e, 31664, 31916, 32164, 32412, 32660, 32908, 33156, 33404, 33652, 33900, 34148, 34396, 34644, 34892, 35140),
		tabledAssembly(e, 36064, 36316, 36564, 36812, 37060, 37308, 37556, 37804, 38052, 38300, 38548, 38796, 39044, 39292, 39540),
		tabledAssembly(e, 42664, 42916, 43164, 43412, 43660, 43908, 44156, 44404, 44652, 44900, 45148, 45396, 45644, 45892, 46140),
		tabledAssembly(e, 47064, 47316, 47564, 47812, 48060, 48308, 48556, 48804, 49052, 49300, 49548, 49796, 50044, 50292, 50540),
		tabledAssembly(e, 51464, 51716, 51964, 52212, 52460, 52708, 52956, 53204, 53452, 53700, 53948, 54196, 54444, 54692, 54940),
		tabledAssembly(e, 55864, 56116, 56364, 56612, 56860, 57108, 57356, 57604, 57852, 58100, 58348, 58596, 58844, 59092, 59340),
	}[first-1 : last]...)
}

func tabledPlans() []tabledPlan {
	type pilots = map[group.Kind][]float64
	const mg, smg, assembly, line = group.KindMastergroup, group.KindSupermastergroup, group.KindAssembly, group.KindLine
	var (
		join    = slices.Concat[[]tabledSupergroup]
		sixteen = join(inverted(60), tabledAssemblies(1, 1))
		// Three to each of supermastergroups 1 to 13.
		mgPilots = []float64{
			1056, 2376, 3696, 5072, 6392, 7712, 9008, 10328, 11648, 13872, 15192, 16512, 18712, 20032, 21352,
			23552, 24872, 26192, 27952, 29272, 30592, 32352, 33672, 34992, 36752, 38072, 39392,
			43352, 44672, 45992, 47752, 49072, 50392, 52152, 53472, 54792, 56552, 57872, 59192,
		}
		smgPilots      = []float64{1608, 5624, 11096, 14424, 19264, 24104, 28504, 32904, 37304, 43904, 48304, 52704, 57104}
		assemblyPilots = append([]float64{1552, 6880}, smgPilots[2:]...)
	)
	return []tabledPlan{
		// Basic group B stands where group 1 of an inverted supergroup would.
		{"group", 12, 60, 108, inverted(108 - 240), nil},
		{"supergroup", 60, 312, 552, erect(312), nil},
		{"mastergroup", 300, 812, 2044, inverted(812, 1060, 1308, 1556, 1804), pilots{mg: {1552}}},
		{"supermastergroup", 900, 8516, 12388, tabledSupermastergroups(3, 3), pilots{mg: mgPilots[6:9], smg: {11096}}},

		{"g332-1a", 2700, 316, 12388, tabledSupermastergroups(1, 3), pilots{mg: mgPilots[:9], smg: smgPilots[:3], line: {12435}}},
		{
			"g332-1b", 2700, 312, 12388, join(tabledAssemblies(1, 1), tabledSupermastergroups(2, 3)),
			pilots{assembly: {1552}, mg: mgPilots[3:9], smg: smgPilots[1:3], line: {12435}},
		},
		{"g332-2", 2700, 312, 12336, tabledAssemblies(1, 3), pilots{assembly: assemblyPilots[:3], line: {12435}}},

		{"g333-1", 10800, 4332, 59684, tabledSupermastergroups(2, 13), pilots{mg: mgPilots[3:], smg: smgPilots[1:], line: {61160}}},
		{"g333-2", 10800, 4404, 59580, tabledAssemblies(2, 13), pilots{assembly: assemblyPilots[1:], line: {61160}}},

		{"g334-1", 3600, 316, 17004, tabledSupermastergroups(1, 4), pilots{mg: mgPilots[:12], smg: smgPilots[:4], line: {18480}}},
		{
			"g334-2", 3600, 312, 16924, join(tabledAssemblies(1, 3), tabledAssembly(group.Lower,
				16684, 16432, 16184, 15936, 15688, 15440, 15192, 14944, 14696, 14448, 14200, 13952, 13704, 13456, 13208)),
			pilots{assembly: {1552, 6880, 11096, 15684}, line: {18480}},
		},
		{
			"g334-3", 3600, 596, 17668, erect(
				596, 844, 1092, 1340, 1588, 1916, 2164, 2412, 2660, 2908, 3236, 3484, 3732, 3980, 4228,
				4996, 5244, 5492, 5740, 5988, 6316, 6564, 6812, 7060, 7308, 7636, 7884, 8132, 8380, 8628,
				9396, 9644, 9892, 10140, 10388, 10716, 10964, 11212, 11460, 11708, 12036, 12284, 12532, 12780, 13028,
				13796, 14044, 14292, 14540, 14788, 15116, 15364, 15612, 15860, 16108, 16436, 16684, 16932, 17180, 17428),
			pilots{
				mg:  {1088, 2408, 3728, 5488, 6808, 8128, 9888, 11208, 12528, 14288, 15608, 16928},
				smg: {3176, 7576, 11976, 16376}, line: {18480},
			},
		},

		{"g332-tv", 1200, 316, 5564, tabledSupermastergroups(1, 2)[:20], pilots{mg: mgPilots[:4], line: {12435}}},
		{
			"g333-tv", 7200, 4332, 59684, join(tabledSupermastergroups(2, 5), tabledSupermastergroups(10, 13)),
			pilots{mg: slices.Concat(mgPilots[3:15], mgPilots[27:]), smg: slices.Concat(smgPilots[1:5], smgPilots[9:]), line: {61160}},
		},
		{"g334-tv", 1800, 316, 8204, tabledSupermastergroups(1, 2), pilots{mg: mgPilots[:6], smg: smgPilots[:2], line: {18480}}},

		{"g341-a", 300, 60, 1300, sixteen[:5], pilots{line: {1364}}},
		{"g341-b", 300, 64, 1296, erect(64, 312, 560, 808, 1056), pilots{mg: {556}, line: {1364}}},

		{"g343-1", 960, 60, 4028, sixteen, pilots{line: {4092}}},
		{"g343-2", 900, 316, 4188, tabledSupermastergroups(1, 1), pilots{mg: mgPilots[:3], line: {4287}}},

		{"g344-1", 1260, 60, 5636, join(sixteen, erect(4404, 4652, 4900, 5148, 5396)), pilots{line: {6200}}},
		{"g344-2", 1260, 60, 5564, join(sixteen, inverted(4332, 4580, 4828, 5076, 5324)), pilots{line: {6200}}},
		{"g344-3", 1200, 316, 5564, tabledSupermastergroups(1, 2)[:20], pilots{mg: mgPilots[:4], line: {6200}}},
	}
}

// lineHz returns the line frequency that lies offsetHz into the supergroup,
// counting from the outer edge of its group 1.
func (s tabledSupergroup) lineHz(offsetHz float64) float64 {
	if s.sense == group.Upper {
		return s.lowKHz*1e3 + offsetHz
	}
	return (s.lowKHz+240)*1e3 - offsetHz
}

// toneHz returns where an audio tone in a channel is on the line. For a negative
// audioHz, that is where the suppressed sideband would be.
func (p tabledPlan) toneHz(channel int, audioHz float64) float64 {
	return p.supergroups[(channel-1)/60].lineHz(4000*float64((channel-1)%60) + audioHz)
}

// A tabledPilot is a pilot on the line.
type tabledPilot struct {
	hz, dBm0 float64
	kind     group.Kind
}

// pilots returns them all, from the lowest. G.243 §1 puts the group pilot between
// channels 6 and 7, and the supergroup pilot is between channels 1 and 2 of group 3.
func (p tabledPlan) pilots() []tabledPilot {
	var all []tabledPilot
	for first := 1; first <= p.channels; first += 12 {
		all = append(all, tabledPilot{p.toneHz(first+6, -80), -20, group.KindGroup})
		if first%60 == 25 {
			all = append(all, tabledPilot{p.toneHz(first+1, -80), -20, group.KindSupergroup})
		}
	}
	for kind, frequencies := range p.pilotsKHz {
		dBm0 := -20.0
		if kind == group.KindLine {
			dBm0 = -10
		}
		for _, kHz := range frequencies {
			all = append(all, tabledPilot{kHz * 1e3, dBm0, kind})
		}
	}
	slices.SortFunc(all, func(a, b tabledPilot) int { return cmp.Compare(a.hz, b.hz) })
	return all
}

// forEachPlan runs a parallel subtest for every built-in plan and its table.
func forEachPlan(t *testing.T, test func(t *testing.T, plan *group.Plan, table tabledPlan)) {
	t.Helper()
	for _, table := range tabledPlans() {
		t.Run(table.name, func(t *testing.T) {
			t.Parallel()
			test(t, builtInPlan(t, table.name), table)
		})
	}
}

func builtInPlan(t *testing.T, name string) *group.Plan {
	t.Helper()
	plan, err := group.LookupPlan(name)
	if err != nil {
		t.Fatal(err)
	}
	return plan
}
