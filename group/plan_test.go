package group_test

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/group"
)

func wantErrorNaming(t *testing.T, err error, words ...string) {
	t.Helper()
	if err == nil {
		t.Fatalf("no error, want one that names %q", words)
	}
	for _, word := range words {
		if !strings.Contains(err.Error(), word) {
			t.Errorf("the error %q does not name %q", err, word)
		}
	}
}

func TestLookupPlanListsTheChoices(t *testing.T) {
	_, err := group.LookupPlan("g999")
	wantErrorNaming(t, err, `"g999"`, "g343-1")
}

func TestFind(t *testing.T) {
	plan := builtInPlan(t, "g343-1")
	want := group.Channel{Number: 487, Path: "9.1.7", CarrierHz: 2268e3, Sideband: group.Lower}
	for _, text := range []string{"487", "9.1.7", " 487 "} {
		if got, err := plan.Find(text); got != want || err != nil {
			t.Errorf("Find(%q) = %+v, %v", text, got, err)
		}
	}
	for _, text := range []string{"0", "-1", "961", "17.1.1", "9.6.1", "9.1.13", "9.1", "", "x", "99999999999999999999"} {
		_, err := plan.Find(text)
		wantErrorNaming(t, err, `"`+text+`"`, "1 to 960", "1.1.1 to 16.5.12")
	}
}

func TestLargerNodes(t *testing.T) {
	const up, down = group.Upper, group.Lower
	node := func(name string, kind group.Kind, originKHz, lowKHz, highKHz float64, first, last int, sideband, sense group.Sideband, carriersHz ...float64) group.Node {
		return group.Node{
			Name: name, Kind: kind, OriginHz: originKHz * 1e3, LowHz: lowKHz * 1e3, HighHz: highKHz * 1e3,
			FirstChannel: first, LastChannel: last, Sideband: sideband, Sense: sense, CarriersHz: carriersHz,
		}
	}
	for _, c := range []struct {
		plan string
		want group.Node
	}{
		{"g343-1", node("line", group.KindLine, 0, 60, 4092, 1, 960, down, up)},
		{"g332-1a", node("mastergroup.1", group.KindMastergroup, -496, 316, 1548, 1, 300, down, up, 13200e3)},
		{"g332-1b", node("supermastergroup.1", group.KindSupermastergroup, 16720, 4332, 8204, 901, 1800, down, down, 16720e3)},
		{"g333-2", node("assembly.3", group.KindAssembly, 12872, 13184, 16900, 1801, 2700, down, up, 12648e3, 25520e3)},
		{"g334-3", node("supermastergroup.1", group.KindSupermastergroup, -7920, 596, 4468, 1, 900, up, up, 48400e3, 40480e3)},
	} {
		nodes := builtInPlan(t, c.plan).Nodes()
		i := slices.IndexFunc(nodes, func(n group.Node) bool { return n.Name == c.want.Name })
		if i < 0 || !reflect.DeepEqual(nodes[i], c.want) {
			t.Errorf("%s: no node %+v (the name is at index %d)", c.plan, c.want, i)
		}
	}
}

func TestSub(t *testing.T) {
	for _, c := range []struct {
		plan, node, basic string
		firsts            []int // the number in the plan of each supergroup's first channel
	}{
		{"g343-1", "group.9.2", "group", []int{493}},
		{"g343-1", "supergroup.9", "supergroup", []int{481}},
		{"g343-1", "line", "g343-1", []int{1, 61, 121, 181, 241, 301, 361, 421, 481, 541, 601, 661, 721, 781, 841, 901}},
		{"g341-b", "mastergroup.1", "mastergroup", []int{241, 181, 121, 61, 1}},
		{"g332-1a", "mastergroup.2", "mastergroup", []int{301, 361, 421, 481, 541}},
		{"g332-1a", "supermastergroup.1", "supermastergroup", []int{841, 781, 721, 661, 601, 541, 481, 421, 361, 301, 241, 181, 121, 61, 1}},
	} {
		sub, numbers, err := builtInPlan(t, c.plan).Sub(c.node)
		if err != nil {
			t.Fatal(err)
		}
		basic := builtInPlan(t, c.basic)
		if !slices.Equal(sub.Channels(), basic.Channels()) || !slices.Equal(sub.Pilots(), basic.Pilots()) {
			t.Errorf("%s is not the plan %s", sub.Name(), c.basic)
		}
		want := make([]int, len(basic.Channels()))
		for i := range want {
			want[i] = c.firsts[i/60] + i%60
		}
		if !slices.Equal(numbers, want) {
			t.Errorf("%s has channels %v, want %v", sub.Name(), numbers, want)
		}
	}
	_, _, err := builtInPlan(t, "g343-1").Sub("mastergroup.1")
	wantErrorNaming(t, err, `"mastergroup.1"`, "group.1.1 to group.16.5", "supergroup.1 to supergroup.16")
}

func TestPlansNeverChange(t *testing.T) {
	root := builtInPlan(t, "supergroup").Root()
	plan, err := group.NewPlan("supergroup", root)
	if err != nil {
		t.Fatal(err)
	}
	root.Children[0].Block.Children[0].Translations[0].CarrierHz++
	plan.Root().Children[1].Block.Pilots[0].Level++
	plan.Channels()[0].CarrierHz++
	plan.Pilots()[0].Level++
	plan.Nodes()[1].CarriersHz[0]++
	if !reflect.DeepEqual(plan, builtInPlan(t, "supergroup")) {
		t.Error("the plan shares memory with its caller")
	}
}

// openWirePlan has both directions of variant SOJ-B-12 of Table 1/G.311, the upper
// off the 4 kHz raster, over one channel of G.361. It has no supergroup, and one
// of its stages is f − C.
func openWirePlan(t *testing.T) *group.Plan {
	t.Helper()
	basic := builtInPlan(t, "group").Root()
	first := group.Translation{CarrierHz: 340e3, Sideband: group.Upper}
	plan, err := group.NewPlan("open wire", group.Block{
		Kind: group.KindLine, LowHz: 4e3, HighHz: 143e3,
		Children: []group.Child{
			{Block: basic, Translations: []group.Translation{first, {CarrierHz: 543e3, Sideband: group.Lower}}},
			{Block: basic, Translations: []group.Translation{first, {CarrierHz: 364e3, Sideband: group.Lower}}},
			{Block: basic.Children[0].Block, Translations: []group.Translation{{CarrierHz: 4e3, Sideband: group.Upper}}},
		},
	})
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

func TestPlanWithoutSupergroups(t *testing.T) {
	plan := openWirePlan(t)
	for _, want := range []group.Channel{
		{Number: 1, Path: "1.1.1", CarrierHz: 4e3, Sideband: group.Upper},
		{Number: 2, Path: "1.2.1", CarrierHz: 84e3, Sideband: group.Lower},
		{Number: 13, Path: "1.2.12", CarrierHz: 40e3, Sideband: group.Lower},
		{Number: 14, Path: "1.3.1", CarrierHz: 95e3, Sideband: group.Upper},
		{Number: 25, Path: "1.3.12", CarrierHz: 139e3, Sideband: group.Upper},
	} {
		if got := plan.Channels()[want.Number-1]; got != want {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
	if low, high := plan.Band(); low != 4300 || high != 143e3 {
		t.Errorf("the band is %g-%g Hz", low, high)
	}
}

func TestNewPlanRefuses(t *testing.T) {
	type block = group.Block
	carrier := func(hz float64) func(*block) {
		return func(b *block) { b.Children[3].Translations[0].CarrierHz = hz }
	}
	pilot := func(hz float64) func(*block) { return func(b *block) { b.Pilots[0].FrequencyHz = hz } }
	for _, c := range []struct {
		fault string
		edit  func(*block) // of g341-a
		words []string
	}{
		{"overlap", carrier(1352e3), []string{"supergroup.3 (564-804 kHz) overlaps supergroup.4 (800-1040 kHz)"}},
		{"outside", carrier(2000e3), []string{"supergroup.5 (1448-1688 kHz)", "line (60-1364 kHz)"}},
		{"folded", carrier(400e3), []string{"child 4 of line", "400 kHz", "312-552 kHz"}},
		{"NaN carrier", carrier(math.NaN()), []string{"child 4 of line", "NaN"}},
		{"infinite carrier", carrier(math.Inf(1)), []string{"+Inf"}},
		{"negative carrier", carrier(-1e3), []string{"-1 kHz"}},
		{"pilot in a channel", pilot(313e3), []string{"pilot of line at 313 kHz", "channel 2.1.1"}},
		{"pilot on a pilot", pilot(411920), []string{"supergroup.2", "line", "411.92 kHz"}},
		{"pilot out of band", pilot(2e6), []string{"2000 kHz", "60-1364 kHz"}},
		{"NaN pilot", pilot(math.NaN()), []string{"NaN"}},
		{"loud pilot", func(b *block) { b.Pilots[0].Level = 1e9 }, []string{"1e+09 dBm0"}},
		{"no sideband", func(b *block) { b.Children[0].Translations[0].Sideband = 0 }, []string{"612 kHz", "sideband"}},
		{"NaN band", func(b *block) { b.Children[0].Block.HighHz = math.NaN() }, []string{"child 1 of line", "NaN"}},
		{"empty", func(b *block) { b.Children[0].Block.Children = nil }, []string{"supergroup is empty"}},
		{"unknown kind", func(b *block) { b.Kind = 99 }, []string{"Kind(99)"}},
		{"negative kind", func(b *block) { b.Children[0].Block = block{Kind: -1} }, []string{"Kind(-1)"}},
		{"cycle", func(b *block) { b.Children[0].Block = *b }, []string{"a line cannot hold a line"}},
		{"vast", func(b *block) { b.Children = slices.Repeat(b.Children, 400) }, []string{"100000 channels"}},
		{"bare channel", func(b *block) { *b = block{LowHz: 300, HighHz: 3400} }, []string{"root is a channel"}},
		{
			"channel on channel",
			func(b *block) { b.Children[1].Block.Children[0].Block.Children[1].Translations[0].CarrierHz = 106e3 },
			[]string{"channel 2.1.1", "channel 2.1.2", "group.2.1"},
		},
	} {
		t.Run(c.fault, func(t *testing.T) {
			root := builtInPlan(t, "g341-a").Root()
			c.edit(&root)
			_, err := group.NewPlan("mine", root)
			wantErrorNaming(t, err, append(c.words, `"mine"`)...)
		})
	}
}

func TestSidebandAsText(t *testing.T) {
	for sideband, want := range map[group.Sideband]string{group.Upper: "upper", group.Lower: "lower"} {
		if got, err := sideband.MarshalText(); string(got) != want || err != nil {
			t.Errorf("got %q, %v, want %q", got, err, want)
		}
	}
	_, err := group.Sideband(0).MarshalText()
	wantErrorNaming(t, err, "sideband 0")
}
