package longlines_test

import (
	"errors"
	"fmt"
	"math"
	"testing"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/internal/signal/activespeech"
)

func TestAStatedSpeechLevelHoldsAtTheSendPoint(t *testing.T) {
	for seed, keys := range []string{"", `handset = "irs"`, `codec = "alaw"`, `handset = "carbon"`} {
		wantDBm0 := -12 - 6*float64(seed)
		s, err := longlines.Parse(fmt.Appendf(nil, "system = 'group'\nseed = %d\n[b]\ntermination = 'four-wire'\n"+
			"[a]\nsubscriber = 'random'\nspeech_dbm0 = %g\n%s", seed, wantDBm0, keys))
		if err != nil {
			t.Fatal(err)
		}
		var meter activespeech.Meter
		sim, err := longlines.New(s, longlines.Options{
			OpenSpeech: func(int) (longlines.Source, error) { return longlines.BuiltInVoice("builtin:a") },
			Taps:       []string{"a.send"},
			OpenTap:    func(string, int) (longlines.Sink, error) { return &meter, nil },
		})
		if err != nil {
			t.Fatal(err)
		}

		voice, err := longlines.BuiltInVoice("builtin:a")
		for chunk := make([]float32, 800); err == nil; {
			clear(chunk)
			_, err = voice.Read(chunk)
			err = errors.Join(err, sim.Process(nil, nil, chunk, nil))
		}
		if err := sim.Close(); err != nil {
			t.Fatal(err)
		}
		if got, _ := meter.Level(); math.Abs(float64(got)-wantDBm0) > 0.1 {
			t.Errorf("with %q the level is %.2f dBm0, want %g", keys, got, wantDBm0)
		}
	}
}
