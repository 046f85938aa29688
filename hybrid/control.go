package hybrid

import (
	"cmp"
	"slices"

	"github.com/longlines-fdm/longlines/dsp"
)

// humFilter keeps the mains from the suppressor and the disabler: 48 dB at 50 Hz, and 1.6 dB at 300 Hz.
var humFilter = slices.Concat(secondOrderHighPass(200), secondOrderHighPass(200))

// An echoController sits at the four-wire points and holds both devices, so
// that a change or the disabler can fade from one to the other.
type echoController struct {
	kind       EchoControl
	useNLP     bool
	disabler   disabler
	suppressor suppressor
	canceller  canceller
	nlp        nonLinearProcessor

	nearBand, farBand       *dsp.CascadeFilter
	suppressing, cancelling ramp
}

func (e *echoController) start() {
	e.nearBand = dsp.NewCascadeFilter(humFilter)
	e.farBand = dsp.NewCascadeFilter(humFilter)
	e.suppressing.settle()
	e.cancelling.settle()
	e.nlp.noise = loudestNoise
}

func (e *echoController) configure(c Config) {
	e.kind, e.useNLP, e.nlp.comfort = c.EchoControl, !c.NoNLP, !c.NoComfortNoise
	if c.EchoControl == Canceller {
		e.canceller.setTail(cmp.Or(c.TailMs, DefaultTailMs))
	}
	e.choose()
}

func (e *echoController) choose() {
	e.suppressing.turn(e.kind == Suppressor && !e.disabler.suppressor)
	e.cancelling.turn(e.kind == Canceller && !e.disabler.canceller)
}

// receive comes first in each sample.
func (e *echoController) receive(x float64) float64 {
	if e.suppressing.value == 0 {
		return x
	}
	return mix(x, e.suppressor.receive(x), e.suppressing.value)
}

func (e *echoController) send(x, received float64) float64 {
	var near, far float64 // as the detectors hear them
	if e.kind != NoEchoControl || e.suppressing.value > 0 {
		near, far = e.nearBand.Next(x), e.farBand.Next(received)
		e.disabler.next(near, far)
		e.choose()
	}
	y := x
	if share := e.cancelling.next(1.0 / fadeSamples); share > 0 {
		residual, echo := e.canceller.send(x, received)
		y = mix(y, e.nlp.send(residual, echo, &e.canceller, e.useNLP), share)
	}
	if share := e.suppressing.next(1.0 / fadeSamples); share > 0 {
		y = mix(y, y*e.suppressor.sendGain(near, far), share)
	}
	return y
}
