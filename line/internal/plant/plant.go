// Package plant is what the media have in common: the interface through which package line builds
// them, the figures of a system, and the parts that more than one of them needs.
package plant

import (
	"math/rand/v2"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/signal/servo"
)

// FrameSeconds is the length of a frame.
const FrameSeconds = 1.0 / channel.RateHz

// A Medium builds one kind of plant, and predicts its noise.
type Medium interface {
	// Elements returns what the sections do to the signal, in order.
	Elements(Spec) ([]Element, error)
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
	Start  Setting

	Random *rand.Rand // for tolerances: it must not be kept
	Seed   uint64
	// FirstStream and the streams after it, one for each element, are free for noise.
	FirstStream uint64
	// TakesForcedFade is true of the line's first sections by radio, which take the forced fade.
	TakesForcedFade bool
	// ConstantLoss asks a radiotelephone to keep its overall loss, however it loads its transmitter.
	ConstantLoss bool
}

// An Element is one step on the signal's way.
type Element interface {
	Process(frame []float32, set *Setting, w *Workspace)
	DelaySamples() int
}

// A Regulated element lets the line start its regulators, and hear their alarms.
type Regulated interface{ Regulation() Regulation }

// Regulation is what an element does with the line pilots.
type Regulation struct {
	Loops []*servo.Loop
	// HoldOffFrames counts down to their first reading.
	HoldOffFrames *int
	// Station says that the pilots end here.
	Station bool
}

// A Climate is how far a line is from the dry, nominal one.
type Climate struct {
	WarmingC float64
	Wetness  float64 // the added loss, as a multiple of that of wet weather
}

// A Setting is the conditions of one frame.
type Setting struct {
	Climate
	Regulation bool
	// Drive is a gain. The others run from 0 for off to 1 for on.
	Drive, Thermal, SecondOrder, ThirdOrder, Fading, GainControl float64
	// CarrierPower is the share of a radio carrier's power that the forced fade leaves.
	CarrierPower float64
	Sky          SkyPath
}

// A SkyPath is how far the second of HF radio's two sky waves lags the first, and the Doppler spread of each.
type SkyPath struct{ DelayMs, SpreadHz float64 }

// A Workspace is scratch space for one frame, which the elements share.
type Workspace struct {
	dsp.Vectors
	Frame []float32
}
