package command

import (
	"math"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/level"
)

func TestListeningCopiesHaveAStatedGain(t *testing.T) {
	t.Chdir(t.TempDir())
	saveSines(t, "tone.wav", 8000, 0.5, level.Voice, map[float64]float64{1000: -10})
	const call = "call --system group --a tone.wav --seconds 0.5 --no-report --listen-gain-db "

	result := jsonOfLine[callResult](t, call+"-6.5")
	heardDBm0 := toneInRecording(t, "out/b.wav", level.Voice, 1000)
	gainDB := toneInRecording(t, "out/listen/b.wav", level.Voice, 1000) - heardDBm0
	if math.Abs(gainDB+6.5) > 0.01 || result.ListenGainDB != -6.5 {
		t.Errorf("the copy has a gain of %.2f dB, and is said to have %g", gainDB, result.ListenGainDB)
	}

	if _, _, stderr := runLine(t, call+"60"); !strings.Contains(stderr, "lower --listen-gain-db") {
		t.Errorf("a clipped copy gives %q", stderr)
	}
	for _, bad := range []string{"nan", "1e9", "loud"} {
		if status, _, stderr := runLine(t, call+bad); status != statusBadInput || !strings.Contains(stderr, "-100 to 100") {
			t.Errorf("%s gives status %d and %q", bad, status, stderr)
		}
	}
}
