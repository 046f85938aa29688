package command

import (
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/level"
)

func TestPlanAndMuxTakeADirection(t *testing.T) {
	t.Chdir(t.TempDir())
	saveSines(t, "tone.wav", 8000, 1, level.Voice, map[float64]float64{1000: -10})
	// Table 1/G.311: channel 1 of variant B is erect from 95 kHz one way, and inverted from 84 kHz the other.
	for direction, want := range map[string]struct {
		title  string
		toneHz float64
	}{"ab": {"A to B: 12 channels from 95 to 143 kHz", 96e3}, "BA": {"B to A: 12 channels from 36 to 84 kHz", 83e3}} {
		if text := mustRunLine(t, "plan --system g311-b --direction "+direction); !strings.Contains(text, want.title) {
			t.Errorf("the plan lacks %q:\n%s", want.title, text)
		}
		mustRunLine(t, "mux --system g311-b --in 1=tone.wav -o line.wav --direction "+direction)
		if got := toneInRecording(t, "line.wav", level.Line, want.toneHz); math.Abs(got+10) > 0.2 {
			t.Errorf("%s: %g Hz is at %.2f dBm0, want -10", direction, want.toneHz, got)
		}
	}
	if status, _, stderr := runLine(t, "plan --direction up"); status == statusDone || !strings.Contains(stderr, "ab or ba") {
		t.Errorf("status %d: %s", status, stderr)
	}
}

func TestSystemsShowMediaAndBothBands(t *testing.T) {
	text := mustRunLine(t, "systems")
	if !regexp.MustCompile(`g311-b .*G\.311 +open-wire +12 +95-143, 36-84 `).MatchString(text) || !strings.Contains(text, "G.356") {
		t.Errorf("the list lacks G.311 or its footnote:\n%s", text)
	}
}

func TestSmallAndNarrowPlansAreDrawn(t *testing.T) {
	t.Chdir(t.TempDir())
	for system, title := range map[string]string{"g451": "1 channel from", "g361-2": "3 channels from", "g235": "160 channels from"} {
		mustRunLine(t, "plan --plot plan.svg --system "+system)
		if svg, err := os.ReadFile("plan.svg"); err != nil || !strings.Contains(string(svg), title) || strings.Contains(string(svg), "NaN") {
			t.Errorf("%s is not drawn: %v", system, err)
		}
	}
}

// Each example, and each file in the manual, must carry a tone as a built-in system does.
func TestOwnSystemsCarryACall(t *testing.T) {
	manual, err := os.ReadFile("../../../../docs/plans.md")
	paths, _ := filepath.Glob("../../../../examples/plans/*.toml")
	var texts []string
	for _, match := range regexp.MustCompile("(?s)```toml\n(.*?)```").FindAllSubmatch(manual, -1) {
		texts = append(texts, string(match[1]))
	}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		texts = append(texts, string(text))
	}
	if err != nil || len(texts) != 5 {
		t.Fatalf("%d systems, want 5: %v", len(texts), err)
	}
	t.Chdir(t.TempDir())
	saveSines(t, "tone.wav", 8000, 0.4, level.Voice, map[float64]float64{1000: -10})
	heard := func(system string) float64 {
		mustRunLine(t, "call --a tone.wav --seconds 0.4 --no-report --set route.length_km=100 --set traffic.load=none --system "+system)
		return toneInRecording(t, "out/b.wav", level.Voice, 1000)
	}
	want := heard("300")
	for i, text := range texts {
		saveScratch(t, "own.toml", text)
		if got := heard("own.toml"); math.Abs(got-want) > 0.3 || got < -30 {
			t.Errorf("system %d delivers %.2f dBm0, want %.2f", i+1, got, want)
		}
	}
}
