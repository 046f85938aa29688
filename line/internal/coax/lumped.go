package coax

import (
	"math"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

// A lumpedStage is one span and repeater that stands for many. Their equalisers' errors, noises and products are
// summed in it. It runs one regulator on the waveform, and takes the other stretches as perfectly regulated.
type lumpedStage struct {
	regulators
	response response
	span     *dsp.FIR // has that response
	// unregulatedShare is how far the other stretches have given up their regulation, from 0 to 1.
	unregulatedShare float64

	whiteNoise  *dsp.Noise
	noiseFilter *dsp.FIR
	// noiseRMS is against one repeater's. The repeaters' noises add in power.
	noiseRMS float64

	amplifier *plant.Amplifier
	trace     *lumpedTrace // nil unless the line is traced
}

// newLumpedStage builds the stage for tandem, the sum of a line's spans. Its span gets its taps with the first frame.
func newLumpedStage(d *design, tandem plant.StageSpec, line plant.Spec) (*lumpedStage, error) {
	span, err := dsp.NewFIR(make([]float64, maxSpanTaps))
	if err != nil {
		return nil, err
	}
	amplifier, err := plant.NewAmplifier(&d.Design, tandem, tandem)
	if err != nil {
		return nil, err
	}
	noiseFilter, err := dsp.NewFIR(d.noiseTaps)
	if err != nil {
		return nil, err
	}

	flatLevel := func(float64) float64 { return 0 }
	s := &lumpedStage{
		regulators:  newRegulators(d, tandem.StretchKm, true, line, flatLevel),
		response:    newResponse(d, tandem, 1),
		span:        span,
		whiteNoise:  dsp.NewUniformNoise(1, line.Seed, line.FirstStream),
		noiseFilter: noiseFilter,
		noiseRMS:    math.Sqrt(float64(tandem.Repeaters)),
		amplifier:   amplifier,
	}
	if !line.Start.Regulation {
		s.unregulatedShare = 1
	}
	return s, nil
}

// Process carries a frame over the span and through the repeater, in place.
func (s *lumpedStage) Process(frame []float32, setting *plant.Setting, workspace *plant.Workspace) {
	s.updateSpan(setting)
	s.span.Process(frame, frame)
	s.read(frame, s.response.regulatorDB, setting.Regulation, workspace.Vectors)

	if s.trace != nil {
		workspace.Sources.Scale(s.trace.gain)
		workspace.Mark(frame)
	}
	if setting.Thermal > 0 {
		// More drive leaves the noise where it is, and so lowers it against the signal.
		s.whiteNoise.SetRMS(s.noiseRMS * setting.Thermal / setting.Drive)
		s.whiteNoise.Fill(workspace.Frame)
		s.noiseFilter.Add(frame, workspace.Frame)
	}
	if s.trace != nil {
		s.trace.noise.AddTo(workspace.Sources, workspace.Added(frame), -1)
	}
	s.amplifier.Process(frame, setting, workspace)
}

// updateSpan gives the span's filter its net gain in this frame, with the regulators' correction.
func (s *lumpedStage) updateSpan(setting *plant.Setting) {
	correction := s.correction()
	driftingKm := s.nextDriftingKm(s.main != nil && setting.Regulation)
	wanted := s.response.corrected(correction, driftingKm, setting.WarmingC)
	if !s.response.moveTo(wanted, correction.slopeDB) {
		return
	}
	taps := plant.TruncateTail(s.response.impulseResponse(), s.response.tolerance)
	s.span.SetTaps(taps)
	if s.trace != nil {
		s.trace.gain = complex64(dsp.TapResponse(taps, s.trace.frequency))
	}
}

// nextDriftingKm moves on by a frame, and returns the length of cable whose drift the span applies. That is one
// stretch while the line is regulated, and the whole length while it is not. It passes from one to the other as fast
// as the regulators of the other stretches would.
func (s *lumpedStage) nextDriftingKm(regulated bool) float64 {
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

	spec := &s.response.spec
	otherStretchesKm := spec.LengthKm - spec.StretchKm
	return spec.StretchKm + s.unregulatedShare*otherStretchesKm
}

// DelaySamples is that of the amplifier, whose half-sample filter the signal's products cross twice.
func (s *lumpedStage) DelaySamples() int { return plant.HalfSampleTaps - 1 }
