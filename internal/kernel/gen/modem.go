package main

// The fields of kernel.Carriers.
const (
	nowRe = iota
	nowIm
	lastRe
	lastIm
	twiceCos
	mirrorSign
	carrierFields
)

const (
	walkSections     = 2
	coefficientsEach = 4
	// stateFields is the state of one walk: two ages of two rails for each section.
	stateFields = 4 * walkSections
)

// A modem emits the walk of one vector of lanes down the frames. The registers hold two sections
// on both rails, so it walks once for each pair. The first and the last walk also mix.
type modem struct {
	*target
	notch                        bool
	rows, reals, carriers, state column
	filter                       integer
	now, last                    *pair // the carrier, while it is in registers
	twiceCos                     operand
}

func modems(t *target, notch bool, vector func(*modem)) {
	rows, reals, carriers, state := t.column("rows", 2), t.column("reals", 1), t.column("carriers", carrierFields), t.column("state", stateFields)
	t.columns(t.parameter("carriers_len"), 1, func(t *target) {
		vector(&modem{
			target: t, notch: notch, rows: rows, reals: reals, carriers: carriers,
			state: column{t.duplicate(state.pointer), state.bytes}, filter: t.argument("coefficients"),
		})
	}, rows, reals, carriers, state)
}

// A place is where one frame lies in the tile, and among the phasors.
type place struct{ tile, phasor mem }

// walk emits the next two sections, with at least resident of their coefficients in registers.
// enter fills a pair with a frame's input, and leave takes its output.
func (m *modem) walk(name string, resident int, enter, leave func(z pair, at place)) {
	var coefficients [walkSections][coefficientsEach]operand
	var chains [walkSections][2]biquad
	slot := func(section, age, rail int) mem { return m.state.field(4*section + 2*age + rail) }
	for s := range walkSections {
		for k := range coefficientsEach {
			if k == 1 && m.notch {
				continue
			}
			at := mem{base: m.filter, offset: (s*coefficientsEach + k) * recordBytes}
			if coefficients[s][k] = at; resident > 0 || m.roomy() {
				coefficients[s][k] = m.spread(at)
				resident--
			}
		}
		for rail := range chains[s] {
			chains[s][rail] = biquad{m.load(slot(s, 0, rail)), m.load(slot(s, 1, rail))}
		}
	}
	z, tile, phasors := pair{m.register(), m.register()}, m.argument("tile"), m.argument("phasors")
	step, period := 0, 2*walkSections+1
	if m.now != nil {
		period *= 2
	}
	m.rotating(name, m.length("phasors"), period, func() {
		at := place{m.at(tile, 2*step), mem{base: phasors, offset: 2 * floatBytes * step}}
		enter(z, at)
		for s, k := range coefficients {
			z = pair{chains[s][0].step(m.target, z.re, k), chains[s][1].step(m.target, z.im, k)}
		}
		leave(z, at)
		if step++; step == period {
			m.advance(period*m.rowBytes(), tile)
			m.advance(period*2*floatBytes, phasors)
		}
	}, func() func() {
		chains, now, last := chains, m.now, m.last
		return func() {
			for s := range chains {
				for rail, q := range chains[s] {
					m.storePair(slot(s, 0, rail), slot(s, 1, rail), pair{q.w1, q.w2})
				}
			}
			if now != nil {
				m.storePair(m.carriers.field(nowRe), m.carriers.field(nowIm), *now)
				m.storePair(m.carriers.field(lastRe), m.carriers.field(lastIm), *last)
			}
		}
	})
	m.now, m.last = nil, nil
	m.advanceBy(m.byteCount("pairStride"), m.state.pointer)
	m.advance(walkSections*coefficientsEach*recordBytes, m.filter)
}

func (m *modem) fromTile(z pair, at place) {
	m.set(z.re, at.tile)
	m.set(z.im, at.tile.plus(m.bytes()))
}

func (m *modem) toTile(z pair, at place) { m.storePair(at.tile, at.tile.plus(m.bytes()), z) }

// middle emits the walks that only filters of more than four sections need.
func (m *modem) middle() {
	m.while("pair", m.argument("middlePairs"), 1, func() { m.walk("middle", 6, m.fromTile, m.toTile) })
}

func (m *modem) loadCarrier() {
	m.now = new(m.loadPair(m.carriers.field(nowRe), m.carriers.field(nowIm)))
	m.last = new(m.loadPair(m.carriers.field(lastRe), m.carriers.field(lastIm)))
	m.twiceCos = m.hold(m.carriers.field(twiceCos))
}

func (m *modem) stepCarrier() {
	m.into(m.last.re, opProductMinus, 0, m.last.re, m.now.re, m.twiceCos)
	m.into(m.last.im, opProductMinus, 0, m.last.im, m.now.im, m.twiceCos)
	m.now, m.last = m.last, m.now
}

func modulate(notch bool) func(*target) {
	return func(t *target) {
		modems(t, notch, func(m *modem) {
			reals, next := m.down(m.reals, m.byteCount("realStride"), opPrefetch)
			guard := m.hold(m.guard())
			m.walk("first", 4, func(z pair, at place) {
				x, phasor := m.load(reals.field(0)), m.factors(at.phasor, 2)
				m.into(z.re, opAddProduct, 0, guard, x, phasor(0))
				m.into(z.im, opAddProduct, 0, guard, x, phasor(1))
				next()
			}, m.toTile)
			m.middle()

			rows, next := m.down(m.rows, m.byteCount("rowsStride"), opPrefetch)
			m.loadCarrier()
			signs := m.hold(m.carriers.field(mirrorSign))
			m.walk("last", 0, m.fromTile, func(z pair, _ place) {
				y := m.rotate(z, m.now.re, m.now.im)
				m.storePair(rows.field(0), rows.field(1), pair{y.re, m.apply(opXor, y.im, signs)})
				m.stepCarrier()
				next()
			})
		})
	}
}

func demodulate(notch bool) func(*target) {
	return func(t *target) {
		modems(t, notch, func(m *modem) {
			rows, next := m.down(m.rows, m.byteCount("rowsStride"), opPrefetch)
			m.loadCarrier()
			signs, guard := m.load(m.carriers.field(mirrorSign)), m.hold(m.guard())
			m.walk("first", 0, func(z pair, _ place) {
				re := m.load(rows.field(0))
				m.into(z.re, opAddProduct, 0, guard, re, m.now.re)
				m.into(z.im, opAddProduct, 0, guard, re, m.now.im)
				im := m.apply(opXor, signs, rows.field(1))
				m.subProduct(z.re, im, m.now.im)
				m.addProduct(z.im, im, m.now.re)
				m.stepCarrier()
				next()
			}, m.toTile)
			m.middle()

			reals, next := m.down(m.reals, m.byteCount("realStride"), opPrefetch)
			m.walk("last", 4, m.fromTile, func(z pair, at place) {
				phasor := m.factors(at.phasor, 2)
				m.store(reals.field(0), m.plusProduct(m.mul(z.re, phasor(0)), z.im, phasor(1)))
				next()
			})
		})
	}
}

// markLoud takes a tile's worth of lanes at a time, whose marks make one word.
func markLoud(t *target) {
	const tileFields = tileRow / recordLanes
	reals, loud, stride := t.column("reals", tileFields), t.argument("loud"), t.byteCount("stride")
	threshold, magnitude := t.scalar("threshold"), t.load(t.bits(1<<31-1))
	t.loop("tile", t.length("loud"), tileFields, func() {
		row, next := t.down(reals, stride, opPrefetch)
		loudest := t.zeros(tileRow / t.lanes)
		t.loop("frame", t.argument("frames"), 1, func() {
			for i, v := range loudest {
				t.into(v, opMax, 0, t.apply(opAnd, magnitude, t.at(row.pointer, i)), v)
			}
			next()
		})
		for i, v := range loudest {
			over := &register{}
			t.into(over, opSigns, 0, t.sub(threshold, v))
			t.emit(instruction{op: opOr32, src: []operand{mem{base: loud}, t.times(over, 1<<(i*t.lanes))}})
		}
		t.advance(reals.bytes, reals.pointer)
		t.advance(tileFields, loud)
	})
}

func restart(t *target) {
	// The fields of kernel.ExactCarriers. A part in double precision takes two.
	const phasor, leap, gain, back, exactFields = 0, 4, 8, 10, 12
	fast, exact := t.column("fast", carrierFields), t.column("exact", exactFields)
	t.loop("vector", t.length("fast"), 1, func() {
		for at := 0; at < recordBytes; at += t.bytes() {
			single := func(c column, field int) (re, im mem) { return c.field(field).plus(at), c.field(field + 1).plus(at) }
			double := func(field, half int) mem { return exact.field(field).plus(2*at + half*t.bytes()) }
			narrowed := func(field int) vec { return t.apply(opNarrow, double(field, 0), double(field, 1)) }
			z := pair{narrowed(phasor), narrowed(phasor + 2)}
			for _, step := range [][2]int{{gain, nowRe}, {back, lastRe}} {
				re, im := single(exact, step[0])
				z = t.rotate(z, t.hold(re), t.hold(im))
				re, im = single(fast, step[1])
				t.storePair(re, im, z)
			}
			for half := range 2 {
				re, im := double(phasor, half), double(phasor+2, half)
				p, w := t.loadPair(re, im), t.loadPair(double(leap, half), double(leap+2, half))
				t.storePair(re, im, pair{
					t.apply(opSubProduct64, t.apply(opMul64, p.re, w.re), p.im, w.im),
					t.apply(opAddProduct64, t.apply(opMul64, p.im, w.re), p.re, w.im),
				})
			}
		}
		t.advance(fast.bytes, fast.pointer)
		t.advance(exact.bytes, exact.pointer)
	})
}
