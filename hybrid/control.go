package hybrid

// An echoController sits at the four-wire points and holds both devices, so
// that a change or the disabler can fade from one to the other.
type echoController struct {
	kind       EchoControl
	useNLP     bool
	disabler   disabler
	suppressor suppressor
	canceller  canceller
	nlp        nonLinearProcessor

	suppressing, cancelling ramp
}

func (e *echoController) start() {
	e.suppressing.settle()
	e.cancelling.settle()
	e.canceller.apportion()
	e.nlp.noise = loudestNoise
}

func (e *echoController) configure(c Config) {
	e.kind, e.useNLP, e.nlp.comfort = c.EchoControl, !c.NoNLP, !c.NoComfortNoise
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
	if e.kind != NoEchoControl {
		e.disabler.next(x, received)
		e.choose()
	}
	y := x
	if share := e.cancelling.next(1.0 / fadeSamples); share > 0 {
		residual, echo := e.canceller.send(x, received)
		y = mix(y, e.nlp.send(residual, echo, e.canceller.farTalking(), e.useNLP), share)
	}
	if share := e.suppressing.next(1.0 / fadeSamples); share > 0 {
		y = mix(y, e.suppressor.send(y, received), share)
	}
	return y
}
