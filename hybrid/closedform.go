package hybrid

import (
	"math"
	"math/cmplx"

	"github.com/longlines-fdm/longlines/dsp"
)

const (
	// referenceHz is where nominal losses and impedances are taken (Q.552 §3.1.1).
	referenceHz = 1020
	// minNominalOhms is the least impedance of real apparatus, a design value.
	minNominalOhms = 300
	// maxNominalOhms is the greatest, likewise.
	maxNominalOhms = 1500
)

// Paths holds the complex gains of an end at one frequency.
type Paths struct {
	Echo     complex128 // from the four-wire receive point to the send point
	Send     complex128 // from the party's voice to the send point
	Receive  complex128 // from the receive point to the party's ear
	Sidetone complex128 // from the party's voice to their own ear
}

// Paths returns the closed forms of Q.552 Appendix I for a valid Config. They
// leave out the fixed [Delays], any phase roll and any echo control.
func (c Config) Paths(frequencyHz float64) Paths {
	p := c.analoguePaths(frequencyHz)
	f := frequencyHz / sampleRateHz
	if len(c.EchoPath) > 0 {
		fixedDelayRemoved := cmplx.Rect(1, 2*math.Pi*f*float64(c.echoPathDelay()))
		p.Echo = dsp.TapResponse(c.EchoPath, f) * fixedDelayRemoved
	}
	p.Echo *= padGain(-c.EchoGainDB)
	if c.hasHandsetResponse() {
		microphone := irsSend.response(frequencyHz)
		earpiece := irsReceive.response(frequencyHz)
		p.Send = microphone * p.Send
		p.Receive *= earpiece
		p.Sidetone = microphone * p.Sidetone * earpiece
	}
	if c.Codec != Linear {
		port := portFilter.Response(f)
		p.Echo = p.Echo * port * port
		p.Send *= port
		p.Receive *= port
	}
	if c.hasTailCircuit() {
		oneWay := tailCircuitGain(frequencyHz)
		p.Echo = p.Echo * oneWay * oneWay
		p.Send *= oneWay
		p.Receive *= oneWay
	}
	return p
}

// echoGain returns the echo of [Config.Paths] alone.
func (c Config) echoGain(frequencyHz float64) complex128 {
	c.NoSidetone = true // which saves working it out
	return c.Paths(frequencyHz).Echo
}

// sendGain returns the send path of [Config.Paths] alone.
func (c Config) sendGain(frequencyHz float64) complex128 { return c.Paths(frequencyHz).Send }

// receiveGain returns the receive path of [Config.Paths] alone.
func (c Config) receiveGain(frequencyHz float64) complex128 { return c.Paths(frequencyHz).Receive }

// hasHandsetResponse reports whether the party has a handset that is not flat.
func (c Config) hasHandsetResponse() bool { return !c.FourWire && c.Handset != FlatHandset }

// echoPathDelay returns the index of the largest tap of the EchoPath, which counts as its fixed delay in samples.
func (c Config) echoPathDelay() int {
	largest := 0
	for i, tap := range c.EchoPath {
		if math.Abs(tap) > math.Abs(c.EchoPath[largest]) {
			largest = i
		}
	}
	return largest
}

// analoguePaths returns the gains through the pads, the hybrid, the loop and a flat telephone. It leaves out any
// handset's response, digital port or EchoPath.
func (c Config) analoguePaths(frequencyHz float64) Paths {
	if c.FourWire {
		return Paths{Send: 1, Receive: 1}
	}
	port := c.Port.At(frequencyHz)
	set := c.Set.At(frequencyHz)
	loop := c.Loop.chainMatrix(frequencyHz)

	// The loop is reciprocal, so a source at either end drives the same current through the other. Each drives with
	// twice the voltage that a matched load would get.
	transferImpedance := loop.a*set + loop.b + port*(loop.c*set+loop.d)
	current := 2 / transferImpedance
	// Levels are powers, so a change of impedance changes the voltage (G.121 B-7).
	voltageRatio := complex(math.Sqrt(nominalOhms(c.Port)/nominalOhms(c.Set)), 0)
	microphone := padGain(c.SLROffsetDB)
	earpiece := padGain(c.RLROffsetDB)

	echo := transhybridGain(port, c.Balance.At(frequencyHz), loop.inputImpedance(set))
	p := Paths{
		Echo:    padGain(c.RPadDB+c.TPadDB) * echo,
		Send:    microphone * current * port / voltageRatio * padGain(c.TPadDB),
		Receive: padGain(c.RPadDB) * current * set * voltageRatio * earpiece,
	}
	if !c.NoSidetone {
		sidetone := transhybridGain(set, c.setBalance().At(frequencyHz), loop.reversed().inputImpedance(port))
		p.Sidetone = microphone * sidetone * earpiece
	}
	return p
}

// setBalance returns the balance network of the telephone's own hybrid, which is etsi if none is given.
func (c Config) setBalance() Impedance {
	if c.SetBalance.network == nil {
		return Impedance{network: etsi}
	}
	return c.SetBalance
}

// transhybridGain returns the gain from the receive side of a hybrid to its send side, given the impedances of its
// two-wire port, its balance network and the line that it faces (Q.552 I-2, G.121 B-1).
func transhybridGain(port, balance, line complex128) complex128 {
	return 2 * port / clampImpedance(port+balance) * (line - balance) / clampImpedance(line+port)
}

// nominalOhms returns the impedance in which levels are reckoned. It is held to the
// range of real apparatus, so that an open line can still be listened to.
func nominalOhms(z Impedance) float64 {
	magnitude := math.Sqrt(powerGain(z.At(referenceHz)))
	return min(max(magnitude, minNominalOhms), maxNominalOhms)
}

// padGain returns the complex gain of a flat loss. It is level.Gain by way of Exp, which is several times as fast as
// Pow, and a line of calls asks for it millions of times.
func padGain(lossDB float64) complex128 {
	const nepersPerDB = math.Ln10 / 20
	if lossDB == 0 {
		return 1
	}
	return complex(math.Exp(-lossDB*nepersPerDB), 0)
}
