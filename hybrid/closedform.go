package hybrid

import (
	"math"
	"math/cmplx"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/level"
)

// referenceHz is where nominal losses and impedances are taken (Q.552 §3.1.1).
const referenceHz = 1020

// Paths holds the complex gains of an end at one frequency.
type Paths struct {
	Echo     complex128 // from the four-wire receive point to the send point
	Send     complex128 // from the party's voice to the send point
	Receive  complex128 // from the receive point to the party's ear
	Sidetone complex128 // from the party's voice to their own ear
}

// Paths returns the closed forms of Q.552 Appendix I for a valid Config. They
// leave out the fixed [Delays] and any echo control.
func (c Config) Paths(frequencyHz float64) Paths {
	p := c.analoguePaths(frequencyHz)
	if len(c.EchoPath) > 0 {
		f := frequencyHz / sampleRateHz
		p.Echo = dsp.TapResponse(c.EchoPath, f) * cmplx.Rect(1, 2*math.Pi*f*float64(c.echoPeak()))
	}
	if c.shaped() {
		mouth, ear := irsSend.at(frequencyHz), irsReceive.at(frequencyHz)
		p.Send, p.Receive, p.Sidetone = mouth*p.Send, p.Receive*ear, mouth*p.Sidetone*ear
	}
	if c.Codec != Linear {
		h := portFilter.Response(frequencyHz / sampleRateHz)
		p.Echo, p.Send, p.Receive = p.Echo*h*h, p.Send*h, p.Receive*h
	}
	return p
}

// shaped reports whether the party has a handset with a response.
func (c Config) shaped() bool { return !c.FourWire && c.Handset != FlatHandset }

// echoPeak returns the place of the largest tap of the EchoPath, which counts as its fixed delay.
func (c Config) echoPeak() (peak int) {
	for i, tap := range c.EchoPath {
		if math.Abs(tap) > math.Abs(c.EchoPath[peak]) {
			peak = i
		}
	}
	return peak
}

func (c Config) analoguePaths(frequencyHz float64) Paths {
	if c.FourWire {
		return Paths{Send: 1, Receive: 1}
	}
	port, set := c.Port.At(frequencyHz), c.Set.At(frequencyHz)
	line := c.Loop.chain(frequencyHz)
	// Each end drives with twice the voltage that a matched load would get.
	current := 2 / (line.a*set + line.b + port*(line.c*set+line.d))
	// Levels are powers, so a change of impedance changes the voltage (G.121 B-7).
	ratio := complex(math.Sqrt(nominalOhms(c.Port)/nominalOhms(c.Set)), 0)
	mouth, ear := loss(c.SLROffsetDB), loss(c.RLROffsetDB)
	p := Paths{
		Echo:    loss(c.RPadDB+c.TPadDB) * leak(port, c.Balance.At(frequencyHz), line.input(set)),
		Send:    mouth * current * port / ratio * loss(c.TPadDB),
		Receive: loss(c.RPadDB) * current * set * ratio * ear,
	}
	if !c.NoSidetone {
		balance := c.SetBalance
		if balance.network == nil {
			balance.network = etsi
		}
		p.Sidetone = mouth * leak(set, balance.At(frequencyHz), line.reversed().input(port)) * ear
	}
	return p
}

// leak is the gain across any hybrid that faces a line (Q.552 I-2, G.121 B-1).
func leak(port, balance, line complex128) complex128 {
	return 2 * port / bounded(port+balance) * (line - balance) / bounded(line+port)
}

// nominalOhms is the impedance in which levels are reckoned. It is held to the
// range of real apparatus, so that an open line can still be listened to.
func nominalOhms(z Impedance) float64 { return min(max(cmplx.Abs(z.At(referenceHz)), 300), 1500) }

func loss(db float64) complex128 { return complex(level.Gain(-db), 0) }
