package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The vectors of kernel.Carriers.
const (
	nowRe = iota
	nowIm
	lastRe
	lastIm
	twiceCos
	mirror
	carrierVectors
)

// A modem emits the walk of one vector of lanes down the frames. The registers hold two sections
// on both rails, so it walks once for each pair. The first and the last walk also mix.
type modem struct {
	*target
	notch                                bool
	rows, reals, carriers, state, filter reg.Register
	rowsStride, realStride               reg.Register
	now, last                            *pair // the carrier, while it is in registers
}

func (t *target) modem(name string, notch bool, vector func(*modem)) {
	if notch {
		name += "Notch"
	}
	t.function(name, "(rows, reals, carriers, state, coefficients, phasors, tile *float32, "+
		"vectors, frames, middlePairs, rowsStride, realStride int)")
	m := &modem{
		target: t, notch: notch, rows: argument("rows"), reals: argument("reals"), carriers: argument("carriers"),
		state: argument("state"), filter: build.GP64(), rowsStride: byteCount("rowsStride"), realStride: byteCount("realStride"),
	}
	loop("vector", parameter("vectors"), 1, func() {
		build.Load(build.Param("coefficients"), m.filter)
		vector(m)
		advance(t.rowBytes(), m.rows)
		advance(t.bytes(), m.reals)
		advance(carrierVectors*t.bytes(), m.carriers)
	})
	finish()
}

// A place is where one frame lies in the tile, and among the phasors.
type place struct{ tile, phasor operand.Mem }

// walk emits the next two sections, with up to resident of their coefficients in registers.
// enter fills a pair with a frame's input, and leave takes its output.
func (m *modem) walk(name string, resident int, enter, leave func(z pair, at place)) {
	const sections, coefficientsEach = 2, 4
	var coefficients [sections][coefficientsEach]operand.Op
	var chains [sections][2]biquad
	slot := func(section, age, rail int) operand.Mem { return m.at(m.state, 4*section+2*age+rail) }
	for s := range sections {
		for k := range coefficientsEach {
			if k == 1 && m.notch {
				continue
			}
			if coefficients[s][k] = m.at(m.filter, s*coefficientsEach+k); resident > 0 {
				coefficients[s][k] = m.load(coefficients[s][k])
				resident--
			}
		}
		for rail := range chains[s] {
			chains[s][rail] = biquad{m.load(slot(s, 0, rail)), m.load(slot(s, 1, rail))}
		}
	}
	z, tile, phasors := pair{m.register(), m.register()}, argument("tile"), argument("phasors")
	step, period := 0, 2*sections+1
	if m.now != nil {
		period *= 2
	}
	rotating(name, argument("frames"), period, func() {
		at := place{m.at(tile, 2*step), operand.Mem{Base: phasors, Disp: 2 * floatBytes * step}}
		enter(z, at)
		for s, k := range coefficients {
			z = pair{chains[s][0].step(z.re, k[0], k[1], k[2], k[3]), chains[s][1].step(z.im, k[0], k[1], k[2], k[3])}
		}
		leave(z, at)
		if step++; step == period {
			advance(period*m.rowBytes(), tile)
			advance(period*2*floatBytes, phasors)
		}
	}, func() func() {
		chains, now, last := chains, m.now, m.last
		return func() {
			for s := range chains {
				for rail, q := range chains[s] {
					pair{q.w1, q.w2}.store(slot(s, 0, rail), slot(s, 1, rail))
				}
			}
			if now != nil {
				now.store(m.at(m.carriers, nowRe), m.at(m.carriers, nowIm))
				last.store(m.at(m.carriers, lastRe), m.at(m.carriers, lastIm))
			}
		}
	})
	m.now, m.last = nil, nil
	advance(sections*2*m.rowBytes(), m.state)
	advance(sections*coefficientsEach*m.bytes(), m.filter)
}

func (m *modem) fromTile(z pair, at place) {
	build.VMOVUPS(at.tile, z.re)
	build.VMOVUPS(at.tile.Offset(m.bytes()), z.im)
}

func (m *modem) toTile(z pair, at place) { z.store(at.tile, at.tile.Offset(m.bytes())) }

// middle emits the walks that only filters of more than four sections need.
func (m *modem) middle() {
	pairs := argument("middlePairs")
	build.TESTQ(pairs, pairs)
	build.JZ(operand.LabelRef("noMiddle"))
	loop("pair", pairs, 1, func() { m.walk("middle", 6, m.fromTile, m.toTile) })
	build.Label("noMiddle")
}

func (m *modem) loadCarrier() {
	m.now = new(m.loadPair(m.at(m.carriers, nowRe), m.at(m.carriers, nowIm)))
	m.last = new(m.loadPair(m.at(m.carriers, lastRe), m.at(m.carriers, lastIm)))
}

func (m *modem) stepCarrier() {
	build.VFMSUB231PS(m.at(m.carriers, twiceCos), m.now.re, m.last.re)
	build.VFMSUB231PS(m.at(m.carriers, twiceCos), m.now.im, m.last.im)
	m.now, m.last = m.last, m.now
}

func (t *target) modulate(notch bool) {
	t.modem("modulate", notch, func(m *modem) {
		reals, next := frames(m.reals, m.realStride)
		m.walk("first", 5, func(z pair, at place) {
			x := t.load(t.at(reals, 0))
			for i, rail := range []vec{z.re, z.im} {
				build.VBROADCASTSS(at.phasor.Offset(i*floatBytes), rail)
				build.VFMADD213PS(t.constant(subnormalGuard), x, rail)
			}
			next()
		}, m.toTile)
		m.middle()

		rows, next := frames(m.rows, m.rowsStride)
		m.loadCarrier()
		m.walk("last", 0, m.fromTile, func(z pair, _ place) {
			re := t.mul(z.re, m.now.re)
			subProduct(re, z.im, m.now.im)
			build.VMULPS(m.now.re, z.im, z.im)
			addProduct(z.im, z.re, m.now.im)
			build.VXORPS(t.at(m.carriers, mirror), z.im, z.im)
			pair{re, z.im}.store(t.at(rows, 0), t.at(rows, 1))
			m.stepCarrier()
			next()
		})
	})
}

func (t *target) demodulate(notch bool) {
	t.modem("demodulate", notch, func(m *modem) {
		rows, next := frames(m.rows, m.rowsStride)
		m.loadCarrier()
		signs := t.load(t.at(m.carriers, mirror))
		m.walk("first", 0, func(z pair, _ place) {
			im := t.apply(build.VXORPS, signs, t.at(rows, 1))
			build.VMOVUPS(t.at(rows, 0), z.re)
			build.VMOVUPS(z.re, z.im)
			build.VFMADD213PS(t.constant(subnormalGuard), m.now.re, z.re)
			build.VFMADD213PS(t.constant(subnormalGuard), m.now.im, z.im)
			subProduct(z.re, im, m.now.im)
			addProduct(z.im, im, m.now.re)
			m.stepCarrier()
			next()
		}, m.toTile)
		m.middle()

		reals, next := frames(m.reals, m.realStride)
		m.walk("last", 5, m.fromTile, func(z pair, at place) {
			build.VMULPS(t.spread(at.phasor), z.re, z.re)
			addProduct(z.re, z.im, t.spread(at.phasor.Offset(floatBytes)))
			build.VMOVUPS(z.re, t.at(reals, 0))
			next()
		})
	})
}

func (t *target) markLoud() {
	const vectors = 4
	t.function("markLoud", "(reals *float32, loud *uint8, tiles, frames, stride int, threshold float32)")
	reals, loud, stride, threshold := argument("reals"), argument("loud"), byteCount("stride"), t.scalar("threshold")
	magnitude := t.load(t.bits(1<<31 - 1))
	loop("tile", argument("tiles"), 1, func() {
		row, next := frames(reals, stride)
		loudest := [vectors]vec{t.zero(), t.zero(), t.zero(), t.zero()}
		loop("frame", argument("frames"), 1, func() {
			for i, v := range loudest {
				build.VMAXPS(t.apply(build.VANDPS, magnitude, t.at(row, i)), v, v)
			}
			next()
		})
		for i, v := range loudest {
			over := build.GP32()
			build.VMOVMSKPS(t.sub(threshold, v), over)
			build.ORB(over.As8(), operand.Mem{Base: loud, Disp: i})
		}
		advance(vectors*t.bytes(), reals)
		advance(vectors, loud)
	})
	finish()
}

func (t *target) restart() {
	// The vectors of kernel.ExactCarriers. A part in double precision takes two.
	const phasor, leap, gain, back, exactVectors = 0, 4, 8, 10, 12
	t.function("restart", "(fast *float32, exact *float64, vectors int)")
	fast, exact := argument("fast"), argument("exact")
	loop("vector", argument("vectors"), 1, func() {
		now := t.rotate(pair{t.narrowed(t.at(exact, phasor)), t.narrowed(t.at(exact, phasor+2))}, t.at(exact, gain), t.at(exact, gain+1))
		now.store(t.at(fast, nowRe), t.at(fast, nowIm))
		t.rotate(now, t.at(exact, back), t.at(exact, back+1)).store(t.at(fast, lastRe), t.at(fast, lastIm))
		for half := range 2 {
			re, im, leapRe, leapIm := t.at(exact, phasor+half), t.at(exact, phasor+2+half), t.at(exact, leap+half), t.at(exact, leap+2+half)
			p := t.loadPair(re, im)
			next := pair{t.apply(build.VMULPD, p.re, leapRe), t.apply(build.VMULPD, p.im, leapRe)}
			build.VFNMADD231PD(leapIm, p.im, next.re)
			build.VFMADD231PD(leapIm, p.re, next.im)
			next.store(re, im)
		}
		advance(carrierVectors*t.bytes(), fast)
		advance(exactVectors*t.bytes(), exact)
	})
	finish()
}
