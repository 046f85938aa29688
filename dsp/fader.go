package dsp

import "github.com/longlines-fdm/longlines/internal/kernel"

// A Fader scales each lane of its frames by a gain that moves exponentially towards a target.
//
// Deprecated: exported only for this module's own packages.
type Fader struct {
	// Targets holds each lane's final gain. Change it between calls to Process.
	Targets []float32

	isa   kernel.ISA
	gains []float32
	rate  float32 // the share of the way to its target that a gain moves in each frame
}

// NewFader returns a fader whose gains start at zero and move with the given time constant.
// It panics if lanes is negative.
//
// Deprecated: exported only for this module's own packages.
func NewFader(lanes int, timeConstantFrames float64) *Fader {
	return &Fader{
		Targets: Floats(lanes),
		isa:     kernel.Best(),
		gains:   Floats(lanes),
		rate:    float32(1 / max(timeConstantFrames, 1)),
	}
}

// Settle puts every gain at its target at once.
func (f *Fader) Settle() { copy(f.gains, f.Targets) }

// Process scales any number of frames in place. It panics unless len(frames) is a multiple of the number of lanes,
// there is at least one, and Targets still has a gain for each lane.
func (f *Fader) Process(frames []float32) {
	if frameCount(len(frames), len(f.gains)) > 0 {
		f.isa.Fade(frames, f.gains, f.Targets, f.rate)
	}
}
