package hybrid

import (
	"math"
	"math/cmplx"

	"github.com/longlines-fdm/longlines/level"
)

// FourWireSLRDB and FourWireRLRDB rate a four-wire party in the middle of the objectives of G.121 §1.2.
const (
	FourWireSLRDB = 8
	FourWireRLRDB = 2
)

// Ratings are the figures by which a transmission plan judges an end, without
// its echo control. A path that does not exist has a loss of +Inf.
type Ratings struct {
	// SendLossDB and ReceiveLossDB lie between the party and 0 dBr, at 1020 Hz.
	SendLossDB, ReceiveLossDB float64
	// SLRDB and RLRDB are the send and receive loudness ratings at 0 dBr (G.121). They take the
	// weights of P.79 if the handset has a response.
	SLRDB, RLRDB float64
	// STMRDB is the sidetone masking rating (Q.552 I-9).
	STMRDB float64
	// EchoLossDB and StabilityLossDB lie between the four-wire points (G.122 §4.2, §3.1).
	EchoLossDB, StabilityLossDB float64
	// SendNoise is that of the room, a digital port and the national network at the send point.
	// ReceiveNoise is the port's at the ear, referred to the receive point.
	SendNoise, ReceiveNoise level.PW0p
}

// Ratings works the ratings out from the closed forms, for a valid Config.
func (c Config) Ratings() Ratings {
	echo := func(hz float64) complex128 { return c.Paths(hz).Echo }
	p := c.Paths(referenceHz)
	// The weights for sidetone allow for the handset themselves.
	line := c
	line.Handset = FlatHandset
	r := Ratings{
		SendLossDB:      lossDB(p.Send),
		ReceiveLossDB:   lossDB(p.Receive),
		SLRDB:           FourWireSLRDB,
		RLRDB:           FourWireRLRDB,
		STMRDB:          NominalSetSLRDB + NominalSetRLRDB - 1 + line.sidetoneLossDB(),
		EchoLossDB:      EchoLossDB(echo),
		StabilityLossDB: StabilityLossDB(echo),
	}
	if c.shaped() {
		r.SLRDB, r.RLRDB = LoudnessDB(func(hz float64) complex128 { return c.Paths(hz).Send }, func(hz float64) complex128 { return c.Paths(hz).Receive })
	} else if !c.FourWire {
		// G.121 §4 takes the loudness loss of a circuit as its loss at 1020 Hz.
		r.SLRDB, r.RLRDB = NominalSetSLRDB+r.SendLossDB, NominalSetRLRDB+r.ReceiveLossDB
	}
	r.SendNoise, r.ReceiveNoise = c.idleNoise()
	r.SendNoise += c.sentRoomNoise() + c.nationalNoise()
	return r
}

// idleNoise takes each coder to add the noise of its smallest step, which holds
// while some noise reaches it.
func (c Config) idleNoise() (send, receive level.PW0p) {
	if c.Codec == Linear {
		return 0, 0
	}
	step := c.Codec.smallestStep()
	coder := level.DBm0p(level.Voice.Level(step*step/12) - whiteWeightingDB).PW0p()
	in, out := c.portNoise()
	receive = coder + out.PW0p()
	echo := level.PW0p(level.PowerRatio(-EchoLossDB(func(hz float64) complex128 { return c.Paths(hz).Echo })))
	return coder + in.PW0p() + echo*receive, receive
}

// sidetoneWeights are Ki(Lst) of Table I.1/Q.552.
var sidetoneWeights = [...]struct{ hz, weight float64 }{
	{250, 0.01}, {315, 0.02}, {400, 0.03}, {500, 0.04}, {630, 0.05}, {800, 0.08}, {1000, 0.12},
	{1250, 0.12}, {1600, 0.12}, {2000, 0.12}, {2500, 0.12}, {3150, 0.12}, {4000, 0.05},
}

// sidetoneLossDB is Lst of Q.552 I.4.2, with the telephone's offsets.
func (c Config) sidetoneLossDB() float64 {
	const m = 0.2
	var sum float64
	for _, band := range sidetoneWeights {
		sum += band.weight * math.Pow(power(c.Paths(band.hz).Sidetone), m)
	}
	return -level.PowerDB(sum) / m
}

// echoPoints is the number of frequencies in the echo loss integral.
const echoPoints = 129

// echoHz spaces them evenly on a logarithmic scale, which is the weighting of G.122 §4.2.
func echoHz(point int) float64 {
	return bandLowHz * math.Pow(float64(bandHighHz)/bandLowHz, float64(point)/(echoPoints-1))
}

// weightedLossDB is the trapezoidal rule of G.122 B.4.
func weightedLossDB(gain func(point int) complex128) float64 {
	sum := (power(gain(0)) + power(gain(echoPoints-1))) / 2
	for i := 1; i < echoPoints-1; i++ {
		sum += power(gain(i))
	}
	return -level.PowerDB(sum / (echoPoints - 1))
}

// EchoLossDB returns the loss of an echo path, weighted over 300 to 3400 Hz as in G.122 §4.2.
func EchoLossDB(gain func(frequencyHz float64) complex128) float64 {
	return weightedLossDB(func(point int) complex128 { return gain(echoHz(point)) })
}

// StabilityLossDB returns the least loss of a path from 0 to 4 kHz (G.122 §3.1), in steps of 5 Hz.
func StabilityLossDB(gain func(frequencyHz float64) complex128) float64 {
	var most float64
	for hz := 0.0; hz <= sampleRateHz/2; hz += 5 {
		most = max(most, power(gain(hz)))
	}
	return -level.PowerDB(most)
}

// SingingRisk returns the share of calls in which a path has no loss left, when
// its mean loss is meanLossDB and it runs out and back through a number of
// four-wire circuits in tandem. The loss of each varies by deviationDB, alike in
// both directions. G.122 §2.2 takes 1 dB, and allows a risk of 0.006.
func SingingRisk(meanLossDB float64, circuits int, deviationDB float64) float64 {
	spread := 2 * deviationDB * math.Sqrt(float64(max(circuits, 0)))
	switch {
	case spread > 0:
		return math.Erfc(meanLossDB/spread/math.Sqrt2) / 2
	case meanLossDB > 0:
		return 0
	}
	return 1
}

func power(gain complex128) float64 { return real(gain)*real(gain) + imag(gain)*imag(gain) }

func lossDB(gain complex128) float64 { return -level.GainDB(cmplx.Abs(gain)) }
