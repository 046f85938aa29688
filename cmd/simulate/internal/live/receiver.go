package live

import (
	"math"
	"math/cmplx"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/level"
)

const (
	// The receiver passes a channel's band, which is this far either side of its middle.
	middleHz, halfBandHz = (channel.HighHz + channel.LowHz) / 2, (channel.HighHz - channel.LowHz) / 2
	// A first filter this long is flat to 2 kHz from the middle, and stops from 6 kHz.
	receiverFrames = 16
)

// A receiver demodulates one sideband anywhere on a line, by Weaver's method. A complex band-pass
// filter, worked out only once a frame, brings the line to 8 kHz. The middle of the band is then
// mixed down to zero, filtered sharply, and mixed up to its place in the voice band.
type receiver struct {
	vectors  dsp.Vectors
	lanes    int // samples of the line in a frame
	lowPass  []float32
	tunedHz  float64      // the middle of the band
	taps     [2][]float32 // the low-pass, moved there: real and imaginary
	line     []float32
	down, up dsp.Oscillator
	rails    [2]*dsp.CascadeFilter
}

func newReceiver(rateHz int) (*receiver, error) {
	sharp, err := dsp.Elliptic(9, float64(halfBandHz)/channel.RateHz, 0.05, 90)
	r := &receiver{vectors: dsp.NewVectors(), lanes: rateHz / channel.RateHz, rails: [2]*dsp.CascadeFilter{dsp.NewCascadeFilter(sharp), dsp.NewCascadeFilter(sharp)}}
	n := receiverFrames * r.lanes
	r.lowPass, r.taps, r.line = newWindow(n), [2][]float32{make([]float32, n), make([]float32, n)}, make([]float32, n-r.lanes)
	var sum float64
	for i := range r.lowPass {
		if x := math.Pi * float64(i-n/2) / float64(r.lanes); x != 0 {
			r.lowPass[i] *= float32(math.Sin(x) / x)
		}
		sum += float64(r.lowPass[i])
	}
	// A real tone has half of its amplitude at the positive frequency.
	r.vectors.Scale(r.lowPass, r.lowPass, float32(2/sum*level.Voice.Peak(0)/level.Line.Peak(0)))
	return r, err
}

// tune moves the carrier, with no jump in phase. Beyond the line's band there is silence.
func (r *receiver) tune(carrierHz float64, lowerSideband bool) {
	offsetHz := float64(middleHz)
	if lowerSideband {
		offsetHz = -offsetHz
	}
	hz := carrierHz + offsetHz
	r.down.SetFrequency(-hz / channel.RateHz)
	if r.up.SetFrequency(offsetHz / channel.RateHz); hz == r.tunedHz {
		return
	}
	r.tunedHz = hz
	radians := 2 * math.Pi * hz / float64(r.lanes*channel.RateHz)
	phasor, step := cmplx.Rect(1, radians*float64(len(r.lowPass)/2)), cmplx.Rect(1, -radians)
	if radians <= 0 || radians >= math.Pi {
		phasor = 0
	}
	for i, tap := range r.lowPass {
		r.taps[0][i], r.taps[1][i] = tap*float32(real(phasor)), tap*float32(imag(phasor))
		phasor *= step
	}
}

// process appends a sample of voice for each frame of the line.
func (r *receiver) process(voice, line []float32) []float32 {
	r.line = append(r.line, line...)
	rest, n := r.line, len(r.lowPass)
	for ; len(rest) >= n; rest = rest[r.lanes:] {
		z := complex128(complex(r.vectors.Dot(rest[:n], r.taps[0]), r.vectors.Dot(rest[:n], r.taps[1]))) * r.down.Next()
		z = complex(r.rails[0].Next(real(z)), r.rails[1].Next(imag(z))) * r.up.Next()
		voice = append(voice, float32(real(z)))
	}
	r.line = r.line[:copy(r.line, rest)]
	return voice
}
