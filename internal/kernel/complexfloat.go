package kernel

import "math"

// A complexFloat is a complex number whose arithmetic stays in single precision. Go multiplies complex64 in
// double precision, which is slower and rounds differently from the assembly.
type complexFloat struct{ re, im float32 }

func (a complexFloat) add(b complexFloat) complexFloat {
	return complexFloat{re: a.re + b.re, im: a.im + b.im}
}

func (a complexFloat) sub(b complexFloat) complexFloat {
	return complexFloat{re: a.re - b.re, im: a.im - b.im}
}

func (a complexFloat) mul(b complexFloat) complexFloat {
	return complexFloat{re: a.re*b.re - a.im*b.im, im: a.im*b.re + a.re*b.im}
}

func (a complexFloat) scale(k float32) complexFloat { return complexFloat{re: k * a.re, im: k * a.im} }
func (a complexFloat) conj() complexFloat           { return complexFloat{re: a.re, im: -a.im} }
func (a complexFloat) timesJ() complexFloat         { return complexFloat{re: -a.im, im: a.re} }

// rootOfUnity returns exp(2πj·k/n).
func rootOfUnity(k, n int) complexFloat {
	sin, cos := math.Sincos(2 * math.Pi * float64(k) / float64(n))
	return complexFloat{re: float32(cos), im: float32(sin)}
}

// Row is the floats in a vector of complex numbers: Lanes real parts, then Lanes imaginary ones.
// It fills a cache line.
const Row = 2 * Lanes

// Rows is complex numbers stored in rows. With the parts in separate vectors, their arithmetic needs no shuffles.
type Rows []float32

// RowIndex returns where the real part of number i lies in rows.
func RowIndex(i int) int { return i/Lanes*Row + i%Lanes }

// at returns the number whose real part is r[index].
func (r Rows) at(index int) complexFloat { return complexFloat{re: r[index], im: r[index+Lanes]} }

// set replaces the number whose real part is r[index].
func (r Rows) set(index int, z complexFloat) { r[index], r[index+Lanes] = z.re, z.im }

// pairAt returns the number whose parts are x[index] and x[index+1].
func pairAt(x []float32, index int) complexFloat { return complexFloat{re: x[index], im: x[index+1]} }

// setPair puts the parts of z in x[index] and x[index+1].
func setPair(x []float32, index int, z complexFloat) { x[index], x[index+1] = z.re, z.im }
