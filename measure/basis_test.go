package measure_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/measure"
	"github.com/longlines-fdm/longlines/measure/budget"
	"github.com/longlines-fdm/longlines/testsignals"
)

func TestAResultSaysWhatItIs(t *testing.T) {
	for _, c := range []struct {
		settings, kind, name string
		want                 measure.Basis
	}{
		{"", "crosstalk", "in a group", measure.FloorBound},
		{"", "crosstalk", "go-to-return", measure.FloorBound},
		{"route.go_to_return_db=60", "crosstalk", "go-to-return", measure.Reading},
		{"", "tone", "hum", measure.FloorBound},
		{"faults.hum_db=50", "tone", "hum", measure.Reading},
		{"", "leak", "of a channel", measure.FloorBound},
		{"faults.impulses_per_minute=3000", "impulses", "impulses", measure.Reading},
		{"", "modulator", "modulators", measure.Constant},
		{"system=g423-24a;route.length_km=280", "fading", "20 % of a month", measure.Calculation},
	} {
		results := got(measure.Check(t.Context(), plant(t, c.settings), on(), c.kind))(t).Results
		i := slices.IndexFunc(results, func(r measure.Result) bool { return strings.Contains(r.Name, c.name) })
		if i < 0 || results[i].Basis != c.want {
			t.Errorf("%q: want %s to be a %s, in %v", c.settings, c.name, c.want, results)
		}
	}
}

// Over many readings of steady noise, the true level should lie within the uncertainty 19 times in 20.
func TestTheUncertaintyCoversTheTruth(t *testing.T) {
	read := func(seed uint64, seconds float64) measure.NoiseReading {
		return got(measure.ReadNoise(testsignals.Record(testsignals.White(-50, seed), seconds)))(t)
	}
	truth, covered := read(0, 200).DBm0p, 0
	for seed := range uint64(200) {
		if r := read(seed+1, 0.5); math.Abs(float64(r.DBm0p-truth)) <= r.UncertaintyDB {
			covered++
		}
	}
	if covered < 180 || covered == 200 {
		t.Errorf("%d of 200 readings lie within their uncertainty", covered)
	}
}

func TestTheToneMeterReadsAnExactToneExactly(t *testing.T) {
	for _, hz := range []float64{1020, 800, 301.7, 3399.3} {
		r := got(measure.ReadTone(testsignals.Record(testsignals.Tone(hz, -10), 0.5), 50))(t)
		wantNear(t, "the frequency", r.FrequencyHz, hz, 0.002)
		wantNear(t, "the level", r.Level, -10, 0.002)
	}
}

func TestTheBudgetsIdleNoiseIsWhatTheMeterReads(t *testing.T) {
	for _, settings := range []string{"system=g473;route.fading=false", "system=g451;route.fading=false;circuit.compandor=true", "traffic.load=noise"} {
		s := plant(t, settings)
		read := got(measure.Noise(t.Context(), s, measure.Options{Seconds: 3}))(t)[0]
		wantNear(t, settings, got(budget.Draw(s))(t).NoiseAB.Idle.DBm0p(), float64(read.DBm0p), 1)
	}
}

func TestHFWithACompandorKeepsItsLoss(t *testing.T) {
	for _, p := range got(measure.Gain(t.Context(), plant(t, "system=g451;circuit.compandor=true"), measure.Options{}))(t) {
		if p.In <= 0 {
			wantNear(t, fmt.Sprint("the gain at ", p.In), p.GainDB, 0, 0.6)
		}
	}
}
