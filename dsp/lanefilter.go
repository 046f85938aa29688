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

// Response returns the complex gain at a frequency, which may be negative.
func (f LaneFilter) Response(frequency float64) (gain complex128) {
	delay, x := unitPhasor(-frequency), complex(1, 0)
	for k, tap := range f.Taps {
		if k == len(f.Poles) {
			return gain + tap*x
		}
		state := x / (1 - f.Poles[k]*delay)
		gain, x = gain+tap*state, state*(delay-cmplx.Conj(f.Poles[k]))
	}
	return gain
}

// LaneFilters gives each lane of complex frames a filter of its own. Lanes cost nothing until they are given one.
type LaneFilters struct {
	isa     kernel.ISA
	index   map[[2]int]*ladder // a vector's first ladder, its second, and so on
	ladders []*ladder
	tile    kernel.Rows
	packed  bool
}

type ladder struct {
	vector int
	rungs  []kernel.Rung
}

// NewLaneFilters returns filters that pass every lane unchanged.
func NewLaneFilters() *LaneFilters {
	return &LaneFilters{isa: kernel.Best(), index: map[[2]int]*ladder{}, tile: Floats(RetuneFrames * kernel.Row)}
}

// Set gives a lane filters in series, for a sideband that a carrier has moved and perhaps mirrored.
// Call it before Process.
func (l *LaneFilters) Set(lane int, c Carrier, series ...LaneFilter) error {
	for position, f := range series {
		if len(f.Taps) > 0 && len(f.Taps) != len(f.Poles)+1 || slices.ContainsFunc(f.Poles, func(p complex128) bool { return !(cmplx.Abs(p) < 1) }) {
			return fmt.Errorf("dsp: a filter of lane %d needs its poles inside the unit circle, and one tap more than it has poles", lane)
		}
		l.set(lane, position, c, f)
	}
	return nil
}

func (l *LaneFilters) set(lane, position int, c Carrier, f LaneFilter) {
	v, found := l.index[[2]int{lane / kernel.Lanes, position}]
	if !found {
		var unity kernel.Rung
		copy(unity.Tap[:], slices.Repeat([]float32{1}, kernel.Lanes))
		v = &ladder{lane / kernel.Lanes, []kernel.Rung{unity}}
		l.index[[2]int{v.vector, position}], l.ladders = v, append(l.ladders, v)
	}
	// A rung with no pole passes its input to its tap, so a shorter filter needs only zeros after it.
	rungs := &v.rungs
	*rungs = append(*rungs, make([]kernel.Rung, max(len(f.Taps)-len(*rungs), 0))...)
	put := func(row *[kernel.Row]float32, values []complex128, k int, turns float64) {
		var z complex128
		if k < len(values) {
			z = values[k] * unitPhasor(turns*c.Frequency)
		}
		if c.Mirrored {
			z = cmplx.Conj(z)
		}
		row[lane%kernel.Lanes], row[lane%kernel.Lanes+kernel.Lanes] = float32(real(z)), float32(imag(z))
	}
	for k := range *rungs {
		put(&(*rungs)[k].Pole, f.Poles, k, 1)
		put(&(*rungs)[k].Tap, f.Taps, k, float64(k))
	}
}

// Process filters the frames in place.
func (l *LaneFilters) Process(frames ComplexFrames) {
	if !l.packed {
		l.pack()
	}
	for done := 0; done < frames.count; done += RetuneFrames {
		for _, v := range l.ladders {
			l.isa.Ladder(frames.rows[done*frames.stride+v.vector*kernel.Row:], min(frames.count-done, RetuneFrames), frames.stride, v.rungs, l.tile)
		}
	}
}

// pack lays the ladders end to end in the order of their lanes, so that the processor fetches them ahead.
func (l *LaneFilters) pack() {
	slices.SortStableFunc(l.ladders, func(a, b *ladder) int { return a.vector - b.vector })
	var all []kernel.Rung
	for _, v := range l.ladders {
		all = append(all, v.rungs...)
	}
	for _, v := range l.ladders {
		v.rungs, all = slices.Clip(all[:len(v.rungs)]), all[len(v.rungs):]
	}
	l.packed = true
}
