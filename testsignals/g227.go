package testsignals

import (
	"math"
	"math/cmplx"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/level"
)

// g227Gain returns the gain of the weighting network of G.227 §1.
func g227Gain(frequencyHz float64) float64 {
	p := complex(0, frequencyHz/1000)
	return cmplx.Abs((400 + p*(36040+p*(4001+p*(130+p)))) / (18400 + p*(67280+p*(91238+p*(54050+p*11638)))))
}

// g227Filter returns that network at 8 kHz, scaled so that white noise keeps its power
// between two frequencies. Its four poles and its lowest zero, the roots of the sections
// in §2, map straight to the z-plane; the remaining zeros take up the aliasing.
func g227Filter(lowHz, highHz float64) dsp.Cascade {
	root := func(p complex128) complex128 { return cmplx.Exp(p * 2 * math.Pi * 1000 / channel.RateHz) }
	pair := root((-90 + cmplx.Sqrt(90*90-4*46*46)) / (2 * 46))
	second, third := real(root(-20.0/11)), real(root(-20.0/23))
	filter := dsp.Cascade{
		{B0: 1, B1: -real(root((-90 + cmplx.Sqrt(90*90-4)) / 2)), A1: -2 * real(pair), A2: real(pair * cmplx.Conj(pair))},
		{B0: 1, A1: -second - third, A2: second * third},
	}
	var zeros [3]float64
	dsp.NewCepstrum(len(zeros), func(f float64) float64 {
		return math.Log(g227Gain(f*channel.RateHz) / cmplx.Abs(filter.Response(f)))
	}).Taps(zeros[:])
	filter[1].B0, filter[1].B1, filter[1].B2 = zeros[0], zeros[1], zeros[2]

	const stepHz = 5
	var power float64
	for hz := lowHz + stepHz/2.0; hz < highHz; hz += stepHz {
		power += math.Pow(cmplx.Abs(filter.Response(hz/channel.RateHz)), 2) * stepHz / (channel.RateHz / 2)
	}
	filter[0].B0, filter[0].B1 = filter[0].B0/math.Sqrt(power), filter[0].B1/math.Sqrt(power)
	return filter
}

type g227 struct {
	white  Signal
	filter *dsp.CascadeFilter
}

// G227 returns the conventional telephone signal: Gaussian noise with the mean spectrum of speech.
func G227(l level.DBm0, seed uint64) Signal {
	return &g227{white: White(l, seed), filter: dsp.NewCascadeFilter(g227Filter(0, channel.RateHz/2))}
}

func (g *g227) Fill(dst []float32) {
	g.white.Fill(dst)
	g.filter.Process(dst)
}
