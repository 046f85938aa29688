package line

import (
	"math/rand/v2"

	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/servo"
	"github.com/longlines-fdm/longlines/level"
)

// A Medium is what carries a system's line signal.
type Medium string

const (
	// BackToBack joins the terminals of a basic block, with no plant between.
	BackToBack Medium = "none"
	// Coaxial is a coaxial pair for each direction.
	Coaxial Medium = "coaxial"
	// SymmetricPair is unloaded pair cable: a pair for each direction, or one for both in two bands.
	SymmetricPair Medium = "symmetric-pair"
	// OpenWire is a pair of bare wires on poles, which carries both directions.
	OpenWire Medium = "open-wire"
	// Submarine is coaxial cable on the sea bed.
	Submarine Medium = "submarine"
	// RadioRelay is a chain of frequency-modulated microwave hops.
	RadioRelay Medium = "radio-relay"
	// HFRadio is one sideband, reflected by the ionosphere.
	HFRadio Medium = "hf-radio"
	// Satellite is a hop to a ship through a geostationary satellite.
	Satellite Medium = "satellite"
)

// A radioPath is the plant of a system that has no cable and no line repeaters.
type radioPath interface {
	// elements returns what a run of sections does to the signal, in order. It is not
	// called for an ideal line.
	elements(at site) ([]element, error)
	// predictNoise is [Section.PredictNoise].
	predictNoise(s Section, plan *group.Plan, frequencyHz float64, load level.DBm0, c Conditions) Noise
}

// A site is a run of sections that have the same plant, and all that is needed to build it.
type site struct {
	system   System
	sections []Section
	model    Model
	plan     *group.Plan
	layout   *group.Layout
	start    Conditions

	random *rand.Rand // for tolerances: it must not be kept
	seed   uint64
	// firstStream and the streams after it, one for each element, are free for noise.
	firstStream uint64
	// fades is true of the line's first run by radio, which takes [Conditions].FadeDB.
	fades bool
}

// An element is one step on the signal's way.
type element interface {
	process(frame []float32, set *setting, w *workspace)
	delaySamples() int
	// watch is the zero value unless the element has regulators.
	watch() watch
}

// A watch lets the line start an element's regulators, and hear their alarms.
type watch struct {
	regulators []*servo.Loop
	// blindFrames counts down to their first reading.
	blindFrames *int
	// station says that the pilots end here.
	station bool
}

func (s *stage) delaySamples() int { return halfSampleTaps - 1 }

func (s *stage) watch() watch {
	if s.regulator == nil {
		return watch{}
	}
	return watch{[]*servo.Loop{&s.regulator.Loop}, &s.regulator.blindFrames, s.station != nil}
}
