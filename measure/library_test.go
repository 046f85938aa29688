package measure_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/measure"
	"github.com/longlines-fdm/longlines/measure/internal/rig"
	"github.com/longlines-fdm/longlines/testsignals"
)

func TestASweepIsAGridWhosePointsFailAlone(t *testing.T) {
	w := got(measure.NewSweep(plant(t, "route.model=ideal"), "route.frequency_offset_hz=-0.3:0.1:0.2", "circuit.channel=2, 13"))(t)
	tones, errs := measure.RunSweep(t.Context(), w, func(ctx context.Context, s longlines.Scenario) ([]measure.ChannelTone, error) {
		return measure.Tone(ctx, s, measure.Options{Threads: 1})
	})
	for i, hz := range []float64{-0.3, -0.1, 0.1} {
		if label := fmt.Sprintf("route.frequency_offset_hz=%g circuit.channel=13", hz); errs[2*i] != nil || errs[2*i+1] == nil || !strings.Contains(errs[2*i+1].Error(), label) {
			t.Fatalf("at %g Hz the errors are %v", hz, errs[2*i:][:2])
		}
		wantNear(t, w.Points[2*i].Label, tones[2*i][0].ErrorHz, hz, 0.01)
	}
	if _, err := measure.NewSweep(plant(t, ""), "seed=1", "Seed=2"); err == nil {
		t.Error("a key is swept twice")
	}
}

func TestStemsAddUpAndKnowTheirSource(t *testing.T) {
	const frames = 4000
	tone := func(hz float64) []float32 { return testsignals.Record(testsignals.Tone(hz, -15), 0.5) }
	for _, coupling := range []string{"route.crosstalk_db=30", "route.other_system=g311-a"} {
		s := plant(t, "system=g311-a;traffic.load=none;circuit.channel=3;"+coupling)
		s.Talkers = []longlines.Talker{{Channel: "3", Direction: longlines.AB, System: "other"}}
		o := longlines.Options{OpenTalker: func(longlines.Talker) (longlines.Source, error) { return &rig.Input{Signal: tone(1900)}, nil }}
		stems, whole := got(measure.NewStems(t.Context(), s, o))(t), got(longlines.New(s, o))(t)
		heard := make([]float32, frames)
		_, atB, err := stems.Process(tone(700), tone(1300))
		if err := errors.Join(err, whole.Process(nil, heard, tone(700), tone(1300)), stems.Close(), whole.Close()); err != nil {
			t.Fatal(err)
		}
		for hz, stem := range map[float64][]float32{700: atB.Speech, 1300: atB.Echo, 1900: atB.Crosstalk} {
			wantNear(t, coupling+": the stem's tone", got(measure.ReadTone(stem[800:], 50))(t).FrequencyHz, hz, 3)
		}
		for i := range heard {
			heard[i] -= atB.Speech[i] + atB.Echo[i] + atB.Crosstalk[i] + atB.Noise[i]
		}
		if left := level.Voice.Measure(heard); left > -65 {
			t.Errorf("%s: the stems leave %.1f dBm0 of the call", coupling, left)
		}
	}
}
