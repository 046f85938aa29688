package coax

import (
	"math"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/internal/signal/servo"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

// A stage is a span and the repeater at its end, or the sum of many.
type stage struct {
	span      *span
	regulator *regulator // nil at most repeaters
	auxiliary *auxiliary // nil but at the end of a regulated section that has such a pilot
	amplifier *plant.Amplifier
	station   *station // nil but at the end of a regulated section

	white      *dsp.Noise
	noiseShape *dsp.FIR
	noiseRMS   float64

	reflectionDelay *dsp.Delay // nil for no reflection
	reflection      *dsp.FIR
}

// newStage builds one of a number of stages in tandem, which make a total.
func newStage(d *design, p, total plant.Part, tandem int, start plant.Setting, seed, stream uint64) (*stage, error) {
	s := &stage{noiseRMS: math.Sqrt(float64(p.Repeaters)), white: dsp.NewUniformNoise(1, seed, stream)}
	var err error
	if s.span, err = newSpan(d, p, tandem, start); err != nil {
		return nil, err
	}
	if s.amplifier, err = plant.NewAmplifier(&d.Design, p, total); err != nil {
		return nil, err
	}
	if s.noiseShape, err = dsp.NewFIR(d.noise); err != nil {
		return nil, err
	}
	if p.StretchKm > 0 && d.pilot.FrequencyHz > 0 {
		s.regulator = newRegulator(d, p.StretchKm, start)
		if p.Station {
			s.station = newStation(d)
		}
	}
	if p.ReflectionKm > 0 {
		roundTripS := d.System.Cable.DelayMs(2*p.ReflectionKm) / 1000
		s.reflectionDelay = dsp.NewDelay(int(roundTripS * d.RateHz))
		taps := make([]float64, len(d.reflection))
		for i, tap := range d.reflection {
			taps[i] = p.ReflectionSign * tap
		}
		s.reflection, err = dsp.NewFIR(taps)
	}
	return s, err
}

func (s *stage) Process(frame []float32, set *plant.Setting, w *plant.Workspace) {
	if s.reflection != nil {
		s.reflectionDelay.Process(w.Frame, frame)
		s.reflection.Add(frame, w.Frame)
	}
	var gainDB float64
	if s.regulator != nil {
		gainDB = s.regulator.GainDB
	}
	s.span.process(frame, set, gainDB, s.auxiliary.bowDB(), s.regulator != nil && set.Regulation)
	if s.regulator != nil {
		s.regulator.read(frame, s.span.regulatorDB, set.Regulation, w.Vectors)
	}
	if s.auxiliary != nil {
		s.auxiliary.read(frame, set.Regulation, w.Vectors)
	}
	if set.Thermal > 0 {
		s.white.SetRMS(s.noiseRMS * set.Thermal / set.Drive)
		s.white.Fill(w.Frame)
		s.noiseShape.Add(frame, w.Frame)
	}
	s.amplifier.Process(frame, set)
	if s.station != nil {
		s.station.process(frame, w.Vectors)
	}
}

func (s *stage) DelaySamples() int { return plant.HalfSampleTaps - 1 }

func (s *stage) Regulation() plant.Regulation {
	if s.regulator == nil {
		return plant.Regulation{}
	}
	loops := []*servo.Loop{&s.regulator.Loop}
	if s.auxiliary != nil {
		loops = append(loops, &s.auxiliary.Loop)
	}
	return plant.Regulation{Loops: loops, HoldOffFrames: &s.regulator.blindFrames, Station: s.station != nil}
}
