package group

import (
	"cmp"
	"math"
	"slices"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group/internal/freebank"
)

// laneMiddleHz is the audio frequency in the middle of a channel's lane, off the raster. It
// keeps the carrier and the signalling tone in the lane, and the voice band on its flat top.
const laneMiddleHz = 1900

// freeLanes is the middle of each lane of a plan off the raster, in cycles per frame. Channel n
// has lane n − 1, and the tones that no channel's lane reaches have the lanes after those.
type freeLanes struct {
	middles []float64
	rising  []int // the lanes, from the lowest on the line
}

// onRaster reports whether every channel has a 4 kHz slot to itself.
func onRaster(plan *Plan) bool {
	previous := -1.0
	for _, n := range plan.rising {
		c := plan.channels[n-1]
		slot := c.CarrierHz + float64(c.Sideband)*slotHz/2
		if math.Mod(c.CarrierHz, slotHz) != 0 || slot == previous {
			return false
		}
		previous = slot
	}
	return true
}

func newFreeLanes(plan *Plan) *freeLanes {
	f := &freeLanes{}
	for lane, c := range plan.channels {
		f.middles = append(f.middles, (c.CarrierHz+float64(c.Sideband)*laneMiddleHz)/channel.RateHz)
		f.rising = append(f.rising, lane)
	}
	slices.SortFunc(f.rising, func(a, b int) int { return cmp.Compare(f.middles[a], f.middles[b]) })
	reach := func(hz float64) {
		frequency := hz / channel.RateHz
		if math.Abs(frequency-f.middles[f.nearest(frequency)]) > 0.25 {
			f.rising = slices.Insert(f.rising, f.rank(frequency), len(f.middles))
			f.middles = append(f.middles, frequency)
		}
	}
	for _, p := range plan.pilots {
		reach(p.FrequencyHz)
	}
	for _, node := range leakingNodes(plan) {
		reach(node.OriginHz)
	}
	return f
}

// rank returns how many lanes lie below a frequency.
func (f *freeLanes) rank(frequency float64) int {
	rank, _ := slices.BinarySearchFunc(f.rising, frequency, func(lane int, x float64) int { return cmp.Compare(f.middles[lane], x) })
	return rank
}

func (f *freeLanes) nearest(frequency float64) int {
	rank := f.rank(frequency)
	below, above := f.rising[max(rank-1, 0)], f.rising[min(rank, len(f.rising)-1)]
	if frequency-f.middles[below] < f.middles[above]-frequency {
		return below
	}
	return above
}

// place puts a channel in its lane, which holds the line's positive frequencies.
func (f *freeLanes) place(c Channel) placement {
	sense := float64(c.Sideband)
	return placement{c.Number - 1, math.Mod(sense*c.CarrierHz/channel.RateHz, 1), sense, c.Sideband == Lower}
}

func (f *freeLanes) tone(frequency, amplitude float64) dsp.Tone {
	lane := f.nearest(frequency)
	gain := dsp.BankResponse(frequency - f.middles[lane])
	return dsp.Tone{Lane: lane, Frequency: frequency, Phasor: complex(amplitude/gain, 0)}
}

// A synthesiser joins the lanes into a line, and an analyser takes them apart.
type (
	synthesiser interface {
		Process(line []float32, lanes dsp.ComplexFrames)
	}
	analyser interface {
		Process(lanes dsp.ComplexFrames, line []float32)
	}
)

func (l *Layout) newSynthesiser() (synthesiser, error) {
	if l.free == nil {
		return dsp.NewSynthesiser(l.lanes)
	}
	return freebank.NewSynthesiser(l.lanes, l.free.middles)
}

func (l *Layout) newAnalyser() (analyser, error) {
	if l.free == nil {
		return dsp.NewAnalyser(l.lanes)
	}
	return freebank.NewAnalyser(l.lanes, l.free.middles)
}
