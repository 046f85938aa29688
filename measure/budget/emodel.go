package budget

import (
	"math"

	"github.com/longlines-fdm/longlines/level"
)

// An EModel holds the inputs of the E-model of G.107, for one listener on a connection with no
// low-rate codec, in rooms of 35 dB(A). Start from [DefaultEModel].
type EModel struct {
	// SLRDB is the far party's send loudness rating, and RLRDB the listener's receive rating.
	SLRDB, RLRDB float64
	// STMRDB rates the listener's sidetone, TELRDB the echo of their own voice, and WEPLDB is the
	// weighted loss round the four-wire loop.
	STMRDB, TELRDB, WEPLDB float64
	// EchoDelayMs is half the delay of the talker's echo, OneWayMs the delay from mouth to ear,
	// and LoopDelayMs the delay round the four-wire loop.
	EchoDelayMs, OneWayMs, LoopDelayMs float64
	// QDU counts the units of quantising distortion, 1 or more.
	QDU float64
	// Noise is the circuit noise, at the point where the two loudness ratings meet.
	Noise level.DBm0p
}

// DefaultEModel returns the reference connection of G.107, whose R is 93.2.
func DefaultEModel() EModel {
	return EModel{SLRDB: 8, RLRDB: 2, STMRDB: 15, TELRDB: 65, WEPLDB: 110, QDU: 1, Noise: -70}
}

// A Rating is the E-model's opinion of a connection. R is the signal-to-noise term less the
// four impairments, held between 0 and 100.
type Rating struct {
	SignalToNoise float64 `json:"ro"`
	// Simultaneous impairments are too much loudness, poor sidetone and quantising.
	Simultaneous float64 `json:"is"`
	TalkerEcho   float64 `json:"idte"`
	ListenerEcho float64 `json:"idle"`
	Delay        float64 `json:"idd"`
	R            float64 `json:"r"`
	// MOS is the mean opinion score that R predicts, from 1 to 4.5.
	MOS float64 `json:"mos"`
}

// Rate runs the model.
//
// The E-model puts every impairment on one psychological scale, on which they add. Its formulas are fits to the results
// of listening tests, so their coefficients have no meaning alone. They stand here as in G.107, with its symbols.
func (m EModel) Rate() Rating {
	noiseDBm0p := m.totalNoiseDBm0p()
	sidetone := m.sidetoneImpairment()

	var r Rating
	r.SignalToNoise = 15 - 1.5*(m.SLRDB+noiseDBm0p)
	r.Simultaneous = m.loudnessImpairment(noiseDBm0p) + sidetone + m.quantisingImpairment(r.SignalToNoise)
	r.TalkerEcho = m.talkerEchoImpairment(noiseDBm0p, sidetone)
	r.ListenerEcho = m.listenerEchoImpairment(r.SignalToNoise)
	r.Delay = m.delayImpairment()

	unbounded := r.SignalToNoise - r.Simultaneous - r.TalkerEcho - r.ListenerEcho - r.Delay
	r.R = min(max(unbounded, 0), 100)
	r.MOS = meanOpinionScore(r.R)
	return r
}

// meanOpinionScore converts a rating R, from 0 to 100, to the score from 1 to 4.5 that listeners would give.
func meanOpinionScore(r float64) float64 {
	return max(1+0.035*r+7e-6*r*(r-60)*(100-r), 1)
}

// totalNoiseDBm0p is No: the power sum of the circuit's noise, that of the two rooms, and the floor of the receiver.
func (m EModel) totalNoiseDBm0p() float64 {
	const ( // the defaults of G.107
		roomDBA     = 35  // Ps and Pr, the noise in each room
		setFactorDB = 3   // Ds and Dr, how much less a telephone picks up of room noise than of speech
		floorDBmp   = -64 // Nfor, the noise floor at the receiving side
	)
	// Nos: the talker's room, by way of their microphone.
	sendRoom := roomDBA - m.SLRDB - setFactorDB - 100 + 0.004*square(roomDBA-m.SLRDB-m.RLRDB-setFactorDB-14)

	// Nor: the listener's room, which their own sidetone makes louder (Pre).
	listenerSidetoneDB := m.STMRDB + setFactorDB
	effectiveRoomDBA := roomDBA + level.PowerDB(1+level.PowerRatio(10-listenerSidetoneDB))
	receiveRoom := m.RLRDB - 121 + effectiveRoomDBA + 0.008*square(effectiveRoomDBA-35)

	var totalPower float64
	for _, sourceDBm0p := range []float64{float64(m.Noise), sendRoom, receiveRoom, floorDBmp + m.RLRDB} {
		totalPower += level.PowerRatio(sourceDBm0p)
	}
	return level.PowerDB(totalPower)
}

// loudnessImpairment is Iolr, for a connection that is too loud, given the total noise No.
func (m EModel) loudnessImpairment(noiseDBm0p float64) float64 {
	xolr := m.SLRDB + m.RLRDB + 0.2*(64+noiseDBm0p-m.RLRDB)
	x := xolr / 8
	return 20 * (softMaxOfOne(x, 8) - x)
}

// sidetoneImpairment is Ist, for a sidetone that is too loud or too faint.
func (m EModel) sidetoneImpairment() float64 {
	const lowestSTMRDB = -20 // far below the range of the model, where the odd roots would have no value

	// STMRo: an echo that returns at once is heard as sidetone.
	echoAsSidetone := math.Exp(-m.EchoDelayMs/4) * level.PowerRatio(-m.TELRDB)
	stmr := -level.PowerDB(level.PowerRatio(-m.STMRDB) + echoAsSidetone)
	stmr = max(stmr, lowestSTMRDB)

	return 12*softMaxOfOne((stmr-13)/6, 8) - 28*softMaxOfOne((stmr+1)/19.4, 35) - 13*softMaxOfOne((stmr-3)/33, 13) + 29
}

// quantisingImpairment is Iq, for the distortion of codecs, given the signal-to-noise term Ro.
func (m EModel) quantisingImpairment(signalToNoise float64) float64 {
	q := 37 - 15*math.Log10(m.QDU) // the ratio of signal to quantising distortion, in decibels
	g := 1.07 + 0.258*q + 0.0602*q*q
	y := (signalToNoise-100)/15 + 46/8.4 - g/9
	z := 46.0/30 - g/40
	return 15 * math.Log10(1+math.Pow(10, y)+math.Pow(10, z))
}

// talkerEchoImpairment is Idte, for the echo of one's own voice, given the total noise No and the impairment Ist. A
// loud sidetone masks some of the echo, and a faint one makes it more noticeable.
func (m EModel) talkerEchoImpairment(noiseDBm0p, sidetoneImpairment float64) float64 {
	const (
		shortestEchoMs  = 1  // below which an echo is only sidetone
		loudSidetoneDB  = 9  // an STMR below this is loud
		faintSidetoneDB = 20 // an STMR above this is faint
	)
	t := m.EchoDelayMs

	var impairment float64
	if t >= shortestEchoMs {
		// TERV is the echo's loudness rating, weighted for its delay.
		terv := m.TELRDB - 40*math.Log10((1+t/10)/(1+t/150)) + 6*math.Exp(-0.3*t*t)
		if m.STMRDB < loudSidetoneDB {
			terv += sidetoneImpairment / 2
		}
		roe := -1.5 * (noiseDBm0p - m.RLRDB)
		re := 80 + 2.5*(terv-14)
		impairment = (softPositivePart(roe-re, 10) - 1) * (1 - math.Exp(-t))
	}
	if m.STMRDB > faintSidetoneDB {
		return math.Hypot(impairment, sidetoneImpairment)
	}
	return impairment
}

// listenerEchoImpairment is Idle, for the echo round the four-wire loop, given the signal-to-noise term Ro.
func (m EModel) listenerEchoImpairment(signalToNoise float64) float64 {
	rle := 10.5 * (m.WEPLDB + 7) * math.Pow(m.LoopDelayMs+1, -0.25)
	return softPositivePart(signalToNoise-rle, 13)
}

// delayImpairment is Idd, for the difficulty of conversing over a long delay even with no echo.
func (m EModel) delayImpairment() float64 {
	const harmlessMs = 100

	if !(m.OneWayMs > harmlessMs) {
		return 0
	}
	x := math.Log2(m.OneWayMs / harmlessMs)
	return 25 * (softMaxOfOne(x, 6) - 3*softMaxOfOne(x/3, 6) + 2)
}

// softMaxOfOne is a smooth form of the greater of 1 and x: the p-norm of the two. A greater p makes a sharper corner.
func softMaxOfOne(x, p float64) float64 { return math.Pow(1+math.Pow(x, p), 1/p) }

// softPositivePart is a smooth form of the greater of 0 and x: a hyperbola, whose value at x = 0 is the softness.
func softPositivePart(x, softness float64) float64 { return x/2 + math.Hypot(x/2, softness) }
