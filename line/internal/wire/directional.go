package wire

import (
	"fmt"
	"math"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

// directionalDB is the rejection of a directional filter, a design value.
const directionalDB = 66

// sharesPair reports whether the two directions are in separate bands on one pair.
func sharesPair(plan *group.Plan) bool {
	low, top := plant.OccupiedBand(plan)
	otherLow, otherTop := plant.OccupiedBand(plan.Return())
	return top < otherLow || otherTop < low
}

// directionalTaps returns the filter that passes a plan's band, and stops the opposite direction's.
func directionalTaps(plan *group.Plan, rateHz float64) ([]float64, error) {
	low, top := plant.OccupiedBand(plan)
	otherLow, otherTop := plant.OccupiedBand(plan.Return())
	from, to := min(top, otherTop), max(low, otherLow)
	// Any narrower, and the filter would cost more than the rest of the line.
	if leastHz := rateHz / 400; to-from < leastHz {
		return nil, fmt.Errorf("plan %s leaves %g kHz between its two directions: a directional filter needs %g kHz",
			plan.Name(), (to-from)/1000, leastHz/1000)
	}
	taps, err := dsp.Kaiser(from/rateHz, to/rateHz, directionalDB)
	if err == nil && low > otherLow {
		for i := range taps {
			taps[i] = -taps[i]
		}
		taps[len(taps)/2]++
	}
	return taps, err
}

// A directionalFilter is that of the receiving terminal. It stands for those of the repeaters too.
type directionalFilter struct {
	filter *dsp.FIR
	delay  int
}

func newDirectionalFilter(plan *group.Plan, layout *group.Layout) (*directionalFilter, error) {
	taps, err := directionalTaps(plan, float64(layout.RateHz()))
	if err != nil {
		return nil, err
	}
	filter, err := dsp.NewFIR(taps)
	return &directionalFilter{filter, len(taps) / 2}, err
}

func (f *directionalFilter) Process(frame []float32, _ *plant.Setting, _ *plant.Workspace) {
	f.filter.Process(frame, frame)
}
func (f *directionalFilter) DelaySamples() int { return f.delay }

// FroggingDelayMs is what the modulator and filter of a frogging repeater add to the delay.
const FroggingDelayMs = 0.06

// mirrorHz returns the carrier that turns one direction's band into the other's.
func mirrorHz(plan *group.Plan) float64 {
	low, _ := plan.Band()
	_, otherTop := plan.Return().Band()
	return low + otherTop
}

// repeaterFor returns the amplifier that sends a plan's band. In a frogging line, every
// second-order product of the high band falls outside it, and the directional filter stops it.
func repeaterFor(s plant.System, plan *group.Plan) plant.Repeater {
	r := s.Repeater
	if low, top := plan.Band(); s.Frogging && top < 2*low {
		r.SecondHarmonicDB = math.Inf(1)
	}
	return r
}

// A mirror is the modulator of a frequency-frogging repeater (G.326 §1.1), which sends on one
// band what it has received on the other. The top channel of one span is the bottom one of the
// next, so that over two spans all have lost much the same.
type mirror struct {
	carrier []float32 // one millisecond of it
	at      int
	filter  *dsp.FIR // keeps the lower sideband
	delay   int
}

// newMirror returns the modulator into a band, for a signal that is late by some samples.
func newMirror(d *design, lateSamples int) (*mirror, error) {
	// What this lets through, the next mirror turns back into the band. A line has over a hundred.
	const rejectionDB = 86
	carrierHz := mirrorHz(d.plan)
	taps, err := dsp.Kaiser(d.topHz/d.RateHz, (2*carrierHz-d.topHz)/d.RateHz, rejectionDB)
	if err != nil {
		return nil, err
	}
	m := &mirror{carrier: make([]float32, d.Lanes*channel.RateHz/1000), delay: len(taps) / 2}
	for i := range m.carrier {
		m.carrier[i] = float32(2 * math.Cos(2*math.Pi*carrierHz*float64(i-lateSamples)/d.RateHz))
	}
	m.filter, err = dsp.NewFIR(taps)
	return m, err
}

func (m *mirror) modulate(frame []float32) {
	for i, c := range m.carrier[m.at:][:len(frame)] {
		frame[i] *= c
	}
	m.at = (m.at + len(frame)) % len(m.carrier)
}

// checkFrogging refuses a plan whose two directions no carrier turns into each other.
func checkFrogging(plan *group.Plan, layout *group.Layout) error {
	carrierHz := mirrorHz(plan)
	low, top := plant.OccupiedBand(plan)
	otherLow, otherTop := plant.OccupiedBand(plan.Return())
	if !sharesPair(plan) || low+otherTop != carrierHz || top+otherLow != carrierHz || math.Mod(carrierHz, 1000) != 0 ||
		carrierHz+max(top, otherTop) > float64(layout.RateHz())/2 {
		return fmt.Errorf("frogging repeaters need two bands that mirror each other about a whole number of kilohertz, "+
			"below %d kHz: use the bands of G.325, or another plant", layout.RateHz()/4000+4)
	}
	return nil
}
