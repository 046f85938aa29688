package coax

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/internal/kernel"
	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

// These are design values.
const (
	// maxChainStretches keeps the sum of a chain's reflections so small that its square is negligible. It admits the
	// 280 km of a homogeneous section with spans of 4 km.
	maxChainStretches = 24
	// oversampledStretches is how many stretches the signal crosses before it is cut back to its band. Products above
	// the band make further products within it, which a real line's loss up there prevents.
	oversampledStretches = 6
	// maxDeferredSlopeDB is the most slope whose tail a stretch leaves to the last one of its chain. The repeaters
	// between then work at a level that is wrong by a sixth of this, at the bottom of the band.
	maxDeferredSlopeDB = 0.04
	// flatSlopeDB is the most slope that noise may be moved across.
	flatSlopeDB = 0.1
)

// A chain is some stretches of equal spans, in which every repeater filters and distorts the signal.
//
// The signal is pre-emphasised to the repeaters' level as it enters, and stays at twice the sample rate for many
// repeaters at a time. So each of them costs only a short filter and a cubic. The rest of a repeater's work is linear,
// and linear filters commute, so it is gathered into a few places:
//
//   - The [reflections] of all the spans are made together, at the input.
//   - A regulated stretch is nearly flat, but even a slight slope, a loss that rises as √f, needs a long filter. So
//     each stretch applies only the first terms of that slope's cepstrum, its head. The last stretch applies the sum
//     of all their later terms, the tails.
//   - Noise that is followed by flat stretches is the same whether it enters before them or after. So a run of flat
//     stretches adds the noise of all its repeaters in its last stretch.
//
// A stretch that is far from flat, because its regulator is off or behind, has its own long filter and its own noise.
type chain struct {
	design      *chainDesign
	isa         kernel.ISA
	reflections *reflections
	stretches   []*stretch
	drift       *drift
	whiteNoise  *dsp.Noise

	emphasis, deEmphasis *dsp.FIR
	oversamplers         []*oversampler // one for each oversampledStretches

	trace *chainTrace // nil unless the line is traced
}

// A chainDesign is what all the chains of a line share.
type chainDesign struct {
	*design
	stretchCount int // in the whole line
	ceiling      float64
	// exactDeEmphasis undoes the emphasis far more closely than the lumped model needs, since here the signal itself
	// passes through both.
	exactDeEmphasis []float64
	// emphasisedNoiseTaps make one repeater's noise at the repeaters' level, from white noise of unit power. They have
	// a gain of two, because noise enters the even samples alone.
	emphasisedNoiseTaps []float64

	// These are scratch space, for one chain at a time.
	frame   polyphaseFrame
	scratch component
}

// newChainDesign adds to a design what its chains need, for a band that ends at topHz.
func newChainDesign(d *design, topHz float64, stretchCount int) *chainDesign {
	// deEmphasisToleranceDB is the error that each chain may add to the line's response, a design value.
	const deEmphasisToleranceDB = 0.001

	deEmphasis, err := plant.FitInverse(deEmphasisToleranceDB, topHz/d.RateHz, d.Emphasis)
	if err != nil {
		deEmphasis = d.DeEmphasis // no filter follows so steep a level diagram more closely
	}
	noiseTaps := plant.Convolve(nil, d.noiseTaps, d.Emphasis)
	floats.Scale(2, noiseTaps)

	return &chainDesign{
		design:              d,
		stretchCount:        stretchCount,
		ceiling:             d.Ceiling(),
		exactDeEmphasis:     deEmphasis,
		emphasisedNoiseTaps: noiseTaps,
		frame:               polyphaseFrame{newComponent(d.FrameSamples), newComponent(d.FrameSamples)},
		scratch:             newComponent(d.FrameSamples),
	}
}

// emphasisDB returns the gain from flat level to that within a chain.
func (d *chainDesign) emphasisDB(hz float64) float64 {
	return level.GainDB(cmplx.Abs(dsp.TapResponse(d.Emphasis, hz/d.RateHz)))
}

// chainLength returns how many of the first stretches make one chain. It ends at a station, or where the
// spans change their length.
func chainLength(stretches []stretchSpec) int {
	length := 1
	for length < min(len(stretches), maxChainStretches) {
		last := stretches[length-1].lastSpan()
		if last.Station || last.LengthKm != stretches[length].lastSpan().LengthKm {
			break
		}
		length++
	}
	return length
}

// newChain builds a chain of stretches, with thermal noise from a stream of the line's seed. endsSection says that it
// is the last of a regulated section.
func newChain(d *chainDesign, specs []stretchSpec, endsSection bool, line plant.Spec, stream uint64) (*chain, error) {
	reflections, err := newReflections(d.design, slices.Concat(specs...))
	if err != nil {
		return nil, err
	}
	emphasis, err := dsp.NewFIR(d.Emphasis)
	if err != nil {
		return nil, err
	}
	deEmphasis, err := dsp.NewFIR(d.exactDeEmphasis)
	if err != nil {
		return nil, err
	}

	c := &chain{
		design:      d,
		isa:         kernel.Best(),
		reflections: reflections,
		drift:       newDrift(d, specs[0].lastSpan().LengthKm),
		whiteNoise:  dsp.NewUniformNoise(1, line.Seed, stream),
		emphasis:    emphasis,
		deEmphasis:  deEmphasis,
	}
	for i, spec := range specs {
		s, err := newStretch(d, spec, endsSection && i == len(specs)-1, line)
		if err != nil {
			return nil, err
		}
		c.stretches = append(c.stretches, s)
		if i%oversampledStretches == 0 {
			c.oversamplers = append(c.oversamplers, newOversampler(d.HalfSample))
		}
	}
	return c, nil
}

// Process carries a frame through all the repeaters, in place.
func (c *chain) Process(frame []float32, setting *plant.Setting, workspace *plant.Workspace) {
	c.updateFilters(setting.WarmingC)
	c.placeNoise()

	c.reflections.addTo(frame, workspace.Frame)
	c.isa.Clip(frame, frame, float32(c.design.ceiling/setting.Drive))
	emphasised := &c.design.frame
	c.emphasis.Process(emphasised.even().samples, frame)
	if c.trace != nil {
		c.trace.start(emphasised.even().samples)
	}

	remaining := c.stretches
	for i, oversampler := range c.oversamplers {
		count := min(len(remaining), oversampledStretches)
		oversampler.interpolate(emphasised)
		if c.trace != nil {
			c.trace.interpolate(i)
		}
		for _, s := range remaining[:count] {
			s.process(emphasised, c.whiteNoise, setting, workspace)
		}
		oversampler.decimate(emphasised, &c.design.scratch)
		if c.trace != nil {
			c.trace.decimate(i, &c.design.scratch)
		}
		remaining = remaining[count:]
	}
	c.deEmphasis.Process(frame, emphasised.even().samples)
	if c.trace != nil {
		c.trace.finish(c, frame, workspace)
	}
}

// updateFilters gives each stretch its net gain at a temperature, with its regulators' correction.
func (c *chain) updateFilters(warmingC float64) {
	driftChanged := c.drift.moveTo(warmingC)

	var deferredDB float64 // the slope whose tail is still to be applied
	for i, s := range c.stretches {
		correction := s.correction()
		wanted := s.response.corrected(correction, s.response.spec.LengthKm, warmingC)
		if i < len(c.stretches)-1 {
			wanted.slopeTailDB = -max(-maxDeferredSlopeDB, min(wanted.slopeDB, maxDeferredSlopeDB))
		} else {
			wanted.slopeTailDB = deferredDB
		}

		responseChanged := s.response.moveTo(wanted, correction.slopeDB)
		if responseChanged || driftChanged {
			s.setFilters(c.drift)
		}
		deferredDB -= s.response.current.slopeTailDB
	}
}

// placeNoise decides which stretches add noise, and for how many. A stretch leaves its noise to the next while that
// has as many repeaters, and the run of stretches stays flat. The last stretch adds only its own, since its filter
// has more than a slope.
func (c *chain) placeNoise() {
	var runLength int
	var runSlopeDB float64
	for i, s := range c.stretches {
		runLength++
		runSlopeDB += s.response.current.slopeDB

		if i < len(c.stretches)-2 {
			next := c.stretches[i+1]
			staysFlat := max(math.Abs(runSlopeDB), math.Abs(runSlopeDB+next.response.current.slopeDB)) < flatSlopeDB
			if staysFlat && len(next.repeaters) == len(s.repeaters) {
				s.noisePower = 0
				continue
			}
		}
		s.noisePower = runLength
		runLength = 0
		runSlopeDB = 0
	}
}

// DelaySamples is that of the oversamplers.
func (c *chain) DelaySamples() int { return len(c.oversamplers) * oversamplerDelay }

// Regulations lists the regulators of each stretch.
func (c *chain) Regulations() []plant.Regulation {
	var all []plant.Regulation
	for _, s := range c.stretches {
		all = append(all, s.Regulations()...)
	}
	return all
}
