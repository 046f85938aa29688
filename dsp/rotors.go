package dsp

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/longlines-fdm/longlines/dsp/internal/kernel"
)

// A Carrier says where a lane's single-sideband signal lies.
type Carrier struct {
	// Frequency is added to every frequency of the signal.
	Frequency float64
	// Gain multiplies the signal. A lane with no gain is idle.
	Gain complex128
	// Mirrored lanes hold the conjugate: the same sideband, at negative frequencies.
	Mirrored bool
}

// RetuneFrames is the grid on which a change of carrier takes effect. The float32
// oscillators in the kernels restart from float64 ones on the same grid, so that
// their error never grows.
const RetuneFrames = 64

// rotors is one oscillator for each lane.
type rotors struct {
	tiles  []kernel.Rotors
	exact  []exactRotor
	active []int // the tiles that hold a lane in use
	age    int   // frames since the restart
}

type exactRotor struct {
	phasor, leap    complex128 // leap is the turn in RetuneFrames
	gain            complex128
	step            complex64
	conjugate       float32
	frequency       float64
	tuned, stepping bool // stepping: the kernel's rotor has this step and sense
}

func newRotors(lanes int) rotors {
	return rotors{tiles: make([]kernel.Rotors, lanes/kernel.TileLanes), exact: make([]exactRotor, lanes)}
}

func (r *rotors) tune(lane int, frequency float64, gain complex128, mirrored bool) {
	e := &r.exact[lane]
	if !e.tuned {
		e.phasor = 1
		if i, found := slices.BinarySearch(r.active, lane/kernel.TileLanes); !found {
			r.active = slices.Insert(r.active, i, lane/kernel.TileLanes)
		}
	}
	if !e.tuned || frequency != e.frequency {
		e.step = complex64(unitPhasor(frequency))
		e.leap = unitPhasor(frequency * RetuneFrames)
	}
	e.conjugate = 1
	if mirrored {
		e.conjugate = -1
	}
	e.frequency, e.gain, e.tuned, e.stepping = frequency, gain, true, false
}

func unitPhasor(cycles float64) complex128 { return cmplx.Rect(1, 2*math.Pi*math.Remainder(cycles, 1)) }

// next returns how many of the wanted frames can run before a restart, and counts them as run.
func (r *rotors) next(wanted int) int {
	if r.age == 0 {
		r.restart()
	}
	n := min(wanted, RetuneFrames-r.age)
	r.age = (r.age + n) % RetuneFrames
	return n
}

func (r *rotors) restart() {
	for _, t := range r.active {
		tile, exact := &r.tiles[t], (*[kernel.TileLanes]exactRotor)(r.exact[t*kernel.TileLanes:])
		for i := range exact {
			e := &exact[i]
			p := e.phasor * e.gain
			tile.Re[i], tile.Im[i] = float32(real(p)), float32(imag(p))
			e.phasor *= e.leap
			if !e.stepping {
				tile.StepRe[i], tile.StepIm[i], tile.Conjugate[i], e.stepping = real(e.step), imag(e.step), e.conjugate, true
			}
		}
	}
}
