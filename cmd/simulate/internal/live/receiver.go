package live

import (
	"math"
	"math/cmplx"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/level"
)

const (
	// The receiver passes a channel's band, which is voiceHalfWidthHz either side of voiceCentreHz.
	voiceCentreHz    = (channel.HighHz + channel.LowHz) / 2
	voiceHalfWidthHz = (channel.HighHz - channel.LowHz) / 2

	// decimatorFrames is the length of the decimating filter. It is then flat to 2 kHz from its
	// centre, and stops from 6 kHz.
	decimatorFrames = 16

	// The sideband filter is an elliptic low-pass filter. These are design values.
	sidebandFilterOrder    = 9
	sidebandFilterRippleDB = 0.05
	sidebandFilterStopDB   = 90
)

// A receiver demodulates one sideband anywhere on a line, by Weaver's method. A complex band-pass
// FIR filter, evaluated only once a frame, decimates the line to 8 kHz. The centre of the band is
// then mixed down to zero, both rails are low-pass filtered sharply, and the result is mixed up to
// its place in the voice band.
type receiver struct {
	vectors      dsp.Vectors
	frameSamples int

	// prototype is the low-pass filter that the decimator is made from. realTaps and imagTaps are the
	// same, moved to centreHz.
	prototype []float32
	realTaps  []float32
	imagTaps  []float32
	centreHz  float64
	// history holds the samples of the line that the decimator has yet to finish with.
	history []float32

	downMixer  dsp.Oscillator
	inPhase    *dsp.CascadeFilter
	quadrature *dsp.CascadeFilter
	upMixer    dsp.Oscillator
}

// newReceiver returns a receiver for a line with the given sample rate. It is silent until it is tuned.
func newReceiver(rateHz int) (*receiver, error) {
	cutoff := float64(voiceHalfWidthHz) / channel.RateHz
	sidebandFilter, err := dsp.Elliptic(sidebandFilterOrder, cutoff, sidebandFilterRippleDB, sidebandFilterStopDB)
	if err != nil {
		return nil, err
	}

	vectors := dsp.NewVectors()
	frameSamples := rateHz / channel.RateHz
	prototype := decimatorPrototype(vectors, frameSamples)
	return &receiver{
		vectors:      vectors,
		frameSamples: frameSamples,
		prototype:    prototype,
		realTaps:     make([]float32, len(prototype)),
		imagTaps:     make([]float32, len(prototype)),
		history:      make([]float32, len(prototype)-frameSamples),
		inPhase:      dsp.NewCascadeFilter(sidebandFilter),
		quadrature:   dsp.NewCascadeFilter(sidebandFilter),
	}, nil
}

// decimatorPrototype returns a windowed-sinc low-pass filter that cuts off at 4 kHz, for a line with
// so many samples in a frame. Its gain takes a tone from the line's scale to that of voice.
func decimatorPrototype(vectors dsp.Vectors, frameSamples int) []float32 {
	n := decimatorFrames * frameSamples
	taps := blackmanHarrisWindow(n)

	var sum float64
	for i := range taps {
		x := math.Pi * float64(i-n/2) / float64(frameSamples)
		if x != 0 {
			taps[i] *= float32(math.Sin(x) / x)
		}
		sum += float64(taps[i])
	}

	// The factor of 2 is because a real tone has half of its amplitude at the positive frequency.
	scale := 2 / sum * level.Voice.Peak(0) / level.Line.Peak(0)
	vectors.Scale(taps, taps, float32(scale))
	return taps
}

// tune moves the carrier, with no jump in phase. Beyond the line's band there is silence.
func (r *receiver) tune(carrierHz float64, lowerSideband bool) {
	carrierToCentreHz := float64(voiceCentreHz)
	if lowerSideband {
		carrierToCentreHz = -carrierToCentreHz
	}
	centreHz := carrierHz + carrierToCentreHz

	r.downMixer.SetFrequency(-centreHz / channel.RateHz)
	r.upMixer.SetFrequency(carrierToCentreHz / channel.RateHz)
	if centreHz != r.centreHz {
		r.centreDecimator(centreHz)
	}
}

// centreDecimator makes the decimator's taps: the prototype times a complex sinusoid at centreHz, whose
// phase is zero at the middle tap. Unless that frequency is between 0 Hz and the line's Nyquist
// frequency, they are all zero.
func (r *receiver) centreDecimator(centreHz float64) {
	r.centreHz = centreHz
	radiansPerSample := 2 * math.Pi * centreHz / float64(r.frameSamples*channel.RateHz)

	phasor := cmplx.Rect(1, radiansPerSample*float64(len(r.prototype)/2))
	if radiansPerSample <= 0 || radiansPerSample >= math.Pi {
		phasor = 0
	}
	rotation := cmplx.Rect(1, -radiansPerSample)
	for i, tap := range r.prototype {
		r.realTaps[i] = tap * float32(real(phasor))
		r.imagTaps[i] = tap * float32(imag(phasor))
		phasor *= rotation
	}
}

// process appends a sample of voice for each frame of the line.
func (r *receiver) process(voice, line []float32) []float32 {
	r.history = append(r.history, line...)

	pending := r.history
	for len(pending) >= len(r.prototype) {
		segment := pending[:len(r.prototype)]
		decimated := complex(r.vectors.Dot(segment, r.realTaps), r.vectors.Dot(segment, r.imagTaps))
		baseband := complex128(decimated) * r.downMixer.Next()
		filtered := complex(r.inPhase.Next(real(baseband)), r.quadrature.Next(imag(baseband)))
		audio := filtered * r.upMixer.Next()

		voice = append(voice, float32(real(audio)))
		pending = pending[r.frameSamples:]
	}

	kept := copy(r.history, pending)
	r.history = r.history[:kept]
	return voice
}
