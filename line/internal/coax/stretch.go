package coax

import (
	"math"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

// A stretchSpec is the spans that one regulator serves.
type stretchSpec []plant.StageSpec

func (s stretchSpec) lastSpan() plant.StageSpec { return s[len(s)-1] }

// splitIntoStretches divides spans after each that has a regulator.
func splitIntoStretches(spans []plant.StageSpec) []stretchSpec {
	var stretches []stretchSpec
	first := 0
	for i, span := range spans {
		if span.StretchKm > 0 {
			stretches = append(stretches, spans[first:i+1])
			first = i + 1
		}
	}
	return stretches
}

// A stretch is the repeaters that one regulator serves, within a [chain].
//
// Every span but the last has a short filter, which only roughly follows the cable's [drift]. That is enough to put
// its repeater at the right level. The last span's filter is the whole stretch's response divided by those before
// it, so it corrects their errors, and these do not add along the line.
type stretch struct {
	regulators
	design    *chainDesign
	response  response
	repeaters []*repeater
	// noiseFilters shape the noise of each repeater.
	noiseFilters []*dsp.FIR
	// noisePower multiplies the thermal noise that its repeaters add in this frame: it is the number of stretches for
	// which they add it.
	noisePower int
	// lastTaps is scratch space for setFilters.
	lastTaps []float64
	trace    *chainTrace // nil unless the line is traced
}

// newStretch builds a stretch, which has no filters until setFilters is called.
func newStretch(d *chainDesign, spans stretchSpec, endsSection bool, line plant.Spec) (*stretch, error) {
	sum := plant.Lump(spans)
	s := &stretch{
		regulators: newRegulators(d.design, sum.StretchKm, endsSection, line, d.emphasisDB),
		design:     d,
		response:   newResponse(d.design, sum, d.stretchCount),
		lastTaps:   make([]float64, 0, 2*maxSpanTaps),
	}
	for i, span := range spans {
		maxTaps := maxDriftTaps
		if i == len(spans)-1 {
			maxTaps = maxSpanTaps
		}
		s.repeaters = append(s.repeaters, newRepeater(d.Curve(span), maxTaps))

		noiseFilter, err := dsp.NewFIR(d.emphasisedNoiseTaps)
		if err != nil {
			return nil, err
		}
		s.noiseFilters = append(s.noiseFilters, noiseFilter)
	}
	return s, nil
}

// setFilters gives each span its taps, from the drift of one span and the response of the whole stretch.
func (s *stretch) setFilters(drift *drift) {
	last := len(s.repeaters) - 1
	for _, r := range s.repeaters[:last] {
		r.setTaps(drift.taps)
	}

	tolerance := s.response.tolerance
	whole := plant.TruncateTail(s.response.impulseResponse(), tolerance*factorToleranceShare)
	s.lastTaps = plant.Convolve(s.lastTaps, whole, drift.inversePowers[last])
	taps := s.lastTaps[:min(len(s.lastTaps), maxSpanTaps)]
	s.repeaters[last].setTaps(plant.TruncateTail(taps, tolerance*(1-2*factorToleranceShare)))
}

// process carries a frame through the repeaters, in place. The regulators read the last one's output.
func (s *stretch) process(frame *polyphaseFrame, white *dsp.Noise, setting *plant.Setting, workspace *plant.Workspace) {
	// The noises of many repeaters add in power. More drive leaves them where they are, and so lowers them against
	// the signal.
	noiseRMS := math.Sqrt(float64(s.noisePower)) * setting.Thermal / setting.Drive

	for i, r := range s.repeaters {
		var noise []float32
		if noiseRMS > 0 {
			noise = s.design.scratch.samples
			white.SetRMS(noiseRMS)
			white.Fill(workspace.Frame)
			s.noiseFilters[i].Process(noise, workspace.Frame)
		}
		curve := plant.DrivenCurve(r.curve, setting)
		r.process(frame, noise, curve)
		if s.trace != nil {
			s.trace.repeat(r, noise, curve)
		}
	}
	s.read(frame.even().samples, s.response.regulatorDB, setting.Regulation, workspace.Vectors)
}
