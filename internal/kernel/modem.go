package kernel

import (
	"math"
	"slices"
)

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
	_ = exact[len(fast)-1]
	isa.kernels().restart(fast, exact)
}

func restartGo(fast []Carriers, exact []ExactCarriers) {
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

// pairState is the floats that two sections remember for one vector.
const pairState = 4 * Row

// A Modem is Weaver's modulator or demodulator for many lanes: a mixer that they share on the
// real side, a low-pass filter on both rails, and a carrier for each on the complex side.
type Modem struct {
	Carriers []Carriers // for each vector of lanes

	pairs        int       // of sections; two at least
	notch        bool      // whether all the zeros are on the unit circle, which spares a product
	coefficients []float32 // those of the sections, each filling a vector
	state        []float32 // for each pair, each vector and each of the two sections: the last row, and the one before
	tile         []float32 // the rows of two vectors at most, between pairs of sections
}

// NewModem returns a modem whose carriers are all zero.
func NewModem(sections []Section, lanes int) *Modem {
	m := &Modem{Carriers: make([]Carriers, lanes/Lanes), pairs: max((len(sections)+1)/2, 2), notch: true, tile: Floats(MaxModemFrames * 2 * Row)}
	sections = append(slices.Clone(sections), make([]Section, 2*m.pairs-len(sections))...)
	m.coefficients, m.state = Floats(4*Lanes*len(sections)), Floats(m.pairs*len(m.Carriers)*pairState)
	for i, s := range sections {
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

type modemKernel func(rows Rows, reals []float32, carriers []Carriers, state, coefficients []float32, phasors []complex64, tile []float32,
	middlePairs, pairStride, rowsStride, realStride int)

func (m *Modem) run(general, notch modemKernel, r *ModemRun) {
	if m.notch {
		general = notch
	}
	frames, carriers := len(r.Phasors), m.Carriers[r.From:r.To]
	_, _ = carriers[0], m.tile[frames*2*Row-1]
	general(
		need(r.Rows[r.From*Row:], (frames-1)*r.RowsStride+len(carriers)*Row), need(r.Real[r.From*Lanes:], (frames-1)*r.RealStride+len(carriers)*Lanes),
		carriers, m.state[r.From*pairState:], m.coefficients, r.Phasors, m.tile, m.pairs-2, len(m.Carriers)*pairState, r.RowsStride, r.RealStride)
}

// filterRow passes one row through the sections of a vector.
func filterRow(row *[Row]float32, state, coefficients []float32, pairs, pairStride int) {
	for k := range 2 * pairs {
		c, s := coefficients[4*Lanes*k:], state[k/2*pairStride+k%2*2*Row:]
		b1, b2, a1, a2 := c[0], c[Lanes], c[2*Lanes], c[3*Lanes]
		last, before := (*[Row]float32)(s), (*[Row]float32)(s[Row:])
		for i, x := range row {
			w1, w2 := last[i], before[i]
			w := x - a2*w2 - a1*w1
			row[i], last[i], before[i] = b2*w2+b1*w1+w, w, w1
		}
	}
}

// Modulate multiplies each real signal by the phasors, filters it, and multiplies it by its carrier.
func (isa ISA) Modulate(m *Modem, r *ModemRun) {
	m.run(isa.kernels().modulate, isa.kernels().modulateNotch, r)
}

func modulateGo(rows Rows, reals []float32, carriers []Carriers, state, coefficients []float32, phasors []complex64, tile []float32,
	middlePairs, pairStride, rowsStride, realStride int) {
	for v := range carriers {
		for f, p := range phasors {
			var row [Row]float32
			for i, x := range reals[f*realStride+v*Lanes:][:Lanes] {
				row[i], row[Lanes+i] = x*real(p)+subnormalGuard, x*imag(p)+subnormalGuard
			}
			filterRow(&row, state[v*pairState:], coefficients, middlePairs+2, pairStride)
			for i := range Lanes {
				z, c := point{row[i], row[Lanes+i]}, &carriers[v]
				rows.set(f*rowsStride+v*Row+i, c.mirror(i, z.mul(c.turn(i))))
			}
		}
	}
}

// Demodulate is the way back: the carrier, the filter, and the real part of the product with the
// phasors' conjugates.
func (isa ISA) Demodulate(m *Modem, r *ModemRun) {
	m.run(isa.kernels().demodulate, isa.kernels().demodulateNotch, r)
}

func demodulateGo(rows Rows, reals []float32, carriers []Carriers, state, coefficients []float32, phasors []complex64, tile []float32,
	middlePairs, pairStride, rowsStride, realStride int) {
	for v := range carriers {
		for f, p := range phasors {
			var row [Row]float32
			for i := range Lanes {
				c := &carriers[v]
				z := c.mirror(i, rows.at(f*rowsStride+v*Row+i)).mul(c.turn(i))
				row[i], row[Lanes+i] = z.re+subnormalGuard, z.im+subnormalGuard
			}
			filterRow(&row, state[v*pairState:], coefficients, middlePairs+2, pairStride)
			out := reals[f*realStride+v*Lanes:][:Lanes]
			for i := range out {
				out[i] = row[i]*real(p) + row[Lanes+i]*imag(p)
			}
		}
	}
}

// MarkLoud sets a bit for each lane that has a sample beyond ±threshold. loud has an element for
// each vector, and covers whole tiles.
func (isa ISA) MarkLoud(loud []uint8, reals []float32, frames, stride int, threshold float32) {
	whole(reals[:len(loud)*Lanes], TileRow)
	isa.kernels().markLoud(loud, need(reals, (frames-1)*stride+len(loud)*Lanes), frames, stride, threshold)
}

func markLoudGo(loud []uint8, reals []float32, frames, stride int, threshold float32) {
	for f := range frames {
		for lane, x := range reals[f*stride:][:len(loud)*Lanes] {
			if x > threshold || -x > threshold {
				loud[lane/Lanes] |= 1 << (lane % Lanes)
			}
		}
	}
}
