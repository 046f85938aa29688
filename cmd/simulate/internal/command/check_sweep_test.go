package command

import (
	"context"
	"encoding/json"
	"encoding/xml"
	"errors"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/internal/files/junit"
)

// enterFamily saves filters that lose 0, 1, 2 and 6 dB, and a mask that allows 0.5 to 3 dB.
func enterFamily(t *testing.T) {
	t.Helper()
	t.Chdir(t.TempDir())
	saveScratch(t, "s.toml", "system = 'group'\n[[filter]]\nat = 'group.send'\nfile = '0.txt'\nform = 'fir'\nrate_hz = 384000\n")
	for name, tap := range map[string]string{"0": "1", "1": "0.891", "2": "0.794", "6": "0.5", "8": "0.4"} {
		saveScratch(t, name+".txt", tap+"\n0\n")
	}
	saveScratch(t, "mask.csv", "name,stage,from_hz,to_hz,min_loss_db,max_loss_db\nflat,group.send,60000,120000,0.5,3\n")
}

func junitSuitesOf(t *testing.T, path string) []junit.Suite {
	t.Helper()
	var file struct {
		Suites []junit.Suite `xml:"testsuite"`
	}
	text, _ := os.ReadFile(path)
	if err := xml.Unmarshal(text, &file); err != nil {
		t.Fatal(err)
	}
	return file.Suites
}

func TestCheckOfAFamilyGivesItsYield(t *testing.T) {
	enterFamily(t)
	const command = "check s.toml --mask mask.csv --sweep filter.1.file="
	status, stdout, stderr := runLine(t, command+"0.txt,1.txt,2.txt,6.txt,8.txt --json --junit j.xml --report r.html")
	var result struct {
		Pass   bool
		Yield  struct{ Points, Passed int }
		Limits []struct {
			Bound      string
			Missed     int
			WorstPoint string `json:"worst_point"`
		}
		Rows []struct{ Pass bool }
	}
	if err := json.Unmarshal([]byte(stdout), &result); err != nil || status != statusLimitMissed {
		t.Fatalf("status %d, %v: %s", status, err, stderr)
	}
	costliest := result.Limits[0]
	if result.Pass || result.Yield.Points != 5 || result.Yield.Passed != 2 || len(result.Rows) != 10 ||
		costliest.Bound != "at most" || costliest.Missed != 2 || costliest.WorstPoint != "filter.1.file=8.txt" {
		t.Errorf("got %+v", result)
	}
	if suites := junitSuitesOf(t, "j.xml"); len(suites) != 5 || suites[0].Failures != 1 || suites[1].Failures != 0 {
		t.Errorf("JUnit has %+v", suites)
	}
	page, _ := os.ReadFile("r.html")
	for _, want := range []string{"2 of 5 points pass: 40.0 %", "The limit that costs most", "filter.1.file=6.txt</text>"} {
		if !strings.Contains(string(page), want) {
			t.Errorf("the report lacks %q", want)
		}
	}

	status, stdout, stderr = runLine(t, command+"1.txt,2.txt --sweep seed=1,2")
	if status != statusDone || !strings.Contains(stdout, "With filter.1.file=2.txt, 2 of 2 points pass") ||
		!strings.Contains(stderr, "seed has no effect") {
		t.Errorf("status %d: %s%s", status, stdout, stderr)
	}
	for _, flags := range []string{"1.txt --save b.json", "1.txt --junit 1.txt", "1.txt,none.txt"} {
		if status, _, stderr := runLine(t, command+flags); status != statusBadInput {
			t.Errorf("%s gives status %d: %s", flags, status, stderr)
		}
	}
}

func TestAPointThatCannotBeCheckedDoesNotPass(t *testing.T) {
	enterFamily(t)
	status, stdout, stderr := runLine(t, "check s.toml --mask mask.csv --set filter.1.file=1.txt "+
		"--sweep filter.1.rate_hz=384000,220000 --junit j.xml")
	if status != statusBadInput || !strings.Contains(stdout, "1 of 2 points pass") || !strings.Contains(stderr, "rate_hz=220000") {
		t.Errorf("status %d: %s%s", status, stdout, stderr)
	}
	if suites := junitSuitesOf(t, "j.xml"); len(suites) != 2 || suites[0].Tests != 2 || suites[1].Errors != 1 {
		t.Errorf("JUnit has %+v", suites)
	}
}

func TestAnInterruptedSweepGivesNoYield(t *testing.T) {
	enterFamily(t)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	var stdout strings.Builder
	args := strings.Fields("check s.toml --mask mask.csv --sweep seed=1:1000:1 --junit j.xml")
	if status := Run(ctx, args, &stdout, io.Discard); status != statusInterrupted || stdout.Len() > 0 {
		t.Errorf("status %d: %s", status, &stdout)
	}
	if suites := junitSuitesOf(t, "j.xml"); len(suites) != 1 || suites[0].Errors != 1 {
		t.Errorf("JUnit has %+v", suites)
	}
}

func TestASweepDoesNotWaitForWorkThatIgnoresCtrlC(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	stuck := func(context.Context, longlines.Scenario) (int, error) {
		cancel()
		<-t.Context().Done()
		return 1, nil
	}
	if _, err := interruptible(stuck)(ctx, longlines.Default()); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
