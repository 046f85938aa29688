package voices

import (
	"errors"
	"io"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/internal/files/audio"
	"github.com/longlines-fdm/longlines/level"
)

const rateHz = 8000

func load(t *testing.T, r *audio.Reader) []float32 {
	t.Helper()
	samples := make([]float32, 60*rateHz)
	n, err := r.Read(samples)
	if (err != nil && !errors.Is(err, io.EOF)) || n == len(samples) || r.RateHz() != rateHz {
		t.Fatalf("%s: %d samples at %d Hz: %v", r.Name(), n, r.RateHz(), err)
	}
	samples = samples[:n]
	return samples
}

func TestLevelsAndSize(t *testing.T) {
	for _, name := range []string{"a", "b", "c", "d", "neighbour"} {
		r, err := Open(Prefix + name)
		if err != nil {
			t.Fatal(err)
		}
		var active []float32
		for frame := range slices.Chunk(load(t, r), rateHz/100) {
			if level.Voice.Measure(frame) > -45 {
				active = append(active, frame...)
			}
		}
		if l := level.Voice.Measure(active); math.Abs(float64(l)+14) > 1 {
			t.Errorf("%s: active level is %.1f dBm0", r.Name(), l)
		}
		if peak := max(slices.Max(active), -slices.Min(active)); peak > 0.99 {
			t.Errorf("%s: peaks at %g", r.Name(), peak)
		}
	}
	if size := len(wavA) + len(wavB) + len(wavNeighbour); len(wavA) != len(wavB) || size >= 1e6 {
		t.Errorf("A takes %d bytes, B %d and all %d: want A and B equal, and under 1 MB in all", len(wavA), len(wavB), size)
	}
}

func TestRecordingsFollowTheScript(t *testing.T) {
	script, err := os.ReadFile("script.txt")
	if err != nil {
		t.Fatal(err)
	}
	tracks := map[string][]float32{"A": load(t, A()), "B": load(t, B())}
	for line := range strings.Lines(string(script)) {
		fields := strings.Fields(line)
		if len(fields) == 0 || strings.HasPrefix(line, "#") || fields[1] == "N" {
			continue
		}
		who, interrupts := strings.CutSuffix(fields[1], "+")
		seconds, err := strconv.ParseFloat(fields[0], 64)
		if err != nil {
			t.Fatal(err)
		}
		start := int(seconds * rateHz)
		for speaker, track := range tracks {
			before := level.Voice.Measure(track[max(0, start-rateHz*6/10):start])
			after := level.Voice.Measure(track[start : start+rateHz/2])
			if (before > -80) != (interrupts && speaker != who) || (after > -30) != (interrupts || speaker == who) {
				t.Errorf("%q: %s is at %.0f dBm0 before and %.0f after", line, speaker, before, after)
			}
		}
	}
}
