package dsp

import (
	"errors"
	"fmt"

	"github.com/longlines-fdm/longlines/internal/kernel"
)

// LaneMultiple divides the number of lanes of every frame-major object.
const LaneMultiple = kernel.TileRow

// tileFrames is how many frames a tile filters at a time, within the first-level cache.
const tileFrames = 64

// forKernels returns the sections with their gain taken out, and that gain.
func (c Cascade) forKernels() (sections []kernel.Section, gain float64, err error) {
	if !c.Stable() {
		return nil, 0, errors.New("dsp: the filter is unstable: it has a pole on or outside the unit circle")
	}
	gain = 1
	for i, s := range c {
		if notFinite(s.B0) || notFinite(s.B1/s.B0) || notFinite(s.B2/s.B0) {
			return nil, 0, fmt.Errorf("dsp: section %d needs finite coefficients, and B0 other than zero", i+1)
		}
		gain *= s.B0
		sections = append(sections, kernel.Section{
			B1: float32(s.B1 / s.B0), B2: float32(s.B2 / s.B0), A1: float32(s.A1), A2: float32(s.A2),
		})
	}
	return sections, gain, nil
}

func checkLanes(lanes int) error {
	if lanes < 1 || lanes%LaneMultiple != 0 {
		return fmt.Errorf("dsp: %d lanes: use a positive multiple of %d", lanes, LaneMultiple)
	}
	return nil
}

// An IIR runs one recursive filter on every lane of its frames.
type IIR struct {
	isa      kernel.ISA
	sections []kernel.Section
	state    []kernel.SectionState // for each tile, for each section
	gain     float64
	lanes    int
}

// NewIIR returns a filter for frames of the given number of lanes.
func NewIIR(c Cascade, lanes int) (*IIR, error) {
	if err := checkLanes(lanes); err != nil {
		return nil, err
	}
	sections, gain, err := c.forKernels()
	if err != nil {
		return nil, err
	}
	return &IIR{kernel.Best(), sections, make([]kernel.SectionState, lanes/kernel.TileRow*len(c)), gain, lanes}, nil
}

// Process filters whole frames in place.
func (f *IIR) Process(frames []float32) {
	for left := frameCount(len(frames), f.lanes); left > 0; left -= tileFrames {
		n := min(left, tileFrames)
		for tile := range f.lanes / kernel.TileRow {
			f.isa.Filter(frames[tile*kernel.TileRow:], n, f.lanes, f.sections, f.state[tile*len(f.sections):])
		}
		chunk := frames[:n*f.lanes]
		if f.gain != 1 {
			f.isa.Scale(chunk, chunk, float32(f.gain))
		}
		frames = frames[len(chunk):]
	}
}

// A Fader scales each lane of its frames by a gain that glides towards a target.
//
// Deprecated: exported only for this module's own packages.
type Fader struct {
	// Targets holds each lane's final gain. Change it between calls to Process.
	Targets []float32

	isa   kernel.ISA
	gains []float32
	rate  float32
}

// NewFader returns a fader whose gains start at zero and move with the given time constant.
//
// Deprecated: exported only for this module's own packages.
func NewFader(lanes int, timeConstantFrames float64) *Fader {
	return &Fader{Floats(lanes), kernel.Best(), Floats(lanes), float32(1 / max(timeConstantFrames, 1))}
}

// Settle puts every gain at its target at once.
func (f *Fader) Settle() { copy(f.gains, f.Targets) }

// Process scales whole frames in place.
func (f *Fader) Process(frames []float32) {
	lanes := len(f.gains)
	for i := range frameCount(len(frames), lanes) {
		f.isa.Fade(frames[i*lanes:][:lanes], f.gains, f.Targets, f.rate)
	}
}
