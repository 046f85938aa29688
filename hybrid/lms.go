package hybrid

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// A proportionateLMS follows an echo path by proportionate normalised least mean squares. It is
// quick, but noise keeps it from settling and double talk throws it off.
type proportionateLMS struct {
	taps   []float64
	share  []float64 // of the adaptation, for each tap
	shared []float64 // scratch
}

func newProportionateLMS(taps int) proportionateLMS {
	f := proportionateLMS{make([]float64, taps), make([]float64, taps), make([]float64, taps)}
	f.apportion()
	return f
}

// learn takes one sample that is sent, and the far signal with the newest sample first.
func (f *proportionateLMS) learn(far []float64, send float64) {
	const step = 0.6
	floats.MulTo(f.shared, f.share, far)
	miss, power := send-floats.Dot(f.taps, far), learningThreshold+floats.Dot(f.shared, far)
	floats.AddScaled(f.taps, flush(step*miss/power), f.shared)
}

// apportion gives half of the adaptation to all taps alike, and half to those
// that are large, since a hybrid's echo is short.
func (f *proportionateLMS) apportion() {
	total := floats.Norm(f.taps, 1) + 1e-6
	for k, tap := range f.taps {
		f.share[k] = 0.5/float64(len(f.taps)) + 0.5*math.Abs(tap)/total
	}
}
