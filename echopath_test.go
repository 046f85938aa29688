package longlines_test

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/internal/files/audio"
	"github.com/longlines-fdm/longlines/measure"
	"github.com/longlines-fdm/longlines/measure/budget"
)

func TestEchoPathIsReadFromAFile(t *testing.T) {
	dir, want := t.TempDir(), []float64{0, 0.25, -0.125}
	for name, text := range map[string]string{"column.txt": "0\r\n0.25\r\n-0.125\r\n", "row.csv": "0,0.25,-0.125", "words.csv": "no taps here", "long.txt": strings.Repeat("0.01\n", 2001)} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for name, rateHz := range map[string]int{"8000.wav": 8000, "16000.wav": 16000} {
		w, err := audio.Create(filepath.Join(dir, name), rateHz, audio.S16)
		if err == nil {
			second := make([]float32, rateHz)
			second[rateHz/8000], second[2*rateHz/8000] = 0.25, -0.125
			err = errors.Join(w.Write(second), w.Close())
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	for value, complaint := range map[string]string{
		"0 0.25 -0.125": "", "column.txt": "", "row.csv": "", "8000.wav": "", "16000.wav": "",
		"words.csv": "words.csv", "absent.csv": "absent.csv", "long.txt": "at most 2000 taps", "0 NaN": "beyond ±100",
	} {
		s := longlines.Default()
		s.B.EchoPath, s.Events = value, []longlines.Event{{AtS: 1, Set: map[string]string{"a.echo_path": value}}}
		_, err := s.ReadFiles(dir)
		if err == nil {
			err = s.Validate()
		}
		if complaint != "" {
			if err == nil || !strings.Contains(err.Error(), complaint) {
				t.Errorf("%s: %v, want %q", value, err, complaint)
			}
			continue
		}
		_, b, errEnds := s.Ends()
		if err != nil || errEnds != nil || !slices.EqualFunc(b.EchoPath, want, func(x, y float64) bool { return math.Abs(x-y) < 1e-4 }) {
			t.Errorf("%s: %v, %v, %v", value, b.EchoPath, err, errEnds)
		}
	}
}

func TestALateEchoPathIsMeasuredBack(t *testing.T) {
	s := longlines.Default()
	s.System, s.B.EchoPath = "group", "0.1"
	prompt, errPrompt := measure.Echo(t.Context(), s, measure.Options{})
	s.B.EchoPath = strings.Repeat("0 ", 800) + "0.1"
	late, errLate := measure.Echo(t.Context(), s, measure.Options{})
	if err := errors.Join(errPrompt, errLate); err != nil {
		t.Fatal(err)
	}
	if max(math.Abs(late.EchoLossDB-20), math.Abs(late.StabilityLossDB-20), math.Abs(late.RoundTripMs-prompt.RoundTripMs-100)) > 0.05 {
		t.Errorf("want 20 dB, and 100 ms more than %+v: %+v", prompt, late)
	}
}

func TestTheBudgetKnowsWhatACancellerCannotModel(t *testing.T) {
	for name, change := range map[string]func(*longlines.End){
		"a late reflection":   func(b *longlines.End) { b.EchoPath = "0.3 " + strings.Repeat("0 ", 200) + "0.1" },
		"a long tail circuit": func(b *longlines.End) { b.TailCircuitMs = 15 },
		"phase roll":          func(b *longlines.End) { b.TailCircuitMs, b.TailRollHz = 2, -0.3 },
	} {
		s := longlines.Default()
		s.System, s.B.EchoControl, s.B.Balance = "group", "canceller", "600"
		change(&s.B)
		plan, errPlan := budget.Draw(s)
		echo, errEcho := measure.Echo(t.Context(), s, measure.Options{})
		if err := errors.Join(errPlan, errEcho); err != nil || math.Abs(plan.B.EchoControlDB-echo.EchoControlDB) > 3 {
			t.Errorf("%s: the canceller gives %.1f dB on paper, and %.1f dB measured: %v",
				name, plan.B.EchoControlDB, echo.EchoControlDB, err)
		}
		if s.B.TailCircuitMs > 0 && math.Abs(plan.A.RoundTripMs-echo.RoundTripMs) > 1 {
			t.Errorf("%s: a round trip of %.1f ms on paper, and %.1f measured", name, plan.A.RoundTripMs, echo.RoundTripMs)
		}
	}
}
