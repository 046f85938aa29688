package testsignals

import (
	"math"
	"math/cmplx"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/level"
)

const (
	// g227UnitHz is the unit of frequency in G.227's formulae, whose variable is p = jf/1000.
	g227UnitHz = 1000
	// g227StepHz is the step with which the filter's power is integrated over a band, a design value.
	g227StepHz = 5
)

// g227Gain returns the gain of the weighting network of G.227 §1, which is a ratio of two quartics.
func g227Gain(frequencyHz float64) float64 {
	p := complex(0, frequencyHz/g227UnitHz)
	numerator := 400 + p*(36040+p*(4001+p*(130+p)))
	denominator := 18400 + p*(67280+p*(91238+p*(54050+p*11638)))
	return cmplx.Abs(numerator / denominator)
}

// g227Filter returns the weighting network of G.227 at 8 kHz, scaled so that white noise comes out with all its power
// between two frequencies.
//
// The network's three sections in §2 factor it as
//
//	(p² + 90p + 1)·(p + 20)² / ((46p² + 90p + 46)·(11p + 20)·(23p + 20))
//
// Its four poles and its lowest zero go to the z-plane by the matched z-transform, which unlike the bilinear one does
// not warp the band. The other zeros lie far above 4 kHz. In their place are two that are fitted, through the cepstrum,
// to the gain that is still missing, and so take up the aliasing too.
func g227Filter(lowHz, highHz float64) dsp.Cascade {
	lowestZero := real(matchedZ((-90 + cmplx.Sqrt(90*90-4)) / 2))
	complexPole := matchedZ((-90 + cmplx.Sqrt(90*90-4*46*46)) / (2 * 46))
	firstRealPole := real(matchedZ(-20.0 / 11))
	secondRealPole := real(matchedZ(-20.0 / 23))
	filter := dsp.Cascade{
		{B0: 1, B1: -lowestZero, A1: -2 * real(complexPole), A2: real(complexPole * cmplx.Conj(complexPole))},
		{B0: 1, A1: -firstRealPole - secondRealPole, A2: firstRealPole * secondRealPole},
	}

	missingLogGain := func(frequency float64) float64 {
		return math.Log(g227Gain(frequency*channel.RateHz) / cmplx.Abs(filter.Response(frequency)))
	}
	var numerator [3]float64
	dsp.NewCepstrum(len(numerator), missingLogGain).Taps(numerator[:])
	filter[1].B0 = numerator[0]
	filter[1].B1 = numerator[1]
	filter[1].B2 = numerator[2]

	rms := math.Sqrt(noisePowerInBand(filter, lowHz, highHz))
	filter[0].B0 /= rms
	filter[0].B1 /= rms
	return filter
}

// matchedZ returns the pole or zero at 8 kHz for one of G.227's analogue network: z = exp(sT).
func matchedZ(p complex128) complex128 {
	return cmplx.Exp(p * 2 * math.Pi * g227UnitHz / channel.RateHz)
}

// noisePowerInBand returns the power between two frequencies that a filter makes of white noise of unit power, by the
// midpoint rule.
func noisePowerInBand(filter dsp.Cascade, lowHz, highHz float64) float64 {
	var power float64
	for hz := lowHz + g227StepHz/2.0; hz < highHz; hz += g227StepHz {
		gain := cmplx.Abs(filter.Response(hz / channel.RateHz))
		power += gain * gain * g227StepHz / nyquistHz
	}
	return power
}

// A filteredNoise is white noise through a filter.
type filteredNoise struct {
	white  Signal
	filter *dsp.CascadeFilter
}

// G227 returns the conventional telephone signal: Gaussian noise with the mean spectrum of speech.
func G227(l level.DBm0, seed uint64) Signal {
	return &filteredNoise{white: White(l, seed), filter: dsp.NewCascadeFilter(g227Filter(0, nyquistHz))}
}

// Fill writes the next samples of the noise.
func (n *filteredNoise) Fill(dst []float32) {
	n.white.Fill(dst)
	n.filter.Process(dst)
}
