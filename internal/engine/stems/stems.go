// Package stems gathers the sources of what a party hears into four: speech, echo, crosstalk and noise.
package stems

import (
	"slices"

	"github.com/longlines-fdm/longlines"
)

// Heard is what one party hears, as package measure describes it.
type Heard struct {
	Speech, Echo, Crosstalk, Noise []float32
	Sidetone                       []float32
}

// The stems that add up to what is heard.
const (
	speech = iota
	echo
	crosstalk
	noise
	stemCount
)

// stemOf returns the stem that takes a source whole. A voice's stem has all that comes of it, by whatever path: so
// what leaks past a station is the far party's speech, and go-to-return crosstalk is an echo.
func stemOf(source string) int {
	switch source {
	case "speech", "station":
		return speech
	case "echo", "sidetone", "go-to-return":
		return echo
	case "far-end", "near-end", "adjacent", "within-group":
		return crosstalk
	default:
		return noise
	}
}

// A Mixer makes the stems of one party.
type Mixer struct {
	causes []longlines.Cause
	stems  [stemCount][]float32
	powers [stemCount]float64 // of each over the last few milliseconds
}

// NewMixer returns one for a call that has not begun.
func NewMixer() *Mixer {
	causes, _ := longlines.Causes()
	return &Mixer{causes: causes}
}

// Mix takes the party's next sources, from [longlines.Simulator.Sources]. What it returns is valid as long as those
// are, and until the next call.
func (m *Mixer) Mix(sources [][]float32) Heard {
	frames := len(sources[0])
	for i, stem := range m.stems {
		m.stems[i] = slices.Grow(stem[:0], frames)[:frames]
		clear(m.stems[i])
	}

	var sidetone, rest []float32
	for i, cause := range m.causes {
		switch cause.Name {
		case "rest":
			rest = sources[i]
			continue
		case "sidetone":
			sidetone = sources[i]
		}
		stem := m.stems[stemOf(cause.Name)]
		for frame, sample := range sources[i] {
			stem[frame] += sample
		}
	}
	m.shareOut(rest)

	return Heard{
		Speech: m.stems[speech], Echo: m.stems[echo], Crosstalk: m.stems[crosstalk], Noise: m.stems[noise],
		Sidetone: sidetone,
	}
}

// shareOut adds what is not linear to the stems, in proportion to their present powers. The distortion of a codec, a
// limiter or a microphone then goes with the voice that makes it.
func (m *Mixer) shareOut(rest []float32) {
	const (
		// smoothing gives the powers a time constant of 8 ms, a design value.
		smoothing = 1.0 / 64
		// floorPower is added to each, so that none decays without end. The noise has far more, and so takes the rest
		// while all are silent.
		floorPower      = 1e-40
		noiseFloorPower = 1e-20
	)

	for frame, sample := range rest {
		total := 0.0
		for i, stem := range m.stems {
			x := float64(stem[frame])
			floor := floorPower
			if i == noise {
				floor = noiseFloorPower
			}
			m.powers[i] += smoothing * (x*x + floor - m.powers[i])
			total += m.powers[i]
		}
		for i, stem := range m.stems {
			stem[frame] += float32(float64(sample) * m.powers[i] / total)
		}
	}
}
