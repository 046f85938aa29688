package command

import (
	"os"
	"strings"
	"testing"
	"time"
)

func TestSurprisesAreExplained(t *testing.T) {
	t.Chdir(t.TempDir())
	saveScratch(t, "system.toml", "name = 'mine'\nlike = 'group'")
	saveScratch(t, "scenario.toml", "title = 'mine'\n[route]\nlength_km = 1")
	saveScratch(t, "event.toml", "system = 'group'\n[[event]]\nset.route.weather = 'wet'")
	saveScratch(t, "blank.toml", "# to come\n")
	mustRunLine(t, "signal tone --seconds 0.2 -o tone.wav")
	mustRunLine(t, "mux --system g311-a --direction ba --in 1=tone.wav -o line.wav")
	for _, c := range []struct {
		command string
		status  int
		message string // empty for none
	}{
		{"budget --system g322-12 --set route.weather=iced", statusDone, "route.weather has no effect"},
		{"budget event.toml", statusDone, "route.weather has no effect"},
		{"budget --system g311-a --set route.weather=iced", statusDone, ""},
		{"budget --system g311-a --set faults.fade_db=40", statusDone, "the route has no radio"},
		{"budget --system g451 --set faults.fade_db=40", statusDone, ""},
		{"budget blank.toml", statusDone, "is empty"},
		{"budget --system group --sweep route.weather=dry,wet", statusDone, "route.weather has no effect"},
		{"measure noise --system group --seconds 0.2 --sweep b.loop_km=1,2", statusDone, "b.loop_km has no effect"},
		{"measure noise --system group --seconds 0.2 --sweep seed=1,2", statusDone, ""},
		{"measure level --system group --set circuit.loss_db=3", statusDone, "circuit.loss_db has no effect"},
		{"budget open-wire-storm --system 300", statusDone, "route.other_system is left out"},
		{"demux --system g311-a line.wav --channel 1", statusDone, "try the other --direction"},
		{"demux --system g311-a line.wav --channel 1-3 --direction ba", statusDone, ""},
		{"measure noise --file line.wav", statusDone, "above the voice band"},
		{"measure pilots --system g473", statusDone, "the system has no pilots"},
		{"measure adjacent --system g473 --seconds 0.2", statusDone, "no neighbour"},
		{"plan --system g311", statusBadInput, "choose from g311-a, g311-b, g311-c, g311-d."},
		{"budget system.toml", statusBadInput, "a system, not a scenario"},
		{"budget --system scenario.toml", statusBadInput, "a scenario, not a system"},
		{"budget --set route.other_system=system.toml", statusBadInput, "use a built-in system"},
		{"budget --system g473 --set circuit.signalling=high", statusBadInput, "does not pass the tone"},
		{"call --system group --tap line", statusBadInput, "line.ab or line.ba"},
	} {
		status, _, stderr := runLine(t, c.command)
		if status != c.status || !strings.Contains(stderr, c.message) || c.message == "" && stderr != "" {
			t.Errorf("%s: status %d: %s", c.command, status, stderr)
		}
	}
	if _, err := os.Stat("out/3.wav"); err != nil {
		t.Errorf("the end of a range of channels is missing: %v", err)
	}
}

func TestWhatAKillLeftIsMentionedOnce(t *testing.T) {
	t.Chdir(t.TempDir())
	const left, command = "out/.longlines-X.tmp", "call --system group --seconds 0.01 --no-report"
	saveScratch(t, left, "RIFF")
	if _, _, stderr := runLine(t, command); stderr != "" {
		t.Errorf("a file that is being written gives: %s", stderr)
	}
	if err := os.Chtimes(left, time.Time{}, time.Now().Add(-time.Hour)); err != nil {
		t.Fatal(err)
	}
	if status, _, stderr := runLine(t, command); status != statusDone || strings.Count(stderr, ".longlines-*.tmp") != 1 {
		t.Errorf("status %d: %s", status, stderr)
	}
}
