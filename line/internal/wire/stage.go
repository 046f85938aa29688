package wire

import (
	"math"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

// A stage is a span and its repeater on pairs, open wire or submarine cable, or the sum of
// many. The nominal loss and its equaliser have cancelled.
type stage struct {
	design *design
	part   plant.Part
	drift  drift
	// spanKm is the length of one span, and hiddenStretches the number of regulated stretches
	// that a lumped stage has besides the one that it shows.
	spanKm, hiddenStretches float64

	mirror     *mirror // nil without frogging
	span       shaper
	regulators *regulators // nil at an unattended repeater
	applied    gains
	amplifier  *plant.Amplifier

	white *dsp.Noise
	noise shaper
	age   int
}

// A shaper is a minimum-phase filter whose shape drifts.
type shaper struct {
	*dsp.FIR
	// wanted replaces held when they differ by more than stepDB.
	wanted, held dsp.Cepstrum
	stepDB       float64
	taps         []float64
}

func newShaper(stepDB float64) (shaper, error) {
	s := shaper{
		wanted: make(dsp.Cepstrum, plant.ShapeTerms), held: make(dsp.Cepstrum, plant.ShapeTerms),
		stepDB: stepDB, taps: make([]float64, 4*plant.ShapeTerms),
	}
	s.held[0] = math.Inf(1)
	var err error
	s.FIR, err = dsp.NewFIR(s.taps)
	return s, err
}

// update reports whether the filter has changed.
func (s *shaper) update() bool {
	var change float64
	for i, term := range s.wanted {
		change += math.Abs(term - s.held[i])
	}
	if change <= s.stepDB*plant.NepersPerDB {
		return false
	}
	copy(s.held, s.wanted)
	s.held.Taps(s.taps)
	s.SetTaps(plant.Trimmed(s.taps, s.stepDB*plant.NepersPerDB))
	return true
}

// newStage builds one of a number of stages in tandem. The caller adds its mirror.
func newStage(d *design, p plant.Part, at plant.Spec, tandem int, stream uint64) (*stage, error) {
	s := &stage{design: d, part: p, drift: d.arriving, white: dsp.NewUniformNoise(1, at.Seed, stream)}
	// The errors of all the unregulated filters add up. A regulator makes up for its own.
	stepDB := 0.02 / float64(max(tandem, 5))
	if p.StretchKm > 0 && len(d.networks) > 0 {
		s.regulators, stepDB = newRegulators(d, p.StretchKm, at.Layout, at.Start.Climate, at.Start.Regulation), 0.004
	}
	if at.Lumped {
		if s.drift = d.average; s.regulators != nil {
			s.hiddenStretches = p.LengthKm/p.StretchKm - 1
		}
	}
	var err error
	if s.span, err = newShaper(stepDB); err != nil {
		return nil, err
	}
	if s.noise, err = newShaper(0.05); err != nil {
		return nil, err
	}
	s.amplifier, err = plant.NewAmplifier(&d.Design, p, p)
	return s, err
}

func (s *stage) Process(frame []float32, set *plant.Setting, w *plant.Workspace) {
	const reshapeFrames = 16
	if s.age == 0 {
		s.reshape(set.Climate)
	}
	s.age = (s.age + 1) % reshapeFrames

	if s.mirror != nil {
		s.mirror.modulate(frame)
	}
	s.span.Process(frame, frame)
	if set.Thermal > 0 {
		s.white.SetRMS(math.Sqrt(float64(s.part.Repeaters)) * set.Thermal / set.Drive)
		s.white.Fill(w.Frame)
		s.noise.Add(frame, w.Frame)
	}
	if s.mirror != nil {
		s.mirror.filter.Process(frame, frame)
	}
	if s.regulators != nil {
		s.regulators.read(frame, &s.applied, set, w.Vectors)
	}
	s.amplifier.Process(frame, set)
}

// reshape follows the climate and the regulators.
func (s *stage) reshape(c plant.Climate) {
	d := s.design
	var shown, hidden gains
	if s.regulators != nil {
		shown, hidden = s.regulators.settings()
	}
	span, noise := s.span.wanted, s.noise.wanted
	clear(span)
	addScaled(span, s.drift.warm, s.part.LengthKm*c.WarmingC)
	addScaled(span, s.drift.wet, s.part.LengthKm*c.Wetness)
	// A repeater that makes up for more loss has more noise: by its own thermal control, and
	// by its share of what the regulators do.
	copy(noise, d.noiseCepstrum)
	addScaled(noise, d.arriving.warm, -s.spanKm*c.WarmingC*d.medium.CompensatedShare/d.medium.UncompensatedShare)
	for i, n := range d.networks {
		addScaled(span, n.shape, shown[i]+s.hiddenStretches*hidden[i])
		if s.regulators != nil && s.hiddenStretches > 0 {
			addScaled(noise, n.shape, hidden[i]*s.spanKm/s.part.StretchKm)
		} else if s.regulators != nil {
			addScaled(noise, n.shape, shown[i]*s.spanKm/s.part.StretchKm)
		}
	}
	var sizeDB float64
	for _, term := range span {
		sizeDB += math.Abs(term) / plant.NepersPerDB
	}
	// Only a lumped line that has lost its regulation gets so far.
	if sizeDB > plant.MaxSlopeDB {
		addScaled(span, span, plant.MaxSlopeDB/sizeDB-1)
	}
	for i, db := range s.part.ResidualDB {
		span[i+1] += db * plant.NepersPerDB
	}
	if s.span.update() {
		s.applied = shown
	}
	s.noise.update()
}

func (s *stage) DelaySamples() int {
	samples := len(s.design.HalfSample) - 1
	if s.mirror != nil {
		samples += s.mirror.delay
	}
	return samples
}

func (s *stage) Regulation() plant.Regulation {
	if s.regulators == nil {
		return plant.Regulation{}
	}
	return s.regulators.Regulation()
}
