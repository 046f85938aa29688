package filters

import (
	"math"
	"math/cmplx"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
)

// The figures in this file are design values, chosen to meet G.242 with a margin.

// prototypeEdge is the pass-band edge of every low-pass prototype, in cycles a sample. The bilinear
// transform maps a quarter of the rate to the analogue frequency 1.
const prototypeEdge = 0.25

// bandPass returns the response of an analogue band-pass filter from lowHz to highHz, with no loss
// at referenceHz.
//
// It applies the usual low-pass to band-pass transformation, Ω = (f² − low·high) / (f·(high − low)).
// Package dsp designs only digital prototypes, by the bilinear transform, so the prototype is read at
// the digital frequency atan(Ω)/π, which undoes that.
//
// Real coils and crystals dissipate. That is modelled by damping every pole and zero alike, which adds
// a loss in proportion to the group delay. The damping is set for droopDB at the edges.
func bandPass(prototype dsp.Cascade, lowHz, highHz, droopDB, referenceHz float64) FrequencyResponse {
	lossPerSampleDB := droopDB / prototype.GroupDelay(prototypeEdge)
	lossy := prototype.Damped(level.Gain(-lossPerSampleDB))

	unscaled := func(hz float64) complex128 {
		digitalFrequency := math.Atan2(hz*hz-lowHz*highHz, hz*(highHz-lowHz)) / math.Pi
		return lossy.Response(digitalFrequency)
	}
	scale := complex(1/cmplx.Abs(unscaled(referenceHz)), 0)
	return func(hz float64) complex128 { return scale * unscaled(hz) }
}

// designTranslation returns the filter of a modulator or demodulator (G.233). It has only the other
// sideband and the carrier to stop, so it is an elliptic filter of low order.
func designTranslation(band Band) FrequencyResponse {
	const (
		order       = 5
		rippleDB    = 0.02 // in the pass band
		rejectionDB = 70   // in the stop band
		droopDB     = 0.3  // the loss that dissipation adds at the edges
		edgeMargin  = 1.02 // the ratio by which each edge lies beyond the speech
	)
	prototype, _ := dsp.Elliptic(order, prototypeEdge, rippleDB, rejectionDB) // these figures are valid
	return bandPass(prototype, band.PassLowHz/edgeMargin, band.PassHighHz*edgeMargin, droopDB, band.ReferenceHz)
}

// designThrough returns the filter with which a station connects a block through, in one of the grades.
func designThrough(grade string, rank group.Kind, band Band) FrequencyResponse {
	if grade == Flat {
		return flatThrough(band)
	}

	standard := standardThrough(rank, band)
	switch grade {
	case Faulty:
		// strayDB is the gain of the path round the filter that a broken screen opens.
		const strayDB = -35
		stray := complex(level.Gain(strayDB), 0)
		return func(hz float64) complex128 { return standard(hz) + stray }
	case Equalised:
		equaliser := designDelayEqualiser(standard, band)
		return func(hz float64) complex128 { return standard(hz) * equaliser(hz) }
	default:
		return standard
	}
}

// flatThrough returns a through filter with no delay, which passes nothing beyond the basic band and
// droops a little towards its edges.
func flatThrough(band Band) FrequencyResponse {
	const (
		edgeLossDB    = 0.15
		droopExponent = 8 // confines the loss to the outer channels
	)
	return func(hz float64) complex128 {
		if hz < band.LowHz || hz > band.HighHz {
			return 0
		}
		position := (2*hz - band.LowHz - band.HighHz) / (band.HighHz - band.LowHz) // from -1 to 1
		lossDB := edgeLossDB * math.Pow(position, droopExponent)
		return complex(level.Gain(-lossDB), 0)
	}
}

// standardThrough returns the elliptic filter of lowest order that has, all through its stop band, the
// 80 dB that G.242 asks for where programme circuits may lie.
func standardThrough(rank group.Kind, band Band) FrequencyResponse {
	const (
		lowestOrder = 5
		rippleDB    = 0.05 // in the pass band
		rejectionDB = 83   // of the prototype's stop band
		requiredDB  = 81   // where the guard bands end
		droopDB     = 0.6  // the loss that dissipation adds at the edges
	)

	// Both edges lie the same distance inside the basic band. Above the group there is room to put
	// them outside it, a quarter of the way across the guard band.
	guardHz := GuardHz(rank, band)
	insetHz := band.speechMarginHz()
	if rank != group.KindGroup {
		insetHz = -guardHz / 4
	}

	var response FrequencyResponse
	for order := lowestOrder; ; order++ {
		prototype, err := dsp.Elliptic(order, prototypeEdge, rippleDB, rejectionDB)
		if err != nil {
			return response // that of the highest order that can be designed
		}
		response = bandPass(prototype, band.LowHz+insetHz, band.HighHz-insetHz, droopDB, band.ReferenceHz)

		gainBelow := cmplx.Abs(response(band.LowHz - guardHz))
		gainAbove := cmplx.Abs(response(band.HighHz + guardHz))
		if max(gainBelow, gainAbove) < level.Gain(-requiredDB) {
			return response
		}
	}
}

// speechMarginHz returns the distance from the speech to the nearer edge of the basic band.
func (b Band) speechMarginHz() float64 {
	return min(b.PassLowHz-b.LowHz, b.HighHz-b.PassHighHz)
}

// GuardHz returns how far beyond a basic band the nearest signal lies that a through filter must stop:
// the speech of the next group, or else a pilot or a measuring frequency (G.242 §3 to §6, G.243 §3).
func GuardHz(rank group.Kind, band Band) float64 {
	const (
		leastGroupGuardHz  = 50   // for a plan whose speech fills the group
		supergroupGuardHz  = 4e3  // also that of an assembly
		mastergroupGuardHz = 44e3 // also that of a supermastergroup
	)
	// A user's plan may put a block so low that the standard guard band would come near 0 Hz.
	widestHz := band.LowHz / 8

	switch rank {
	case group.KindGroup:
		return max(band.speechMarginHz(), leastGroupGuardHz)
	case group.KindMastergroup, group.KindSupermastergroup:
		return min(mastergroupGuardHz, widestHz)
	default:
		return min(supergroupGuardHz, widestHz)
	}
}
