package echocontrol

import (
	"math/rand/v2"
	"slices"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/hybrid/internal/voiceband"
)

const (
	// segmentSamples is the time over which a detector measures before it decides: 10 ms.
	segmentSamples = 10 * voiceband.SamplesPerMs
	// switchStep is the step of a ramp that opens or blocks a path in 1 ms, too soon to clip a syllable.
	switchStep = 1.0 / voiceband.SamplesPerMs
	// humCornerHz is the corner of each half of humFilter, between the mains and the voice band.
	humCornerHz = 200
)

// humFilter keeps the mains from the suppressor and the disabler: 48 dB at 50 Hz, and 1.6 dB at 300 Hz.
var humFilter = slices.Concat(voiceband.SecondOrderHighPass(humCornerHz), voiceband.SecondOrderHighPass(humCornerHz))

// A Device is a kind of echo control.
type Device int

// The devices.
const (
	None Device = iota
	Suppressor
	Canceller
)

// Settings choose a device and set it up. All but Device apply only to a canceller.
type Settings struct {
	Device Device
	// TailMs is the longest echo path that the canceller models. It must be above 0 and at most [MaxTailMs].
	TailMs float64
	// NLP switches the non-linear processor on.
	NLP bool
	// ComfortNoise fills the silence where the non-linear processor has blocked the send path.
	ComfortNoise bool
}

// A Controller is the echo control of one end. It holds both devices, so that a change of settings or the
// tone disabler can fade from one to the other. For each sample, call Receive and then Send.
type Controller struct {
	device     Device
	disabler   toneDisabler
	suppressor suppressor
	canceller  canceller
	nlp        nonLinearProcessor

	// The suppressor and the disabler listen through these.
	sendHumFilter *dsp.CascadeFilter
	farHumFilter  *dsp.CascadeFilter

	// How far each device is faded in.
	suppressorShare voiceband.Ramp
	cancellerShare  voiceband.Ramp
}

// New returns a controller whose device is in service from the first sample. It draws comfort noise from random.
func New(settings Settings, random *rand.Rand) *Controller {
	c := &Controller{
		nlp:           newNonLinearProcessor(random),
		sendHumFilter: dsp.NewCascadeFilter(humFilter),
		farHumFilter:  dsp.NewCascadeFilter(humFilter),
	}
	c.Change(settings)
	c.suppressorShare.Settle()
	c.cancellerShare.Settle()
	return c
}

// Change fades to new settings. The canceller keeps what it has learnt, unless its tail changes.
func (c *Controller) Change(settings Settings) {
	c.device = settings.Device
	c.nlp.enabled = settings.NLP
	c.nlp.comfortNoise = settings.ComfortNoise
	if settings.Device == Canceller {
		c.canceller.setTail(settings.TailMs)
	}
	c.selectDevice()
}

// selectDevice fades the chosen device in, unless the tone disabler has taken it out, and fades the other out.
func (c *Controller) selectDevice() {
	c.suppressorShare.Turn(c.device == Suppressor && !c.disabler.suppressorDisabled)
	c.cancellerShare.Turn(c.device == Canceller && !c.disabler.cancellerDisabled)
}

// Receive returns a sample of the far signal as it goes on to the hybrid. Only a suppressor changes it.
func (c *Controller) Receive(far float64) float64 {
	if c.suppressorShare.Value() == 0 {
		return far
	}
	return voiceband.Mix(far, c.suppressor.receive(far), c.suppressorShare.Value())
}

// Send returns a sample of the send signal with its echo removed. far is the sample that Receive was just given.
func (c *Controller) Send(send, far float64) float64 {
	var filteredSend, filteredFar float64
	if c.device != None || c.suppressorShare.Value() > 0 {
		filteredSend = c.sendHumFilter.Next(send)
		filteredFar = c.farHumFilter.Next(far)
		c.disabler.next(filteredSend, filteredFar)
		c.selectDevice()
	}

	out := send
	cancellerShare := c.cancellerShare.Next(voiceband.FadeStep)
	if cancellerShare > 0 {
		residual, echo := c.canceller.cancel(send, far)
		processed := c.nlp.process(residual, echo, &c.canceller)
		out = voiceband.Mix(out, processed, cancellerShare)
	}

	suppressorShare := c.suppressorShare.Next(voiceband.FadeStep)
	if suppressorShare > 0 {
		suppressed := out * c.suppressor.nextSendGain(filteredSend, filteredFar)
		out = voiceband.Mix(out, suppressed, suppressorShare)
	}
	return out
}

// SendGains returns what the latest Send has made of the send signal, and of the canceller's estimate of the echo,
// which it subtracts. Only comfort noise has been added besides.
func (c *Controller) SendGains() (send, estimate float64) {
	suppressorGain := voiceband.Mix(1, c.suppressor.sendGain(), c.suppressorShare.Value())
	residualGain := 1 - c.nlp.blocked.Value()
	cancellerShare := c.cancellerShare.Value()
	return suppressorGain * voiceband.Mix(1, residualGain, cancellerShare), suppressorGain * residualGain * cancellerShare
}

// EchoModel returns the taps by which the canceller will next estimate the echo. It also reports whether the latest
// Send used the canceller, and whether it may have changed the taps.
func (c *Controller) EchoModel() (taps []float64, isInService, mayBeNew bool) {
	return c.canceller.foreground, c.cancellerShare.Value() > 0, c.canceller.elapsed <= 1 // 1 after a new tail
}
