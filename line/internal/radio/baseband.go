package radio

import (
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
	// hopThermalNoise is that at the top of the baseband, with no fade. It sets the received power.
	hopThermalNoise level.PW0p = 27
	// hopSquare is the coefficient of second-order distortion, for a signal whose r.m.s. value is 1 at
	// the conventional load. The beat with a line pilot (G.221 §2.2) bounds it.
	hopSquare = 0.9e-4
	// hopCube is the same for the third order.
	hopCube = -3.1e-4
	// Above delayDistortionCorner, a share of the baseband, the distortion of delay outweighs that of the modems.
	delayDistortionCorner = 0.2
)

// A baseband is how a plan modulates a radio carrier, and what one hop then does to it.
type baseband struct {
	plan  *group.Plan
	topHz float64 // of the channels
	// deviationHz is that of a tone of 0 dBm0, r.m.s., where the emphasis has no gain.
	deviationHz float64
	emphasis    plant.Levels

	// These are for a carrier that has not faded.
	carrierToDensityHz float64 // against the noise in one hertz
	carrierToNoise     float64 // against all the noise in the receiver

	rmsBandwidthHz float64          // of the receiver, about the carrier
	curve          dsp.Nonlinearity // of one hop, for the emphasised signal
}

// newBaseband engineers a hop for a plan: its received power gives hopThermalNoise in the top channel,
// and its receiver has the bandwidth of Carson's rule at the conventional load.
func newBaseband(system plant.System, plan *group.Plan) *baseband {
	const (
		// defaultDeviationHz is for a system that gives none. It is that of 300 to 960 channels.
		defaultDeviationHz = 200e3
		// peakFactor is the load's peak against its r.m.s. value, 11.5 dB: a design value.
		peakFactor = 3.76
		// minChannels is the smallest system for which G.223 gives a conventional load.
		minChannels = 12
	)

	_, topHz := plan.Band()
	b := &baseband{plan: plan, topHz: topHz, deviationHz: system.DeviationHz, emphasis: relayEmphasis(topHz)}
	if b.deviationHz == 0 {
		b.deviationHz = defaultDeviationHz
	}
	b.carrierToDensityHz = b.pW0pPerDeviation(topHz, 0) * topHz * topHz / float64(hopThermalNoise)

	channels := max(len(plan.Channels()), minChannels)
	load, _ := testsignals.ConventionalLoad(channels) // which refuses only fewer
	peakDeviationHz := peakFactor * level.Gain(float64(load)) * b.deviationHz
	bandwidthHz := 2 * (peakDeviationHz + topHz)
	b.carrierToNoise = b.carrierToDensityHz / bandwidthHz
	b.rmsBandwidthHz = bandwidthHz / math.Sqrt(12) // as for any rectangular band

	b.curve = hopCurve(load, channels)
	return b
}

// relayEmphasis returns the pre-emphasis of a baseband, after CCIR Recommendation 275. It rises from
// -4 dB at the bottom to +4 dB at topHz.
func relayEmphasis(topHz float64) plant.Levels {
	return plant.Levels{ReferenceHz: 0.608 * topHz, A: 6.9, B: 5.25, ResonanceHz: 1.25 * topHz}
}

// hopCurve returns the transfer curve of one hop that carries a number of channels at their
// conventional load. A small system has more load in each channel, and is made the more linear for it.
func hopCurve(load level.DBm0, channels int) dsp.Nonlinearity {
	// clippingFactor is the peak that clips against the load's r.m.s. value, 20 dB: a design value.
	const clippingFactor = 10

	rms := level.Line.RMS(load)
	// This is 1 for a large system, whose channels each have the mean power, and less for a small one.
	distortion := level.Gain(float64(testsignals.MeanChannelPower-load)) * math.Sqrt(float64(channels))
	return dsp.Nonlinearity{
		Square: distortion * hopSquare / rms,
		Cube:   distortion * hopCube / (rms * rms),
		Limit:  clippingFactor * rms,
	}
}

// pW0pPerDeviation returns the noise in a channel at a frequency of the baseband, when noise deviates the
// carrier by 1 Hz² in each hertz. It is measured against the deviation of a test tone in that channel.
func (b *baseband) pW0pPerDeviation(frequencyHz, driveDB float64) float64 {
	testToneGainDB := float64(b.emphasis.At(frequencyHz)) + driveDB
	testToneHz := b.deviationHz * level.Gain(testToneGainDB)
	testTonePW := float64(level.DBm0p(0).PW0p())
	return testTonePW * plant.PsophometricBandwidthHz / (testToneHz * testToneHz)
}

// channelNoise returns how much noise the receivers put in a channel at a frequency. A
// discriminator turns flat noise of phase into noise whose power rises as the square of the frequency.
// Each click is an impulse of one cycle, so their spectrum is flat.
func (b *baseband) channelNoise(frequencyHz, driveDB float64) channelNoise {
	scale := b.pW0pPerDeviation(frequencyHz, driveDB)
	return channelNoise{
		gaussianPW0p: scale * frequencyHz * frequencyHz / b.carrierToDensityHz,
		clickPW0p:    scale * 2 * b.rmsBandwidthHz,
	}
}

// A channelNoise is the noise in one channel for each unit of an [fmOutput]'s gaussianNoise and clickRate.
type channelNoise struct{ gaussianPW0p, clickPW0p float64 }

// total returns the noise in the channel when the receivers give an output.
func (n channelNoise) total(output fmOutput) level.PW0p {
	return level.PW0p(n.gaussianPW0p*output.gaussianNoise + n.clickPW0p*output.clickRate)
}

// productGainDB returns the gain from the nonlinearity to flat level. Besides the de-emphasis, it rises
// 6 dB an octave above a corner, since what an uneven delay makes is the derivative of a product.
func (b *baseband) productGainDB(frequencyHz float64) float64 {
	cornerHz := delayDistortionCorner * b.topHz
	riseDB := level.GainDB(math.Hypot(1, frequencyHz/cornerHz))
	return riseDB - float64(b.emphasis.At(frequencyHz))
}

// intermodulation returns one hop's second- and third-order noise in a channel, in pW0p, under a load
// of flat noise. A cable's repeater with the same curve and emphasis makes the same products, but for
// their rise with frequency, so it calculates those and adds the rise.
func (b *baseband) intermodulation(channel plant.Channel) (secondOrder, thirdOrder float64) {
	a := level.Line.Peak(0)
	repeater := plant.Repeater{
		SecondHarmonicDB: -level.GainDB(b.curve.Square * a / 2),
		ThirdHarmonicDB:  -level.GainDB(-b.curve.Cube * a * a / 4),
	}
	section := plant.Section{LengthKm: 1, System: plant.System{Levels: b.emphasis, Repeater: repeater}}
	noise := section.RepeaterNoise(channel, 1, 0)

	riseDB := b.productGainDB(channel.FrequencyHz) + float64(b.emphasis.At(channel.FrequencyHz))
	rise := level.PowerRatio(riseDB)
	return rise * float64(noise.SecondOrder), rise * float64(noise.ThirdOrder)
}

// basebandFilters are the taps that all the chains of hops of a system share.
type basebandFilters struct {
	emphasis, deEmphasis []float64
	halfSample           []float64
	products             []float64 // from the nonlinearity to flat level
	gaussianNoise        []float64 // from white noise of unit power to that of one hop with no fade
}

// designFilters fits the baseband's filters at a line's sample rate.
func (b *baseband) designFilters(layout *group.Layout) (basebandFilters, error) {
	d := plant.NewDesign(plant.System{}, layout)

	emphasis, err := b.fitGain(&d, func(hz float64) float64 { return float64(b.emphasis.At(hz)) })
	if err != nil {
		return basebandFilters{}, err
	}
	deEmphasis, err := b.fitGain(&d, func(hz float64) float64 { return -float64(b.emphasis.At(hz)) })
	if err != nil {
		return basebandFilters{}, err
	}
	products, err := b.fitGain(&d, b.productGainDB)
	if err != nil {
		return basebandFilters{}, err
	}
	gaussianNoise, err := b.fitNoiseFilter(&d)
	if err != nil {
		return basebandFilters{}, err
	}
	halfSample, err := plant.FitHalfSample(plant.HalfSampleTaps, b.plan.TopHz()/d.RateHz)
	if err != nil {
		return basebandFilters{}, err
	}

	return basebandFilters{
		emphasis:      emphasis,
		deEmphasis:    deEmphasis,
		halfSample:    halfSample,
		products:      products,
		gaussianNoise: gaussianNoise,
	}, nil
}

// fitGain returns the shortest filter that follows a gain from zero to the top of the baseband, pilots included.
func (b *baseband) fitGain(d *plant.Design, gainDB plant.GainCurve) ([]float64, error) {
	const (
		// toleranceDB is a design value.
		toleranceDB = 0.1
		// minHz keeps the curves away from zero hertz, where some of them divide by zero.
		minHz = 1
	)
	topHz := b.plan.TopHz()
	return d.FitGain(toleranceDB, 0, topHz/d.RateHz, gainDB.HeldOutside(minHz, topHz))
}

// fitNoiseFilter returns the filter from white noise of unit power to the triangular noise of one hop.
// That falls to nothing at zero hertz, which a fit could not follow in decibels. So a first difference,
// whose gain is 2·sin(πf), makes the steep part of the rise, and only the gentle remainder is fitted.
func (b *baseband) fitNoiseFilter(d *plant.Design) ([]float64, error) {
	remainder, err := b.fitGain(d, func(hz float64) float64 {
		perHz := level.PW0p(b.channelNoise(hz, 0).gaussianPW0p / plant.PsophometricBandwidthHz)
		rms := d.WhiteNoiseRMS(level.DBm0(perHz.DBm0p()))
		differenceGain := 2 * math.Sin(math.Pi*hz/d.RateHz)
		return level.GainDB(rms / differenceGain)
	})
	if err != nil {
		return nil, err
	}

	taps := make([]float64, len(remainder)+1)
	for i, tap := range remainder {
		taps[i] += tap
		taps[i+1] = -tap
	}
	return taps, nil
}
