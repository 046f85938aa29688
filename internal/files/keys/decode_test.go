package keys_test

import (
	"errors"
	"io"
	"reflect"
	"strings"
	"testing"

	"github.com/pelletier/go-toml/v2"

	"github.com/longlines-fdm/longlines/internal/files/keys"
	"github.com/longlines-fdm/longlines/internal/files/textfile"
	"github.com/longlines-fdm/longlines/internal/files/tomlfile"
)

type stop struct {
	Line    keys.Line
	Name    string    `toml:"name"`
	AtKm    float64   `toml:"at_km"`
	Manned  *bool     `toml:"manned"`
	GainsDB []float64 `toml:"gains_db"`
}

type journey struct {
	Count int               `toml:"count"`
	Stops []stop            `toml:"stop"`
	Notes map[string]string `toml:"notes"`
}

func readJourney(text string) (j journey, err error) {
	document, err := tomlfile.Parse([]byte(text))
	if err == nil {
		err = keys.Decode(&j, document)
	}
	return j, err
}

const cleanJourney = `count = 1_000

[[stop]]
name = "it's \\Up"
at_km = 2.5 # far
manned = true
gains_db = [-1, 2]
[notes.x]
name = "plain"
`

func TestTypedLinesHaveTheirOneReading(t *testing.T) {
	want := journey{1000, []stop{{3, `it's \Up`, 2.5, new(true), []float64{-1, 2}}}, map[string]string{"x.name": "plain"}}
	for _, change := range [][2]string{
		{"", ""}, {"1_000", "1 000"}, {"1_000", "0x3e8"}, {"\n\n", "\n; a comment\n"}, {"[[stop]]", "[[ Stop ]]"}, {"at_km", "AT_KM"},
		{`\\Up`, `\Up`}, {`"plain"`, "“plain”"}, {`"plain"`, "‘plain’"}, {`"plain"`, "plain # bare"}, {"2.5", "2,5"}, {"2.5", "2.5 km"},
		{"2.5", "02.5"}, {"true", "True"}, {"true", "yes"}, {"-1", "−1"}, {"\n", "\r\n"}, {"\"plain\"\n", `"plain"`},
	} {
		if got, err := readJourney(strings.ReplaceAll(cleanJourney, change[0], change[1])); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%q: got %+v, %v", change, got, err)
		}
	}
}

func TestFaultsHaveTheirLineAndCause(t *testing.T) {
	for text, want := range map[string]string{
		"[[stop]]\nat_km = 2,5\n[[stop]]\natkm = 1":   `line 4: unknown key "stop.atkm": the nearest is "stop.at_km"`,
		"count = 1\nCount = 2":                        "line 2: count is given twice, first on line 1",
		"count = 2,500":                               "write 2500 or 2.5",
		"count = 1.5":                                 "whole number",
		"count = nan":                                 "finite",
		"count =":                                     "give the key a value",
		"count: 1":                                    "line 1: cannot read `count: 1`",
		"[stop]":                                      "[[stop]]",
		"[[stop]]\n[stop]":                            "line 2: stop has other brackets",
		"[[stop]]\nat_km = 3 miles":                   "miles is not the unit",
		"[[stop]]\nname = \"open\nat_km = 1":          "line 2: cannot read `name = \"open`",
		"[[stop]]\ngains_db = [0,5, 1]":               "decimal commas",
		"[[stop]]\ngains_db = [\n1,\n−2]":             "line 4: cannot read `−2]`",
		"stop = [\n{at_km = 1},\n{at_km = \"x\"}]":    "line 3: stop.at_km",
		"stop = [\n{\nat_km = 1}, {at_km = 2,5}]":     "point in decimals",
		`{"count": 1}`:                                "not JSON",
		"a = " + strings.Repeat("[", 1e5):             "at most 16 deep",
		strings.Repeat("a.", 17) + "a = 1":            "at most 16 deep",
		"a = [" + strings.Repeat("1,", 100_001) + "]": "at most 100000 values",
	} {
		if _, err := readJourney(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.50q: got %v, want %q", text, err, want)
		}
	}
}

func TestAFaultKnowsItsKeyAndLine(t *testing.T) {
	_, err := readJourney("count = 1\n[[stop]]\n\nat_km = far")
	if fault, ok := errors.AsType[*textfile.Error](err); !ok || fault.Key != "stop.at_km" || fault.Line != 4 {
		t.Errorf("got %#v", err)
	}
	document, _ := tomlfile.Parse([]byte("count = 1\n[[stop]]\n[[stop]]\nat_km = 2"))
	for line, later := range map[int]error{
		1: keys.Wrap("count", io.EOF), 3: keys.InTable("stop", 1, io.EOF), 4: keys.Errorf("stop.2.at_km", " is far"), 0: keys.Wrap("absent", io.EOF),
	} {
		if fault, _ := errors.AsType[*textfile.Error](document.Locate(later)); fault.Line != line {
			t.Errorf("%v is on line %d, want %d", later, fault.Line, line)
		}
	}
}

// FuzzParse holds the reader to the library's own: mending may add to what is accepted, but
// must not change the text of a file that is already TOML.
func FuzzParse(f *testing.F) {
	f.Add(cleanJourney)
	f.Add("count = 2,5 km\n; note\n[[Stop]]\nname = “C:\\x”\ngains_db = [\n1,\n-2]\n")
	f.Add("a.b = { c = [[1, 2], [3]], d = 1979-05-27 }\nx = \"\"\"\nlong\"\"\"\n[[a.e]]\n[a.e.f]\n")
	f.Fuzz(func(t *testing.T, text string) {
		document, err := tomlfile.Parse([]byte(text))
		if err != nil {
			return
		}
		_ = keys.Decode(new(journey), document)
		var strict map[string]any
		if decoded, _ := textfile.Decode([]byte(text)); toml.Unmarshal([]byte(decoded), &strict) != nil {
			return
		}
		for key, value := range strict {
			got := document.Find(strings.ToLower(strings.TrimSpace(key)))
			if want, isText := value.(string); isText && (got == nil || got.Text != want) {
				t.Errorf("%s is %+v, want %q", key, got, want)
			}
		}
	})
}
