package kernel

import "math"

// Carriers are the oscillators of one vector of lanes. Each steps by Chebyshev's recurrence,
// next = TwiceCos·now - last, which takes half the work of a rotation.
type Carriers struct {
	Now, Last [Row]float32
	TwiceCos  [Lanes]float32
	Mirror    [Lanes]float32 // -0 where the rows hold the conjugate, else 0
}

// turn returns lane i's phasor and steps it.
func (c *Carriers) turn(i int) point {
	now, last := Rows(c.Now[:]), Rows(c.Last[:])
	p := now.at(i)
	now.set(i, p.scale(c.TwiceCos[i]).sub(last.at(i)))
	last.set(i, p)
	return p
}

func (c *Carriers) mirror(i int, z point) point {
	return point{z.re, math.Float32frombits(math.Float32bits(z.im) ^ math.Float32bits(c.Mirror[i]))}
}

// ExactCarriers are what one vector's Carriers restart from, so that their error never grows.
type ExactCarriers struct {
	Phasor, Leap [Row]float64 // Leap is the turn between restarts
	Gain, Back   [Row]float32 // Back is the turn to the frame before
}

// Restart sets each carrier to its exact phasor times its gain, and moves that phasor on by a leap.
func (isa ISA) Restart(fast []Carriers, exact []ExactCarriers) {
	if isa.vector {
		restartAVX2(&fast[0].Now[0], &exact[:len(fast)][0].Phasor[0], len(fast))
		return
	}
	for v := range fast {
		c, e := &fast[v], &exact[v]
		for i := range Lanes {
			p := complex(e.Phasor[i], e.Phasor[Lanes+i])
			now := point{float32(real(p)), float32(imag(p))}.mul(Rows(e.Gain[:]).at(i))
			Rows(c.Now[:]).set(i, now)
			Rows(c.Last[:]).set(i, now.mul(Rows(e.Back[:]).at(i)))
			p *= complex(e.Leap[i], e.Leap[Lanes+i])
			e.Phasor[i], e.Phasor[Lanes+i] = real(p), imag(p)
		}
	}
}

// MaxModemFrames bounds the frames of one call to a modem.
const MaxModemFrames = 64

// A Modem is Weaver's modulator or demodulator for many lanes: a mixer that they share on the
// real side, a low-pass filter on both rails, and a carrier for each on the complex side.
type Modem struct {
	Carriers []Carriers // for each vector of lanes

	sections     []Section // an even number, and four at least
	notch        bool      // whether all the zeros are on the unit circle, which spares a product
	coefficients []float32 // those of the sections, each filling a vector
	state        []float32 // for each vector and each section: the last row, and the one before
	tile         []float32 // one vector's rows, between pairs of sections
}

// NewModem returns a modem whose carriers are all zero.
func NewModem(sections []Section, lanes int) *Modem {
	m := &Modem{Carriers: make([]Carriers, lanes/Lanes), notch: true, tile: Floats(MaxModemFrames * Row)}
	m.sections = make([]Section, max(len(sections)+len(sections)%2, 4))
	copy(m.sections, sections)
	m.coefficients, m.state = Floats(4*Lanes*len(m.sections)), Floats(2*Row*len(m.sections)*len(m.Carriers))
	for i, s := range m.sections {
		m.notch = m.notch && s.B2 == 1
		for k := range 4 * Lanes {
			m.coefficients[4*Lanes*i+k] = [...]float32{s.B1, s.B2, s.A1, s.A2}[k/Lanes]
		}
	}
	return m
}

// A ModemRun is some frames of some neighbouring vectors of lanes.
type ModemRun struct {
	Rows                   Rows      // the complex side, from lane 0 of the first frame
	Real                   []float32 // likewise
	RowsStride, RealStride int
	From, To               int         // the vectors
	Phasors                []complex64 // the shared mixer's, one a frame
}

type modemKernel func(rows, reals, carriers, state, coefficients, phasors, tile *float32, vectors, frames, middlePairs, rowsStride, realStride int)

func (m *Modem) run(assembly modemKernel, r *ModemRun) {
	frames, vectors, each := len(r.Phasors), r.To-r.From, 2*Row*len(m.sections)
	assembly(
		first(r.Rows[r.From*Row:], (frames-1)*r.RowsStride+vectors*Row), first(r.Real[r.From*Lanes:], (frames-1)*r.RealStride+vectors*Lanes),
		&m.Carriers[r.From:r.To][0].Now[0], &m.state[r.From*each], &m.coefficients[0], &Pairs(r.Phasors)[0], first(m.tile, frames*Row),
		vectors, frames, len(m.sections)/2-2, r.RowsStride, r.RealStride)
}

// filter passes one row through the sections of a vector.
func (m *Modem) filter(row *[Row]float32, vector int) {
	state := m.state[vector*2*Row*len(m.sections):]
	for k, s := range m.sections {
		last, before := (*[Row]float32)(state[2*Row*k:]), (*[Row]float32)(state[2*Row*k+Row:])
		for i, x := range row {
			w1, w2 := last[i], before[i]
			w := x - s.A2*w2 - s.A1*w1
			row[i], last[i], before[i] = s.B2*w2+s.B1*w1+w, w, w1
		}
	}
}

// Modulate multiplies each real signal by the phasors, filters it, and multiplies it by its carrier.
func (isa ISA) Modulate(m *Modem, r *ModemRun) {
	if isa.vector {
		assembly := modulateAVX2
		if m.notch {
			assembly = modulateNotchAVX2
		}
		m.run(assembly, r)
		return
	}
	for v := r.From; v < r.To; v++ {
		for f, p := range r.Phasors {
			var row [Row]float32
			for i, x := range r.Real[f*r.RealStride+v*Lanes:][:Lanes] {
				row[i], row[Lanes+i] = x*real(p)+subnormalGuard, x*imag(p)+subnormalGuard
			}
			m.filter(&row, v)
			for i := range Lanes {
				z, c := point{row[i], row[Lanes+i]}, &m.Carriers[v]
				r.Rows.set(f*r.RowsStride+v*Row+i, c.mirror(i, z.mul(c.turn(i))))
			}
		}
	}
}

// Demodulate is the way back: the carrier, the filter, and the real part of the product with the
// phasors' conjugates.
func (isa ISA) Demodulate(m *Modem, r *ModemRun) {
	if isa.vector {
		assembly := demodulateAVX2
		if m.notch {
			assembly = demodulateNotchAVX2
		}
		m.run(assembly, r)
		return
	}
	for v := r.From; v < r.To; v++ {
		for f, p := range r.Phasors {
			var row [Row]float32
			for i := range Lanes {
				c := &m.Carriers[v]
				z := c.mirror(i, r.Rows.at(f*r.RowsStride+v*Row+i)).mul(c.turn(i))
				row[i], row[Lanes+i] = z.re+subnormalGuard, z.im+subnormalGuard
			}
			m.filter(&row, v)
			out := r.Real[f*r.RealStride+v*Lanes:][:Lanes]
			for i := range out {
				out[i] = row[i]*real(p) + row[Lanes+i]*imag(p)
			}
		}
	}
}

// MarkLoud sets a bit for each lane that has a sample beyond ±threshold. loud has an element for
// each vector, and covers whole tiles.
func (isa ISA) MarkLoud(loud []uint8, reals []float32, frames, stride int, threshold float32) {
	if isa.vector {
		markLoudAVX2(first(reals, (frames-1)*stride+len(loud)*Lanes), &loud[0], len(loud)*Lanes/TileRow, frames, stride, threshold)
		return
	}
	for f := range frames {
		for lane, x := range reals[f*stride:][:len(loud)*Lanes] {
			if x > threshold || -x > threshold {
				loud[lane/Lanes] |= 1 << (lane % Lanes)
			}
		}
	}
}
