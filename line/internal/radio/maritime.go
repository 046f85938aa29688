package radio

import (
	"math"
	"math/rand/v2"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

// G.473 says what the circuit must achieve, and not how. These are design values for one
// channel on a narrow FM carrier of its own.
const (
	// maritimeLowHz is the bottom of the narrowest band of §6.3.
	maritimeLowHz = 300
	// maritimeHighHz is its top.
	maritimeHighHz = 3000
	// maritimeBandwidthHz is its width.
	maritimeBandwidthHz = maritimeHighHz - maritimeLowHz

	// maritimeNoise is unweighted. Only a compandor makes it bearable.
	maritimeNoise level.DBm0 = -30
	// maritimeCarrierToNoiseDB has the demodulator work a few decibels above its threshold.
	maritimeCarrierToNoiseDB = 12
	// maritimeRMSBandwidthHz is the receiver's, about the carrier. It sets the rate of clicks.
	maritimeRMSBandwidthHz = 4000
	// maritimeDeviationHz is that of a tone of 0 dBm0, r.m.s.
	maritimeDeviationHz = 6000

	// seaScatterDB is what the sea scatters into the ship's aerial, against the direct carrier.
	seaScatterDB = -15
	// seaSpreadHz is the Doppler spread of that.
	seaSpreadHz = 1
)

// Maritime is the plant of a maritime satellite circuit.
type Maritime struct{}

// Elements returns a hop for each section.
func (Maritime) Elements(spec plant.Spec) ([]plant.Element, error) {
	return hopForEachSection(spec, newSatelliteHop)
}

// PredictNoise calculates the noise for a calm sea, before the expander: the receiver's Gaussian noise
// and its clicks. Clicks of one cycle at a rate r deviate the carrier by 2r Hz² in each hertz.
func (Maritime) PredictNoise(_ plant.Section, c plant.Channel) plant.Noise {
	output := fmReceiverOutput(level.PowerRatio(-c.FadeDB), level.PowerRatio(maritimeCarrierToNoiseDB))

	// These powers are against a tone of 0 dBm0.
	gaussianPower := level.PowerRatio(float64(maritimeNoise)) * output.gaussianNoise
	clickDensity := 2 * maritimeRMSBandwidthHz * output.clickRate
	clickPower := clickDensity * maritimeBandwidthHz / (maritimeDeviationHz * maritimeDeviationHz)

	unweighted := level.DBm0(level.PowerDB(gaussianPower+clickPower) - c.DriveDB)
	return plant.Noise{Thermal: psophometricNoise(unweighted, maritimeLowHz, maritimeHighHz)}
}

// A satelliteHop is the way between a ship and a shore station through a satellite (G.473 §6), but for
// its delay and its compandor. The direct carrier and the sea's scatter make a Rician fade. FM keeps
// the signal steady, so that moves only the noise.
type satelliteHop struct {
	converter *envelopeConverter
	filter    *sidebandFilter

	sea            *rayleighFader
	seaGain        float64
	forcedFade     forcedFade
	carrierToNoise float64 // with no fade

	random      *rand.Rand
	noisePower  float64 // with no fade, over the whole 8 kHz of the complex envelope
	clicks      poissonProcess
	clickHeight float64

	trace *hopTrace // nil unless the line is traced
}

// newSatelliteHop returns the hop of one section.
func newSatelliteHop(spec plant.Spec) (plant.Element, error) {
	// These design values are for the sideband filter.
	const (
		filterOrder    = 5
		filterRippleDB = 0.5
	)

	converter, err := newEnvelopeConverter(spec.Plan, spec.Layout.Lanes())
	if err != nil {
		return nil, err
	}
	filter, err := newSidebandFilter(filterOrder, maritimeLowHz, maritimeHighHz, filterRippleDB)
	if err != nil {
		return nil, err
	}

	noiseEnvelope := level.Line.Peak(maritimeNoise)
	return &satelliteHop{
		converter:      converter,
		filter:         filter,
		sea:            newRayleighFader(seaSpreadHz, spec.Random),
		seaGain:        level.Gain(seaScatterDB),
		forcedFade:     forcedFade(spec.TakesForcedFade),
		carrierToNoise: level.PowerRatio(maritimeCarrierToNoiseDB),
		clicks:         newPoissonProcess(spec.Random),
		random:         splitGenerator(spec.Random),
		noisePower:     noiseEnvelope * noiseEnvelope * channel.RateHz / maritimeBandwidthHz,
		// A click is a slip of one cycle within a frame. One sideband of it has twice the amplitude.
		clickHeight: 2 * level.Line.RMS(0) * channel.RateHz / maritimeDeviationHz,
	}, nil
}

// DelaySamples is that of the converter and the sideband filter.
func (h *satelliteHop) DelaySamples() int { return h.converter.delaySamples() + h.FilterDelaySamples() }

// FilterDelaySamples implements [plant.Narrowband].
func (h *satelliteHop) FilterDelaySamples() int {
	return h.filter.delaySamples(h.converter.frameSamples)
}

// Process carries a frame over the hop, in place. It finds the carrier's power in this frame, and
// gives the channel the gain and the noise of an FM receiver with that carrier.
func (h *satelliteHop) Process(frame []float32, setting *plant.Setting, workspace *plant.Workspace) {
	scatter := scaled(h.sea.next(), setting.Fading*h.seaGain)
	carrierPower := h.forcedFade.carrierPower(setting) * power(1+scatter)
	output := fmReceiverOutput(carrierPower, h.carrierToNoise)

	signal := scaled(h.converter.down(frame, workspace.Vectors), output.signalGain)
	noise := scaled(h.nextNoise(output), setting.Thermal/setting.Drive)
	h.converter.up(frame, h.filter.next(signal+noise), workspace.Vectors)

	if h.trace != nil {
		h.trace.next(hopGains{send: output.signalGain, receive: 1}, noise, workspace)
	}
}

// nextNoise draws the next sample of the receiver's noise: the Gaussian part, and any clicks of random sign.
func (h *satelliteHop) nextNoise(output fmOutput) complex128 {
	noise := complexGaussian(h.random, h.noisePower*output.gaussianNoise)
	expectedClicks := maritimeRMSBandwidthHz * output.clickRate * plant.FrameSeconds
	for range h.clicks.count(expectedClicks) {
		click := math.Copysign(h.clickHeight, h.random.Float64()-0.5)
		noise += complex(click, 0)
	}
	return noise
}
