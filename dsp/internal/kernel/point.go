package kernel

// A point is a complex number. Go multiplies complex64 in double precision,
// which is slower and rounds differently from the assembly.
type point struct{ re, im float32 }

func (a point) add(b point) point     { return point{a.re + b.re, a.im + b.im} }
func (a point) sub(b point) point     { return point{a.re - b.re, a.im - b.im} }
func (a point) mul(b point) point     { return point{a.re*b.re - a.im*b.im, a.im*b.re + a.re*b.im} }
func (a point) scale(k float32) point { return point{k * a.re, k * a.im} }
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

// parts is a view of complex numbers whose vectors of real parts are step floats apart, as
// are those of imaginary parts.
type parts struct {
	re, im []float32
	step   int
}

func (r Rows) parts() parts { return parts{r, r[Lanes:], Row} }

// newPlanes returns n zeros, with all the real parts together. The planes are staggered so that
// equal indices do not compete for a cache set.
func newPlanes(n int) parts {
	const pageFloats, stagger = 1024, 5 * cacheLineFloats
	gap := (n+pageFloats-1)/pageFloats*pageFloats + stagger
	all := Floats(gap + n)
	return parts{all[:n:n], all[gap:], Lanes}
}

// swapped exchanges the parts, which turns a forward transform into an inverse one.
func (p parts) swapped() parts { return parts{p.im, p.re, p.step} }

func (p *parts) index(i int) int    { return int(uint(i)/Lanes)*p.step + int(uint(i)%Lanes) }
func (p *parts) at(i int) point     { return point{p.re[p.index(i)], p.im[p.index(i)]} }
func (p *parts) set(i int, z point) { p.re[p.index(i)], p.im[p.index(i)] = z.re, z.im }

// pointers returns the first of each part, and panics unless there are n numbers.
func (p *parts) pointers(n int) (re, im *float32) {
	return first(p.re, p.index(n-1)+1), first(p.im, p.index(n-1)+1)
}
