package kernel

import "math"

const (
	// TileLanes is the number of complex signals in a tile.
	TileLanes = 16
	// TileRow is the length of a tile's row, which holds one frame: the real
	// parts, then the imaginary ones.
	TileRow = 2 * TileLanes
)

// A Section is the filter (1 + B1/z + B2/z²) / (1 + A1/z + A2/z²).
type Section struct{ B1, B2, A1, A2 float32 }

// SectionState is a section's memory for TileRow signals.
type SectionState [2][TileRow]float32

// Filter runs sections in series, in place, down TileRow signals whose frames are stride apart.
func (isa ISA) Filter(rows []float32, frames, stride int, sections []Section, states []SectionState) {
	p := first(rows, (frames-1)*stride+TileRow)
	states = states[:len(sections)]
	for i := 0; i < len(sections); i++ {
		s := &sections[i]
		switch {
		case !isa.vector:
			s.run(rows, frames, stride, &states[i])
		case i+1 < len(sections) && s.pairsWith(&sections[i+1]):
			notchPairAVX2(p, &states[i][0][0], &s.B1, frames, stride)
			i++
		default:
			sectionAVX2(p, &states[i][0][0], &s.B1, frames, stride)
		}
	}
}

// pairsWith reports whether both sections have their zeros on the unit circle, and the
// first passes the subnormal guard on to the second.
func (s *Section) pairsWith(next *Section) bool { return s.B2 == 1 && next.B2 == 1 && s.B1 > -1.99 }

func (s *Section) run(rows []float32, frames, stride int, state *SectionState) {
	b1, b2, a1, a2 := s.B1, s.B2, s.A1, s.A2
	for f := range frames {
		row := (*[TileRow]float32)(rows[f*stride:])
		for i := range row {
			w1, w2 := state[0][i], state[1][i]
			w := row[i] + subnormalGuard - a2*w2 - a1*w1
			row[i] = b2*w2 + b1*w1 + w
			state[0][i], state[1][i] = w, w1
		}
	}
}

// MixDown fills a tile with TileLanes real signals, whose frames are stride apart,
// times one phasor a frame.
func (isa ISA) MixDown(tile, lanes []float32, stride int, phasors []complex64) {
	frames := len(phasors)
	if isa.vector {
		mixDownAVX2(first(tile, frames*TileRow), first(lanes, (frames-1)*stride+TileLanes), &Pairs(phasors)[0], frames, stride)
		return
	}
	for f, p := range phasors {
		row := (*[TileRow]float32)(tile[f*TileRow:])
		for i, x := range (*[TileLanes]float32)(lanes[f*stride:]) {
			row[i], row[TileLanes+i] = x*real(p), x*imag(p)
		}
	}
}

// MixUp is the way back: the real part of the tile times the phasors' conjugates.
func (isa ISA) MixUp(lanes, tile []float32, stride int, phasors []complex64) {
	frames := len(phasors)
	if isa.vector {
		mixUpAVX2(first(tile, frames*TileRow), first(lanes, (frames-1)*stride+TileLanes), &Pairs(phasors)[0], frames, stride)
		return
	}
	for f, p := range phasors {
		row, out := (*[TileRow]float32)(tile[f*TileRow:]), (*[TileLanes]float32)(lanes[f*stride:])
		for i := range out {
			out[i] = row[i]*real(p) + row[TileLanes+i]*imag(p)
		}
	}
}

// Rotors are the oscillators of a tile, one a lane.
type Rotors struct {
	Re, Im         [TileLanes]float32 // the phasor
	StepRe, StepIm [TileLanes]float32 // what turns it each frame
	Conjugate      [TileLanes]float32 // -1 where the frames hold the conjugate, else 1
	Peak           [TileLanes]float32 // the limiter's memory of the squared envelope
}

// turn returns lane i's phasor and steps it.
func (r *Rotors) turn(i int) point {
	p := point{r.Re[i], r.Im[i]}
	next := p.mul(point{r.StepRe[i], r.StepIm[i]})
	r.Re[i], r.Im[i] = next.re, next.im
	return p
}

// Emit limits the envelope of each signal of a tile, multiplies it by its rotor,
// and writes it to complex frames that are stride apart. The limiter attacks at
// once, and its memory of a peak fades by the factor release each frame.
func (isa ISA) Emit(dst Split, stride int, tile []float32, r *Rotors, limitSquared, release float32) {
	frames := len(tile) / TileRow
	if n := (frames-1)*stride + TileLanes; isa.vector {
		emitAVX2(first(dst.Re, n), first(dst.Im, n), &tile[0], &r.Re[0], frames, stride, limitSquared, release)
		return
	}
	for f := range frames {
		row := (*[TileRow]float32)(tile[f*TileRow:])
		for i := range TileLanes {
			z := point{row[i], row[TileLanes+i]}
			r.Peak[i] = max(z.re*z.re+z.im*z.im, r.Peak[i]*release)
			if r.Peak[i] > limitSquared {
				z = z.scale(float32(math.Sqrt(float64(limitSquared / r.Peak[i]))))
			}
			z = z.mul(r.turn(i))
			dst.set(f*stride+i, point{z.re, z.im * r.Conjugate[i]})
		}
	}
}

// Absorb fills a tile from complex frames that are stride apart, each signal
// multiplied by its rotor.
func (isa ISA) Absorb(tile []float32, src Split, stride int, r *Rotors) {
	frames := len(tile) / TileRow
	if n := (frames-1)*stride + TileLanes; isa.vector {
		absorbAVX2(&tile[0], first(src.Re, n), first(src.Im, n), &r.Re[0], frames, stride)
		return
	}
	for f := range frames {
		row := (*[TileRow]float32)(tile[f*TileRow:])
		for i := range TileLanes {
			z := src.at(f*stride + i)
			z = point{z.re, z.im * r.Conjugate[i]}.mul(r.turn(i))
			row[i], row[TileLanes+i] = z.re, z.im
		}
	}
}
