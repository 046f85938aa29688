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
	tiles   []kernel.Rotors
	exact   []exactRotor
	tunings []tuning
	retuned []int // the lanes whose tunings wait for the next restart
	active  []int // the tiles that hold a lane in use
	age     int   // frames since the restart
}

// An exactRotor is all that a restart reads of most lanes, and so is kept small.
type exactRotor struct {
	phasor, leap complex128 // leap is the turn in RetuneFrames
	gain         complex64
}

type tuning struct {
	frequency      float64
	mirrored       bool
	tuned, waiting bool
}

func newRotors(lanes int) rotors {
	return rotors{
		tiles: make([]kernel.Rotors, lanes/kernel.TileLanes), exact: make([]exactRotor, lanes),
		tunings: make([]tuning, lanes), retuned: make([]int, 0, lanes),
	}
}

func (r *rotors) tune(lane int, frequency float64, gain complex128, mirrored bool) {
	e, t := &r.exact[lane], &r.tunings[lane]
	e.gain = complex64(gain)
	if t.tuned && t.frequency == frequency && t.mirrored == mirrored {
		return
	}
	if !t.tuned {
		e.phasor = 1
		if i, found := slices.BinarySearch(r.active, lane/kernel.TileLanes); !found {
			r.active = slices.Insert(r.active, i, lane/kernel.TileLanes)
		}
	}
	if !t.waiting {
		r.retuned = append(r.retuned, lane)
	}
	*t = tuning{frequency, mirrored, true, true}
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
	for _, lane := range r.retuned {
		t, tile, i := &r.tunings[lane], &r.tiles[lane/kernel.TileLanes], lane%kernel.TileLanes
		step := complex64(unitPhasor(t.frequency))
		tile.StepRe[i], tile.StepIm[i], tile.Conjugate[i] = real(step), imag(step), 1
		if t.mirrored {
			tile.Conjugate[i] = -1
		}
		r.exact[lane].leap, t.waiting = unitPhasor(t.frequency*RetuneFrames), false
	}
	r.retuned = r.retuned[:0]
	for _, t := range r.active {
		tile, exact := &r.tiles[t], (*[kernel.TileLanes]exactRotor)(r.exact[t*kernel.TileLanes:])
		for i := range exact {
			e := &exact[i]
			p := e.phasor * complex128(e.gain)
			tile.Re[i], tile.Im[i] = float32(real(p)), float32(imag(p))
			e.phasor *= e.leap
		}
	}
}
