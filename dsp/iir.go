package dsp

import (
	"errors"
	"fmt"

	"github.com/longlines-fdm/longlines/internal/kernel"
)

// LaneMultiple divides the number of lanes of every frame-major object.
const LaneMultiple = 32

// tileFrames is how many frames a tile of lanes is filtered for at a time, so that they stay in the first-level cache.
const tileFrames = 64

// kernelSections returns the second-order sections as the kernels take them: each divided by its B0, which saves
// a multiplication. gain is the product of those. It is an error if the filter is unstable or cannot be so divided.
func (c Cascade) kernelSections() (sections []kernel.Section, gain float64, err error) {
	if !c.Stable() {
		return nil, 0, errors.New("dsp: the filter is unstable: it has a pole on or outside the unit circle")
	}
	gain = 1
	for i, s := range c {
		b1 := s.B1 / s.B0
		b2 := s.B2 / s.B0
		if notFinite(s.B0) || notFinite(b1) || notFinite(b2) {
			return nil, 0, fmt.Errorf("dsp: section %d needs finite coefficients, and B0 other than zero", i+1)
		}
		gain *= s.B0
		sections = append(sections, kernel.Section{B1: float32(b1), B2: float32(b2), A1: float32(s.A1), A2: float32(s.A2)})
	}
	return sections, gain, nil
}

// An IIR runs one recursive filter on every lane of its frames.
type IIR struct {
	isa      kernel.ISA
	sections []kernel.Section
	states   []kernel.SectionState // for each tile of lanes, for each section
	gain     float64
	lanes    int
}

// NewIIR returns a filter for frames of the given number of lanes. It is an error unless that is a
// positive multiple of [LaneMultiple], the filter is stable, and no section has a B0 of zero.
func NewIIR(c Cascade, lanes int) (*IIR, error) {
	if err := checkLanes(lanes); err != nil {
		return nil, err
	}
	sections, gain, err := c.kernelSections()
	if err != nil {
		return nil, err
	}
	tiles := lanes / kernel.TileRow
	return &IIR{
		isa:      kernel.Best(),
		sections: sections,
		states:   make([]kernel.SectionState, tiles*len(sections)),
		gain:     gain,
		lanes:    lanes,
	}, nil
}

// Process filters any number of frames in place. It panics unless len(frames) is a multiple of the number of lanes.
func (f *IIR) Process(frames []float32) {
	for left := frameCount(len(frames), f.lanes); left > 0; left -= tileFrames {
		n := min(left, tileFrames)
		for tile := range f.lanes / kernel.TileRow {
			states := f.states[tile*len(f.sections):]
			f.isa.Filter(frames[tile*kernel.TileRow:], n, f.lanes, f.sections, states)
		}
		filtered := frames[:n*f.lanes]
		if f.gain != 1 {
			f.isa.Scale(filtered, filtered, float32(f.gain))
		}
		frames = frames[len(filtered):]
	}
}
