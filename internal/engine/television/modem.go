package television

import (
	"cmp"
	"image"
	"math"
	"math/cmplx"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/level"
)

// The basic band.
const (
	CarrierHz          = 1e6
	vestigeHz, videoHz = 0.5e6, 5.5e6
	LowHz              = CarrierHz - vestigeHz
	HighHz             = CarrierHz + videoHz

	binHz      = RateHz / FrameSamples
	carrierBin = int(CarrierHz / binHz)
)

// BlankingLevel is that of the carrier at blanking. At white it is the same, in the opposite phase.
// Television has relative levels of its own (Figure 5/G.332). This one loads the line as much as the
// channels that a picture replaces; at 0 dBm0 the picture would be snowy.
const BlankingLevel level.DBm0 = 17

// slope is the sender's and the receiver's filter alike. Together they make the two sidebands add up to one.
func slope(fromCarrierHz float64) float64 {
	return math.Sin(math.Pi / 4 * (1 + max(-1, min(fromCarrierHz/vestigeHz, 1))))
}

// videoGain is flat to 5 MHz.
func videoGain(hz float64) float64 {
	const skirtHz = 0.5e6
	return (1 - math.Cos(math.Pi*max(0, min((videoHz-hz)/skirtHz, 1)))) / 2
}

// bins calls a function for each bin of the basic band, by its distance from the carrier.
func bins(each func(bin int, hz float64)) {
	for bin := int(-vestigeHz / binHz); bin < videoHz/binHz; bin++ {
		each(bin, float64(bin)*binHz)
	}
}

// A modem has the transforms of one frame.
type modem struct {
	real    *dsp.RealFFT
	complex *dsp.FFT
}

func newModem() modem {
	r, errReal := dsp.NewRealFFT(FrameSamples)
	c, errComplex := dsp.NewFFT(FrameSamples)
	if err := cmp.Or(errReal, errComplex); err != nil {
		panic(err) // the size is a constant that they take
	}
	return modem{r, c}
}

func (m modem) spectrum(frame []float32) []complex64 {
	spectrum := make([]complex64, FrameSamples/2+1)
	m.real.Forward(spectrum, frame)
	return spectrum
}

// modulate returns the spectrum of the basic band, scaled for the inverse transform.
func (m modem) modulate(frame []float32) []complex64 {
	baseband, sent := m.spectrum(frame), make([]complex64, FrameSamples/2+1)
	baseband[0] -= whiteV / 2 * FrameSamples // mid grey has no carrier
	scale := -level.Line.RMS(BlankingLevel) / (whiteV / 2) / FrameSamples
	bins(func(bin int, hz float64) {
		z := complex128(baseband[max(bin, -bin)])
		if bin < 0 {
			z = cmplx.Conj(z)
		}
		sent[carrierBin+bin] = complex64(z * complex(scale*slope(hz)*videoGain(hz), 0))
	})
	return sent
}

// Send returns one frame of a picture's signal, in its basic band and on the scale of [level.Line].
func Send(picture image.Image) []float32 {
	m, signal := newModem(), make([]float32, FrameSamples)
	m.real.Inverse(signal, m.modulate(video(picture)))
	return signal
}

// envelope returns the complex envelope of a basic band, through the receiver's slope and a gain.
func (m modem) envelope(spectrum []complex64, gain func(hz float64) complex128) []complex64 {
	envelope := make([]complex64, FrameSamples)
	bins(func(bin int, hz float64) {
		envelope[(bin+FrameSamples)%FrameSamples] = spectrum[carrierBin+bin] * complex64(complex(slope(hz), 0)*gain(hz))
	})
	m.complex.Inverse(envelope, envelope)
	return envelope
}

func advanced(samples float64) func(hz float64) complex128 {
	return func(hz float64) complex128 { return cmplx.Rect(1, 2*math.Pi*hz*samples/RateHz) }
}

// known calls a function for each sample of the lines that are the same whatever the picture.
func known(each func(i int)) {
	for _, firstLine := range []int{1, 313} {
		for i := range 20 * lineSamples {
			each((firstLine-1)*lineSamples + i)
		}
	}
}

// demodulate returns the video frame in a frame of signal, which may begin at any point. It finds the
// timing, and the carrier's phase and level, by fitting the known lines to those of a blank frame.
// The match is the share of their power that fits.
func (m modem) demodulate(signal []float32) (frame []float32, match float64) {
	spectrum, blank := m.spectrum(signal), m.modulate(blankFrame())
	wanted := m.envelope(blank, advanced(0))
	change := m.envelope(blank, func(hz float64) complex128 { return complex(0, 2*math.Pi*hz/RateHz) })
	lag := float64(m.findLag(m.envelope(spectrum, advanced(0)), wanted))
	var got []complex64
	var gain complex128
	for range 4 {
		got = m.envelope(spectrum, advanced(lag))
		gain = dot(wanted, got) / dot(wanted, wanted)
		lag -= real((dot(change, got)/gain - dot(change, wanted)) / dot(change, change))
		if !(math.Abs(lag) < 2*FrameSamples) { // there is no signal
			return make([]float32, FrameSamples), 0
		}
	}
	frame = make([]float32, FrameSamples)
	toVolts := complex(-whiteV/level.Line.RMS(BlankingLevel), 0) / gain
	for i, z := range got {
		frame[i] = float32(whiteV/2 + real(toVolts*complex128(z)))
	}
	return frame, real(gain * dot(got, wanted) / dot(got, got))
}

// dot is the inner product over the known lines.
func dot(x, y []complex64) (sum complex128) {
	known(func(i int) { sum += cmplx.Conj(complex128(x[i])) * complex128(y[i]) })
	return sum
}

// findLag returns the whole number of samples at which the known lines fit best. It allows for the
// power at each lag, or a bright picture would outweigh the sync pulses.
func (m modem) findLag(got, wanted []complex64) (best int) {
	gated, gate, powers := make([]complex64, FrameSamples), make([]complex64, FrameSamples), make([]complex64, FrameSamples)
	known(func(i int) { gated[i], gate[i] = wanted[i], 1 })
	power := func(z complex64) float64 {
		return float64(real(z))*float64(real(z)) + float64(imag(z))*float64(imag(z))
	}
	for i, z := range got {
		powers[i] = complex(float32(power(z)), 0)
	}
	m.correlate(got, gated)
	m.correlate(powers, gate)
	var most float64
	for lag, z := range got {
		if fit := power(z) / float64(real(powers[lag])); fit > most {
			best, most = lag, fit
		}
	}
	return best
}

// correlate replaces x with its circular correlation with y, which it spoils.
func (m modem) correlate(x, y []complex64) {
	m.complex.Forward(x, x)
	m.complex.Forward(y, y)
	for i, z := range y {
		x[i] *= complex(real(z)/FrameSamples, -imag(z)/FrameSamples)
	}
	m.complex.Inverse(x, x)
}
