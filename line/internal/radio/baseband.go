package radio

import (
	"cmp"
	"math"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line/internal/plant"
	"github.com/longlines-fdm/longlines/testsignals"
)

// A hop is engineered to these design values, whatever its capacity. With 54 of them, the
// noise of a month meets G.441 and G.442 with little to spare.
const (
	// hopHiss is the thermal noise at the top of the baseband in calm. It sets the received power.
	hopHiss level.PW0p = 27
	// hopSquare and hopCube are the distortion, for a signal whose r.m.s. value is 1 at the
	// conventional load. The beat with a line pilot (G.221 §2.2) bounds the square term.
	hopSquare, hopCube = 0.9e-4, -3.1e-4
	// Above this share of the baseband, the distortion of delay outweighs that of the modems.
	delayDistortionCorner = 0.2
)

// A baseband is how a plan modulates a radio carrier.
type baseband struct {
	deviationHz float64
	plan        *group.Plan
	emphasis    plant.Levels
	topHz       float64

	carrierToDensityHz float64 // the carrier against the noise in one hertz, in calm
	carrierToNoise     float64 // against all the noise in the receiver
	rmsBandwidthHz     float64
	curve              dsp.Nonlinearity
}

func newBaseband(s plant.System, plan *group.Plan) *baseband {
	const peakFactor, clippingFactor, fewestChannels, usualDeviationHz = 3.76, 10, 12, 200e3
	_, topHz := plan.Band()
	// The pre-emphasis, after CCIR Recommendation 275, rises from -4 to +4 dB.
	emphasis := plant.Levels{ReferenceHz: 0.608 * topHz, A: 6.9, B: 5.25, ResonanceHz: 1.25 * topHz}
	b := &baseband{deviationHz: cmp.Or(s.DeviationHz, usualDeviationHz), plan: plan, topHz: topHz, emphasis: emphasis, carrierToDensityHz: 1}
	hiss, _ := b.noiseOf(topHz, 0)
	b.carrierToDensityHz = hiss / float64(hopHiss)

	channels := max(len(plan.Channels()), fewestChannels)
	load, _ := testsignals.ConventionalLoad(channels)                               // which refuses only fewer
	bandwidthHz := 2 * (peakFactor*level.Gain(float64(load))*b.deviationHz + topHz) // Carson's rule
	b.carrierToNoise, b.rmsBandwidthHz = b.carrierToDensityHz/bandwidthHz, bandwidthHz/math.Sqrt(12)

	// A small system has more load in each channel, and must be the more linear for it.
	rms, linearity := level.Line.RMS(load), level.Gain(float64(testsignals.MeanChannelPower-load))*math.Sqrt(float64(channels))
	b.curve = dsp.Nonlinearity{Square: linearity * hopSquare / rms, Cube: linearity * hopCube / (rms * rms), Limit: clippingFactor * rms}
	return b
}

// inChannel returns the noise in pW0p that a deviation of 1 Hz² in each hertz makes in a channel.
func (b *baseband) inChannel(frequencyHz, driveDB float64) float64 {
	testToneHz := b.deviationHz * level.Gain(float64(b.emphasis.At(frequencyHz))+driveDB)
	return float64(level.DBm0p(0).PW0p()) * plant.PsophometricBandwidthHz / (testToneHz * testToneHz)
}

// noiseOf returns the noise in pW0p for a [reception]'s hiss of 1, and for its slips of 1. A
// discriminator turns flat noise of phase into noise that rises with frequency. Clicks are flat.
func (b *baseband) noiseOf(frequencyHz, driveDB float64) (hiss, slips float64) {
	scale := b.inChannel(frequencyHz, driveDB)
	return scale * frequencyHz * frequencyHz / b.carrierToDensityHz, scale * 2 * b.rmsBandwidthHz
}

// productGainDB is the way from the nonlinearity to flat level. What an uneven delay makes is
// the derivative of a product, and so rises with frequency too.
func (b *baseband) productGainDB(frequencyHz float64) float64 {
	return level.GainDB(math.Hypot(1, frequencyHz/(delayDistortionCorner*b.topHz))) - float64(b.emphasis.At(frequencyHz))
}

// products returns one hop's intermodulation in pW0p, under a load of flat noise.
func (b *baseband) products(in plant.Channel) (second, third float64) {
	// A repeater with the same curve and emphasis makes the same products, but for their way out.
	a := level.Line.Peak(0)
	repeater := plant.Section{LengthKm: 1, System: plant.System{Levels: b.emphasis, Repeater: plant.Repeater{
		SecondHarmonicDB: -level.GainDB(b.curve.Square * a / 2), ThirdHarmonicDB: -level.GainDB(-b.curve.Cube * a * a / 4),
	}}}
	n := repeater.RepeaterNoise(in, 1, 0)
	rise := level.PowerRatio(b.productGainDB(in.FrequencyHz) + float64(b.emphasis.At(in.FrequencyHz)))
	return rise * float64(n.SecondOrder), rise * float64(n.ThirdOrder)
}

// basebandFilters are the taps that all the chains of a system share.
type basebandFilters struct {
	emphasis, deEmphasis, halfSample []float64
	products                         []float64
	hiss                             []float64 // from white noise of unit power to one calm hop's
}

func (b *baseband) filters(layout *group.Layout) (f basebandFilters, err error) {
	const toleranceDB = 0.1
	d := plant.NewDesign(plant.System{}, layout)
	topHz := b.plan.TopHz()
	fit := func(gainDB func(hz float64) float64) []float64 {
		taps, failure := d.FitGain(toleranceDB, 0, topHz/d.RateHz, func(hz float64) float64 { return gainDB(max(1, min(hz, topHz))) })
		err = cmp.Or(err, failure)
		return taps
	}
	f.emphasis = fit(func(hz float64) float64 { return float64(b.emphasis.At(hz)) })
	f.deEmphasis = fit(func(hz float64) float64 { return -float64(b.emphasis.At(hz)) })
	f.products = fit(b.productGainDB)
	// A first difference makes the steep part of the rise, and leaves a gentle shape to fit.
	gentle := fit(func(hz float64) float64 {
		hiss, _ := b.noiseOf(hz, 0)
		perHz := level.DBm0(level.PW0p(hiss / plant.PsophometricBandwidthHz).DBm0p())
		return level.GainDB(level.Line.RMS(perHz) * math.Sqrt(d.RateHz/2) / (2 * math.Sin(math.Pi*hz/d.RateHz)))
	})
	f.hiss = make([]float64, len(gentle)+1)
	for i, tap := range gentle {
		f.hiss[i], f.hiss[i+1] = f.hiss[i]+tap, -tap
	}
	if err != nil {
		return f, err
	}
	f.halfSample, err = dsp.FitFIR(plant.HalfSampleTaps, 0, topHz/d.RateHz, plant.HalfSampleDelay(plant.HalfSampleTaps))
	return f, err
}
