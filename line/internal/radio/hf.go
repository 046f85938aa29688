package radio

import (
	"math"

	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

// G.451 gives no figure but the top of the band. The rest are design values.
const (
	// hfLowHz is the bottom of the band.
	hfLowHz = 250
	// hfHighHz is its top.
	hfHighHz = 2950

	// hfFullLoad is the level that loads the transmitter fully with no gain. It arrives unchanged.
	hfFullLoad level.DBm0 = -10
	// hfSpeechThreshold is the level below which the transmitter takes its input for a pause.
	hfSpeechThreshold level.DBm0 = -36
	// hfMaxSendGainDB is the most that the transmitter raises a talker.
	hfMaxSendGainDB = 12
	// hfCarrierDB is the reduced carrier against full load.
	hfCarrierDB = -16

	// hfNoise is unweighted, with the receiver's gain at its usual value.
	hfNoise level.DBm0 = -48
	// hfMaxReceiveGainDB leaves that noise 5 dB short of operating an echo suppressor (§2.3).
	hfMaxReceiveGainDB = 12
)

// HF is the plant of an HF radiotelephone circuit.
type HF struct{}

// Elements returns a hop for each section.
func (HF) Elements(spec plant.Spec) ([]plant.Element, error) {
	return hopForEachSection(spec, newHFHop)
}

// PredictNoise calculates the noise on a steady path. The receiver's gain raises the noise as it makes
// up for a forced fade.
func (HF) PredictNoise(_ plant.Section, channel plant.Channel) plant.Noise {
	receiveGainDB := min(channel.FadeDB, hfMaxReceiveGainDB)
	if channel.FixedGain {
		receiveGainDB = 0
	}
	unweighted := hfNoise + level.DBm0(receiveGainDB-channel.DriveDB)
	return plant.Noise{Thermal: psophometricNoise(unweighted, hfLowHz, hfHighHz)}
}

// An hfHop is a single-sideband transmitter, the ionosphere and a receiver (G.451 §2). It works on the
// channel's complex envelope, scaled so that full load is 1.
type hfHop struct {
	converter        *envelopeConverter
	fullLoadPeak     float64 // on the line
	carrierAmplitude float64 // against full load

	sendFilter    *sidebandFilter
	sendAmplifier constantVolumeAmplifier

	ionosphere ionosphere
	forcedFade forcedFade

	receiveFilter *sidebandFilter
	receiveAGC    receiverAGC
	restorer      *levelRestorer // nil unless the loss is to be constant

	trace *hopTrace // nil unless the line is traced
}

// newHFHop returns the hop of one section.
func newHFHop(spec plant.Spec) (plant.Element, error) {
	// These design values are for both sideband filters.
	const (
		filterOrder    = 8
		filterRippleDB = 0.1
	)

	converter, err := newEnvelopeConverter(spec.Plan, spec.Layout.Lanes())
	if err != nil {
		return nil, err
	}
	sendFilter, err := newSidebandFilter(filterOrder, hfLowHz, hfHighHz, filterRippleDB)
	if err != nil {
		return nil, err
	}
	receiveFilter, err := newSidebandFilter(filterOrder, hfLowHz, hfHighHz, filterRippleDB)
	if err != nil {
		return nil, err
	}

	h := &hfHop{
		converter:        converter,
		fullLoadPeak:     level.Line.Peak(hfFullLoad),
		carrierAmplitude: level.Gain(hfCarrierDB),
		sendFilter:       sendFilter,
		sendAmplifier:    newConstantVolumeAmplifier(),
		ionosphere:       newIonosphere(spec.Random),
		forcedFade:       forcedFade(spec.TakesForcedFade),
		receiveFilter:    receiveFilter,
		receiveAGC:       newReceiverAGC(),
	}
	if spec.ConstantLoss {
		h.restorer = &levelRestorer{}
	}
	return h, nil
}

// DelaySamples is that of the converter and of both sideband filters.
func (h *hfHop) DelaySamples() int { return h.converter.delaySamples() + h.FilterDelaySamples() }

// FilterDelaySamples implements [plant.Narrowband].
func (h *hfHop) FilterDelaySamples() int {
	frameSamples := h.converter.frameSamples
	return h.sendFilter.delaySamples(frameSamples) + h.receiveFilter.delaySamples(frameSamples)
}

// Process carries a frame from the transmitter's input to the receiver's output, in place.
func (h *hfHop) Process(frame []float32, setting *plant.Setting, workspace *plant.Workspace) {
	// The transmitter brings the speech to full load, and adds the reduced carrier.
	envelope := h.converter.down(frame, workspace.Vectors)
	spoken := h.sendFilter.next(scaled(envelope, 1/h.fullLoadPeak))
	sendGain := switchedGain(h.sendAmplifier.nextGain(spoken), setting.GainControl)
	sent := scaled(spoken, sendGain) + complex(h.carrierAmplitude, 0)

	// More drive is more power, for which the receiver is lined up, so it lowers the noise.
	sky := h.ionosphere.nextGains(setting.Sky, setting.Fading)
	faded := h.ionosphere.delay.propagate(sent, sky)
	forcedGain := math.Sqrt(h.forcedFade.carrierPower(setting))
	noise := scaled(h.ionosphere.nextNoise(setting.Fading), setting.Thermal/setting.Drive)
	arriving := scaled(faded, forcedGain) + noise

	// The receiver keeps the sideband, and makes up for the fading.
	sideband := h.receiveFilter.next(arriving)
	receiveGain := h.receiveAGC.nextGain(scaled(arriving, 1/h.carrierAmplitude), sideband)
	if h.restorer != nil {
		receiveGain *= h.restorer.nextGain(spoken, scaled(sideband, receiveGain), &h.sendAmplifier)
	}
	receiveGain = switchedGain(receiveGain, setting.GainControl)
	h.converter.up(frame, scaled(sideband, receiveGain*h.fullLoadPeak), workspace.Vectors)

	if h.trace != nil {
		gains := hopGains{send: sendGain * forcedGain, sky: sky, receive: receiveGain}
		h.trace.next(gains, scaled(noise, h.fullLoadPeak), workspace)
	}
}

// switchedGain returns a gain control's gain when its switch is at 1, unity when it is at 0, and a
// linear blend between.
func switchedGain(gain, switchPosition float64) float64 {
	return switchPosition*gain + (1 - switchPosition)
}
