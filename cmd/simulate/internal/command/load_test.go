package command

import (
	"math"
	"strings"
	"testing"
)

func TestSetAndSweepReachTheKeysOfLists(t *testing.T) {
	t.Chdir(t.TempDir())
	// The scenario's filter lacks its rate, and a file of the same name lies in each folder.
	saveScratch(t, "lab/s.toml", "system = 'group'\n[[filter]]\nat = 'group.send'\nfile = 'gain.csv'\nform = 'fir'\n")
	saveScratch(t, "lab/gain.csv", "1\n0\n0\n")
	saveScratch(t, "gain.csv", "0.1\n0\n0\n")
	saveScratch(t, "half.csv", "0.5\n0\n0\n")
	const command = "measure response lab/s.toml --stage group.send --set filter.1.rate_hz=384000 "

	type row struct {
		File   string  `json:"filter.1.file"`
		LossDB float64 `json:"loss_db"`
	}
	rows := jsonOfLine[struct{ Rows []row }](t, command+"--sweep filter.1.file=gain.csv,half.csv").Rows
	for _, r := range []row{rows[0], rows[len(rows)-1]} {
		if want := map[string]float64{"gain.csv": 20, "half.csv": 6.0206}[r.File]; want == 0 || math.Abs(r.LossDB-want) > 1e-3 {
			t.Errorf("%q loses %g dB, want %g", r.File, r.LossDB, want)
		}
	}
	for setting, want := range map[string]string{"": ",0,", "--set filter.1.file=gain.csv": ",20,"} {
		if csv := mustRunLine(t, command+"--csv "+setting); !strings.Contains(csv, "84000"+want) {
			t.Errorf("%q gives %.200s", setting, csv)
		}
	}
}

func TestATalkersFileFromSetStartsInTheWorkingFolder(t *testing.T) {
	t.Chdir(t.TempDir())
	saveScratch(t, "lab/s.toml", "system = 'group'\n[[talker]]\nchannel = 'call+1'\nfile = 'missing.wav'\n"+
		"[[event]]\nat_s = 0\nset = { 'b.set' = 'open' }\n")
	mustRunLine(t, "signal tone --seconds 0.1 -o tone.wav")
	const command = "call lab/s.toml --seconds 0.1 --no-report --set talker.1.file=tone.wav "
	mustRunLine(t, command+"--set talker.1.gain_db=-6 --set event.1.set.b.set=short")

	for setting, want := range map[string]string{
		"talker.1.gain_db=99":          "talker.1.gain_db is 99",
		"talker.2.gain_db=0":           "there is no talker 2",
		"filter.1.file=x":              "[[filter]]",
		"event.1.set.route.length_km=": "cannot change during a run",
	} {
		if status, _, stderr := runLine(t, command+"--set "+setting); status != statusBadInput || !strings.Contains(stderr, want) {
			t.Errorf("%s gives status %d: %s", setting, status, stderr)
		}
	}
}
