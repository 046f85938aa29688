package line

import (
	"math"

	"github.com/longlines-fdm/longlines/dsp"
)

// A bandStage is a span and its repeater on pairs, open wire or submarine cable, or the sum of
// many. As in a [stage], the nominal loss and its equaliser have cancelled.
type bandStage struct {
	band  *band
	part  part
	drift drift
	// spanKm is the length of one span, and hiddenStretches the number of regulated stretches
	// that a lumped stage has besides the one that it shows.
	spanKm, hiddenStretches float64

	mirror    *mirror // nil without frogging
	span      shaper
	bank      *bank // nil at an unattended repeater
	applied   gains
	amplifier *amplifier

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
		wanted: make(dsp.Cepstrum, shapeTerms), held: make(dsp.Cepstrum, shapeTerms),
		stepDB: stepDB, taps: make([]float64, 2*spanTaps),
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
	if change <= s.stepDB*nepersPerDB {
		return false
	}
	copy(s.held, s.wanted)
	s.held.Taps(s.taps)
	s.SetTaps(trimmed(s.taps, s.stepDB*nepersPerDB))
	return true
}

// newBandStage builds one of a number of stages in tandem. The caller adds its mirror.
func newBandStage(b *band, p part, at site, tandem int, stream uint64) (*bandStage, error) {
	s := &bandStage{band: b, part: p, drift: b.arriving, white: dsp.NewUniformNoise(1, at.seed, stream)}
	// The errors of all the unregulated filters add up. A regulator makes up for its own.
	stepDB := 0.02 / float64(max(tandem, 5))
	if p.stretchKm > 0 && len(b.networks) > 0 {
		s.bank, stepDB = newBank(b, p.stretchKm, at.layout, at.start.climate(), at.start.Regulation), 0.004
	}
	if at.model == Lumped {
		if s.drift = b.average; s.bank != nil {
			s.hiddenStretches = p.lengthKm/p.stretchKm - 1
		}
	}
	var err error
	if s.span, err = newShaper(stepDB); err != nil {
		return nil, err
	}
	if s.noise, err = newShaper(0.05); err != nil {
		return nil, err
	}
	s.amplifier, err = newAmplifier(&b.design, p)
	return s, err
}

func (s *bandStage) process(frame []float32, set *setting, w *workspace) {
	const reshapeFrames = 16
	if s.age == 0 {
		s.reshape(set.climate)
	}
	s.age = (s.age + 1) % reshapeFrames

	if s.mirror != nil {
		s.mirror.modulate(frame)
	}
	s.span.Process(frame, frame)
	if set.thermal > 0 {
		s.white.SetRMS(math.Sqrt(float64(s.part.repeaters)) * set.thermal / set.drive)
		s.white.Fill(w.frame)
		s.noise.Add(frame, w.frame)
	}
	if s.mirror != nil {
		s.mirror.filter.Process(frame, frame)
	}
	if s.bank != nil {
		s.bank.read(frame, &s.applied, set, w.Vectors)
	}
	s.amplifier.process(frame, set)
}

// reshape follows the climate and the regulators.
func (s *bandStage) reshape(c climate) {
	b := s.band
	var shown, hidden gains
	if s.bank != nil {
		shown, hidden = s.bank.settings()
	}
	span, noise := s.span.wanted, s.noise.wanted
	clear(span)
	addScaled(span, s.drift.warm, s.part.lengthKm*c.warmingC)
	addScaled(span, s.drift.wet, s.part.lengthKm*c.wetness)
	// A repeater that makes up for more loss has more noise: by its own thermal control, and
	// by its share of what the regulators do.
	copy(noise, b.noiseCepstrum)
	addScaled(noise, b.arriving.warm, -s.spanKm*c.warmingC*b.regulation.compensated/b.regulation.exposure)
	for i, n := range b.networks {
		addScaled(span, n.shape, shown[i]+s.hiddenStretches*hidden[i])
		if s.bank != nil && s.hiddenStretches > 0 {
			addScaled(noise, n.shape, hidden[i]*s.spanKm/s.part.stretchKm)
		} else if s.bank != nil {
			addScaled(noise, n.shape, shown[i]*s.spanKm/s.part.stretchKm)
		}
	}
	var sizeDB float64
	for _, term := range span {
		sizeDB += math.Abs(term) / nepersPerDB
	}
	// Only a lumped line that has lost its regulation gets so far.
	if sizeDB > maxSlopeDB {
		addScaled(span, span, maxSlopeDB/sizeDB-1)
	}
	for i, db := range s.part.residualDB {
		span[i+1] += db * nepersPerDB
	}
	if s.span.update() {
		s.applied = shown
	}
	s.noise.update()
}

func (s *bandStage) delaySamples() int {
	samples := len(s.band.halfSample) - 1
	if s.mirror != nil {
		samples += s.mirror.delay
	}
	return samples
}

func (s *bandStage) watch() watch {
	if s.bank == nil {
		return watch{}
	}
	return s.bank.watch()
}
