package main

const (
	// sweepSections is how many second-order sections the registers hold, on both rails.
	sweepSections = 2
	// sectionStateFields is the state of one of them: w[n-1] and w[n-2], each complex.
	sectionStateFields = 4
	// phasorBytes is the size of the shared mixer's complex64 for one frame.
	phasorBytes = 2 * floatBytes
)

// How many of a sweep's eight coefficients AVX2 has registers for. The others are read from memory.
const (
	residentWithoutMixer = 6
	residentWithPhasors  = 4
	residentWithCarrier  = 0
)

// A zeroPlacement says what a modem's kernel may assume about the zeros of its filter.
type zeroPlacement int

const (
	zerosAnywhere     zeroPlacement = iota
	zerosOnUnitCircle               // so every b2 is 1, which spares a product
)

// A modem emits Weaver's modulator or demodulator for one vector of lanes: a mixer, a low-pass filter on both rails,
// and another mixer.
//
// The registers hold only two second-order sections, so the kernel sweeps through the frames once for each two, and
// keeps the signal in the tile between sweeps. The first sweep and the last also do one of the mixers each.
type modem struct {
	*target
	zeros        zeroPlacement
	rows         cursor      // the complex side, in the first frame
	reals        cursor      // the real side, likewise
	carriers     cursor      // of kernel.Carriers
	state        cursor      // of the next sweep's sections
	coefficients integer     // points to those of the next sweep's sections
	carrier      *oscillator // while it is in registers, and otherwise nil
}

// forEachModem emits a loop across the lanes, whose body handles all the frames of one vector of them.
func forEachModem(t *target, zeros zeroPlacement, body func(*modem)) {
	rows := t.newCursor("rows", 2)
	reals := t.newCursor("reals", 1)
	carriers := t.newCursor("carriers", carrierFields)
	state := t.newCursor("state", sweepSections*sectionStateFields)

	t.forEachVector(t.parameter("carriers_len"), 1, func(t *target) {
		m := &modem{target: t, zeros: zeros, rows: rows, reals: reals, carriers: carriers}
		m.state = t.duplicateCursor(state)
		m.coefficients = t.argument("coefficients")
		body(m)
	}, rows, reals, carriers, state)
}

// modulate returns the generator of the modulator.
func modulate(zeros zeroPlacement) func(*target) {
	return func(t *target) {
		forEachModem(t, zeros, func(m *modem) {
			m.sweepFromReals()
			m.sweepMiddle()
			m.sweepToRows()
		})
	}
}

// demodulate returns the generator of the demodulator.
func demodulate(zeros zeroPlacement) func(*target) {
	return func(t *target) {
		forEachModem(t, zeros, func(m *modem) {
			m.sweepFromRows()
			m.sweepMiddle()
			m.sweepToReals()
		})
	}
}

// sweepFromReals emits the modulator's first sweep, whose input is the real signal times the shared phasor.
func (m *modem) sweepFromReals() {
	reals := m.newFrameCursor(m.reals, m.argumentInBytes("realStride"), opPrefetch)
	guard := m.preload(m.constant(subnormalGuard))

	mix := func(z complexVector, at framePlaces) {
		x := m.load(reals.field(0))
		phasor := m.factors(at.phasor, 2)
		m.assign(z.re, opAddProduct, guard, x, phasor(0))
		m.assign(z.im, opAddProduct, guard, x, phasor(1))
		m.nextFrame(reals)
	}
	m.sweep("first", residentWithPhasors, mix, m.toTile)
}

// sweepToRows emits the modulator's last sweep. It multiplies its output by the carrier, conjugates the lanes that are
// mirrored, and stores it in the rows.
func (m *modem) sweepToRows() {
	rows := m.newFrameCursor(m.rows, m.argumentInBytes("rowsStride"), opPrefetch)
	m.carrier = m.loadOscillator(m.carriers)
	mirrorSigns := m.preload(m.carriers.field(carrierMirror))

	mix := func(z complexVector, _ framePlaces) {
		y := m.mulComplex(z, m.carrier.now.operand())
		y.im = m.apply(opXor, y.im, mirrorSigns)
		m.storeComplex(rows.complexField(0), y)
		m.carrier.step(m.target)
		m.nextFrame(rows)
	}
	m.sweep("last", residentWithCarrier, m.fromTile, mix)
}

// sweepFromRows emits the demodulator's first sweep. Its input is the rows, conjugated in the lanes that are mirrored,
// times the carrier.
func (m *modem) sweepFromRows() {
	rows := m.newFrameCursor(m.rows, m.argumentInBytes("rowsStride"), opPrefetch)
	m.carrier = m.loadOscillator(m.carriers)
	mirrorSigns := m.load(m.carriers.field(carrierMirror))
	guard := m.preload(m.constant(subnormalGuard))

	mix := func(z complexVector, _ framePlaces) {
		carrier := m.carrier.now
		re := m.load(rows.field(0))
		m.assign(z.re, opAddProduct, guard, re, carrier.re)
		m.assign(z.im, opAddProduct, guard, re, carrier.im)

		im := m.apply(opXor, mirrorSigns, rows.field(1))
		m.subProduct(z.re, im, carrier.im)
		m.addProduct(z.im, im, carrier.re)

		m.carrier.step(m.target)
		m.nextFrame(rows)
	}
	m.sweep("first", residentWithCarrier, mix, m.toTile)
}

// sweepToReals emits the demodulator's last sweep. It multiplies its output by the conjugate of the shared phasor,
// and stores the real part.
func (m *modem) sweepToReals() {
	reals := m.newFrameCursor(m.reals, m.argumentInBytes("realStride"), opPrefetch)

	mix := func(z complexVector, at framePlaces) {
		phasor := m.factors(at.phasor, 2)
		inPhase := m.mul(z.re, phasor(0))
		m.store(reals.field(0), m.plusProduct(inPhase, z.im, phasor(1)))
		m.nextFrame(reals)
	}
	m.sweep("last", residentWithPhasors, m.fromTile, mix)
}

// sweepMiddle emits the sweeps that only filter. The kernel skips them unless there are more than four sections.
func (m *modem) sweepMiddle() {
	m.while("pair", m.argument("middlePairs"), 1, func() {
		m.sweep("middle", residentWithoutMixer, m.fromTile, m.toTile)
	})
}

// framePlaces says where one frame lies in the tile, and among the shared mixer's phasors.
type framePlaces struct {
	tile   complexMemory
	phasor memory
}

func (m *modem) fromTile(z complexVector, at framePlaces) { m.moveComplex(z, at.tile.operand()) }
func (m *modem) toTile(z complexVector, at framePlaces)   { m.storeComplex(at.tile, z) }

// A complexBiquad is a second-order section with real coefficients, on both rails of a complex signal.
type complexBiquad struct {
	coefficients biquadCoefficients
	re, im       biquad
}

// sweep emits a loop that passes every frame through the next two second-order sections, with at least resident of
// their coefficients in registers. In each frame, input emits what fills z, and output emits what takes the filtered z.
// If the carrier is in registers, the sweep stores it at the end.
func (m *modem) sweep(name string, resident int, input, output func(z complexVector, at framePlaces)) {
	sections := m.loadSections(resident)
	z := m.newComplex()
	tile := m.argument("tile")
	phasors := m.argument("phasors")

	period := 2*sweepSections + 1 // on each rail, the states and the signal
	if m.carrier != nil {
		period *= 2 // its two values change places in each frame
	}

	frame := 0 // within the period; the pointers move only once in each
	m.rotatingLoop(rotation{
		name:   name,
		frames: m.length("phasors"),
		period: period,
		step: func() {
			at := framePlaces{
				tile:   m.adjacentParts(memory{base: tile, offset: frame * m.complexBytes()}),
				phasor: memory{base: phasors, offset: frame * phasorBytes},
			}
			input(z, at)
			for i := range sections {
				s := &sections[i]
				z.re = s.re.step(m.target, z.re, s.coefficients)
				z.im = s.im.step(m.target, z.im, s.coefficients)
			}
			output(z, at)

			frame++
			if frame == period {
				m.advance(period*m.complexBytes(), tile)
				m.advance(period*phasorBytes, phasors)
			}
		},
		epilogue: func() func() { return m.sweepEpilogue(sections) },
	})

	m.carrier = nil
	m.advanceBy(m.argumentInBytes("pairStride"), m.state.pointer)
	m.advance(sweepSections*sectionCoefficients*fieldBytes, m.coefficients)
}

// sectionState addresses w[n-1] and w[n-2] of one of the present sweep's second-order sections.
func (m *modem) sectionState(section int) (w1, w2 complexMemory) {
	first := section * sectionStateFields
	return m.state.complexField(first), m.state.complexField(first + 2)
}

// loadSections loads the states of the next two second-order sections, and the first resident of their coefficients,
// or all if the set has registers to spare. Each coefficient fills a field, so the others can be memory operands.
func (m *modem) loadSections(resident int) (sections [sweepSections]complexBiquad) {
	coefficient := func(section, i int) operand {
		place := memory{base: m.coefficients, offset: (section*sectionCoefficients + i) * fieldBytes}
		if resident <= 0 && !m.hasSpareRegisters() {
			return place
		}
		resident--
		return m.broadcast(place)
	}

	for i := range sections {
		s := &sections[i]
		s.coefficients.b1 = coefficient(i, 0)
		if m.zeros != zerosOnUnitCircle {
			s.coefficients.b2 = coefficient(i, 1)
		}
		s.coefficients.a1 = coefficient(i, 2)
		s.coefficients.a2 = coefficient(i, 3)

		w1, w2 := m.sectionState(i)
		s.re = biquad{w1: m.load(w1.re), w2: m.load(w2.re)}
		s.im = biquad{w1: m.load(w1.im), w2: m.load(w2.im)}
	}
	return sections
}

// sweepEpilogue returns a function that emits the stores of the sections' states, and of the carrier if the sweep has
// it, from the registers that hold them at this point.
func (m *modem) sweepEpilogue(sections [sweepSections]complexBiquad) func() {
	var carrier *oscillator
	if m.carrier != nil {
		carrier = new(*m.carrier) // a copy, since the next step swaps its registers
	}

	return func() {
		for i, s := range sections {
			w1, w2 := m.sectionState(i)
			m.store(w1.re, s.re.w1)
			m.store(w2.re, s.re.w2)
			m.store(w1.im, s.im.w1)
			m.store(w2.im, s.im.w2)
		}
		if carrier != nil {
			m.storeOscillator(m.carriers, carrier)
		}
	}
}
