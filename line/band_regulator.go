package line

import (
	"math"
	"math/cmplx"

	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/servo"
)

const (
	// The pilot filters lag, which makes a chain of regulators overshoot unless they are
	// this much slower. The time constant is a design value.
	bankTimeConstantS = 0.4
	readingFrames     = 4
	bankRate          = readingFrames * frameSeconds / bankTimeConstantS
)

// gains are the settings of the flat, slope and curvature networks, in decibels.
type gains [mostPilots]float64

// A bank is the regulators of one attended repeater. Each reads its own pilot, after all the networks.
type bank struct {
	band      *band
	stretchKm float64
	loops     []*loop

	blindFrames, age int
}

type loop struct {
	servo.Loop
	filter *pilotFilter
	// steadiness is the mean direction of the pilot's phasor. It is short if the filter holds
	// only noise or speech, which a regulator with 40 dB of range would otherwise chase.
	steadiness complex128
	present    bool

	// seenDB is its network's setting through the same lags as the pilot, so as to take it out again.
	seenDB [3]float64

	// hiddenDB is the setting in each of the stretches that a lumped line does not show. They
	// are free of faults, so it is worked out on paper. It lags that answer by lagDB.
	hiddenDB, lagDB float64
}

func newBank(b *band, stretchKm float64, layout *group.Layout, start climate, regulated bool) *bank {
	k := &bank{band: b, stretchKm: stretchKm, blindFrames: pilotSettleFrames}
	for _, n := range b.networks {
		l := &loop{
			Loop:   servo.Loop{Name: n.pilot.Block, RangeDB: n.rangeDB, Rate: bankRate},
			filter: newPilotFilter(n.pilot, layout), present: true,
		}
		if len(k.loops) > 0 {
			l.Name += "." + n.pilot.Role.String()
		}
		k.loops = append(k.loops, l)
	}
	if regulated {
		k.followOnPaper(start, true)
	}
	for _, l := range k.loops {
		l.GainDB = l.hiddenDB
	}
	return k
}

// read takes a frame that has been through the networks at the given settings.
func (k *bank) read(frame []float32, applied *gains, set *setting, v dsp.Vectors) {
	for i, l := range k.loops {
		l.filter.read(frame, v)
		l.steadiness *= l.filter.turn
		db := applied[i]
		for j, lag := range l.seenDB {
			if math.Abs(db-lag) > 1e-9 {
				db = lag + (db-lag)/pilotLagFrames
			}
			l.seenDB[j] = db
		}
	}
	if k.blindFrames > 0 {
		if k.blindFrames--; k.blindFrames == 0 {
			k.firstLook()
		}
		return
	}
	if k.age++; k.age < readingFrames {
		return
	}
	k.age = 0
	k.followOnPaper(set.climate, set.Regulation)

	// Each regulator leaves to those before it what they are on their way to removing.
	var aims gains
	for i, l := range k.loops {
		n := &k.band.networks[i]
		errorDB := l.judge()
		for j, other := range k.loops {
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
func (k *bank) firstLook() {
	const faintestDB = -25
	for _, l := range k.loops {
		if l.present = l.filter.errorDB() > faintestDB; l.present {
			l.steadiness = heading(l.filter.phasor())
		}
	}
}

// judge returns the pilot's error, or -Inf while it is not there.
func (l *loop) judge() float64 {
	const timeConstantS, lost, regained = 0.064, 0.75, 0.9
	l.steadiness += (heading(l.filter.phasor()) - l.steadiness) * (readingFrames * frameSeconds / timeConstantS)
	size := cmplx.Abs(l.steadiness)
	if size < 1e-9 {
		l.steadiness = 0
	}
	if l.present = size > regained || l.present && size > lost; !l.present {
		return math.Inf(-1)
	}
	return l.filter.errorDB()
}

func heading(phasor complex128) complex128 {
	if phasor == 0 {
		return 0
	}
	return phasor * complex(1/cmplx.Abs(phasor), 0)
}

// followOnPaper moves the hidden settings. Like the real ones, they hold without their pilot.
func (k *bank) followOnPaper(c climate, on bool) {
	for i, l := range k.loops {
		n := &k.band.networks[i]
		errorDB := k.stretchKm * (c.warmingC*n.warmDB + c.wetness*n.wetDB)
		for j, before := range k.loops[:i] {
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
	return db * (1 - bankRate)
}

func (k *bank) settings() (shown, hidden gains) {
	for i, l := range k.loops {
		shown[i], hidden[i] = l.GainDB, l.hiddenDB
	}
	return shown, hidden
}

func (k *bank) watch() watch {
	w := watch{blindFrames: &k.blindFrames}
	for _, l := range k.loops {
		w.regulators = append(w.regulators, &l.Loop)
	}
	return w
}
