package wire

import (
	"math"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

// The accuracy of a stage's filters. These are design values.
const (
	// lineToleranceDB is shared by the spans that have no regulator, since their errors add up.
	lineToleranceDB = 0.02
	// minToleranceShares keeps the spans of a short line from each taking too much of that.
	minToleranceShares = 5
	// regulatedToleranceDB is for a span with a regulator, which makes up for that span's error.
	regulatedToleranceDB = 0.004
	// noiseToleranceDB is for the spectrum of the noise.
	noiseToleranceDB = 0.05
	// reshapeFrames is how often the filters are brought up to date: every 2 ms.
	reshapeFrames = 16
)

// A stage is a span and its repeater on pairs, open wire or submarine cable, or the sum of
// many. The nominal loss and its equaliser have cancelled.
type stage struct {
	design *design
	spec   plant.StageSpec
	drift  drift
	// spanKm is the length of one span, even in a lumped stage.
	spanKm float64
	// calculatedStretches is the number of regulated stretches that a lumped stage has besides the
	// one that it runs on the waveform.
	calculatedStretches float64

	modulator *froggingModulator // nil without frogging
	// sendsOtherBand is true of every second repeater of a frogging line, from the first.
	sendsOtherBand bool
	// spanFilter is the cable's drift, the equaliser's error and the regulators' networks, in one.
	spanFilter   variableFilter
	regulators   *regulatorSet // nil at an unattended repeater
	appliedGains networkGains  // the regulators' settings that spanFilter now holds
	amplifier    *plant.Amplifier

	whiteNoise  *dsp.Noise
	noiseFilter variableFilter

	framesSinceReshape int
	trace              *stageTrace // nil unless the line is traced
}

// newStage builds one of stageCount stages in tandem, with thermal noise from a stream of the line's
// seed. The caller sets its spanKm and adds any modulator.
func newStage(d *design, spec plant.StageSpec, stageCount int, line plant.Spec, stream uint64) (*stage, error) {
	s := &stage{
		design:     d,
		spec:       spec,
		drift:      d.arrivingDrift,
		whiteNoise: dsp.NewUniformNoise(1, line.Seed, stream),
	}
	if line.Lumped {
		s.drift = d.meanDrift
	}

	spanToleranceDB := lineToleranceDB / float64(max(stageCount, minToleranceShares))
	if spec.StretchKm > 0 && len(d.networks) > 0 {
		s.regulators = newRegulatorSet(d, spec.StretchKm, line.Layout, line.Start)
		spanToleranceDB = regulatedToleranceDB
		if line.Lumped {
			s.calculatedStretches = spec.LengthKm/spec.StretchKm - 1
		}
	}

	var err error
	s.spanFilter, err = newVariableFilter(spanToleranceDB)
	if err != nil {
		return nil, err
	}
	s.noiseFilter, err = newVariableFilter(noiseToleranceDB)
	if err != nil {
		return nil, err
	}
	s.amplifier, err = plant.NewAmplifier(&d.Design, spec, spec)
	if err != nil {
		return nil, err
	}
	return s, nil
}

// Process carries a frame over the span and through the repeater, in place. The filters are designed
// for the band that is sent, so a frogging repeater mixes first. Its sideband filter comes after the
// noise, and so stops the noise above the band too.
func (s *stage) Process(frame []float32, setting *plant.Setting, workspace *plant.Workspace) {
	if s.framesSinceReshape == 0 {
		s.reshape(setting.Climate)
	}
	s.framesSinceReshape = (s.framesSinceReshape + 1) % reshapeFrames

	if s.modulator != nil {
		s.modulator.mix(frame)
	}
	s.spanFilter.Process(frame, frame)
	if s.trace != nil {
		workspace.Mark(frame)
	}
	if setting.Thermal > 0 {
		// The repeaters' noises add in power. More drive lowers them against the signal.
		s.whiteNoise.SetRMS(math.Sqrt(float64(s.spec.Repeaters)) * setting.Thermal / setting.Drive)
		s.whiteNoise.Fill(workspace.Frame)
		s.noiseFilter.Add(frame, workspace.Frame)
	}
	if s.trace != nil {
		s.trace.next(frame, workspace)
	}
	if s.modulator != nil {
		s.modulator.sidebandFilter.Process(frame, frame)
	}

	if s.regulators != nil {
		s.regulators.read(frame, &s.appliedGains, setting, workspace.Vectors)
	}
	s.amplifier.Process(frame, setting, workspace)
}

// reshape brings the filters of the span and of the noise up to date with the climate and the regulators.
func (s *stage) reshape(climate plant.Climate) {
	var measured, calculated networkGains
	if s.regulators != nil {
		measured, calculated = s.regulators.gains()
	}

	s.setSpanTarget(climate, &measured, &calculated)
	if s.spanFilter.update() {
		s.appliedGains = measured
		if s.trace != nil {
			s.trace.gain = complex64(dsp.TapResponse(s.spanFilter.taps, s.trace.frequency))
		}
	}

	// Most repeaters of a lumped stage are in the stretches that are calculated.
	typical := &measured
	if s.calculatedStretches > 0 {
		typical = &calculated
	}
	s.setNoiseTarget(climate, typical)
	s.noiseFilter.update()
}

// setSpanTarget sums, as cepstra, what the span's filter is to apply: the drift of the whole length,
// the networks of the stretch that is measured and of those that are calculated, and the equaliser's error.
func (s *stage) setSpanTarget(climate plant.Climate, measured, calculated *networkGains) {
	target := s.spanFilter.target
	clear(target)
	addScaled(target, s.drift.perDegree, s.spec.LengthKm*climate.WarmingC)
	addScaled(target, s.drift.wet, s.spec.LengthKm*climate.Wetness)
	for i := range s.design.networks {
		gainDB := measured[i] + s.calculatedStretches*calculated[i]
		addScaled(target, s.design.networks[i].shape, gainDB)
	}
	limitGain(target)
	s.spec.AddEqualiserError(target)
}

// limitGain scales a filter's decibels down, if need be, so that its gain or loss is nowhere more than
// [plant.MaxStageGainDB]. Only a lumped line that has lost its regulation gets so far.
func limitGain(filter dsp.Cepstrum) {
	var boundDB float64
	for _, term := range filter {
		boundDB += math.Abs(term) / plant.NepersPerDB
	}
	if boundDB > plant.MaxStageGainDB {
		scale := plant.MaxStageGainDB / boundDB
		addScaled(filter, filter, scale-1)
	}
}

// setNoiseTarget sums, as cepstra, the shape of one repeater's noise. A repeater that makes up for more
// loss has more noise: by its own compensation for temperature, and by one span's share of the
// regulators' gains.
func (s *stage) setNoiseTarget(climate plant.Climate, gains *networkGains) {
	d := s.design
	target := s.noiseFilter.target
	copy(target, d.noiseShape)

	// The design's drift holds only the uncompensated share, so it is rescaled to the compensated one.
	compensation := -s.spanKm * climate.WarmingC * d.medium.CompensatedShare / d.medium.UncompensatedShare
	addScaled(target, d.arrivingDrift.perDegree, compensation)

	if s.regulators == nil {
		return
	}
	for i := range d.networks {
		addScaled(target, d.networks[i].shape, gains[i]*s.spanKm/s.spec.StretchKm)
	}
}

// DelaySamples is that of the amplifier, and of any modulator's sideband filter.
func (s *stage) DelaySamples() int {
	samples := len(s.design.HalfSample) - 1
	if s.modulator != nil {
		samples += s.modulator.delaySamples
	}
	return samples
}

// Regulations lists the stage's regulators, if it has any.
func (s *stage) Regulations() []plant.Regulation {
	if s.regulators == nil {
		return nil
	}
	return []plant.Regulation{s.regulators.regulation()}
}
