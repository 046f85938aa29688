package dsp

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/longlines-fdm/longlines/internal/kernel"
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
const RetuneFrames = kernel.MaxModemFrames

// A grid counts frames between restarts.
type grid struct{ age int }

// next returns how many of the wanted frames can run before a restart, and counts them as run.
func (g *grid) next(wanted int) int {
	n := min(wanted, RetuneFrames-g.age)
	g.age = (g.age + n) % RetuneFrames
	return n
}

// carriers is one oscillator for each lane.
type carriers struct {
	exact   []kernel.ExactCarriers
	tunings []tuning
	retuned []int    // the lanes whose tunings wait for the next restart
	active  [][2]int // the runs of vectors that hold a lane in use
}

type tuning struct {
	Carrier
	tuned, waiting, moved bool
}

func newCarriers(lanes int) carriers {
	return carriers{exact: make([]kernel.ExactCarriers, lanes/kernel.Lanes), tunings: make([]tuning, lanes), retuned: make([]int, 0, lanes)}
}

func (c *carriers) tune(lane int, to Carrier) {
	t := &c.tunings[lane]
	if t.tuned && t.Carrier == to {
		return
	}
	if !t.tuned {
		c.exact[lane/kernel.Lanes].Phasor[lane%kernel.Lanes] = 1
		c.activate(lane / kernel.Lanes)
	}
	if !t.waiting {
		c.retuned = append(c.retuned, lane)
	}
	*t = tuning{to, true, true, t.moved || !t.tuned || t.Frequency != to.Frequency}
}

func (c *carriers) activate(vector int) {
	i, _ := slices.BinarySearchFunc(c.active, vector, func(run [2]int, v int) int { return run[1] - v })
	switch {
	case i == len(c.active) || c.active[i][0] > vector+1:
		c.active = slices.Insert(c.active, i, [2]int{vector, vector + 1})
	case i+1 < len(c.active) && c.active[i+1][0] == vector+1:
		c.active = slices.Replace(c.active, i, i+2, [2]int{c.active[i][0], c.active[i+1][1]})
	default:
		c.active[i] = [2]int{min(c.active[i][0], vector), max(c.active[i][1], vector+1)}
	}
}

func unitPhasor(cycles float64) complex128 { return cmplx.Rect(1, 2*math.Pi*math.Remainder(cycles, 1)) }

// restart sets the kernel's oscillators from the exact ones.
func (c *carriers) restart(isa kernel.ISA, fast []kernel.Carriers) {
	for _, lane := range c.retuned {
		t, exact, vector := &c.tunings[lane], &c.exact[lane/kernel.Lanes], &fast[lane/kernel.Lanes]
		re, im := lane%kernel.Lanes, lane%kernel.Lanes+kernel.Lanes
		if t.moved {
			leap, back := unitPhasor(t.Frequency*RetuneFrames), complex64(unitPhasor(-t.Frequency))
			exact.Leap[re], exact.Leap[im], exact.Back[re], exact.Back[im] = real(leap), imag(leap), real(back), imag(back)
			vector.TwiceCos[re] = 2 * real(back)
		}
		if vector.Mirror[re] = 0; t.Mirrored {
			vector.Mirror[re] = float32(math.Copysign(0, -1))
		}
		exact.Gain[re], exact.Gain[im], t.waiting, t.moved = float32(real(t.Gain)), float32(imag(t.Gain)), false, false
	}
	c.retuned = c.retuned[:0]
	for _, run := range c.active {
		isa.Restart(fast[run[0]:run[1]], c.exact[run[0]:])
	}
}
