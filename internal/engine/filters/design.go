package filters

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/stat"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
)

// The figures in this file are design values, chosen to meet G.242 with a margin.

// bandPass returns an analogue band-pass filter with no loss at a band's reference. Its prototype
// has its edge at a quarter of the rate, so the arctangent undoes the bilinear transform. Its coils
// and crystals are lossy: the loss follows the group delay, and comes to droopDB at the edges.
func bandPass(prototype dsp.Cascade, lowHz, highHz, droopDB float64, b Band) func(hz float64) complex128 {
	const edge = 0.25
	delay := DelayMs(func(hz float64) complex128 { return prototype.Response(hz / 1e6) }, edge*1e6) * 1000 // in samples
	lossy := prototype.Damped(level.Gain(-droopDB / delay))
	gain := func(hz float64) complex128 {
		return lossy.Response(math.Atan2(hz*hz-lowHz*highHz, hz*(highHz-lowHz)) / math.Pi)
	}
	scale := complex(1/cmplx.Abs(gain(b.ReferenceHz)), 0)
	return func(hz float64) complex128 { return scale * gain(hz) }
}

// translationFilter is that of a modulator or demodulator (G.233). It has only the other sideband and
// the carrier to stop, so it is gentle.
func translationFilter(b Band) func(hz float64) complex128 {
	const order, rippleDB, rejectionDB, droopDB, widening = 5, 0.02, 70, 0.3, 1.02
	prototype, _ := dsp.Elliptic(order, 0.25, rippleDB, rejectionDB) // these figures are valid
	return bandPass(prototype, b.PassLowHz/widening, b.PassHighHz*widening, droopDB, b)
}

func throughFilter(grade string, rank group.Kind, b Band) func(hz float64) complex128 {
	if grade == Flat {
		return func(hz float64) complex128 {
			const edgeLossDB, steepness = 0.15, 8
			if hz < b.LowHz || hz > b.HighHz {
				return 0
			}
			return complex(level.Gain(-edgeLossDB*math.Pow((2*hz-b.LowHz-b.HighHz)/(b.HighHz-b.LowHz), steepness)), 0)
		}
	}
	standard := standardThrough(rank, b)
	switch grade {
	case Faulty:
		const strayDB = -35 // a broken screen lets this much pass round the filter
		stray := complex(level.Gain(strayDB), 0)
		return func(hz float64) complex128 { return standard(hz) + stray }
	case Equalised:
		equaliser := delayEqualiser(standard, b)
		return func(hz float64) complex128 { return standard(hz) * equaliser(hz) }
	}
	return standard
}

// GuardHz returns how far beyond a basic band the nearest signal lies that a through filter must stop:
// the speech of the next group, or else a pilot or a measuring frequency (G.242 §3 to §6, G.243 §3).
func GuardHz(rank group.Kind, b Band) float64 {
	switch rank {
	case group.KindGroup:
		return max(min(b.PassLowHz-b.LowHz, b.HighHz-b.PassHighHz), 50)
	case group.KindMastergroup, group.KindSupermastergroup:
		return min(44e3, b.LowHz/8)
	}
	return min(4e3, b.LowHz/8)
}

// standardThrough is the simplest elliptic filter that has, all through its stop band, the 80 dB that
// G.242 asks for where programme circuits may lie.
func standardThrough(rank group.Kind, b Band) func(hz float64) complex128 {
	const rippleDB, rejectionDB, wantedDB, droopDB = 0.05, 83, 81, 0.6
	// The two edges lie alike, and beyond the basic band if there is room.
	guardHz, insideHz := GuardHz(rank, b), min(b.PassLowHz-b.LowHz, b.HighHz-b.PassHighHz)
	if rank != group.KindGroup {
		insideHz = -guardHz / 4
	}
	var gain func(hz float64) complex128
	for order := 5; ; order++ {
		prototype, err := dsp.Elliptic(order, 0.25, rippleDB, rejectionDB)
		if err != nil {
			return gain // none can be sharper
		}
		gain = bandPass(prototype, b.LowHz+insideHz, b.HighHz-insideHz, droopDB, b)
		if max(cmplx.Abs(gain(b.LowHz-guardHz)), cmplx.Abs(gain(b.HighHz+guardHz))) < level.Gain(-wantedDB) {
			return gain
		}
	}
}

// delayEqualiser returns all-pass sections that level a filter's delay over the middle two thirds of its band.
func delayEqualiser(filter func(hz float64) complex128, b Band) func(hz float64) complex128 {
	const sections, points = 4, 41
	// Frequencies are in widths of the band, and delays in the time of one cycle of that width.
	widthHz := b.HighHz - b.LowHz
	at := func(share float64) float64 { return b.LowHz/widthHz + (1+4*share)/6 }
	var own, total [points]float64
	for i := range own {
		own[i] = DelayMs(filter, widthHz*at(float64(i)/(points-1))) / 1000 * widthHz
	}
	unevenness := func(poles []float64) float64 { // each is a frequency and the logarithm of a damping
		total = own
		for k := 0; k < len(poles); k += 2 {
			damping := math.Exp(poles[k+1])
			for i := range total {
				below, above := at(float64(i)/(points-1))-poles[k], at(float64(i)/(points-1))+poles[k]
				total[i] += (damping/(damping*damping+below*below) + damping/(damping*damping+above*above)) / math.Pi
			}
		}
		return stat.Variance(total[:], nil)
	}
	var poles []float64
	for k := range sections {
		poles = append(poles, at((float64(k)+0.5)/sections), math.Log(0.2))
	}
	if best, _ := optimize.Minimize(optimize.Problem{Func: unevenness}, poles, &optimize.Settings{FuncEvaluations: 3000}, &optimize.NelderMead{}); best != nil {
		poles = best.X
	}
	return func(hz float64) complex128 {
		denominator := complex(1, 0)
		for k := 0; k < len(poles); k += 2 {
			denominator *= complex(math.Exp(poles[k+1]), hz/widthHz-poles[k]) * complex(math.Exp(poles[k+1]), hz/widthHz+poles[k])
		}
		return cmplx.Conj(denominator) / denominator
	}
}
