package plain

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
)

func lookup(t *testing.T, name string) *group.Plan {
	t.Helper()
	plan, err := group.LookupPlan(name)
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

func record(t *testing.T, s Signal, n int, rateHz float64) []float64 {
	t.Helper()
	samples, err := s.Record(n, rateHz, level.Line)
	if err != nil {
		t.Fatal(err)
	}
	return samples
}

// noise fills a channel, in steps of 100 Hz.
func noise(rng *rand.Rand) Signal {
	var s Signal
	for hz := 300.0; hz <= 3400; hz += 100 {
		s = append(s, Sinusoid{hz, complex(rng.NormFloat64(), rng.NormFloat64())})
	}
	return s
}

func TestRecordAndAnalyse(t *testing.T) {
	const n, rateHz = 200, 8000
	phasor := cmplx.Rect(10, 0.7) // +20 dBm0, a tenth of full scale
	samples := record(t, Signal{{1000, phasor}}, n, rateHz)
	for i, got := range samples {
		if want := 0.1 * math.Cos(2*math.Pi*1000*float64(i)/rateHz+0.7); math.Abs(got-want) > 1e-12 {
			t.Fatalf("sample %d is %g, want %g", i, got, want)
		}
	}
	floats.AddConst(0.01, samples)
	want := map[float64]complex128{0: 1, 1000: phasor}
	for _, got := range Analyse(samples, rateHz, level.Line) {
		if cmplx.Abs(got.Phasor-want[got.FrequencyHz]) > 1e-12 {
			t.Errorf("got %v, want the phasor %v", got, want[got.FrequencyHz])
		}
	}
	for _, hz := range []float64{1001, 4000, 0, math.NaN()} {
		if _, err := Tone(hz, 0).Record(n, rateHz, level.Line); err == nil {
			t.Errorf("%g Hz was recorded", hz)
		}
	}
}

func TestMixIsMultiplicationByACosine(t *testing.T) {
	const n, rateHz = 2560, 256e3
	s := noise(rand.New(rand.NewPCG(1, 2)))
	for _, carrierHz := range []float64{108e3, 200} { // above the band, and below it
		want := record(t, s, n, rateHz)
		for i := range want {
			want[i] *= 2 * math.Cos(2*math.Pi*carrierHz*float64(i)/rateHz)
		}
		if got := record(t, mix(s, carrierHz), n, rateHz); !floats.EqualApprox(got, want, 1e-10) {
			t.Errorf("carrier %g Hz: the samples differ by %g", carrierHz, floats.Distance(got, want, math.Inf(1)))
		}
	}
}

// 1 kHz in channel 9.1.7 is at 84 − 1 = 83 kHz in its group, 420 − 83 = 337 in its
// supergroup and 2604 − 337 = 2267 on the line. Three inversions turn its phase round.
func TestOneToneThroughThreeStages(t *testing.T) {
	voices := make([]Signal, 487)
	voices[486] = Signal{{1000, 1i}, {3500, 1}}
	line := Multiplex(lookup(t, "g343-1"), voices, nil)
	const pilots = 80 + 16 + 1
	if want := (Sinusoid{2267e3, -1i}); len(line) != pilots+1 || !slices.Contains(line, want) {
		t.Errorf("the line is %v, want %v and %d pilots", line, want, pilots)
	}
}

func TestEveryChannelComesBack(t *testing.T) {
	for _, name := range []string{"group", "g341-b", "g344-1", "g334-3"} {
		plan, rng := lookup(t, name), rand.New(rand.NewPCG(3, 4))
		voices := make([]Signal, len(plan.Channels()))
		for i := range voices {
			voices[i] = noise(rng)
		}
		if !slices.EqualFunc(Demultiplex(plan, Multiplex(plan, voices, nil), nil), voices, slices.Equal) {
			t.Errorf("%s: the voices have changed", name)
		}
	}
}
