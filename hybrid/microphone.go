package hybrid

import (
	"math/rand/v2"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/hybrid/internal/voiceband"
)

// The design values of a carbon microphone.
const (
	// carbonSquareLaw is the coefficient of x², which puts the second harmonic 25 dB below a tone of -10 dBm0.
	carbonSquareLaw = 0.5
	// carbonHiss is the RMS noise of the granules, relative to the voice that stirs them: -34 dB.
	carbonHiss = 0.02

	// carbonBandHz is the top of the part of the voice that is squared. The harmonic of the rest would alias.
	carbonBandHz = 1800.0
	// carbonBandOrder is that of the elliptic filter that selects it, enough to stop what is above 2 kHz.
	carbonBandOrder = 8
	// carbonBandRippleDB is that filter's ripple in its pass band.
	carbonBandRippleDB = 0.2
	// carbonBandStopDB is its least loss in its stop band.
	carbonBandStopDB = 60
)

// carbonBand passes the part of the voice that is squared. Its constants are valid, so there is no error.
var carbonBand, _ = dsp.Elliptic(carbonBandOrder, carbonBandHz/sampleRateHz, carbonBandRippleDB, carbonBandStopDB)

// hasCarbonMicrophone reports whether the party has a telephone, and that has a carbon microphone.
func (c Config) hasCarbonMicrophone() bool { return !c.FourWire && c.Handset == CarbonHandset }

// A microphone adds the room's noise to the voice, and a carbon one adds distortion and hiss. Its frequency response
// is not here, but in the paths of the terminating set.
type microphone struct {
	random     *rand.Rand
	whiteNoise voiceband.History
	roomFilter fadingFilter // turns that into the room's noise
	roomNoise  float64      // the latest sample of it

	carbonShare voiceband.Ramp // how far the distortion and hiss are faded in
	carbonBand  *dsp.CascadeFilter
}

// start sets a new microphone up, with no fade. A silent room has no taps.
func (m *microphone) start(roomTaps []float64, carbon bool, random *rand.Rand) {
	m.random = random
	m.roomFilter.taps = roomTaps
	m.carbonBand = dsp.NewCascadeFilter(carbonBand)
	m.carbonShare.Turn(carbon)
	m.carbonShare.Settle()
}

// fadeTo begins a fade to another room and kind of microphone.
func (m *microphone) fadeTo(roomTaps []float64, carbon bool) {
	m.roomFilter.fadeTo(roomTaps)
	m.carbonShare.Turn(carbon)
}

// next returns what the microphone makes of one sample of the voice.
func (m *microphone) next(x float64) float64 {
	m.roomNoise = 0
	if m.roomFilter.active() {
		m.whiteNoise.Push(m.random.NormFloat64())
		m.roomNoise = m.roomFilter.next(&m.whiteNoise)
		x += m.roomNoise
	}

	carbonShare := m.carbonShare.Next(voiceband.FadeStep)
	if carbonShare > 0 {
		low := m.carbonBand.Next(x)
		hiss := carbonHiss * x * m.random.NormFloat64()
		distortion := carbonSquareLaw * low * low
		x += carbonShare * (distortion + hiss)
	}
	return x
}
