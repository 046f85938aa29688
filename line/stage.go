package line

import (
	"math"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
)

// A workspace is scratch space for one frame, which the stages share.
type workspace struct {
	dsp.Vectors
	frame []float32
}

func newWorkspace(lanes int) *workspace {
	return &workspace{dsp.NewVectors(), dsp.Floats(lanes)}
}

// ramp scales a frame by a gain that moves evenly from one value to another.
func (w *workspace) ramp(frame []float32, from, to float64) {
	if from == to {
		w.Scale(frame, frame, float32(to))
		return
	}
	step := (to - from) / float64(len(frame))
	for i := range frame {
		frame[i] *= float32(from + step*float64(i+1))
	}
}

// A stage is a span and the repeater at its end, or the sum of many.
type stage struct {
	span      *span
	regulator *regulator // nil at most repeaters
	amplifier *amplifier
	station   *station // nil but at the end of a regulated section

	white      *dsp.Noise
	noiseShape *dsp.FIR
	noiseRMS   float64

	reflectionDelay *dsp.Delay // nil for no reflection
	reflection      *dsp.FIR
}

// newStage builds one of a number of stages in tandem.
func newStage(d *design, p part, tandem int, start Conditions, seed, stream uint64) (*stage, error) {
	s := &stage{noiseRMS: math.Sqrt(float64(p.repeaters)), white: dsp.NewUniformNoise(1, seed, stream)}
	var err error
	if s.span, err = newSpan(d, p, tandem, start); err != nil {
		return nil, err
	}
	if s.amplifier, err = newAmplifier(d, p); err != nil {
		return nil, err
	}
	if s.noiseShape, err = dsp.NewFIR(d.noise); err != nil {
		return nil, err
	}
	if p.stretchKm > 0 && d.pilot.FrequencyHz > 0 {
		s.regulator = newRegulator(d, p.stretchKm, start)
		if p.station {
			s.station = newStation(d)
		}
	}
	if p.reflectionKm > 0 {
		roundTripS := d.system.Cable.DelayMs(2*p.reflectionKm) / 1000
		s.reflectionDelay = dsp.NewDelay(int(roundTripS * d.rateHz))
		taps := make([]float64, len(d.reflection))
		for i, tap := range d.reflection {
			taps[i] = p.reflectionSign * tap
		}
		s.reflection, err = dsp.NewFIR(taps)
	}
	return s, err
}

func (s *stage) process(frame []float32, set *setting, w *workspace) {
	if s.reflection != nil {
		s.reflectionDelay.Process(w.frame, frame)
		s.reflection.Add(frame, w.frame)
	}
	var gainDB float64
	if s.regulator != nil {
		gainDB = s.regulator.GainDB
	}
	s.span.process(frame, set, gainDB, s.regulator != nil && set.Regulation)
	if s.regulator != nil {
		s.regulator.read(frame, s.span.regulatorDB, set.Regulation, w.Vectors)
	}
	if set.thermal > 0 {
		s.white.SetRMS(s.noiseRMS * set.thermal / set.drive)
		s.white.Fill(w.frame)
		s.noiseShape.Add(frame, w.frame)
	}
	s.amplifier.process(frame, set)
	if s.station != nil {
		s.station.process(frame, w.Vectors)
	}
}

const frameSeconds = 1.0 / channel.RateHz
