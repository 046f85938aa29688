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
	reference := c.Paths(referenceHz)
	r := Ratings{
		SendLossDB:      lossDB(reference.Send),
		ReceiveLossDB:   lossDB(reference.Receive),
		STMRDB:          c.sidetoneMaskingRatingDB(),
		EchoLossDB:      EchoLossDB(c.echoGain),
		StabilityLossDB: StabilityLossDB(c.echoGain),
	}
	r.SLRDB, r.RLRDB = c.LoudnessDB()
	r.SendNoise, r.ReceiveNoise = c.portIdleNoise()
	r.SendNoise += c.sentRoomNoise() + c.nationalNoise()
	return r
}

// LoudnessDB returns the send and receive loudness ratings of [Config.Ratings] alone, which is much quicker.
func (c Config) LoudnessDB() (slrDB, rlrDB float64) {
	if c.FourWire {
		return FourWireSLRDB, FourWireRLRDB
	}
	if c.hasHandsetResponse() {
		return LoudnessDB(c.sendGain, c.receiveGain)
	}
	// G.121 §4 takes the loudness loss of a circuit as its loss at 1020 Hz.
	reference := c.Paths(referenceHz)
	return NominalSetSLRDB + lossDB(reference.Send), NominalSetRLRDB + lossDB(reference.Receive)
}

// portIdleNoise returns the noise of a digital port in each direction, with no signal. What is sent includes the
// echo of the other. Each coder is taken to add the quantising noise of its smallest step, which holds while some
// noise reaches it.
func (c Config) portIdleNoise() (send, receive level.PW0p) {
	if c.Codec == Linear {
		return 0, 0
	}
	step := c.Codec.smallestStep()
	quantisingLevel := level.Voice.Level(step * step / 12) // the variance of an error that is uniform over a step
	quantisingNoise := level.DBm0p(quantisingLevel - whiteWeightingDB).PW0p()
	inputNoise, outputNoise := c.portNoise()

	receive = quantisingNoise + outputNoise.PW0p()
	echoRatio := level.PW0p(level.PowerRatio(-EchoLossDB(c.echoGain)))
	send = quantisingNoise + inputNoise.PW0p() + echoRatio*receive
	return send, receive
}

const (
	// sidetoneExponent is m of Q.552 I.4.2: the loudness of sidetone grows as this power of its power.
	sidetoneExponent = 0.2
	// stmrCorrectionDB is the constant term of Q.552 I-9.
	stmrCorrectionDB = -1
)

// sidetoneWeights are Ki(Lst) of Table I.1/Q.552.
var sidetoneWeights = [...]struct{ hz, weight float64 }{
	{hz: 250, weight: 0.01},
	{hz: 315, weight: 0.02},
	{hz: 400, weight: 0.03},
	{hz: 500, weight: 0.04},
	{hz: 630, weight: 0.05},
	{hz: 800, weight: 0.08},
	{hz: 1000, weight: 0.12},
	{hz: 1250, weight: 0.12},
	{hz: 1600, weight: 0.12},
	{hz: 2000, weight: 0.12},
	{hz: 2500, weight: 0.12},
	{hz: 3150, weight: 0.12},
	{hz: 4000, weight: 0.05},
}

// sidetoneMaskingRatingDB returns the STMR of Q.552 I-9. That is the telephone's loudness ratings plus Lst, the loss
// of the sidetone path averaged for loudness (I.4.2). Here the path holds the telephone's offsets from nominal.
func (c Config) sidetoneMaskingRatingDB() float64 {
	c.Handset = FlatHandset // the weights allow for the handset themselves
	var loudness float64
	for _, band := range sidetoneWeights {
		gain := c.Paths(band.hz).Sidetone
		loudness += band.weight * math.Pow(powerGain(gain), sidetoneExponent)
	}
	sidetoneLossDB := -level.PowerDB(loudness) / sidetoneExponent
	return NominalSetSLRDB + NominalSetRLRDB + stmrCorrectionDB + sidetoneLossDB
}

const (
	// echoLossPoints is the number of frequencies in the echo loss integral, a design value.
	echoLossPoints = 129
	// stabilityStepHz is the step of the search for the least loss, a design value.
	stabilityStepHz = 5
)

// echoLossPointHz returns the frequency of one point of the echo loss integral. They are evenly spaced over the voice
// band on a logarithmic scale, which is the weighting of G.122 §4.2.
func echoLossPointHz(point int) float64 {
	const bandRatio = float64(bandHighHz) / bandLowHz
	return bandLowHz * math.Exp(math.Log(bandRatio)*float64(point)/(echoLossPoints-1))
}

// weightedLossDB returns the echo loss of a path, given its gain at each point of the integral. It averages the
// power by the trapezoidal rule of G.122 B.4.
func weightedLossDB(gain func(point int) complex128) float64 {
	const last = echoLossPoints - 1
	sum := (powerGain(gain(0)) + powerGain(gain(last))) / 2
	for i := 1; i < last; i++ {
		sum += powerGain(gain(i))
	}
	return -level.PowerDB(sum / last)
}

// EchoLossDB returns the loss of an echo path, weighted over 300 to 3400 Hz as in G.122 §4.2.
func EchoLossDB(gain func(frequencyHz float64) complex128) float64 {
	return weightedLossDB(func(point int) complex128 { return gain(echoLossPointHz(point)) })
}

// StabilityLossDB returns the least loss of a path from 0 to 4 kHz (G.122 §3.1), in steps of 5 Hz.
func StabilityLossDB(gain func(frequencyHz float64) complex128) float64 {
	var greatest float64
	for hz := 0.0; hz <= nyquistHz; hz += stabilityStepHz {
		greatest = max(greatest, powerGain(gain(hz)))
	}
	return -level.PowerDB(greatest)
}

// SingingRisk returns the share of calls in which a path has no loss left, when
// its mean loss is meanLossDB and it runs out and back through a number of
// four-wire circuits in tandem. The loss of each varies by deviationDB, alike in
// both directions. G.122 §2.2 takes 1 dB, and allows a risk of 0.006.
func SingingRisk(meanLossDB float64, circuits int, deviationDB float64) float64 {
	// The total is Gaussian. The circuits vary independently, and each is passed twice.
	totalDeviationDB := 2 * deviationDB * math.Sqrt(float64(max(circuits, 0)))
	switch {
	case totalDeviationDB > 0:
		return math.Erfc(meanLossDB/totalDeviationDB/math.Sqrt2) / 2
	case meanLossDB > 0:
		return 0
	default:
		return 1
	}
}

// powerGain returns the squared magnitude of a complex gain.
func powerGain(gain complex128) float64 { return real(gain)*real(gain) + imag(gain)*imag(gain) }

// lossDB returns the loss of a path that has a complex gain.
func lossDB(gain complex128) float64 { return -level.GainDB(cmplx.Abs(gain)) }
