package dsp_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/dsp"
)

func mustResampler(t *testing.T, fromHz, toHz int, passHz float64) *dsp.Resampler {
	t.Helper()
	r, err := dsp.NewResampler(fromHz, toHz, passHz)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// Comparing with the same tone computed at the new rate catches wrong gain,
// delay, drift, images and aliases at once.
func TestResamplerAgainstExactTones(t *testing.T) {
	for _, c := range []struct {
		from, to int
		passHz   float64
	}{
		{44100, 8000, 3400}, {1234, 8000, 550}, {8000, 48000, 3400}, {16000, 8000, 100}, {8000, 16000, 100},
		{10_000_000, 9_216_000, 4.1e6}, {8_192_000, 9_216_000, 4.028e6},
		{44101, 8000, 3400}, {9_999_991, 9_216_000, 4.1e6}, {7919, 48017, 3400}, {1_000_003, 8000, 3000},
	} {
		r := mustResampler(t, c.from, c.to, c.passHz)
		lower := min(c.from, c.to)
		tones := []float64{0, 0.31 * c.passHz, 0.97 * c.passHz, c.passHz}
		for _, ratio := range []float64{0.5, 0.5005, 0.502, 0.51, 0.54, 0.93, 2.2} {
			if hz := ratio * float64(lower); hz < float64(c.from)/2 {
				tones = append(tones, hz)
			}
		}
		for _, hz := range tones {
			tone := func(i, rate int) float64 { return math.Cos(2*math.Pi*hz*float64(i)/float64(rate) + 0.3) }
			in := make([]float32, int(1500*int64(c.from)/int64(lower)))
			for i := range in {
				in[i] = float32(tone(i, c.from))
			}
			out := r.Flush(r.Process(nil, in))
			if want := int(math.Ceil(float64(len(in)) * float64(c.to) / float64(c.from))); len(out) != want {
				t.Fatalf("%+v: %d samples, want %d", c, len(out), want)
			}
			var worst float64
			for i := len(out) / 3; i < 2*len(out)/3; i++ {
				got := float64(out[i])
				if hz <= c.passHz {
					got -= tone(i, c.to)
				}
				worst = max(worst, math.Abs(got))
			}
			if db := 20 * math.Log10(worst); !(db < -100) {
				t.Errorf("%+v: error at %g Hz is %.1f dB", c, hz, db)
			}
		}
	}
}

func TestResamplerIgnoresChunking(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	in := make([]float32, 20000)
	for i := range in {
		in[i] = float32(random.NormFloat64())
	}
	for _, rates := range [][2]int{{44100, 8000}, {8000, 11025}, {44101, 8000}, {8000, 8000}} {
		r := mustResampler(t, rates[0], rates[1], 3400)
		want := r.Flush(r.Process(nil, in))
		if rates[0] == rates[1] && !slices.Equal(want, in) {
			t.Error("equal rates changed the samples")
		}
		got := make([]float32, 0, len(want))
		for _, size := range []int{1, 7, 4097} {
			allocations := testing.AllocsPerRun(1, func() {
				got = got[:0]
				for i := 0; i < len(in); i += size {
					got = r.Process(got, in[i:min(i+size, len(in))])
				}
				got = r.Flush(got)
			})
			if !slices.Equal(got, want) || allocations != 0 {
				t.Errorf("%v in chunks of %d: same output %t, %g allocations", rates, size, slices.Equal(got, want), allocations)
			}
		}
	}
}

func TestResamplerKeepsBothEnds(t *testing.T) {
	r := mustResampler(t, 8000, 48000, 3400)
	for _, at := range []int{0, 9} {
		in := make([]float32, 10)
		in[at] = 1
		out := r.Flush(r.Process(nil, in))
		if peak := slices.Max(out); out[6*at] != peak || peak < 0.9 {
			t.Errorf("an impulse at %d peaks at %d with %g", at, slices.Index(out, peak), peak)
		}
	}
	if out := r.Flush(nil); len(out) != 0 {
		t.Errorf("an empty stream gave %d samples", len(out))
	}
}

func TestResamplerRefuses(t *testing.T) {
	for _, c := range []struct {
		from, to int
		passHz   float64
		want     string
	}{
		{0, 8000, 100, "rates must"}, {8000, -1, 100, "rates must"},
		{44100, 8000, 4000, "pass band must"}, {44100, 8000, 0, "pass band must"}, {44100, 8000, math.NaN(), "NaN"},
		{44100, 8000, 3999.999, "limit"}, {math.MaxInt32, 8000, 3400, "limit"}, {1, 9_600_000, 0.4, "limit"},
	} {
		if _, err := dsp.NewResampler(c.from, c.to, c.passHz); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: %v", c, err)
		}
	}
}

func ExampleResampler() {
	r, err := dsp.NewResampler(44100, 8000, 3400)
	if err != nil {
		panic(err)
	}
	var out []float32
	for range 10 {
		out = r.Process(out, make([]float32, 4410))
	}
	out = r.Flush(out)
	fmt.Println(len(out), "samples")
	// Output: 8000 samples
}

func TestResamplerMayWriteOverItsInput(t *testing.T) {
	const samples = 20000
	for _, toHz := range []int{8000, 48000} {
		for _, offset := range []int{0, 100} {
			shared := make([]float32, samples, 4*samples)
			dsp.NewNoise(1, 1, 0).Fill(shared)
			want := must(dsp.NewResampler(16000, toHz, 3400)).Process(nil, shared)
			got := must(dsp.NewResampler(16000, toHz, 3400)).Process(shared[offset:offset], shared)
			if !slices.Equal(got, want) {
				t.Errorf("to %d Hz, an output that begins at sample %d of the input differs", toHz, offset)
			}
		}
	}
}
