package dsp

import "math"

// flushBelow is the magnitude under which a section's output is taken as zero. A decaying filter
// would otherwise end in subnormal numbers, which are slow.
const flushBelow = 1e-30

// A CascadeFilter runs a [Cascade] on one signal, in float64. An [IIR] is faster where many
// signals lie side by side. The zero value passes a signal unchanged.
//
// Each section is in transposed direct form II, which needs two words of state and rounds least
// in floating point.
type CascadeFilter struct {
	sections []runningSection
}

// A runningSection is a second-order section with its state.
type runningSection struct {
	Section
	state1, state2 float64
}

// NewCascadeFilter returns a filter at rest. It copies the sections, and runs them as they are:
// [Cascade.Stable] says whether the output stays bounded.
func NewCascadeFilter(c Cascade) *CascadeFilter {
	sections := make([]runningSection, len(c))
	for i, s := range c {
		sections[i].Section = s
	}
	return &CascadeFilter{sections: sections}
}

// Next filters one sample.
func (f *CascadeFilter) Next(x float64) float64 {
	for i := range f.sections {
		s := &f.sections[i]
		y := s.B0*x + s.state1
		if math.Abs(y) < flushBelow {
			y = 0
		}
		s.state1 = s.B1*x - s.A1*y + s.state2
		s.state2 = s.B2*x - s.A2*y
		x = y
	}
	return x
}

// Process filters any number of samples in place.
func (f *CascadeFilter) Process(samples []float32) {
	for i, x := range samples {
		samples[i] = float32(f.Next(float64(x)))
	}
}
