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
func (m EModel) Rate() Rating {
	noise := m.noiseDB()
	r := Rating{SignalToNoise: 15 - 1.5*(m.SLRDB+noise)}

	x := (m.SLRDB + m.RLRDB + 0.2*(64+noise-m.RLRDB)) / 8
	sidetone := m.sidetoneImpairment()
	r.Simultaneous = 20*(knee(x, 8)-x) + sidetone + m.quantisingImpairment(r.SignalToNoise)
	r.TalkerEcho = m.talkerEchoImpairment(noise, sidetone)
	r.ListenerEcho = excess(r.SignalToNoise-10.5*(m.WEPLDB+7)*math.Pow(m.LoopDelayMs+1, -0.25), 13)
	if m.OneWayMs > 100 {
		x := math.Log2(m.OneWayMs / 100)
		r.Delay = 25 * (knee(x, 6) - 3*knee(x/3, 6) + 2)
	}
	r.R = min(max(r.SignalToNoise-r.Simultaneous-r.TalkerEcho-r.ListenerEcho-r.Delay, 0), 100)
	r.MOS = max(1+0.035*r.R+7e-6*r.R*(r.R-60)*(100-r.R), 1)
	return r
}

// noiseDB is No: the circuit's noise, that of the two rooms, and the floor of the receiver.
func (m EModel) noiseDB() float64 {
	const roomDBA, setFactorDB, floorDBmp = 35, 3, -64
	square := func(x float64) float64 { return x * x }
	farRoom := roomDBA - m.SLRDB - setFactorDB - 100 + 0.004*square(roomDBA-m.SLRDB-m.RLRDB-setFactorDB-14)
	listenerSidetoneDB := m.STMRDB + setFactorDB
	room := roomDBA + level.PowerDB(1+level.PowerRatio(10-listenerSidetoneDB))
	nearRoom := m.RLRDB - 121 + room + 0.008*square(room-35)
	return level.PowerDB(level.PowerRatio(float64(m.Noise)) + level.PowerRatio(farRoom) +
		level.PowerRatio(nearRoom) + level.PowerRatio(floorDBmp+m.RLRDB))
}

func (m EModel) sidetoneImpairment() float64 {
	// An echo that returns at once is heard as sidetone.
	stmr := -level.PowerDB(level.PowerRatio(-m.STMRDB) + math.Exp(-m.EchoDelayMs/4)*level.PowerRatio(-m.TELRDB))
	// The odd roots have no value far below the range of the model.
	stmr = max(stmr, -20)
	return 12*knee((stmr-13)/6, 8) - 28*knee((stmr+1)/19.4, 35) - 13*knee((stmr-3)/33, 13) + 29
}

func (m EModel) quantisingImpairment(signalToNoise float64) float64 {
	q := 37 - 15*math.Log10(m.QDU)
	g := 1.07 + 0.258*q + 0.0602*q*q
	y, z := (signalToNoise-100)/15+46/8.4-g/9, 46.0/30-g/40
	return 15 * math.Log10(1+math.Pow(10, y)+math.Pow(10, z))
}

func (m EModel) talkerEchoImpairment(noiseDB, sidetone float64) float64 {
	t := m.EchoDelayMs
	var impairment float64
	if t >= 1 {
		terv := m.TELRDB - 40*math.Log10((1+t/10)/(1+t/150)) + 6*math.Exp(-0.3*t*t)
		if m.STMRDB < 9 {
			terv += sidetone / 2
		}
		impairment = (excess(-1.5*(noiseDB-m.RLRDB)-(80+2.5*(terv-14)), 10) - 1) * (1 - math.Exp(-t))
	}
	if m.STMRDB > 20 {
		return math.Hypot(impairment, sidetone)
	}
	return impairment
}

// knee is a smooth form of the greater of 1 and x.
func knee(x, sharpness float64) float64 { return math.Pow(1+math.Pow(x, sharpness), 1/sharpness) }

// excess is a smooth form of the greater of 0 and x.
func excess(x, softness float64) float64 { return x/2 + math.Hypot(x/2, softness) }
