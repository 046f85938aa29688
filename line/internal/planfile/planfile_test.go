package planfile

import (
	"slices"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/files/tomlfile"
)

func parse(t *testing.T, text string) (*group.Plan, error) {
	t.Helper()
	doc, err := tomlfile.Parse([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return Plan("test", Tables{Blocks: doc.Find("blocks"), Line: doc.Find("line"), Return: doc.Find("return")})
}

func mustParse(t *testing.T, text string) *group.Plan {
	t.Helper()
	plan, err := parse(t, text)
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

func TestStandardBlocksHaveTheirPrintedSizes(t *testing.T) {
	for name, want := range map[string]struct {
		channels      int
		lowHz, highHz float64
	}{
		"channel": {1, 300, 3400}, "group": {12, 60e3, 108e3}, "supergroup": {60, 312e3, 552e3},
		"mastergroup": {300, 812e3, 2044e3}, "supermastergroup": {900, 8516e3, 12388e3}, "assembly": {900, 312e3, 4028e3},
		"channel-3khz": {1, 200, 3050}, "group-3khz": {16, 60e3, 108e3}, "supergroup-3khz": {80, 312e3, 552e3},
	} {
		block, err := newBuilder().lookUp(name, 1)
		if err != nil {
			t.Fatal(err)
		}
		if block.totalChannels != want.channels || block.LowHz != want.lowHz || block.HighHz != want.highHz {
			t.Errorf("%s has %d channels from %g to %g Hz", name, block.totalChannels, block.LowHz, block.HighHz)
		}
	}
}

// The first channel of a basic group has its carrier at 108 kHz, and is a lower sideband.
func TestEntriesPlaceTheirBlocks(t *testing.T) {
	for entry, want := range map[string]struct {
		firstCarriersHz []float64 // of each group
		sideband        group.Sideband
	}{
		`block = " Group "`: {[]float64{108e3}, group.Lower},
		`block = "group", carrier_khz = 420, step_khz = 48, count = 3`:                                       {[]float64{312e3, 360e3, 408e3}, group.Upper},
		`block = "group", carrier_khz = [100, 200], sideband = "upper"`:                                      {[]float64{408e3}, group.Lower},
		`block = "group", carrier_khz = [340, 544], sideband = ["upper", "LOWER"], step_khz = 48, count = 2`: {[]float64{96e3, 144e3}, group.Upper},
	} {
		var carriersHz []float64
		for inGroup := range slices.Chunk(mustParse(t, "line.holds = [{ "+entry+" }]").Channels(), 12) {
			carriersHz = append(carriersHz, inGroup[0].CarrierHz)
			if inGroup[0].Sideband != want.sideband {
				t.Errorf("%s gives the %v sideband", entry, inGroup[0].Sideband)
			}
		}
		if !slices.Equal(carriersHz, want.firstCarriersHz) {
			t.Errorf("%s gives the carriers %v", entry, carriersHz)
		}
	}
}

func TestPilotsTakeTheirDefaults(t *testing.T) {
	root := mustParse(t, `
		[blocks.mine]
		like = "group"
		pilots = [{ frequency_khz = 104.08 }, { frequency_khz = 64.08, role = "flat" }]
		[line]
		holds = [{ block = "mine" }]
		pilots = [{ frequency_khz = 16, role = "slope", level_dbm0 = -17 }, { frequency_khz = 128.003 }, { frequency_khz = 140 }]`).Root()

	wantOnLine := []group.BlockPilot{
		{FrequencyHz: 16_000, Level: -17, Role: group.RoleSlope},
		{FrequencyHz: 128_003, Level: -10, Role: group.RoleFlat},
		{FrequencyHz: 140_000, Level: -10, Role: group.RoleMonitor},
	}
	wantInGroup := []group.BlockPilot{
		{FrequencyHz: 104_080, Level: -20, Role: group.RoleMonitor},
		{FrequencyHz: 64_080, Level: -20, Role: group.RoleFlat},
	}
	if inGroup := root.Children[0].Block.Pilots; !slices.Equal(root.Pilots, wantOnLine) || !slices.Equal(inGroup, wantInGroup) {
		t.Errorf("the line has the pilots %v, and the group %v", root.Pilots, inGroup)
	}
}

func TestABandIsGivenInheritedOrFound(t *testing.T) {
	for keys, wantKHz := range map[string][2]float64{
		`like = "supergroup"`:                                                   {312, 552},
		`like = "supergroup", band_khz = [300, 560]`:                            {300, 560},
		`like = "supergroup", pilots = [{ frequency_khz = 556 }]`:               {312, 556},
		`like = "supergroup", holds = [{ block = "group" }], pilots = []`:       {60, 108},
		`kind = "supergroup", holds = [{ block = "group", carrier_khz = 420 }]`: {312, 360},
	} {
		block := mustParse(t, "blocks.mine = { "+keys+" }\nline.holds = [{ block = \"mine\" }]").Root().Children[0].Block
		if got := [2]float64{block.LowHz / 1000, block.HighHz / 1000}; got != wantKHz {
			t.Errorf("%s gives the band %v kHz", keys, got)
		}
	}
}

func TestAReturnLineIsLikeTheReturnDirection(t *testing.T) {
	plan := mustParse(t, "line.like = \"g325-1\"\nreturn.like = \"g325-1\"")
	lowHz, _ := plan.Band()
	returnLowHz, _ := plan.Return().Band()
	if lowHz != 12e3 || returnLowHz != 72e3 {
		t.Errorf("the bands start at %g and %g Hz", lowHz, returnLowHz)
	}
}

func TestAnErrorNamesTheLineOfItsCause(t *testing.T) {
	const holdsA = "line.holds = [{ block = \"a\" }]\n"
	for text, want := range map[string]string{
		holdsA + "blocks.a.like = \"b\"\nblocks.b.like = \"a\"":                                "line 3: block a is made of itself: a needs b needs a",
		holdsA + `blocks.a = { kind = "group", holds = [{ block = "group" }] }`:                "line 2: blocks.a is a group, which cannot hold the group",
		holdsA + "blocks.a.like = \"group\"\nblocks.unused.like = \"grup\"":                    `line 3: there is no block "grup": did you mean group?`,
		`line.holds = [{ block = "group", carrier_khz = 120, step_khz = 48 }]`:                 "line 1: step_khz is 48: give the count",
		`line.holds = [{ block = "group", carrier_khz = 420, sideband = ["upper", "lower"] }]`: "line 1: there are 2 sidebands and 1 carriers",
		`line.holds = [{ block = "group", carrier_khz = 120, step_khz = 48, count = 1667 }]`:   "line 1: this brings line to 20004 channels",
		holdsA + `blocks.a = { kind = "mastergroup", holds = [{ block = "b" }] }
			blocks.b = { kind = "supergroup", holds = [{ block = "group" }, { block = "group" }] }`: "line 3: [blocks.b]",
	} {
		if _, err := parse(t, text); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%s\ngives %v, want %s", text, err, want)
		}
	}
}
