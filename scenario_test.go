package longlines_test

import (
	"cmp"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/internal/files/keys"
	"github.com/longlines-fdm/longlines/internal/files/textfile"
	"github.com/longlines-fdm/longlines/line"
)

const everyKindOfKey = `version = 1
title = "A \"title\" at 10 °C"
system = 960
seed = 7

[route]
extra_delay_ms = 270
crosstalk_db = 60
regulation = false

[circuit]
channel = "9.1.7"

[b]
set = 900
balance = "270+(750||0.15µF)"

[[section]]
length_km = 100
station = "group"

[[section]]
length_km = 50.5

[[talker]]
channel = 488
file = "neighbour.wav"

[[event]]
at_s = 4
set = { "b.set" = "open", route.drive_db = 3 }
`

func parseValid(t *testing.T, text string) longlines.Scenario {
	t.Helper()
	s, err := longlines.Parse([]byte(text))
	if err == nil {
		err = s.Validate()
	}
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestParse(t *testing.T) {
	want := longlines.Default()
	want.Title, want.Seed, want.Circuit.Channel = `A "title" at 10 °C`, 7, "9.1.7"
	want.Route.ExtraDelayMs, want.Route.CrosstalkDB, want.Route.Regulation = 270, 60, false
	want.B.Set, want.B.Balance = "900", "270+(750||0.15µF)"
	want.Sections = []longlines.Section{{LengthKm: 100, Station: "group"}, {LengthKm: 50.5, Station: "none"}}
	want.Talkers = []longlines.Talker{{Channel: "488", Direction: longlines.AB, File: "neighbour.wav", System: "own"}}
	want.Events = []longlines.Event{{AtS: 4, Set: map[string]string{"b.set": "open", "route.drive_db": "3"}}}

	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(everyKindOfKey)
	bigEndian, _ := unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewEncoder().String(everyKindOfKey)
	windows, _ := charmap.Windows1252.NewEncoder().String(everyKindOfKey)
	for name, text := range map[string]string{
		"plain": everyKindOfKey, "written back": want.TOML(), "mark": "\ufeff" + everyKindOfKey,
		"UTF-16": utf16, "UTF-16 with no mark": bigEndian, "code page": windows,
		"as typed":    strings.NewReplacer(`"9.1.7"`, "9.1.7", "50.5", "50,5 km", "0.15", "0,15", "false", "False", `"group"`, "“group”", "[b]", "[a]\n[b]").Replace(everyKindOfKey),
		"CRLF":        strings.ReplaceAll(everyKindOfKey, "\n", "\r\n"),
		"letter case": strings.NewReplacer("[route]", "[Route]", "talker", "TALKER", `"group"`, `"Group"`).Replace(everyKindOfKey),
	} {
		if got := parseValid(t, text); !reflect.DeepEqual(got, want) {
			t.Errorf("%s:\n got %+v\nwant %+v", name, got, want)
		}
	}
	if got := parseValid(t, ""); !reflect.DeepEqual(got, longlines.Default()) {
		t.Errorf("an empty file gives %+v", got)
	}
}

func TestBadScenariosAreRefusedByName(t *testing.T) {
	for text, want := range map[string]string{
		"[route]\n\nlenght_km = 5":                              `line 3: unknown key "route.lenght_km": the nearest is "route.length_km"`,
		"length_km = 5":                                         `"route.length_km"`,
		"[route]\nlength_km = -5":                               "line 2: route.length_km is -5: use 0 to 25000",
		"[route]\nlength_km = nan":                              "route.length_km is NaN",
		"[route]\nlength_km = \"5 mi\"":                         "no unit",
		"[route]\nlength_km = 2,500":                            "line 2: route.length_km is \"2,500\": the comma may mark thousands",
		"[route]\nlength_km = 2.500":                            "write 2500 or 2.5",
		"[route]\nseed = 2":                                     `"seed" belongs at the top`,
		"[circuit]\nextra_delay_ms = 2":                         `the nearest is "route.extra_delay_ms"`,
		"[b]\nset = 1,200":                                      "thousands or decimals",
		"[b]\nset = 1.200":                                      "thousands or decimals",
		"[rout]":                                                "line 1: unknown key",
		"[[talkers]]\nchannel = 1":                              "[[talker]]",
		"[route]\nmodel = exakt":                                `the nearest is "exact"`,
		"[[event]]\n[[event]]\nset.b.sett = 1":                  `line 3: unknown key "b.sett": the nearest is "b.set"`,
		"[[event]]\nb.set = 1":                                  "line 2: unknown key",
		"[[event]]\nset = { b.set = 1, 'b.set' = 2 }":           "b.set is given twice",
		"[route]\nlength_km = [1]":                              "route.length_km is a list",
		"[route]\nmodel = \"fast\"":                             "use lumped, exact or ideal",
		"seed = 1\nSEED = 2":                                    "seed is given twice",
		"seed = 1.5":                                            "whole number",
		"version = 2\nnew_key = 1":                              "upgrade",
		"system = \"961\"":                                      `no system "961"`,
		"[circuit]\nchannel = 961":                              "circuit.channel",
		"[b]\nbalance = \"270+(\"":                              "b.balance",
		"[talker]\nchannel = 1":                                 "[[talker]]",
		"[[talker]]\nchannel = 487":                             "channel 487 is the one that A and B talk on",
		"[[talker]]\nchannel = 1\nsystem = \"other\"":           "set route.crosstalk_db",
		"[[event]]\nat_s = 1":                                   "changes nothing",
		"[[event]]\nat_s = 1\nset = {route.length_km = 5}":      "route.length_km cannot change during a run",
		"[[event]]\nat_s = 1\nset = {\"b.set\" = \"wet\"}":      "the event at 1 s: b.set",
		"[[section]]\n[[section]]\nsystem = \"300\"":            `station = "channel"`,
		"system = \"group\"\n[route]\nlayout = \"reference\"":   "no reference circuit",
		"RIFF\x00\x00\x00\x00WAVE":                              "not a text file",
		strings.Repeat("#", textfile.MaxBytes+1):                "at most",
		strings.Repeat("[[section]]\nlength_km = 20000\n", 2):   "at most 25000 km",
		strings.Repeat("[[section]]\nlength_km = 1\n", 101):     "at most 100 sections",
		"a = " + strings.Repeat("{a=", 9) + "1" + "}}}}}}}}}\n": "unknown key",
	} {
		s, err := longlines.Parse([]byte(text))
		if err == nil {
			err = s.Validate()
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60q: got %v, want %q", text, err, want)
		}
	}
}

func TestWindowsPathsKeepTheirBackslashes(t *testing.T) {
	for _, quoted := range []string{`"takes\new.wav"`, `"takes\\new.wav"`, `'takes\new.wav'`, `takes\new.wav`} {
		if got := parseValid(t, "[[talker]]\nchannel = 1\nfile = "+quoted).Talkers[0].File; got != `takes\new.wav` {
			t.Errorf("%s gives %q", quoted, got)
		}
	}
}

func TestCoefficientsMayBeLists(t *testing.T) {
	lists := parseValid(t, "[terminal]\nfilter = \"fir\"\ncoefficients = [0.25, 1, 2.5e-1]")
	text := parseValid(t, "[terminal]\nfilter = \"fir\"\ncoefficients = \"0.25 1 0.25\"")
	a, _ := lists.Terminal.Equipment()
	if b, _ := text.Terminal.Equipment(); a.Response(2000) != b.Response(2000) {
		t.Errorf("%g from a list, %g from text", a.Response(2000), b.Response(2000))
	}
}

func TestSet(t *testing.T) {
	s := longlines.Default()
	for _, pair := range [][2]string{{"route.crosstalk_db", "50"}, {"route.crosstalk_db", "off"}, {"faults.carrier_leak_dbm0", "off"}, {" A.Port ", `"etsi"`},
		{"route.length_km", "2 500 km"}, {"circuit.loss_db", "0,5dB"}, {"faults.impulse_dbm0", "−25"}, {"route.temperature_c", "10 °C"}, {"b.cable", "“0.5mm”"}} {
		if err := s.Set(pair[0], pair[1]); err != nil {
			t.Error(err)
		}
	}
	if s.Set("route.length_km", "1e9") == nil || !reflect.DeepEqual(s, longlines.Default()) {
		t.Errorf("the scenario has become %+v", s)
	}
}

func TestEveryKeyIsDocumentedAndTakesItsOwnValue(t *testing.T) {
	s := longlines.Default()
	for _, key := range s.Keys() {
		if table, _, _ := strings.Cut(key.Name, "."); !slices.Contains([]string{"section", "talker", "event", "filter", "service", "call"}, table) {
			if err := s.Set(key.Name, key.Value); err != nil {
				t.Error(err)
			}
		}
		if !strings.HasSuffix(key.Doc, ".") {
			t.Errorf("%s: %q", key.Name, key.Doc)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(everyKindOfKey))
	f.Add([]byte(strings.NewReplacer("960", "group", "9.1.7", "1.1.7", "488", "8", `station = "group"`, "").Replace(everyKindOfKey)))
	f.Add([]byte(`title = "a\u00a0b"` + "\nroute.drive_db = -0.0"))
	f.Add([]byte("event = [{at_s = 1, set = 3}]\n[route]\nmodel = 1979-05-27"))
	f.Add([]byte("[Route]\nlength_km = 2,5 km\nmodel = “exact”\n[terminal]\nfilter = fir\ncoefficients = [0.25, 1, 0.25]\n[[talker]]\nchannel = 1.1.1\nfile = \"C:\\x.wav\""))
	f.Fuzz(func(t *testing.T, data []byte) {
		s, err := longlines.Parse(data)
		if err != nil {
			return
		}
		if s.System == "group" { // Larger plans are too slow to build for every input.
			_ = s.Validate()
		}
		if again, err := longlines.Parse([]byte(s.TOML())); err != nil || again.TOML() != s.TOML() {
			t.Errorf("%v, after writing back:\n%s", err, s.TOML())
		}
	})
}

// A slip in a tag would otherwise hide a control, or warn of a key on every medium.
func TestEveryTagMeansSomething(t *testing.T) {
	s, section, talker := longlines.Default(), keys.WithDefaults[longlines.Section](), keys.WithDefaults[longlines.Talker]()
	for _, k := range slices.Concat(keys.Of("", &s), keys.Of("", &section), keys.Of("", &talker)) {
		has := func(s line.System) bool { return s.Medium.Has(line.Trait(k.Tag.Get("needs"))) }
		if k.Tag.Get("needs") != "" && !slices.ContainsFunc(line.Systems(), has) {
			t.Errorf("no medium has what %s needs", k.Name)
		}
		if text, given := k.Tag.Lookup("default"); given && k.Text() != text {
			t.Errorf("%s does not take its default", k.Name)
		}
		if _, err := time.ParseDuration(cmp.Or(strings.TrimPrefix(k.Tag.Get("live"), "ramp"), "0")); err != nil || !slices.Contains([]string{"", "path", "network", "numbers", "names"}, k.Tag.Get("form")) {
			t.Errorf("%s has the tags %s", k.Name, k.Tag)
		}
	}
}

func TestWarningsNameTheirKeys(t *testing.T) {
	const pulse = "[[event]]\nat_s = 1\nset.route.frequency_offset_hz = 100\n[[event]]\nset.route.frequency_offset_hz = 0\nat_s = "
	for text, want := range map[string]string{
		"": "", "system = 'g451'": "", "route.weather = 'wet'": "route.weather", "system = 'g311-a'\nroute.weather = 'wet'": "",
		"system = 'g423-24a'\nroute.temperature_c = 20": "route.temperature_c", "route.fading = false": "route.fading",
		"system = 'group'\n[[event]]\nset.route.drive_db = 3": "route.drive_db", pulse + "1.003": "route.frequency_offset_hz", pulse + "1.1": "",
		"route.length_km = 100\n[[section]]": "route.length_km", "[[event]]\nramp_s = 2\nset.route.drive_db = 3": "event.ramp_s",
		"[[event]]\nramp_s = 2\nset.route.temperature_c = 3": "", "[[section]]\nstation = 'group'": "section.station",
		"system = 'g451'\nroute.length_km = 400": "route.length_km", "a.nlp = false": "a.nlp", "a.nlp = false\n[[event]]\nset.a.echo_control = 'canceller'": "",
	} {
		var named []string
		for _, w := range parseValid(t, text).Warnings() {
			named = append(named, w.Key)
		}
		if strings.Join(named, " ") != want {
			t.Errorf("%q warns of %v, want %q", text, named, want)
		}
	}
}
