package command

import (
	"encoding/csv"
	"encoding/xml"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/measure"
)

func TestCheckPassesOnABasicGroup(t *testing.T) {
	results := jsonOfLine[measure.Report](t, "check --system group --json").Results
	for _, kind := range measure.Kinds() {
		if kind.Name == "canceller" {
			break // A basic group has none, and no line plant.
		}
		isChecked := slices.ContainsFunc(results, func(r measure.Result) bool { return r.Kind == kind.Name })
		if isChecked == (kind.Name == "impulses") { // which takes too long for a plain check
			t.Errorf("the kind %s is checked: %t", kind.Name, isChecked)
		}
	}
}

func TestCheckOfAUsersFilter(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.Mkdir("design", 0o777); err != nil {
		t.Fatal(err)
	}
	saveScratch(t, "design/mine.toml", "system = 'group'\n[terminal]\nfilter = 'fir'\nfile = 'taps.txt'\n")
	saveScratch(t, "design/taps.txt", "1\n0.01\n")
	mustRunLine(t, "check design/mine.toml --only response --save base.json")
	mustRunLine(t, "check design/mine.toml --baseline base.json")
	saveScratch(t, "design/taps.txt", "1\n0.022\n")
	if status, _, stderr := runLine(t, "check design/mine.toml --baseline base.json"); status != statusLimitMissed || !strings.Contains(stderr, " dB at ") {
		t.Errorf("a changed filter gives status %d, %s", status, stderr)
	}
	for _, line := range []string{"--baseline base.json --save base.json", "--baseline design/taps.txt", "--mask base.json", "--only nose", "--mask="} {
		if status, _, stderr := runLine(t, "check design/mine.toml "+line); status != statusBadInput {
			t.Errorf("%s gives status %d, %s", line, status, stderr)
		}
	}
}

func TestCheckKeepsTextAsText(t *testing.T) {
	const title, name = `=1+1 "]]><script>alert(1)</script>`, "=cmd|<script>"
	t.Chdir(t.TempDir())
	saveScratch(t, "s.toml", "title = '"+title+"'\n")
	saveScratch(t, "mask.csv", "name,from_hz,to_hz,max_loss_db\n"+name+",300,3400,-1\n")
	status, stdout, stderr := runLine(t, "check s.toml --mask mask.csv --csv --junit j.xml --report r.html --plot p.svg")
	records, err := csv.NewReader(strings.NewReader(stdout)).ReadAll()
	if status != statusLimitMissed || err != nil || !slices.Contains(records[1], "'"+name) || !slices.Contains(records[1], "-1") {
		t.Fatalf("status %d, %v, %q, %s", status, err, records, stderr)
	}
	var junit struct {
		Suite struct {
			Name     string `xml:"name,attr"`
			Failures int    `xml:"failures,attr"`
		} `xml:"testsuite"`
	}
	text, _ := os.ReadFile("j.xml")
	if err := xml.Unmarshal(text, &junit); err != nil || junit.Suite.Name != title || junit.Suite.Failures != 1 {
		t.Errorf("JUnit gives %+v, %v", junit, err)
	}
	for _, path := range []string{"j.xml", "r.html", "p.svg"} {
		if text, err := os.ReadFile(path); err != nil || strings.Contains(string(text), "<script>") {
			t.Errorf("%s has markup, or %v", path, err)
		}
	}
}
