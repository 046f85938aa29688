package line_test

import (
	"fmt"
	"os"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/line"
)

func exampleSystemText(t testing.TB, name string) string {
	t.Helper()
	text, err := os.ReadFile("../examples/plans/" + name + ".toml")
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func parsedSystem(t *testing.T, text string) (line.System, *group.Plan) {
	t.Helper()
	system, err := line.ParseSystem([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	plan, err := system.Plan()
	if err != nil {
		t.Fatal(err)
	}
	return system, plan
}

func TestBellExamples(t *testing.T) {
	for _, want := range []struct {
		name     string
		channels int
		spanKm   float64
		kind     group.Kind
		bandsKHz []float64 // of the blocks of that kind
		pilots   []float64
	}{
		{"bell-l600", 600, 12.9, group.KindSupergroup, []float64{
			60, 300, 312, 552, 564, 804, 812, 1052, 1060, 1300, 1308, 1548, 1556, 1796, 1804, 2044, 2172, 2412, 2548, 2788,
		}, []float64{64, 556, 2064, 3096}},
		{"bell-l3", 1860, 6.4, group.KindMastergroup, []float64{564, 3084, 3164, 5684, 5764, 8284}, []float64{308, 556, 2064, 3096, 7266, 8320}},
		{"bell-l4", 3600, 3.2, group.KindMastergroup, []float64{
			564, 3084, 3252, 5772, 6004, 8524, 8884, 11_404, 11_892, 14_412, 15_028, 17_548,
		}, []float64{512, 11_648, 20_448}},
	} {
		system, plan := parsedSystem(t, exampleSystemText(t, want.name))
		var bands, pilots []float64
		for _, node := range plan.Nodes() {
			if node.Kind == want.kind {
				bands = append(bands, node.LowHz/1e3, node.HighHz/1e3)
			}
		}
		for _, p := range plan.Pilots() {
			if p.Kind == group.KindLine {
				pilots = append(pilots, p.FrequencyHz/1e3)
			}
		}
		if len(plan.Channels()) != want.channels || !slices.Equal(bands, want.bandsKHz) || !slices.Equal(pilots, want.pilots) {
			t.Errorf("%s has %d channels, bands %v and pilots %v", want.name, len(plan.Channels()), bands, pilots)
		}
		if system.SpanKm != want.spanKm || system.Medium != line.Coaxial || !strings.Contains(system.Name, "unconfirmed") {
			t.Errorf("%s is %q, on %s with spans of %g km", want.name, system.Name, system.Medium, system.SpanKm)
		}
		supergroup, _, err := plan.Sub("supergroup.1")
		if err != nil || supergroup.Pilots()[0].FrequencyHz != 315_920 {
			t.Errorf("%s: no pilot at 315.92 kHz in the supergroup: %v", want.name, err)
		}
	}
}

const twoWaySystemText = `version = 1
like = "g343-1"
[line]
pilots = [{ frequency_khz = 143, level_dbm0 = -20 }, { frequency_khz = 92, level_dbm0 = -20, role = "slope" }]
holds = [{ block = "group", carrier_khz = [340, 543], sideband = ["upper", "lower"] }]
[return]
like = "g311-b"
`

func TestASystemFileCanSpellOutABuiltInPlan(t *testing.T) {
	for name, text := range map[string]string{
		"g311-b": twoWaySystemText,
		"g341-a": `like = "g341-a"`,
		"g235-group": `like = "group"
			[blocks.narrow]
			kind = "channel"
			band_khz = [0.2, 3.05]
			[line]
			like = "g235-group"`,
	} {
		_, got := parsedSystem(t, text)
		want, err := group.LookupPlan(name)
		if err != nil {
			t.Fatal(err)
		}
		for range 2 {
			samePilot := func(a, b group.Pilot) bool {
				return a.FrequencyHz == b.FrequencyHz && a.Level == b.Level && a.Role == b.Role
			}
			if !slices.Equal(got.Channels(), want.Channels()) || !slices.EqualFunc(got.Pilots(), want.Pilots(), samePilot) {
				t.Errorf("%s: got %v and %v", name, got.Channels(), got.Pilots())
			}
			got, want = got.Return(), want.Return()
		}
	}
}

func TestASystemFileChangesOnlyWhatItNames(t *testing.T) {
	got, _ := parsedSystem(t, `like = "960"
		extra_load_db = 2
		cable = { root_db = 5, delay_us_per_km = 4 }
		repeater = { noise_figure_db = 9, output_dbr = -10, overload_dbm = 15 }
		emphasis.resonance_khz = 4800
		crosstalk.far_end_db = 70`)
	want, err := line.LookupSystem("960")
	if err != nil {
		t.Fatal(err)
	}
	want.Name, want.Alias, want.ExtraLoadDB, want.Cable.RootDB, want.Cable.DelayUsPerKm = "custom", "", 2, 5, 4
	want.Repeater.NoiseFigureDB, want.Repeater.Overload, want.Crosstalk.FarEndDB = 9, 15, 70
	want.Levels.Output, want.Levels.ResonanceHz = -10, 4800e3
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestASystemFileMayBeSavedAnyWay(t *testing.T) {
	text := exampleSystemText(t, "bell-l600")
	wide := []byte{0xff, 0xfe}
	for _, unit := range utf16.Encode([]rune(text)) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	_, want := parsedSystem(t, text)
	for name, variant := range map[string]string{
		"UTF-16": string(wide), "capitals": strings.ToUpper(text), "Windows-1252": "# c\xe2ble\n" + text,
		"a mark and CRLF": "\ufeff" + strings.ReplaceAll(text, "\n", "\r\n"),
	} {
		if _, got := parsedSystem(t, variant); !slices.Equal(got.Channels(), want.Channels()) || !slices.Equal(got.Pilots(), want.Pilots()) {
			t.Errorf("%s gives another plan", name)
		}
	}
}

// badSystemTexts gives what follows `like = "g343-1"` on line 1, and the words of its refusal.
func badSystemTexts() map[string][]string {
	const held = "[line]\nholds = [{ block = \"supergroup\" }]\n"
	holds := func(entries string) string { return "[line]\nholds = [" + entries + "]" }
	return map[string][]string{
		holds(`{ block = "supergroup" }, { block = "group", carrier_khz = 420 }`):                          {"line 2", "supergroup.1", "group.2.1", "overlaps"},
		held + `pilots = [{ frequency_khz = 313 }]`:                                                        {"pilot of line", "313 kHz", "channel 1.1.1"},
		held + `pilots = [{ frequency_khz = 411.92 }]`:                                                     {"supergroup.1", "line", "411.92"},
		held + `pilots = [{ frequency_khz = 556, role = "slope" }]`:                                        {"slope", "no flat"},
		held + `pilots = [{ frequency_khz = 556, role = "main" }]`:                                         {"line 4", "main", "flat"},
		held + `pilots = [{ frequency_khz = 556, role = "flat" }, { frequency_khz = 308, role = "flat" }]`: {"2 pilots", "flat"},
		held + `pilots = [{ level_dbm0 = -10 }]`:                                                           {"line 4", "frequency_khz"},
		held + `pilots = [{ frequency_khz = 556, level_dbm0 = 99 }]`:                                       {"99 dBm0"},
		held + `band_khz = [400, 600]`:                                                                     {"supergroup.1", "outside"},
		held + `band_khz = 400`:                                                                            {"two edges"},
		held + "[return]\nholds = [{ block = \"group\" }]":                                                 {"line 4", "60", "12"},
		held + "[repeater]\nspan_mk = 3":                                                                   {"line 5", "span_km"},
		held + "[blocks.group]\nkind = \"group\"":                                                          {"line 4", "standard"},
		held + "[blocks.a]\nlike = \"b\"\n[blocks.b]\nlike = \"a\"":                                        {"a needs b needs a"},
		held + "[blocks.a]\nkind = \"group\"\nholds = [{ block = \"a\" }]":                                 {"line 6", "itself"},
		held + "[blocks.a]\nkind = \"group\"\nholds = [{ block = \"supergroup\" }]":                        {"line 6", "lower rank"},
		held + "[blocks.a]\nkind = \"jumbo\"":                                                              {"jumbo", "mastergroup"},
		held + "[blocks.a]\nkind = \"group\"":                                                              {"blocks.a", "holds nothing"},
		held + "[blocks.a]\nkind = \"channel\"\nband_khz = [300, 3400]":                                    {"blocks.a", "300000"},
		holds(`{ block = "a" }`) + "\n[blocks.a]\nlike = \"group\"\npilots = [{ frequency_khz = 85 }]":     {"line 4", "blocks.a", "channel 1.1.6"},
		holds(`{ block = "supergrup" }`):                                                                   {"line 3", "did you mean supergroup"},
		holds(`{ block = "group", carier_khz = 120 }`):                                                     {"line 3", "carrier_khz"},
		holds(`{ block = "group", carrier_khz = 84 }`):                                                     {"84 kHz", "fold"},
		holds(`{ block = "group", carrier_khz = nan }`):                                                    {"line 3", "carrier_khz"},
		holds(`{ block = "group", carrier_khz = -120 }`):                                                   {"-120 kHz"},
		holds(`{ block = "group", carrier_khz = 1e300 }`):                                                  {"carrier"},
		holds(`{ block = "group", carrier_khz = 900_000 }`):                                                {"900 MHz", "limit"},
		holds(`{ block = "group", sideband = "upper" }`):                                                   {"1 sidebands and 0 carriers"},
		holds(`{ block = "group", carrier_khz = 120, count = 2 }`):                                         {"step_khz"},
		holds(`{ block = "group", carrier_khz = 120, step_khz = 48, count = 2_000_000_000 }`):              {"count", "20000"},
		holds(`{ block = "assembly", carrier_khz = 9000, step_khz = 4000, count = 20_000 }`):               {"18000000 channels"},
		holds(`{ block = "group", carrier_khz = 120 }, { block = "group-3khz" }`):                          {"one kind of channel"},
		"[return]\nholds = [{ block = \"group\" }]":                                                        {"no [line]"},
		"version = 2\nnew_key = 1":                                                                         {"version"},
		`name = "G341-A"`:                                                                                  {"line 2", "built-in"},
	}
}

func TestBadSystemFilesAreRefused(t *testing.T) {
	texts := map[string][]string{
		"":                                       {"like"},
		`like = "g999"`:                          {"g999"},
		"like = \"group\"\nrepeater.span_km = 3": {"no repeaters"},
	}
	for text, words := range badSystemTexts() {
		texts["like = \"g343-1\"\n"+text] = words
	}
	for text, words := range texts {
		_, err := line.ParseSystem([]byte(text))
		for _, word := range words {
			if err == nil || !strings.Contains(err.Error(), word) {
				t.Errorf("%s\ngives %v, want %q in it", text, err, word)
			}
		}
	}
}

func TestVastSystemFilesAreRefusedUnexpanded(t *testing.T) {
	nested, many := "like = \"960\"\n", "like = \"960\"\nline.holds = [{ block = \"group\" }]\n"
	part := "channel"
	for _, kind := range []string{"group", "supergroup", "mastergroup", "supermastergroup"} {
		nested += fmt.Sprintf("blocks.big-%s = { kind = %[1]q, holds = [{ block = %q, carrier_khz = 8, step_khz = 4, count = 9999 }] }\n", kind, part)
		part = "big-" + kind
	}
	nested += fmt.Sprintf("line.holds = [{ block = %q }]", part)
	for i := range 150 {
		many += fmt.Sprintf("blocks.b%d = { kind = \"group\", holds = [{ block = \"channel\", carrier_khz = 8, step_khz = 4, count = 19999 }] }\n", i)
	}
	for word, text := range map[string]string{"99980001 channels": nested, "over 40000 blocks": many} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := line.ParseSystem([]byte(text))
		runtime.ReadMemStats(&after)
		if megabytes := (after.TotalAlloc - before.TotalAlloc) >> 20; err == nil || !strings.Contains(err.Error(), word) || megabytes > 40 {
			t.Errorf("got %v after %d MB, want %q", err, megabytes, word)
		}
	}
}

// Whatever is accepted must have a layout in each direction, at one rate.
func FuzzParseSystem(f *testing.F) {
	f.Add(exampleSystemText(f, "bell-l600"))
	f.Add(twoWaySystemText)
	for text := range badSystemTexts() {
		f.Add("like = \"g343-1\"\n" + text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		system, err := line.ParseSystem([]byte(text))
		if err != nil {
			return
		}
		plan, err := system.Plan()
		if err != nil {
			t.Fatal(err)
		}
		there, err := group.NewLayout(plan)
		back, errBack := group.NewLayout(plan.Return())
		if err != nil || errBack != nil || there.RateHz() != back.RateHz() || there.Channels() != back.Channels() {
			t.Fatalf("the layouts differ: %v, %v", err, errBack)
		}
	})
}

// Such a plan's top is that of its last channel's voice, below the top of the slot.
func TestNoiseIsPredictedForChannelsOutsideAnyGroup(t *testing.T) {
	const text = "like = 'g322-12'\n[line]\npilots = []\nholds = [{ block = 'channel', count = 3, step_khz = 4, "
	for _, placing := range []string{"carrier_khz = 12, sideband = 'upper' }]", "carrier_khz = 12 }]"} {
		system, plan := parsedSystem(t, text+placing)
		section := line.Section{System: system, LengthKm: 500}
		noise := section.PredictNoise(plan, plan.TopHz(), 0, line.NominalConditions())
		if !(noise.Thermal > 0 && noise.ThirdOrder > 0 && noise.Total() < 1e4) {
			t.Errorf("%s: %+v", placing, noise)
		}
	}
}

func TestASystemThatNamesNoMediumIsCheckedAsCoaxial(t *testing.T) {
	system, plan := parsedSystem(t, "like = 'g341-a'")
	system.Medium, system.MatchingDB = "", 10
	config := line.Config{Model: line.Exact, Plan: plan, Sections: []line.Section{{System: system, LengthKm: 10}}}
	if _, err := line.New(config, line.NominalConditions()); err == nil || !strings.Contains(err.Error(), "matching_db") {
		t.Errorf("reflections of 10 dB give %v", err)
	}
}
