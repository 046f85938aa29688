package command

import (
	"strings"
	"testing"
)

func TestOutputsOverFullScaleAreWarnedOf(t *testing.T) {
	t.Chdir(t.TempDir())
	const tone = "signal tone --seconds 0.1 --frequency 1000 "
	for line, want := range map[string]string{
		tone + "--level 9.14 -o x.wav":              "x.wav peaks 6.00 dB over full scale",
		tone + "--level 9.14 -o x.sigmf-meta":       "x.sigmf-data peaks 6.00 dB over full scale",
		tone + "--level 9.14 -o -":                  "standard output peaks 6.00 dB",
		tone + "--level 9.14 -o x.wav --format s16": "clipped, by up to 6.00 dB",
		tone + "--level 3.14 -o x.wav":              "",
		smallCall + "--seconds 0.5 --a builtin:a --set circuit.loss_db=-20 --set a.set=open --set b.set=open": "b.wav peaks",
	} {
		status, _, stderr := runLine(t, line)
		if status != statusDone || !strings.Contains(stderr, want) || want == "" && stderr != "" {
			t.Errorf("%s: status %d: %s", line, status, stderr)
		}
	}
}
