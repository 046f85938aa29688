package live

import "github.com/longlines-fdm/longlines/dsp"

// A recursion runs a cascade on one signal. A dsp.IIR would want many side by side.
type recursion struct {
	sections dsp.Cascade
	state    [][2]float64
}

func newRecursion(c dsp.Cascade) recursion { return recursion{c, make([][2]float64, len(c))} }

func (r recursion) next(x float64) float64 {
	x += 1e-20 // keeps subnormals out of silence
	for k, s := range r.sections {
		y := s.B0*x + r.state[k][0]
		r.state[k] = [2]float64{s.B1*x - s.A1*y + r.state[k][1], s.B2*x - s.A2*y}
		x = y
	}
	return x
}

func (r recursion) filter(samples []float32) {
	for i, x := range samples {
		samples[i] = float32(r.next(float64(x)))
	}
}
