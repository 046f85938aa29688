package measure

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/dsp/window"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/testsignals"
)

const (
	// echoFrames is the length of a tone burst, and of a transform.
	echoFrames = 1024
	echoBinHz  = float64(channel.RateHz) / echoFrames
	echoToneHz = 1020
)

func echoWindow() window.Values { return window.NewValues(window.Hann, echoFrames) }

// echoBurst returns a smooth burst of tone. Its energy gives a loss and its centre a group
// delay, and carrier error changes neither.
func echoBurst() []float32 {
	burst := testsignals.Record(testsignals.Tone(echoToneHz, -6), float64(echoFrames)/channel.RateHz)
	for i, w := range echoWindow() {
		burst[i] *= float32(w)
	}
	return burst
}

// A foundBurst is the energy and the time of a burst, and whether it stands out from the noise.
type foundBurst struct {
	db, ms float64
	clear  bool
}

func findBurst(record []float32) foundBurst {
	energy := make([]float64, len(record)+1) // before each sample
	for i, x := range record {
		energy[i+1] = energy[i] + float64(x)*float64(x)
	}
	within := func(from, frames int) float64 { return energy[from+frames] - energy[from] }
	start := 0
	for i := range len(record) - echoFrames + 1 {
		if within(i, echoFrames) > within(start, echoFrames) {
			start = i
		}
	}
	// The least energy stands for silence, and keeps the figures finite.
	inside := max(within(start, echoFrames), 1e-30)
	var moment float64
	for i := start; i < start+echoFrames; i++ {
		moment += float64(i) * within(i, 1)
	}
	// A clean burst has 92 % of its energy in its middle half, and noise 50 %.
	middle := within(start+echoFrames/4, echoFrames/2) / inside
	return foundBurst{level.PowerDB(inside), moment / inside * 1000 / channel.RateHz, middle > 0.8}
}

// An echoPath is a complex gain at each multiple of echoBinHz.
type echoPath []complex128

// newEchoPath averages the cross-spectrum, which leaves out noise that is not an echo of the input.
func newEchoPath(in, out []float32) echoPath {
	fft, hann, segment := fourier.NewFFT(echoFrames), echoWindow(), make([]float64, echoFrames)
	transform := func(dst []complex128, samples []float32) {
		for i := range segment {
			segment[i] = hann[i] * float64(samples[i])
		}
		fft.Coefficients(dst, segment)
	}
	const bins = echoFrames/2 + 1
	path, power := make(echoPath, bins), make([]float64, bins)
	x, y := make([]complex128, bins), make([]complex128, bins)
	for from := 0; from+echoFrames <= len(in); from += echoFrames / 4 {
		transform(x, in[from:])
		transform(y, out[from:])
		for k := range path {
			path[k] += y[k] * cmplx.Conj(x[k])
			power[k] += real(x[k] * cmplx.Conj(x[k]))
		}
	}
	for k := range path {
		path[k] /= complex(max(power[k], 1e-30), 0)
	}
	return path
}

func (p echoPath) at(frequencyHz float64) complex128 {
	return p[int(math.Round(frequencyHz/echoBinHz))]
}

// delayMs returns the group delay over the band, weighted by the power of the echo, since a good
// balance may leave none at one frequency. It is zero if the path is only noise.
func (p echoPath) delayMs() float64 {
	const stepHz = 8 * echoBinHz // far enough apart that the noise of two bins is independent
	var turn complex128
	var power float64
	for hz := float64(channel.LowHz); hz+stepHz <= channel.HighHz; hz += echoBinHz {
		turn += p.at(hz) * cmplx.Conj(p.at(hz+stepHz))
		power += real(p.at(hz) * cmplx.Conj(p.at(hz)))
	}
	if cmplx.Abs(turn) <= power/2 {
		return 0
	}
	return 1000 * cmplx.Phase(turn) / (2 * math.Pi * stepHz)
}
