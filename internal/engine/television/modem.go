package television

import (
	"image"
	"math"
	"math/cmplx"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/level"
)

// The basic band.
const (
	// CarrierHz is the frequency of the vision carrier.
	CarrierHz = 1e6
	// vestigeHz is the width of what is kept of the lower sideband.
	vestigeHz = 0.5e6
	// videoHz is the width of the upper sideband, with the video filter's skirt.
	videoHz = 5.5e6
	// LowHz is the band's lower edge.
	LowHz = CarrierHz - vestigeHz
	// HighHz is its upper edge.
	HighHz = CarrierHz + videoHz

	// binHz is the spacing of a picture's spectrum, which is the picture rate: 25 Hz.
	binHz      = RateHz / FrameSamples
	carrierBin = int(CarrierHz / binHz)
)

// BlankingLevel is that of the carrier at blanking. At white it is the same, in the opposite phase.
// Television has relative levels of its own (Figure 5/G.332). This one loads the line as much as the
// channels that a picture replaces; at 0 dBm0 the picture would be snowy.
const BlankingLevel level.DBm0 = 17

// midGreyV is the level of video at which the carrier vanishes.
const midGreyV = whiteV / 2

// nyquistSlope returns the gain of the vestigial-sideband filter, which the sender and the receiver each have.
// It is a root raised cosine across the vestige, so after both the two sidebands of any frequency add up to one.
func nyquistSlope(fromCarrierHz float64) float64 {
	withinSlope := max(-1, min(fromCarrierHz/vestigeHz, 1))
	return math.Sin(math.Pi / 4 * (1 + withinSlope))
}

// videoGain returns the gain of the video's low-pass filter: flat to 5 MHz, and then a raised cosine to zero.
func videoGain(hz float64) float64 {
	const skirtHz = 0.5e6
	withinSkirt := max(0, min((videoHz-hz)/skirtHz, 1))
	return (1 - math.Cos(math.Pi*withinSkirt)) / 2
}

// forEachBin calls visit for each bin of the basic band, with its distance from the carrier in bins and in hertz.
func forEachBin(visit func(bin int, hz float64)) {
	for bin := int(-vestigeHz / binHz); bin < videoHz/binHz; bin++ {
		visit(bin, float64(bin)*binHz)
	}
}

// A modem has the transforms of one picture.
type modem struct {
	realFFT    *dsp.RealFFT
	complexFFT *dsp.FFT
}

// newModem plans the transforms. Their size is a constant that they take, so an error would be a bug.
func newModem() modem {
	realFFT, err := dsp.NewRealFFT(FrameSamples)
	if err != nil {
		panic(err)
	}
	complexFFT, err := dsp.NewFFT(FrameSamples)
	if err != nil {
		panic(err)
	}
	return modem{realFFT: realFFT, complexFFT: complexFFT}
}

// spectrum returns the DFT of one picture of a real signal.
func (m modem) spectrum(signal []float32) []complex64 {
	spectrum := make([]complex64, FrameSamples/2+1)
	m.realFFT.Forward(spectrum, signal)
	return spectrum
}

// Send returns one picture of an image's signal, in its basic band and on the scale of [level.Line].
func Send(still image.Image) []float32 {
	m := newModem()
	signal := make([]float32, FrameSamples)
	m.realFFT.Inverse(signal, m.modulate(videoOf(still)))
	return signal
}

// modulate returns the spectrum of the basic band for one picture of video, scaled for the inverse transform.
// Amplitude modulation moves the video's spectrum, with its negative frequencies, up to the carrier.
// The filters then leave one sideband and the vestige.
func (m modem) modulate(video []float32) []complex64 {
	baseband := m.spectrum(video)
	baseband[0] -= midGreyV * FrameSamples
	scale := -level.Line.RMS(BlankingLevel) / midGreyV / FrameSamples // blanking is midGreyV below mid grey

	sent := make([]complex64, FrameSamples/2+1)
	forEachBin(func(bin int, hz float64) {
		var z complex128
		if bin >= 0 {
			z = complex128(baseband[bin])
		} else {
			z = cmplx.Conj(complex128(baseband[-bin]))
		}
		gain := scale * nyquistSlope(hz) * videoGain(hz)
		sent[carrierBin+bin] = complex64(z * complex(gain, 0))
	})
	return sent
}
