package kernel

// A point is a complex number. Go multiplies complex64 in double precision,
// which is slower and rounds differently from the assembly.
type point struct{ re, im float32 }

func (a point) add(b point) point     { return point{a.re + b.re, a.im + b.im} }
func (a point) sub(b point) point     { return point{a.re - b.re, a.im - b.im} }
func (a point) mul(b point) point     { return point{a.re*b.re - a.im*b.im, a.im*b.re + a.re*b.im} }
func (a point) scale(k float32) point { return point{k * a.re, k * a.im} }
func (a point) timesJ() point         { return point{-a.im, a.re} }

func (s Split) at(i int) point     { return point{s.Re[i], s.Im[i]} }
func (s Split) set(i int, p point) { s.Re[i], s.Im[i] = p.re, p.im }
