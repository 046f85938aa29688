package coax

import (
	"math"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

const (
	spanTaps = 2 * plant.ShapeTerms

	// bowShare is the part of a cable's change with temperature that has not the shape of
	// its loss, a design value.
	bowShare = 0.001
)

// A span is a length of cable, its equaliser and the regulator's network, as the one
// filter that is their product. The nominal loss and its equaliser cancel, which leaves
// the equaliser's error, the change with temperature, and the regulator's correction.
type span struct {
	design *design
	part   plant.Part
	filter *dsp.FIR
	// tolerance is the error in gain that this filter may make: its share of the line's.
	tolerance float64

	// unregulated is how far a lumped span has given up the regulation of the stretches
	// that it does not show, from 0 to 1.
	unregulated float64

	slopeDB, bowDB, regulatorDB float64 // what the filter now holds
	cepstrum                    dsp.Cepstrum
	taps                        []float64
}

func newSpan(d *design, p plant.Part, tandem int, start plant.Setting) (*span, error) {
	s := &span{
		design: d, part: p, tolerance: 1e-3 / float64(tandem), slopeDB: math.Inf(1),
		cepstrum: make(dsp.Cepstrum, plant.ShapeTerms), taps: make([]float64, spanTaps),
	}
	if !start.Regulation {
		s.unregulated = 1
	}
	var err error
	s.filter, err = dsp.NewFIR(s.taps)
	return s, err
}

// driftDB returns how much more a length of cable loses at the pilot when it is warmer.
func (d *design) driftDB(lengthKm, warmingC float64) float64 {
	return lengthKm * d.pilotLossDB * plant.LossPerDegree * warmingC
}

func (s *span) process(frame []float32, set *plant.Setting, regulatorDB, auxiliaryDB float64, regulated bool) {
	shownKm := s.part.LengthKm
	if s.part.Repeaters > 1 {
		target := 1.0
		if regulated {
			target = 0
		}
		s.unregulated += plant.RegulatorRate * (target - s.unregulated)
		if math.Abs(target-s.unregulated) < 1e-9 {
			s.unregulated = target
		}
		shownKm = s.part.StretchKm + s.unregulated*(s.part.LengthKm-s.part.StretchKm)
	}
	slopeDB := max(-plant.MaxSlopeDB, min(regulatorDB-s.design.driftDB(shownKm, set.WarmingC), plant.MaxSlopeDB))
	bowDB := auxiliaryDB - bowShare*s.design.driftDB(s.part.LengthKm, set.WarmingC)
	if change := math.Abs(slopeDB-s.slopeDB) + math.Abs(bowDB-s.bowDB); change*plant.NepersPerDB > s.tolerance/4 {
		s.slopeDB, s.bowDB, s.regulatorDB = slopeDB, bowDB, regulatorDB
		s.redesign()
	}
	s.filter.Process(frame, frame)
}

func (s *span) redesign() {
	for i := range s.cepstrum {
		s.cepstrum[i] = s.slopeDB*s.design.slope[i] + s.bowDB*s.design.bow[i]
	}
	for i, db := range s.part.ResidualDB {
		s.cepstrum[i+1] += db * plant.NepersPerDB
	}
	s.cepstrum.Taps(s.taps)
	s.filter.SetTaps(plant.Trimmed(s.taps, s.tolerance))
}
