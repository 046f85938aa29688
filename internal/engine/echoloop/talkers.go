package echoloop

import (
	"math"
	"math/cmplx"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/hybrid"
	"github.com/longlines-fdm/longlines/level"
)

// Talkers are the two parties of a call, with echo paths that can be scaled until their echoes have stated values. Each
// method takes an end: 0 for A, or 1 for B. Echo control is left out.
type Talkers struct {
	circuit Circuit
	ends    [2]hybrid.Config
	// shapes are the ends' echo paths before they are scaled, and unscaledLossDB their weighted losses.
	shapes         [2]Gain
	unscaledLossDB [2]float64
}

// NewTalkers returns the parties at two ends of a circuit.
func NewTalkers(circuit Circuit, ends [2]hybrid.Config) *Talkers {
	circuit.AToB = Memoised(circuit.AToB)
	circuit.BToA = Memoised(circuit.BToA)
	t := &Talkers{circuit: circuit, ends: ends}
	for i, end := range ends {
		end.EchoGainDB = 0
		t.shapes[i] = Memoised(EndGain(end))
		t.unscaledLossDB[i] = hybrid.EchoLossDB(t.shapes[i])
	}
	return t
}

// Memoised returns a gain that works each frequency out only once. It is for one goroutine at a time.
func Memoised(gain Gain) Gain {
	const usualFrequencies = 256 // those of the echo loss integral, and some more

	known := make(map[float64]complex128, usualFrequencies)
	return func(hz float64) complex128 {
		value, ok := known[hz]
		if !ok {
			value = gain(hz)
			known[hz] = value
		}
		return value
	}
}

// EchoGainDB returns the gain by which an end's echo path is scaled.
func (t *Talkers) EchoGainDB(end int) float64 { return t.ends[end].EchoGainDB }

// EchoLossDB returns the weighted loss of an end's echo path (G.122 §4.2).
func (t *Talkers) EchoLossDB(end int) float64 { return t.unscaledLossDB[end] - t.ends[end].EchoGainDB }

// SetEchoLossDB scales an end's echo path to a weighted loss. The path must exist.
func (t *Talkers) SetEchoLossDB(end int, lossDB float64) {
	t.ends[end].EchoGainDB = t.unscaledLossDB[end] - lossDB
}

// loop returns the loop as the party at an end meets it.
func (t *Talkers) loop(end int) Loop {
	loop := Loop{
		Circuit: t.circuit,
		EndA:    WithLoss(t.shapes[0], -t.ends[0].EchoGainDB),
		EndB:    WithLoss(t.shapes[1], -t.ends[1].EchoGainDB),
	}
	if end == 1 {
		return loop.Reversed()
	}
	return loop
}

// TELRDB returns the talker echo loudness rating of the party at an end.
func (t *Talkers) TELRDB(end int) float64 {
	sendDB, receiveDB := t.ends[end].LoudnessDB()
	loop := t.loop(end)
	totalDB := weightedLossDB(func(hz float64) float64 { return loop.Paths(hz).TotalPowerGain() })
	return Losses{TotalDB: totalDB}.TELRDB(sendDB + receiveDB)
}

// ApproachTELR scales the far end's echo path so that the party at an end has a TELR, or the nearest that it can have.
// The greatest is that of the other paths alone, and the least that of a loop on the edge of singing.
//
// With no other path and no recirculation, the TELR would rise by a decibel for each decibel of echo loss. That gives
// the first guess, and the secant method does the rest. A step that leaves the known bounds is replaced by bisection.
func (t *Talkers) ApproachTELR(end int, telrDB float64) {
	const (
		toleranceDB = 0.002
		steps       = 40
		// The echo loss is sought between these.
		leastLossDB    = -20
		greatestLossDB = 119
	)
	far := 1 - end
	lowDB, highDB := float64(leastLossDB), float64(greatestLossDB)
	lossDB := min(t.EchoLossDB(far), highDB)
	slope := 1.0
	var lastLossDB, lastErrorDB float64
	for step := range steps {
		t.SetEchoLossDB(far, lossDB)
		errorDB := t.TELRDB(end) - telrDB
		sings := t.Sings()
		if !sings && math.Abs(errorDB) < toleranceDB {
			return
		}
		if sings || errorDB < 0 {
			lowDB = lossDB
		} else {
			highDB = lossDB
		}
		if highDB-lowDB < toleranceDB {
			break
		}

		if step > 0 {
			slope = (errorDB - lastErrorDB) / (lossDB - lastLossDB)
		}
		lastLossDB, lastErrorDB = lossDB, errorDB
		lossDB -= errorDB / slope
		if !(lowDB < lossDB && lossDB < highDB) {
			lossDB = (lowDB + highDB) / 2
		}
	}
	t.SetEchoLossDB(far, highDB)
}

// Sings reports whether the loop has too little margin against singing for an echo to have a steady rating.
func (t *Talkers) Sings() bool {
	const (
		marginDB = 1  // a design value
		stepHz   = 25 // likewise
		// A path's gain is not this far above its weighted mean anywhere, so a loop with more loss needs no search.
		safeLossDB = 40
	)
	loop := t.loop(0)
	circuitLossDB := -level.GainDB(cmplx.Abs(loop.AToB(ReferenceHz) * loop.BToA(ReferenceHz)))
	hasOneLoop := loop.GoToReturnAtA(ReferenceHz) == 0 && loop.GoToReturnAtB(ReferenceHz) == 0
	if hasOneLoop && t.EchoLossDB(0)+t.EchoLossDB(1)+circuitLossDB > safeLossDB {
		return false
	}
	for hz := float64(stepHz); hz < channel.RateHz/2; hz += stepHz {
		if loop.Paths(hz).PeakLoopGain() > level.Gain(-marginDB) {
			return true
		}
	}
	return false
}

// EchoDelayMs returns the delay of the echo within an end: its fixed delay, and the mean group delay of its path over
// the voice band, weighted by power. That mean is the angle of the path's autocorrelation across frequency, over the
// lag.
func (t *Talkers) EchoDelayMs(end int) float64 {
	const lagHz = 25 // which can tell delays of up to 20 ms from the fixed one

	var correlation complex128
	for hz := float64(channel.LowHz); hz+lagHz <= channel.HighHz; hz += lagHz {
		correlation += t.shapes[end](hz) * cmplx.Conj(t.shapes[end](hz+lagHz))
	}
	return t.ends[end].Delays().EchoMs + 1000*cmplx.Phase(correlation)/(2*math.Pi*lagHz)
}
