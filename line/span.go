package line

import (
	"math"

	"github.com/longlines-fdm/longlines/dsp"
)

const (
	spanTaps = 2 * shapeTerms

	// bowShare is the part of a cable's change with temperature that has not the shape of
	// its loss, a design value.
	bowShare = 0.001

	// maxSlopeDB bounds what one filter applies. Only a lumped line without regulation
	// gets there, long after it has stopped carrying speech.
	maxSlopeDB = 60
)

// A span is a length of cable, its equaliser and the regulator's network, as the one
// filter that is their product. The nominal loss and its equaliser cancel, which leaves
// the equaliser's error, the change with temperature, and the regulator's correction.
type span struct {
	design *design
	part   part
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

func newSpan(d *design, p part, tandem int, start Conditions) (*span, error) {
	s := &span{
		design: d, part: p, tolerance: 1e-3 / float64(tandem), slopeDB: math.Inf(1),
		cepstrum: make(dsp.Cepstrum, shapeTerms), taps: make([]float64, spanTaps),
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
	return lengthKm * d.pilotLossDB * lossPerDegree * warmingC
}

func (s *span) process(frame []float32, set *setting, regulatorDB float64, regulated bool) {
	shownKm := s.part.lengthKm
	if s.part.repeaters > 1 {
		target := 1.0
		if regulated {
			target = 0
		}
		s.unregulated += regulatorRate * (target - s.unregulated)
		if math.Abs(target-s.unregulated) < 1e-9 {
			s.unregulated = target
		}
		shownKm = s.part.stretchKm + s.unregulated*(s.part.lengthKm-s.part.stretchKm)
	}
	slopeDB := max(-maxSlopeDB, min(regulatorDB-s.design.driftDB(shownKm, set.warmingC), maxSlopeDB))
	bowDB := -bowShare * s.design.driftDB(s.part.lengthKm, set.warmingC)
	if change := math.Abs(slopeDB-s.slopeDB) + math.Abs(bowDB-s.bowDB); change*nepersPerDB > s.tolerance/4 {
		s.slopeDB, s.bowDB, s.regulatorDB = slopeDB, bowDB, regulatorDB
		s.redesign()
	}
	s.filter.Process(frame, frame)
}

func (s *span) redesign() {
	for i := range s.cepstrum {
		s.cepstrum[i] = s.slopeDB*s.design.slope[i] + s.bowDB*s.design.bow[i]
	}
	for i, db := range s.part.residualDB {
		s.cepstrum[i+1] += db * nepersPerDB
	}
	s.cepstrum.Taps(s.taps)
	s.filter.SetTaps(trimmed(s.taps, s.tolerance))
}

// trimmed drops the tail of a response. The nearer a filter is to flat, the sooner that dies away.
func trimmed(taps []float64, tolerance float64) []float64 {
	length := len(taps)
	for dropped := 0.0; length > 1; length-- {
		if dropped += math.Abs(taps[length-1]); dropped > tolerance*min(taps[0], 1) {
			break
		}
	}
	return taps[:length]
}
