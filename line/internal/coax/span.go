package coax

import (
	"math"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

const (
	// maxSpanTaps is the length of a span's impulse response before its tail is dropped, a design value.
	maxSpanTaps = 2 * plant.CepstrumTerms
	// lineGainTolerance is the error in gain that the filters of all the spans may make together:
	// 0.009 dB, a design value.
	lineGainTolerance = 1e-3
	// lowBandShare is the part of a cable's change with temperature that has not the shape of
	// its loss, a design value.
	lowBandShare = 0.001
)

// A span is a length of cable, its equaliser and the regulator's network, as the one
// filter that is their product. The nominal loss and its equaliser cancel, which leaves
// the equaliser's error, the change with temperature, and the regulator's correction.
//
// All of these have minimum phase, so the product is the sum of their cepstra. The taps are computed
// afresh from that sum whenever it has moved by a part of the tolerance.
type span struct {
	design *design
	spec   plant.StageSpec
	filter *dsp.FIR
	// tolerance is the error in gain that this filter may make: its share of the line's.
	tolerance float64

	// A lumped span stands for many stretches. It runs one on the waveform, and takes the others as
	// perfectly regulated. unregulatedShare is how far they have given that up, from 0 to 1.
	unregulatedShare float64

	// These are what the filter now holds: so much of each shape, with regulatorDB a part of slopeDB.
	slopeDB, lowBandDB, regulatorDB float64

	// These are scratch space for redesign.
	cepstrum dsp.Cepstrum
	taps     []float64
}

// newSpan returns the filter of one of stageCount stages in tandem. It gets its taps with the first frame.
func newSpan(d *design, spec plant.StageSpec, stageCount int, start plant.Setting) (*span, error) {
	taps := make([]float64, maxSpanTaps)
	filter, err := dsp.NewFIR(taps)
	if err != nil {
		return nil, err
	}

	s := &span{
		design:    d,
		spec:      spec,
		filter:    filter,
		tolerance: lineGainTolerance / float64(stageCount),
		slopeDB:   math.Inf(1), // far from any slope, so that the first frame designs the filter
		cepstrum:  make(dsp.Cepstrum, plant.CepstrumTerms),
		taps:      taps,
	}
	if !start.Regulation {
		s.unregulatedShare = 1
	}
	return s, nil
}

// A correction is what a stage's regulators ask of its networks.
type correction struct {
	slopeDB   float64 // the main regulator's gain at its pilot
	lowBandDB float64 // the auxiliary regulator's amount of the low-band shape
	regulated bool    // whether there is a main regulator, and it is switched on
}

// process filters a frame in place by the cable's drift at a temperature, less the regulators' correction.
func (s *span) process(frame []float32, warmingC float64, c correction) {
	driftingKm := s.spec.LengthKm
	if s.spec.Repeaters > 1 {
		driftingKm = s.nextLumpedDriftingKm(c.regulated)
	}

	slopeDB := c.slopeDB - s.design.driftDB(driftingKm, warmingC)
	slopeDB = max(-plant.MaxStageGainDB, min(slopeDB, plant.MaxStageGainDB))
	lowBandDB := c.lowBandDB - lowBandShare*s.design.driftDB(s.spec.LengthKm, warmingC)

	changeDB := math.Abs(slopeDB-s.slopeDB) + math.Abs(lowBandDB-s.lowBandDB)
	if changeDB*plant.NepersPerDB > s.tolerance/4 {
		s.slopeDB = slopeDB
		s.lowBandDB = lowBandDB
		s.regulatorDB = c.slopeDB
		s.redesign()
	}
	s.filter.Process(frame, frame)
}

// nextLumpedDriftingKm moves on by a frame, and returns the length of cable whose drift a lumped span
// applies. That is one stretch while the line is regulated, and the whole length while it is not. It
// passes from one to the other as fast as the regulators of the other stretches would.
func (s *span) nextLumpedDriftingKm(regulated bool) float64 {
	// settledError is the distance at which the share jumps to its target, so that the decay ends.
	const settledError = 1e-9

	target := 1.0
	if regulated {
		target = 0
	}
	s.unregulatedShare += plant.RegulatorRate * (target - s.unregulatedShare)
	if math.Abs(target-s.unregulatedShare) < settledError {
		s.unregulatedShare = target
	}

	otherStretchesKm := s.spec.LengthKm - s.spec.StretchKm
	return s.spec.StretchKm + s.unregulatedShare*otherStretchesKm
}

// redesign gives the filter the taps for its amounts of the two shapes and for the equaliser's error.
func (s *span) redesign() {
	for i := range s.cepstrum {
		s.cepstrum[i] = s.slopeDB*s.design.slope[i] + s.lowBandDB*s.design.lowBand[i]
	}
	s.spec.AddEqualiserError(s.cepstrum)

	s.cepstrum.Taps(s.taps)
	s.filter.SetTaps(plant.TruncateTail(s.taps, s.tolerance))
}
