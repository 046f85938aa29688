package radio

import (
	"math"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/internal/signal/sources"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

// A hopChain is radio-relay hops in tandem, from baseband to baseband. One nonlinearity, one source of
// Gaussian noise and one of clicks stand for all of them, while each hop fades on its own.
type hopChain struct {
	baseband      *baseband
	fading        *tandemFading
	forcedFade    forcedFade
	elapsedFrames int64

	filters basebandFilters
	modem   *dsp.Amplifier
	curve   dsp.Nonlinearity

	whiteNoise  *dsp.Noise
	noiseFilter *dsp.FIR

	clicks poissonProcess
	// clickHeight is the sample that a slip of one cycle within one sample gives, before de-emphasis.
	clickHeight float64
	// deEmphasis filters the clicks. It runs only for tailSamples more, until the last has died away.
	deEmphasis     *dsp.FIR
	deEmphasisTaps int
	tailSamples    int

	// These are nil unless the line is traced.
	products   *plant.AmplifierTrace
	noiseProbe *sources.Probe
}

// newHopChain builds the hops of a run of sections from firstHop up to, but not including, endHop. Its
// Gaussian noise is from a stream of the line's seed.
func newHopChain(
	spec plant.Spec, b *baseband, filters basebandFilters, firstHop, endHop int, stream uint64,
) (*hopChain, error) {
	modem, err := filters.newModem()
	if err != nil {
		return nil, err
	}
	noiseFilter, err := dsp.NewFIR(filters.gaussianNoise)
	if err != nil {
		return nil, err
	}
	deEmphasis, err := dsp.NewFIR(filters.deEmphasis)
	if err != nil {
		return nil, err
	}

	// The products of n hops add in power, to √n times one hop's. Those of the chains add in voltage,
	// so each chain makes the difference between that sum at its end and at its start.
	weight := math.Sqrt(float64(endHop)) - math.Sqrt(float64(firstHop))
	curve := b.curve
	curve.Square *= weight
	curve.Cube *= weight

	return &hopChain{
		baseband:       b,
		fading:         newTandemFading(endHop-firstHop, spec.Random),
		forcedFade:     forcedFade(spec.TakesForcedFade && firstHop == 0),
		filters:        filters,
		modem:          modem,
		curve:          curve,
		whiteNoise:     dsp.NewUniformNoise(1, spec.Seed, stream),
		noiseFilter:    noiseFilter,
		clicks:         newPoissonProcess(spec.Random),
		clickHeight:    level.Line.RMS(0) * float64(spec.Layout.RateHz()) / b.deviationHz,
		deEmphasis:     deEmphasis,
		deEmphasisTaps: len(filters.deEmphasis),
	}, nil
}

// DelaySamples is that of the modem's half-sample filter, which the products cross twice.
func (*hopChain) DelaySamples() int { return plant.HalfSampleTaps - 1 }

// outputAt moves the fading forward to a time, and returns what all the hops' receivers then give in
// tandem. A forced fade falls on the first hop. Only that and the hops in multipath are worked out:
// each of the others adds one unit of Gaussian noise.
func (c *hopChain) outputAt(seconds float64, setting *plant.Setting) fmOutput {
	fraction := c.fading.advanceTo(seconds)
	carrierToNoise := c.baseband.carrierToNoise

	total := fmOutput{signalGain: 1}
	firstCarrierPower := c.forcedFade.carrierPower(setting)
	unfadedHops := len(c.fading.hops) - 1 // after the first
	for _, i := range c.fading.disturbed {
		faded := c.fading.hops[i].carrierPower(fraction)
		carrierPower := 1 + setting.Fading*(faded-1)
		if i == 0 {
			firstCarrierPower *= carrierPower
			continue
		}
		total.addInTandem(fmReceiverOutput(carrierPower, carrierToNoise))
		unfadedHops--
	}

	total.addInTandem(fmReceiverOutput(firstCarrierPower, carrierToNoise))
	total.gaussianNoise += float64(unfadedHops)
	return total
}

// Process carries a frame over the hops, in place. It distorts the signal, weakens it if a hop is below
// its threshold, and adds the receivers' noise. More drive is more deviation: more distortion, less noise.
func (c *hopChain) Process(frame []float32, setting *plant.Setting, workspace *plant.Workspace) {
	// ceilingOverLimit bounds the signal at flat level, 6 dB above the peak that clips: a design value.
	const ceilingOverLimit = 2

	output := c.outputAt(float64(c.elapsedFrames)*plant.FrameSeconds, setting)
	c.elapsedFrames++

	curve := plant.DrivenCurve(c.curve, setting)
	if c.products != nil {
		c.products.Prepare(frame, curve.Square, workspace)
	}
	c.modem.Process(frame, curve, ceilingOverLimit*curve.Limit)
	if c.products != nil {
		c.products.Part(frame, workspace)
	}
	if output.signalGain != 1 {
		workspace.Scale(frame, frame, float32(output.signalGain))
	}

	if c.noiseProbe == nil {
		c.addNoise(frame, output, setting, workspace)
		return
	}
	workspace.Sources.Scale(complex(float32(output.signalGain), 0))
	workspace.Mark(frame)
	c.addNoise(frame, output, setting, workspace)
	c.noiseProbe.AddTo(workspace.Sources, workspace.Added(frame), -1)
}

// addNoise adds the receivers' Gaussian noise and their clicks to a frame.
func (c *hopChain) addNoise(frame []float32, output fmOutput, setting *plant.Setting, workspace *plant.Workspace) {
	if setting.Thermal == 0 {
		return
	}

	c.whiteNoise.SetRMS(math.Sqrt(output.gaussianNoise) * setting.Thermal / setting.Drive)
	c.whiteNoise.Fill(workspace.Frame)
	c.noiseFilter.Add(frame, workspace.Frame)
	c.addClicks(frame, output.clickRate, setting, workspace.Frame)
}

// addClicks adds a frame's clicks, at the rate of an [fmOutput]. Each is an impulse of random place and
// sign, through the de-emphasis. Clicks are rare, so that filter runs only while it holds one.
func (c *hopChain) addClicks(frame []float32, clickRate float64, setting *plant.Setting, impulses []float32) {
	clicks := c.clicks.count(c.baseband.rmsBandwidthHz * clickRate * plant.FrameSeconds)
	if clicks > 0 {
		c.tailSamples = len(frame) + c.deEmphasisTaps
	}
	if c.tailSamples <= 0 {
		return
	}

	clear(impulses)
	for range clicks {
		position := c.clicks.random.IntN(len(frame))
		sign := plant.RandomSign(c.clicks.random)
		impulses[position] += float32(sign * c.clickHeight * setting.Thermal / setting.Drive)
	}
	c.deEmphasis.Add(frame, impulses)
	c.tailSamples -= len(frame)
}
