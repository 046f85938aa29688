package kernel

const (
	// MaxModemFrames bounds the frames of one call to a modem, and so the size of its tile.
	MaxModemFrames = 64

	// outerPairs is the pairs of second-order sections that every modem has. The assembly filters by one pair at
	// a time, and does one of the mixers with the first pair, and the other with the last.
	outerPairs = 2
	// sectionFloats is the size of one second-order section's coefficients: four, each filling a vector.
	sectionFloats = 4 * Lanes
	// sectionStateFloats is what one second-order section remembers for a vector of lanes: the rows w[n-1] and w[n-2].
	sectionStateFloats = 2 * Row
	// pairStateFloats is what a pair of them remembers.
	pairStateFloats = 2 * sectionStateFloats
	// tileFrameFloats is the size of a frame in the tile: two rows, for the widest registers.
	tileFrameFloats = 2 * Row
)

// A Modem is Weaver's single-sideband modulator or demodulator for many lanes. On the real side, a mixer that they all
// share moves the middle of the voice band to zero. A low-pass filter on both rails then keeps one sideband.
// On the complex side, each lane has a carrier of its own.
type Modem struct {
	Carriers []Carriers // for each vector of lanes

	pairs        int       // of second-order sections; outerPairs at least
	notch        bool      // whether all the zeros are on the unit circle, which spares a product
	coefficients []float32 // B1, B2, A1 and A2 of each second-order section
	state        []float32 // by pair, then by vector of lanes, then by second-order section
	tile         []float32 // scratch space, for the signal between one pair and the next
}

// NewModem returns a modem whose carriers are all zero. lanes is a multiple of Lanes.
func NewModem(sections []Section, lanes int) *Modem {
	pairs := max((len(sections)+1)/2, outerPairs)
	vectors := lanes / Lanes
	m := &Modem{
		Carriers:     make([]Carriers, vectors),
		pairs:        pairs,
		notch:        true,
		tile:         Floats(MaxModemFrames * tileFrameFloats),
		coefficients: Floats(2 * pairs * sectionFloats),
		state:        Floats(pairs * vectors * pairStateFloats),
	}

	// The zero Section passes its input unchanged, and so fills up the pairs.
	padded := make([]Section, 2*pairs)
	copy(padded, sections)
	for i, s := range padded {
		if s.B2 != 1 {
			m.notch = false
		}
		for k, coefficient := range []float32{s.B1, s.B2, s.A1, s.A2} {
			for lane := range Lanes {
				m.coefficients[i*sectionFloats+k*Lanes+lane] = coefficient
			}
		}
	}
	return m
}

// A ModemRun is some frames of some neighbouring vectors of lanes.
type ModemRun struct {
	Rows                   Rows        // the complex side, from lane 0 of the first frame
	Real                   []float32   // the real side, likewise
	RowsStride, RealStride int         // the floats from one frame to the next
	From, To               int         // the first vector, and the one after the last
	Phasors                []complex64 // the shared mixer's, one for each frame: 1 to MaxModemFrames
}

// A modemKernel modulates or demodulates a frame for each of the phasors, in a vector of lanes for each of
// the carriers. rows, reals and state begin at the first of those vectors. middlePairs counts the pairs of second-order
// sections between the first and the last, and pairStride is the floats from one pair's state to the next's.
type modemKernel func(
	rows Rows, reals []float32, carriers []Carriers,
	state, coefficients []float32, phasors []complex64, tile []float32,
	middlePairs, pairStride, rowsStride, realStride int,
)

// Modulate multiplies each real signal by the phasors, filters it, and multiplies it by its carrier.
func (isa ISA) Modulate(m *Modem, r *ModemRun) {
	m.run(isa.kernels().modulate, isa.kernels().modulateNotch, r)
}

// Demodulate multiplies each complex signal by its carrier, filters it, and takes the real part of its product with
// the phasors' conjugates.
func (isa ISA) Demodulate(m *Modem, r *ModemRun) {
	m.run(isa.kernels().demodulate, isa.kernels().demodulateNotch, r)
}

// run checks the bounds of r, and calls whichever of two kernels suits the modem's filter.
func (m *Modem) run(general, notch modemKernel, r *ModemRun) {
	kernel := general
	if m.notch {
		kernel = notch
	}

	frames := len(r.Phasors)
	carriers := m.Carriers[r.From:r.To]
	_ = carriers[0]
	_ = m.tile[frames*tileFrameFloats-1]
	rows := mustHold(r.Rows[r.From*Row:], (frames-1)*r.RowsStride+len(carriers)*Row)
	reals := mustHold(r.Real[r.From*Lanes:], (frames-1)*r.RealStride+len(carriers)*Lanes)
	state := m.state[r.From*pairStateFloats:]
	pairStride := len(m.Carriers) * pairStateFloats

	kernel(
		rows, reals, carriers,
		state, m.coefficients, r.Phasors, m.tile,
		m.pairs-outerPairs, pairStride, r.RowsStride, r.RealStride,
	)
}

// modulateGo is the modemKernel from reals to rows. It takes each frame through the whole filter, and so needs no tile.
func modulateGo(
	rows Rows, reals []float32, carriers []Carriers,
	state, coefficients []float32, phasors []complex64, tile []float32,
	middlePairs, pairStride, rowsStride, realStride int,
) {
	for v := range carriers {
		for f, phasor := range phasors {
			var row [Row]float32
			for i, x := range reals[f*realStride+v*Lanes:][:Lanes] {
				row[i] = x*real(phasor) + subnormalGuard
				row[Lanes+i] = x*imag(phasor) + subnormalGuard
			}

			filterRow(&row, state[v*pairStateFloats:], coefficients, middlePairs+outerPairs, pairStride)

			c := &carriers[v]
			for i := range Lanes {
				filtered := complexFloat{re: row[i], im: row[Lanes+i]}
				sideband := filtered.mul(c.step(i))
				rows.set(f*rowsStride+v*Row+i, c.mirror(i, sideband))
			}
		}
	}
}

// demodulateGo is the modemKernel from rows to reals. Like modulateGo, it needs no tile.
func demodulateGo(
	rows Rows, reals []float32, carriers []Carriers,
	state, coefficients []float32, phasors []complex64, tile []float32,
	middlePairs, pairStride, rowsStride, realStride int,
) {
	for v := range carriers {
		for f, phasor := range phasors {
			var row [Row]float32
			c := &carriers[v]
			for i := range Lanes {
				sideband := c.mirror(i, rows.at(f*rowsStride+v*Row+i))
				mixed := sideband.mul(c.step(i))
				row[i] = mixed.re + subnormalGuard
				row[Lanes+i] = mixed.im + subnormalGuard
			}

			filterRow(&row, state[v*pairStateFloats:], coefficients, middlePairs+outerPairs, pairStride)

			out := reals[f*realStride+v*Lanes:][:Lanes]
			for i := range out {
				out[i] = row[i]*real(phasor) + row[Lanes+i]*imag(phasor)
			}
		}
	}
}

// filterRow passes one frame of a vector of lanes through a modem's second-order sections, in direct form II.
// The coefficients are real, so the two rails are just sixteen signals. state begins with this vector's for the first
// pair, and pairStride is the floats from that to the next pair's.
func filterRow(row *[Row]float32, state, coefficients []float32, pairs, pairStride int) {
	for k := range 2 * pairs {
		c := coefficients[k*sectionFloats:]
		sectionState := state[k/2*pairStride+k%2*sectionStateFloats:]
		b1, b2, a1, a2 := c[0], c[Lanes], c[2*Lanes], c[3*Lanes]
		newer := (*[Row]float32)(sectionState)
		older := (*[Row]float32)(sectionState[Row:])

		for i, x := range row {
			w1, w2 := newer[i], older[i]
			w := x - a2*w2 - a1*w1
			row[i] = b2*w2 + b1*w1 + w
			newer[i], older[i] = w, w1
		}
	}
}
