// Package plant is what the media have in common.
//
// Package line describes a length of one system in a [Spec], and asks that system's [Medium] for
// the [Element]s that the signal passes through. It then calls each element once a frame, with that
// frame's [Setting]. Between elements the signal is at flat level: an element that needs the
// repeaters' own levels applies the pre-emphasis and takes it out again.
//
// The rest of the package is the components that more than one medium uses: the layout of the
// repeaters ([LayOutRepeaters]), the design of their filters ([Design]), their distortion
// ([Amplifier]), the reading and renewal of line pilots ([PilotFilter], [NewStation]), and the
// calculation of their noise ([Section.RepeaterNoise]).
package plant

import (
	"math/rand/v2"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/signal/servo"
	"github.com/longlines-fdm/longlines/internal/signal/sources"
)

// FrameSeconds is the length of a frame.
const FrameSeconds = 1.0 / channel.RateHz

// A Medium builds one kind of plant, and predicts its noise.
type Medium interface {
	// Elements returns what the sections do to the signal, in order.
	Elements(Spec) ([]Element, error)
	// DelaySamples returns the sum of those elements' delays, with no more design than it takes to know them.
	DelaySamples(Spec) (int, error)
	// PredictNoise calculates what a section adds to a channel.
	PredictNoise(Section, Channel) Noise
}

// A Spec is neighbouring sections that have the same plant, and all that is needed to build it.
type Spec struct {
	System   System
	Sections []Section
	// Lumped asks for one equivalent stage, in place of every span and repeater.
	Lumped bool
	Plan   *group.Plan
	Layout *group.Layout
	// Start is the setting of the first frame, for which the regulators are preset.
	Start Setting

	// Random draws the plant's tolerances. The whole line shares it, so an element must not keep it.
	Random *rand.Rand
	// Seed, with FirstStream and the streams after it, one for each element, is free for noise.
	Seed        uint64
	FirstStream uint64
	// TakesForcedFade is true of the line's first sections by radio.
	TakesForcedFade bool
	// ConstantLoss asks a radiotelephone to keep its overall loss, however it loads its transmitter.
	ConstantLoss bool
}

// An Element is one step on the signal's way, such as a span with its repeater.
type Element interface {
	// Process carries one frame, in place.
	Process(frame []float32, setting *Setting, workspace *Workspace)
	// DelaySamples returns the delay of the element's filters. Propagation time is no part of it.
	DelaySamples() int
}

// A Regulated element lets the line start its regulators, and read their alarms.
// It lists each place in it that acts on the line pilots, in the order that the signal meets them.
type Regulated interface{ Regulations() []Regulation }

// Regulation is what one repeater or station does with the line pilots.
type Regulation struct {
	// Loops are its regulators, one for each pilot that it reads.
	Loops []*servo.Loop
	// HoldOffFrames counts down to their first reading. The line adds its own latency to it.
	HoldOffFrames *int
	// Station says that the pilots end here.
	Station bool
}

// A Climate is how far a line is from the dry, nominal one.
type Climate struct {
	WarmingC float64 // above the nominal temperature
	Wetness  float64 // the added loss, as a multiple of that of wet weather
}

// A Setting is the conditions of one frame.
type Setting struct {
	Climate
	// Regulation says that the regulators are switched on.
	Regulation bool
	// Drive is the gain by which the levels in the plant exceed the design's.
	Drive float64
	// These switches run from 0 for off to 1 for on: the three sources of noise, the fading of
	// radio paths, and the gain controls of HF radio.
	Thermal, SecondOrder, ThirdOrder, Fading, GainControl float64
	// CarrierPower is the share of a radio carrier's power that the forced fade leaves.
	CarrierPower float64
	Sky          SkyPath
}

// A SkyPath is how far the second of HF radio's two sky waves lags the first, and the Doppler spread of each.
type SkyPath struct{ DelayMs, SpreadHz float64 }

// A Workspace is the vector kernels and scratch space for one frame, which the elements share.
type Workspace struct {
	dsp.Vectors
	Frame []float32

	// These are nil unless the line is traced: the sources in the frame in hand, and scratch space for their traces.
	Sources *sources.Sidebands
	Traces  [2][]float32
}
