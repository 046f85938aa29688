package echoloop

import (
	"math"
	"math/cmplx"

	"github.com/longlines-fdm/longlines/hybrid"
)

// A Circuit holds the gains between the four-wire points of A and B, with nothing connected to them.
type Circuit struct {
	// AToB and BToA lead from one end's send point to the other's receive point.
	AToB, BToA Gain
	// GoToReturnAtB leads from A's send point to A's receive point, through the crosstalk in B's terminal.
	// GoToReturnAtA is the same for B.
	GoToReturnAtB, GoToReturnAtA Gain
	// LineLoop is the gain once round the loop that the crosstalk of both terminals closes. It is [NoPath] if the other
	// gains include that loop, as measured ones do.
	LineLoop Gain
}

// A Loop is a circuit and the two ends that close it. Its methods describe the echo of A's voice, and those of
// [Loop.Reversed] the echo of B's.
//
// The paths differ in delay by milliseconds, so the phase between any two turns many times across the voice band, and
// it drifts with the carriers too. On average over that phase, their powers add.
type Loop struct {
	Circuit
	// EndA and EndB lead from an end's receive point to its send point.
	EndA, EndB Gain
}

// Reversed returns the loop with A and B exchanged.
func (l Loop) Reversed() Loop {
	reversed := l
	reversed.AToB, reversed.BToA = l.BToA, l.AToB
	reversed.GoToReturnAtB, reversed.GoToReturnAtA = l.GoToReturnAtA, l.GoToReturnAtB
	reversed.EndA, reversed.EndB = l.EndB, l.EndA
	return reversed
}

// Paths holds, at one frequency, the gain of each path from A's send point back to A's receive point.
type Paths struct {
	// ThroughEndB and GoToReturn are the two paths that turn back once.
	ThroughEndB, GoToReturn complex128
	// Loops holds the gain once round each of the four loops, any of which can repeat either path.
	Loops [4]complex128
}

// Paths returns the gains at a frequency.
func (l Loop) Paths(hz float64) Paths {
	endA := l.EndA(hz)
	endB := l.EndB(hz)
	throughEndB := l.AToB(hz) * endB * l.BToA(hz)
	goToReturn := l.GoToReturnAtB(hz)
	return Paths{
		ThroughEndB: throughEndB,
		GoToReturn:  goToReturn,
		Loops:       [4]complex128{throughEndB * endA, goToReturn * endA, l.GoToReturnAtA(hz) * endB, l.LineLoop(hz)},
	}
}

// PeakLoopGain returns the voltage gain round the four loops together, when they are in phase. At 1 the circuit sings.
func (p Paths) PeakLoopGain() float64 {
	var sum float64
	for _, gain := range p.Loops {
		sum += cmplx.Abs(gain)
	}
	return sum
}

// LoopPowerGain returns the share of a signal's power that comes round again, by all four loops.
func (p Paths) LoopPowerGain() float64 {
	var sum float64
	for _, gain := range p.Loops {
		sum += powerGain(gain)
	}
	return sum
}

// Recirculation returns the factor by which all the further trips round the loops raise a signal's power. They make a
// geometric series.
func (p Paths) Recirculation() float64 {
	// The series has no sum for a loop that sings, which is given this factor: 20 dB, a design value.
	const greatest = 100

	return 1 / max(1-p.LoopPowerGain(), 1.0/greatest)
}

// TotalPowerGain returns the share of A's power that returns, by both paths and all their trips round the loops.
func (p Paths) TotalPowerGain() float64 {
	return (powerGain(p.ThroughEndB) + powerGain(p.GoToReturn)) * p.Recirculation()
}

// Losses are the losses from A's send point back to A's receive point, weighted as in G.122 §4.2. That of a path which
// does not exist is +Inf.
type Losses struct {
	// ThroughEndBDB and GoToReturnDB are those of each path alone, without the loops.
	ThroughEndBDB, GoToReturnDB float64
	// TotalDB is that of both paths and all their trips round the loops.
	TotalDB float64
}

// Losses returns the weighted losses of A's echo.
func (l Loop) Losses() Losses {
	return Losses{
		ThroughEndBDB: weightedLossDB(func(hz float64) float64 { return powerGain(l.AToB(hz) * l.EndB(hz) * l.BToA(hz)) }),
		GoToReturnDB:  weightedLossDB(func(hz float64) float64 { return powerGain(l.GoToReturnAtB(hz)) }),
		TotalDB:       weightedLossDB(func(hz float64) float64 { return l.Paths(hz).TotalPowerGain() }),
	}
}

// weightedLossDB returns the echo loss of a path that has a power gain.
func weightedLossDB(power func(hz float64) float64) float64 {
	return hybrid.EchoLossDB(func(hz float64) complex128 { return complex(math.Sqrt(power(hz)), 0) })
}

// TELRDB returns the talker echo loudness rating of a talker whose send and receive loudness ratings, at the four-wire
// points, have a sum. It is that of G.122 B.5, with the loss of every path in place of that of one.
func (l Losses) TELRDB(loudnessDB float64) float64 { return loudnessDB + l.TotalDB }

// powerGain returns the squared magnitude of a complex gain.
func powerGain(gain complex128) float64 { return real(gain)*real(gain) + imag(gain)*imag(gain) }
