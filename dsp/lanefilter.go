package dsp

import (
	"fmt"
	"math/cmplx"
	"slices"

	"github.com/longlines-fdm/longlines/internal/kernel"
)

// A LaneFilter is a recursive filter of a complex signal, in Kautz's form: a chain of first-order
// all-pass sections, each of whose states is tapped. Unlike other forms it keeps its accuracy
// in float32 at any order, and with poles that repeat. The zero value passes nothing.
type LaneFilter struct {
	Poles []complex128
	// Taps has one for each pole, and a last one for the output of the chain.
	Taps []complex128
}

// Response returns the complex gain at a frequency, which may be negative. It takes any lengths of
// Poles and Taps: a missing tap counts as zero, and one too many is ignored.
func (f LaneFilter) Response(frequency float64) (gain complex128) {
	delay := unitPhasor(-frequency) // 1/z
	input := complex(1, 0)          // of the next all-pass section
	for k, tap := range f.Taps {
		if k == len(f.Poles) {
			return gain + tap*input
		}
		state := input / (1 - f.Poles[k]*delay)
		gain += tap * state
		input = state * (delay - cmplx.Conj(f.Poles[k]))
	}
	return gain
}

// isValid reports whether the filter is stable, and has either no taps or one more than it has poles.
func (f LaneFilter) isValid() bool {
	if len(f.Taps) > 0 && len(f.Taps) != len(f.Poles)+1 {
		return false
	}
	for _, pole := range f.Poles {
		if !(cmplx.Abs(pole) < 1) {
			return false
		}
	}
	return true
}

// LaneFilters gives each lane of complex frames a filter of its own. Lanes cost nothing until they are given one.
type LaneFilters struct {
	isa     kernel.ISA
	ladders []*ladder // in the order in which they run
	byPlace map[ladderPlace]*ladder
	scratch kernel.Rows // room for one vector of lanes, for RetuneFrames
	packed  bool
}

// A ladder is one LaneFilter for each lane of a vector, as the kernel runs them side by side. Rung k holds pole k and
// tap k of each, and there are as many rungs as the longest has taps.
type ladder struct {
	vector int
	rungs  []kernel.Rung
}

// A ladderPlace says which ladder is meant: that of a vector of lanes, at a position in their series of filters.
type ladderPlace struct{ vector, position int }

// NewLaneFilters returns filters that pass every lane unchanged.
func NewLaneFilters() *LaneFilters {
	return &LaneFilters{
		isa:     kernel.Best(),
		byPlace: map[ladderPlace]*ladder{},
		scratch: Floats(RetuneFrames * kernel.Row),
	}
}

// Set gives a lane any number of filters in series, for a sideband that a carrier has moved and perhaps mirrored.
// Call it before Process. It is an error unless each filter has its poles inside the unit circle, and either no taps
// or one more than it has poles. A negative lane panics, here or in Process.
func (l *LaneFilters) Set(lane int, c Carrier, series ...LaneFilter) error {
	for position, f := range series {
		if !f.isValid() {
			return fmt.Errorf("dsp: a filter of lane %d needs its poles inside the unit circle, "+
				"and one tap more than it has poles", lane)
		}
		place := ladderPlace{vector: lane / kernel.Lanes, position: position}
		l.ladderAt(place).set(lane%kernel.Lanes, c, f)
	}
	return nil
}

// ladderAt returns the ladder in a place. If there is none yet, it adds one that passes every lane unchanged.
func (l *LaneFilters) ladderAt(place ladderPlace) *ladder {
	if found, ok := l.byPlace[place]; ok {
		return found
	}
	var unity kernel.Rung
	for i := range kernel.Lanes {
		unity.Tap[i] = 1
	}
	added := &ladder{vector: place.vector, rungs: []kernel.Rung{unity}}
	l.byPlace[place] = added
	l.ladders = append(l.ladders, added)
	return added
}

// set gives lane i of the ladder's vector a filter, moved to a carrier.
//
// To move a filter up by a frequency, each delay is turned by one sample of that frequency. That turns each pole once,
// and tap k, which comes after k all-pass sections, k times. Mirroring then conjugates them all.
func (d *ladder) set(i int, c Carrier, f LaneFilter) {
	// A rung with no pole passes its input to its tap, so a shorter filter needs only zeros after it.
	for len(d.rungs) < len(f.Taps) {
		d.rungs = append(d.rungs, kernel.Rung{})
	}
	for k := range d.rungs {
		var pole, tap complex128
		if k < len(f.Poles) {
			pole = f.Poles[k] * unitPhasor(c.Frequency)
		}
		if k < len(f.Taps) {
			tap = f.Taps[k] * unitPhasor(float64(k)*c.Frequency)
		}
		if c.Mirrored {
			pole = cmplx.Conj(pole)
			tap = cmplx.Conj(tap)
		}
		setInRow(&d.rungs[k].Pole, i, pole)
		setInRow(&d.rungs[k].Tap, i, tap)
	}
}

// setInRow stores z as number i of a row, which holds its real parts and then its imaginary ones.
func setInRow(row *[kernel.Row]float32, i int, z complex128) {
	row[i] = float32(real(z))
	row[i+kernel.Lanes] = float32(imag(z))
}

// Process filters any number of frames in place. They must have every lane that was given a filter.
// If they lack one, it panics or spoils another frame.
func (l *LaneFilters) Process(frames ComplexFrames) {
	if !l.packed {
		l.pack()
	}
	for done := 0; done < frames.count; done += RetuneFrames {
		n := min(frames.count-done, RetuneFrames)
		for _, d := range l.ladders {
			rows := frames.rows[done*frames.stride+d.vector*kernel.Row:]
			l.isa.Ladder(rows, n, frames.stride, d.rungs, l.scratch)
		}
	}
}

// pack lays the ladders end to end in the order of their lanes, so that the processor fetches them ahead. Those of
// one vector stay in their order.
func (l *LaneFilters) pack() {
	slices.SortStableFunc(l.ladders, func(a, b *ladder) int { return a.vector - b.vector })
	var all []kernel.Rung
	for _, d := range l.ladders {
		all = append(all, d.rungs...)
	}
	for _, d := range l.ladders {
		n := len(d.rungs)
		d.rungs = slices.Clip(all[:n])
		all = all[n:]
	}
	l.packed = true
}
