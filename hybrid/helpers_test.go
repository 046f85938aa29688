package hybrid

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/longlines-fdm/longlines/level"
)

const second = sampleRateHz

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func z(text string) Impedance { return must(ParseImpedance(text)) }

// plant is the end of Q.552 I.8.4.
func plant(set, balance string, km float64) Config {
	return Config{RPadDB: 7, Port: z("etsi"), Balance: z(balance), Set: z(set), Loop: must(ParseLoop("0.5mm", km))}
}

func matched() Config {
	return Config{Port: z("600"), Balance: z("600"), Set: z("600"), NoSidetone: true}
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.4f, want %.4f ± %g", what, got, want, tolerance)
	}
}

// run takes nil for silence.
func run(e *End, received, spoken []float32) (send, heard []float32) {
	n := max(len(received), len(spoken))
	if received == nil {
		received = make([]float32, n)
	}
	if spoken == nil {
		spoken = make([]float32, n)
	}
	send, heard = make([]float32, n), make([]float32, n)
	e.Process(send, heard, received, spoken)
	return send, heard
}

func tone(hz float64, l level.DBm0, n int) []float32 {
	x, peak := make([]float32, n), level.Voice.Peak(l)
	for i := range x {
		x[i] = float32(peak * math.Cos(2*math.Pi*hz*float64(i)/second))
	}
	return x
}

func noise(seed uint64, l level.DBm0, n int) []float32 {
	r, x, rms := rand.New(rand.NewPCG(seed, 1)), make([]float32, n), level.Voice.RMS(l)
	for i := range x {
		x[i] = float32(rms * r.NormFloat64())
	}
	return x
}

// phasor is the complex amplitude of one frequency in x, whose first sample is time zero.
func phasor(x []float32, hz float64) complex128 {
	var sum complex128
	turn := cmplx.Rect(1, -2*math.Pi*hz/second)
	for i := len(x) - 1; i >= 0; i-- {
		sum = sum*turn + complex(float64(x[i]), 0)
	}
	return sum * complex(2/float64(len(x)), 0)
}

func advance(hz, ms float64) complex128 { return cmplx.Rect(1, 2*math.Pi*hz*ms/1000) }

func dBm0(x []float32) float64 { return float64(level.Voice.Measure(x)) }

// plus returns a + gain·b.
func plus(a []float32, gain float32, b []float32) []float32 {
	sum := make([]float32, len(a))
	for i := range sum {
		sum[i] = a[i] + gain*b[i]
	}
	return sum
}

// speech is a run of syllables: a gliding pitch, or now and then a hiss, through three formants.
func speech(seed uint64, l level.DBm0, n int) []float32 {
	r := rand.New(rand.NewPCG(seed, 2))
	between := func(lo, hi float64) float64 { return lo + (hi-lo)*r.Float64() }
	x := make([]float32, 0, n+second)
	for len(x) < n {
		length, pitch, glide := int(between(0.1, 0.3)*second), between(90, 230), between(-0.2, 0.2)
		formants := [3]float64{between(300, 800), between(900, 2100), between(2300, 3000)}
		hiss, size := r.IntN(5) == 0, between(0.3, 1)
		var state [3][2]float64
		var phase float64
		for i := range length {
			part := float64(i) / float64(length)
			v := 0.003 * r.NormFloat64()
			phase += pitch * (1 + glide*part) / second
			if hiss {
				v *= 10
			} else if phase >= 1 {
				phase--
				v++
			}
			for k, hz := range formants {
				const radius = 0.95
				a := 2 * radius * math.Cos(2*math.Pi*hz/second)
				v = (1-a+radius*radius)*v + a*state[k][0] - radius*radius*state[k][1]
				state[k] = [2]float64{v, state[k][0]}
			}
			x = append(x, float32(size*v*math.Sin(math.Pi*part)))
		}
		x = append(x, make([]float32, int(between(0, 0.08)*second))...)
	}
	return plus(make([]float32, n), float32(level.Gain(float64(l)-dBm0(x[:n]))), x)
}
