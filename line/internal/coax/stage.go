package coax

import (
	"math"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/internal/signal/servo"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

// A stage is a span and the repeater at its end, or the sum of many.
type stage struct {
	reflection *reflection // nil in a lumped stage
	span       *span
	regulator  *regulator          // nil at most repeaters
	auxiliary  *auxiliaryRegulator // nil but at the end of a regulated section that has such a pilot
	amplifier  *plant.Amplifier
	station    *station // nil but at the end of a regulated section

	whiteNoise  *dsp.Noise
	noiseFilter *dsp.FIR
	// noiseRMS is against one repeater's. The noises of a lumped stage's repeaters add in power.
	noiseRMS float64
}

// newStage builds one of stageCount stages, whose sum is tandem, with thermal noise from a stream of
// the line's seed. The caller adds any auxiliary regulator and station.
func newStage(d *design, spec, tandem plant.StageSpec, stageCount int, line plant.Spec, stream uint64) (*stage, error) {
	span, err := newSpan(d, spec, stageCount, line.Start)
	if err != nil {
		return nil, err
	}
	amplifier, err := plant.NewAmplifier(&d.Design, spec, tandem)
	if err != nil {
		return nil, err
	}
	noiseFilter, err := dsp.NewFIR(d.noiseTaps)
	if err != nil {
		return nil, err
	}

	s := &stage{
		span:        span,
		amplifier:   amplifier,
		whiteNoise:  dsp.NewUniformNoise(1, line.Seed, stream),
		noiseFilter: noiseFilter,
		noiseRMS:    math.Sqrt(float64(spec.Repeaters)),
	}
	if spec.StretchKm > 0 && d.pilot.FrequencyHz > 0 {
		s.regulator = newRegulator(d, spec.StretchKm, line.Start)
	}
	if spec.ReflectionKm > 0 {
		s.reflection, err = newReflection(d, spec)
		if err != nil {
			return nil, err
		}
	}
	return s, nil
}

// Process carries a frame over the span and through the repeater, in place.
func (s *stage) Process(frame []float32, setting *plant.Setting, workspace *plant.Workspace) {
	if s.reflection != nil {
		s.reflection.delay.Process(workspace.Frame, frame)
		s.reflection.filter.Add(frame, workspace.Frame)
	}

	s.span.process(frame, setting.WarmingC, s.correction(setting.Regulation))
	if s.regulator != nil {
		s.regulator.read(frame, s.span.regulatorDB, setting.Regulation, workspace.Vectors)
	}
	if s.auxiliary != nil {
		s.auxiliary.read(frame, setting.Regulation, workspace.Vectors)
	}

	if setting.Thermal > 0 {
		// More drive leaves the noise where it is, and so lowers it against the signal.
		s.whiteNoise.SetRMS(s.noiseRMS * setting.Thermal / setting.Drive)
		s.whiteNoise.Fill(workspace.Frame)
		s.noiseFilter.Add(frame, workspace.Frame)
	}
	s.amplifier.Process(frame, setting)

	if s.station != nil {
		s.station.process(frame, workspace.Vectors)
	}
}

// correction returns the present gains of the stage's regulators, and zero for any that it lacks.
func (s *stage) correction(regulationOn bool) correction {
	var c correction
	if s.regulator != nil {
		c.slopeDB = s.regulator.GainDB
		c.regulated = regulationOn
	}
	if s.auxiliary != nil {
		c.lowBandDB = s.auxiliary.lowBandDB()
	}
	return c
}

// DelaySamples is that of the amplifier, whose half-sample filter the signal's products cross twice.
func (s *stage) DelaySamples() int { return plant.HalfSampleTaps - 1 }

// Regulation lists the stage's regulators, the main one first.
func (s *stage) Regulation() plant.Regulation {
	if s.regulator == nil {
		return plant.Regulation{}
	}
	loops := []*servo.Loop{&s.regulator.Loop}
	if s.auxiliary != nil {
		loops = append(loops, &s.auxiliary.Loop)
	}
	return plant.Regulation{Loops: loops, HoldOffFrames: &s.regulator.holdOffFrames, Station: s.station != nil}
}

// A reflection is the echo from the mismatch at both ends of a span, which follows the signal by the
// span's round trip and ripples its response (G.332 §5).
type reflection struct {
	delay  *dsp.Delay
	filter *dsp.FIR
}

// newReflection returns the reflection of a span, with that span's own length and sign.
func newReflection(d *design, spec plant.StageSpec) (*reflection, error) {
	taps := make([]float64, len(d.reflectionTaps))
	for i, tap := range d.reflectionTaps {
		taps[i] = spec.ReflectionSign * tap
	}
	filter, err := dsp.NewFIR(taps)
	if err != nil {
		return nil, err
	}

	roundTripS := d.System.Cable.DelayMs(2*spec.ReflectionKm) / 1000
	return &reflection{delay: dsp.NewDelay(int(roundTripS * d.RateHz)), filter: filter}, nil
}
