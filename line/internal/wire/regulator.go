package wire

import (
	"math"
	"math/cmplx"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/signal/servo"
	"github.com/longlines-fdm/longlines/line/internal/plant"
)

const (
	// The pilot filters lag, which makes a chain of regulators overshoot unless they are
	// this much slower. The time constant is a design value.
	timeConstantS = 0.4
	readingFrames = 4
	rate          = readingFrames * plant.FrameSeconds / timeConstantS
)

// gains are the settings of the flat, slope and curvature networks, in decibels.
type gains [mostPilots]float64

// The regulators are those of one attended repeater. Each reads its own pilot, after all the networks.
type regulators struct {
	design    *design
	stretchKm float64
	loops     []*loop

	blindFrames, age int
}

type loop struct {
	servo.Loop
	filter *plant.PilotFilter
	// steadiness is the mean direction of the pilot's phasor. It is short if the filter holds
	// only noise or speech, which a regulator with 40 dB of range would otherwise chase.
	steadiness complex128
	present    bool

	// seenDB is its network's setting through the same lags as the pilot, so as to take it out again.
	seenDB [3]float64

	// hiddenDB is the setting in each of the stretches that a lumped line does not show. They
	// are free of faults, so it is calculated. It lags that answer by lagDB.
	hiddenDB, lagDB float64
}

func newRegulators(d *design, stretchKm float64, layout *group.Layout, start plant.Climate, regulated bool) *regulators {
	r := &regulators{design: d, stretchKm: stretchKm, blindFrames: plant.PilotSettleFrames}
	for _, n := range d.networks {
		l := &loop{
			Loop:   servo.Loop{Name: n.pilot.Block, RangeDB: n.rangeDB, Rate: rate},
			filter: plant.NewPilotFilter(n.pilot, layout), present: true,
		}
		if len(r.loops) > 0 {
			l.Name += "." + n.pilot.Role.String()
		}
		r.loops = append(r.loops, l)
	}
	if regulated {
		r.followOnPaper(start, true)
	}
	for _, l := range r.loops {
		l.GainDB = l.hiddenDB
	}
	return r
}

// read takes a frame that has been through the networks at the given settings.
func (r *regulators) read(frame []float32, applied *gains, set *plant.Setting, v dsp.Vectors) {
	for i, l := range r.loops {
		l.filter.Read(frame, v)
		l.steadiness *= l.filter.Turn
		db := applied[i]
		for j, lag := range l.seenDB {
			if math.Abs(db-lag) > 1e-9 {
				db = lag + (db-lag)/plant.PilotLagFrames
			}
			l.seenDB[j] = db
		}
	}
	if r.blindFrames > 0 {
		if r.blindFrames--; r.blindFrames == 0 {
			r.firstLook()
		}
		return
	}
	if r.age++; r.age < readingFrames {
		return
	}
	r.age = 0
	r.followOnPaper(set.Climate, set.Regulation)

	// Each regulator leaves to those before it what they are on their way to removing.
	var aims gains
	for i, l := range r.loops {
		n := &r.design.networks[i]
		errorDB := l.judge()
		for j, other := range r.loops {
			errorDB += n.networkDB[j] * (aims[j] - other.seenDB[len(other.seenDB)-1])
		}
		if !set.Regulation {
			l.Release()
			continue
		}
		if l.Update(errorDB); errorDB > -2*l.RangeDB {
			aims[i] = max(-l.RangeDB, min(-errorDB, l.RangeDB))
		} else {
			aims[i] = l.GainDB
		}
	}
}

// firstLook trusts the pilots that are about where they should be. Others must prove steady.
func (r *regulators) firstLook() {
	const faintestDB = -25
	for _, l := range r.loops {
		if l.present = l.filter.ErrorDB() > faintestDB; l.present {
			l.steadiness = heading(l.filter.Phasor())
		}
	}
}

// judge returns the pilot's error, or -Inf while it is not there.
func (l *loop) judge() float64 {
	const timeConstantS, lost, regained = 0.064, 0.75, 0.9
	l.steadiness += (heading(l.filter.Phasor()) - l.steadiness) * (readingFrames * plant.FrameSeconds / timeConstantS)
	size := cmplx.Abs(l.steadiness)
	if size < 1e-9 {
		l.steadiness = 0
	}
	if l.present = size > regained || l.present && size > lost; !l.present {
		return math.Inf(-1)
	}
	return l.filter.ErrorDB()
}

func heading(phasor complex128) complex128 {
	if phasor == 0 {
		return 0
	}
	return phasor * complex(1/cmplx.Abs(phasor), 0)
}

// followOnPaper moves the hidden settings. Like the real ones, they hold without their pilot.
func (r *regulators) followOnPaper(c plant.Climate, on bool) {
	for i, l := range r.loops {
		n := &r.design.networks[i]
		errorDB := r.stretchKm * (c.WarmingC*n.warmDB + c.Wetness*n.wetDB)
		for j, before := range r.loops[:i] {
			errorDB += n.networkDB[j] * before.hiddenDB
		}
		wantedDB := max(-l.RangeDB, min(-errorDB, l.RangeDB))
		switch {
		case !on:
			l.hiddenDB = decay(l.hiddenDB)
		case l.present:
			l.hiddenDB = wantedDB + decay(l.lagDB)
		}
		l.lagDB = l.hiddenDB - wantedDB
	}
}

func decay(db float64) float64 {
	if math.Abs(db) < 1e-9 {
		return 0
	}
	return db * (1 - rate)
}

func (r *regulators) settings() (shown, hidden gains) {
	for i, l := range r.loops {
		shown[i], hidden[i] = l.GainDB, l.hiddenDB
	}
	return shown, hidden
}

func (r *regulators) Regulation() plant.Regulation {
	w := plant.Regulation{HoldOffFrames: &r.blindFrames}
	for _, l := range r.loops {
		w.Loops = append(w.Loops, &l.Loop)
	}
	return w
}
