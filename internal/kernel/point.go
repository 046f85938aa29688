package kernel

import "math"

// A point is a complex number. Go multiplies complex64 in double precision,
// which is slower and rounds differently from the assembly.
type point struct{ re, im float32 }

func (a point) add(b point) point     { return point{a.re + b.re, a.im + b.im} }
func (a point) sub(b point) point     { return point{a.re - b.re, a.im - b.im} }
func (a point) mul(b point) point     { return point{a.re*b.re - a.im*b.im, a.im*b.re + a.re*b.im} }
func (a point) scale(k float32) point { return point{k * a.re, k * a.im} }
func (a point) conj() point           { return point{a.re, -a.im} }
func (a point) timesJ() point         { return point{-a.im, a.re} }

// Row is the length of a vector of complex numbers: Lanes real parts, then Lanes imaginary
// ones. It fills a cache line.
const Row = 2 * Lanes

// Rows is complex numbers stored in rows.
type Rows []float32

// RowIndex returns where the real part of number i lies in rows.
func RowIndex(i int) int { return i/Lanes*Row + i%Lanes }

// at and set take the index of the real part.
func (r Rows) at(index int) point     { return point{r[index], r[index+Lanes]} }
func (r Rows) set(index int, p point) { r[index], r[index+Lanes] = p.re, p.im }

// pairAt and setPair take the index of a real part that its imaginary part follows.
func pairAt(x []float32, index int) point     { return point{x[index], x[index+1]} }
func setPair(x []float32, index int, p point) { x[index], x[index+1] = p.re, p.im }

// turned returns exp(2πi·k/n).
func turned(k, n int) point {
	sin, cos := math.Sincos(2 * math.Pi * float64(k) / float64(n))
	return point{float32(cos), float32(sin)}
}
