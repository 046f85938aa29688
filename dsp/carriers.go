package dsp

import (
	"math"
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
const RetuneFrames = 64

// A restartClock counts the frames between the restarts of the kernels' oscillators, which come every RetuneFrames
// however the caller cuts the signal into chunks.
type restartClock struct{ sinceRestart int }

// advance returns how many of the wanted frames can run before the next restart, and counts them as run.
func (c *restartClock) advance(wanted int) int {
	n := min(wanted, RetuneFrames-c.sinceRestart)
	c.sinceRestart = (c.sinceRestart + n) % RetuneFrames
	return n
}

// A carrierSet is the float64 oscillator of each lane of a modem. It also knows which lanes have ever been tuned, so
// that the others cost nothing.
type carrierSet struct {
	exact        []kernel.ExactCarriers // for each vector of lanes
	tunings      []tuning               // for each lane
	pendingLanes []int                  // whose tunings wait for the next restart
	active       []vectorRange          // the vectors that hold a tuned lane: in order, with gaps between the ranges
}

// A vectorRange is the vectors of lanes from from up to, but not including, to.
type vectorRange struct{ from, to int }

// A tuning is the carrier that a lane was last given.
type tuning struct {
	Carrier
	tuned            bool // ever
	pending          bool // it waits for the next restart
	frequencyChanged bool // since the last restart
}

// newCarrierSet returns oscillators for a whole number of vectors of lanes, none of which is tuned.
func newCarrierSet(lanes int) carrierSet {
	return carrierSet{
		exact:        make([]kernel.ExactCarriers, lanes/kernel.Lanes),
		tunings:      make([]tuning, lanes),
		pendingLanes: make([]int, 0, lanes),
	}
}

// tune gives a lane a carrier from the next restart. A lane's first carrier starts at phase zero.
func (c *carrierSet) tune(lane int, carrier Carrier) {
	t := &c.tunings[lane]
	if t.tuned && t.Carrier == carrier {
		return
	}
	if !t.tuned {
		vector := lane / kernel.Lanes
		c.exact[vector].Phasor[lane%kernel.Lanes] = 1
		c.activate(vector)
	}
	if !t.pending {
		c.pendingLanes = append(c.pendingLanes, lane)
	}
	if !t.tuned || t.Frequency != carrier.Frequency {
		t.frequencyChanged = true
	}
	t.Carrier = carrier
	t.tuned = true
	t.pending = true
}

// activate adds a vector to the active ranges, if it is not in one, and joins any that then touch.
func (c *carrierSet) activate(vector int) {
	// i is the first range that holds the vector, ends just before it, or lies after it.
	i, _ := slices.BinarySearchFunc(c.active, vector, func(r vectorRange, vector int) int { return r.to - vector })

	touchesNone := i == len(c.active) || c.active[i].from > vector+1
	if touchesNone {
		c.active = slices.Insert(c.active, i, vectorRange{from: vector, to: vector + 1})
		return
	}
	fillsGap := i+1 < len(c.active) && c.active[i+1].from == vector+1
	if fillsGap {
		joined := vectorRange{from: c.active[i].from, to: c.active[i+1].to}
		c.active = slices.Replace(c.active, i, i+2, joined)
		return
	}
	c.active[i].from = min(c.active[i].from, vector)
	c.active[i].to = max(c.active[i].to, vector+1)
}

// restart puts the pending tunings into effect. It then sets the kernel's float32 oscillators from the exact ones,
// and moves those on to the next restart.
func (c *carrierSet) restart(isa kernel.ISA, running []kernel.Carriers) {
	for _, lane := range c.pendingLanes {
		c.applyTuning(lane, &running[lane/kernel.Lanes])
	}
	c.pendingLanes = c.pendingLanes[:0]
	for _, vectors := range c.active {
		isa.Restart(running[vectors.from:vectors.to], c.exact[vectors.from:])
	}
}

// applyTuning writes a lane's pending tuning to its exact oscillator, and to running, which holds the kernel's
// oscillators for that lane's vector. It leaves the phase alone.
func (c *carrierSet) applyTuning(lane int, running *kernel.Carriers) {
	t := &c.tunings[lane]
	exact := &c.exact[lane/kernel.Lanes]
	// These are where the lane's real and imaginary parts lie in a row.
	re := lane % kernel.Lanes
	im := re + kernel.Lanes

	if t.frequencyChanged {
		toNextRestart := unitPhasor(t.Frequency * RetuneFrames)
		toPreviousFrame := complex64(unitPhasor(-t.Frequency))
		exact.Leap[re], exact.Leap[im] = real(toNextRestart), imag(toNextRestart)
		exact.Back[re], exact.Back[im] = real(toPreviousFrame), imag(toPreviousFrame)
		running.TwiceCos[re] = 2 * real(toPreviousFrame)
	}

	// The kernel conjugates a lane by flipping signs with this mask. Negative zero is the sign bit alone.
	running.Mirror[re] = 0
	if t.Mirrored {
		running.Mirror[re] = float32(math.Copysign(0, -1))
	}
	exact.Gain[re], exact.Gain[im] = float32(real(t.Gain)), float32(imag(t.Gain))
	t.pending = false
	t.frequencyChanged = false
}
