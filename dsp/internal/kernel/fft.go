package kernel

import "math"

const maxRadix = 12

// A pass is one decimation-in-frequency pass down rows of complex numbers, in place. In each
// block of radix·groups rows, and for each group g, it transforms the rows g+groups·i, and
// multiplies output i > 0 by the group's next twiddle, a (re, im) pair.
type pass struct {
	radix, groups int
	twiddles      []float32
	assembly      func(re, im, twiddles *float32, groups, blocks int)
}

func newPass(radix, groups int) pass {
	p := pass{radix: radix, groups: groups}
	for g := range groups {
		for i := 1; i < radix; i++ {
			sin, cos := math.Sincos(-2 * math.Pi * float64(g*i) / float64(radix*groups))
			p.twiddles = append(p.twiddles, float32(cos), float32(sin))
		}
	}
	p.assembly = [...]func(_, _, _ *float32, _, _ int){
		2: pass2AVX2, pass3AVX2, pass4AVX2, pass5AVX2, pass6AVX2, 8: pass8AVX2, 12: pass12AVX2,
	}[radix]
	return p
}

// pass works on rows of width numbers, which is Lanes for the assembly. The parts of row r
// start at re[2·width·r] and im[2·width·r].
func (isa ISA) pass(re, im []float32, width, rows int, p *pass) {
	if n := (2*rows - 1) * width; isa.vector {
		p.assembly(first(re, n), first(im, n), &p.twiddles[0], p.groups, rows/(p.radix*p.groups))
		return
	}
	var x [maxRadix]point
	for block, spacing := 0, 2*width*p.groups; block < 2*width*rows; block += p.radix * spacing {
		for g := range p.groups {
			twiddles := p.twiddles[2*g*(p.radix-1):]
			for lane := range width {
				at := block + 2*width*g + lane
				for i := range p.radix {
					x[i] = point{re[at+i*spacing], im[at+i*spacing]}
				}
				smallDFT(&x, p.radix)
				re[at], im[at] = x[0].re, x[0].im
				for i := 1; i < p.radix; i++ {
					y := x[i].mul(point{twiddles[2*i-2], twiddles[2*i-1]})
					re[at+i*spacing], im[at+i*spacing] = y.re, y.im
				}
			}
		}
	}
}

// lastPass transforms each block of radix rows, and undoes the shuffling of the passes before it:
// output i of block b goes i·spacing floats after row targets[b] of dst. The last target is the highest.
func (isa ISA) lastPass(dst, re, im []float32, width, radix, spacing int, targets []int32) {
	if n := (2*radix*len(targets) - 1) * width; isa.vector {
		lastPassAssembly(radix)(first(dst, int(targets[len(targets)-1]+1)*Row+(radix-1)*spacing), first(re, n), first(im, n), &targets[0], len(targets), spacing)
		return
	}
	var x [maxRadix]point
	for b, target := range targets {
		for lane := range width {
			for i := range radix {
				at := 2*width*(b*radix+i) + lane
				x[i] = point{re[at], im[at]}
			}
			smallDFT(&x, radix)
			for i := range radix {
				at := 2*width*int(target) + i*spacing + lane
				dst[at], dst[at+width] = x[i].re, x[i].im
			}
		}
	}
}

func lastPassAssembly(radix int) func(dst, re, im *float32, targets *int32, blocks, spacing int) {
	switch radix {
	case 2:
		return lastPass2AVX2
	case 3:
		return lastPass3AVX2
	case 4:
		return lastPass4AVX2
	case 5:
		return lastPass5AVX2
	case 6:
		return lastPass6AVX2
	case 8:
		return lastPass8AVX2
	}
	return lastPass12AVX2
}

func smallDFT(x *[maxRadix]point, radix int) {
	switch radix {
	case 2:
		x[0], x[1] = x[0].add(x[1]), x[0].sub(x[1])
	case 3:
		const sin = 0.8660254037844386
		sum := x[1].add(x[2])
		even, odd := x[0].sub(sum.scale(0.5)), x[1].sub(x[2]).scale(sin).timesJ()
		x[0], x[1], x[2] = x[0].add(sum), even.sub(odd), even.add(odd)
	case 4:
		a, b, c, d := x[0].add(x[2]), x[0].sub(x[2]), x[1].add(x[3]), x[1].sub(x[3]).timesJ()
		x[0], x[1], x[2], x[3] = a.add(c), b.sub(d), a.sub(c), b.add(d)
	case 5:
		const (
			cos1, sin1 = 0.30901699437494745, 0.9510565162951535
			cos2, sin2 = -0.8090169943749475, 0.5877852522924731
		)
		a, b, c, d := x[1].add(x[4]), x[2].add(x[3]), x[1].sub(x[4]).timesJ(), x[2].sub(x[3]).timesJ()
		even1, odd1 := x[0].add(a.scale(cos1)).add(b.scale(cos2)), c.scale(sin1).add(d.scale(sin2))
		even2, odd2 := x[0].add(a.scale(cos2)).add(b.scale(cos1)), c.scale(sin2).sub(d.scale(sin1))
		x[0], x[1], x[2], x[3], x[4] = x[0].add(a).add(b), even1.sub(odd1), even2.sub(odd2), even2.add(odd2), even1.add(odd1)
	case 6, 8, 12:
		const h, sin = math.Sqrt2 / 2, 0.8660254037844386
		turns := [maxRadix / 2]point{{1, 0}, {h, -h}, {0, -1}, {-h, -h}}
		switch radix {
		case 6:
			turns = [...]point{{1, 0}, {0.5, -sin}, {-0.5, -sin}, 5: {}}
		case 12:
			turns = [...]point{{1, 0}, {sin, -0.5}, {0.5, -sin}, {0, -1}, {-0.5, -sin}, {-sin, -0.5}}
		}
		var even, odd [maxRadix]point
		half := radix / 2
		for j := range half {
			even[j], odd[j] = x[j].add(x[j+half]), x[j].sub(x[j+half]).mul(turns[j])
		}
		smallDFT(&even, half)
		smallDFT(&odd, half)
		for j := range half {
			x[2*j], x[2*j+1] = even[j], odd[j]
		}
	}
}

// lanePass finishes a transform whose other passes ran down each of the Lanes
// lanes alone. With v rows in src, a multiple of Lanes,
//
//	dst[k+v·i] = Σ over lanes j of src[k·Lanes+j] · twiddle(k, j) · exp(-2πi·ij/Lanes).
//
// The twiddles come from laneTwiddles. src and dst hold some frames of that size, end to end.
func (isa ISA) lanePass(dst *parts, src Rows, frames int, twiddles []float32) {
	rows := len(twiddles) / (2 * (Lanes - 1))
	if isa.vector {
		re, im := dst.pointers(frames * rows * Lanes)
		lanePassAVX2(re, im, first(src, frames*rows*Row), &twiddles[0], rows, dst.step, frames)
		return
	}
	var x [maxRadix]point
	for f := range frames {
		for k := range rows {
			row := src[(f*rows+k)*Row:]
			x[0] = row.at(0)
			for j := 1; j < Lanes; j++ {
				x[j] = row.at(j).mul(Rows(twiddles).at(laneTwiddleIndex(k, j)))
			}
			smallDFT(&x, Lanes)
			for i, y := range x[:Lanes] {
				dst.set(k+rows*(f*Lanes+i), y)
			}
		}
	}
}

// laneTwiddles returns the table that lanePass needs for n points.
func laneTwiddles(n int) []float32 {
	vectors := n / Lanes
	twiddles := Floats(2 * (n - vectors))
	for k := range vectors {
		for j := 1; j < Lanes; j++ {
			sin, cos := math.Sincos(-2 * math.Pi * float64(j*k) / float64(n))
			w := twiddles[laneTwiddleIndex(k, j):]
			w[0], w[Lanes] = float32(cos), float32(sin)
		}
	}
	return twiddles
}

func laneTwiddleIndex(k, j int) int { return 2*Lanes*(k/Lanes*(Lanes-1)+j-1) + k%Lanes }

// splitPairs deals the even floats of src to the real parts of dst and the odd ones to the
// imaginary parts. dst may be src, as rows.
func (isa ISA) splitPairs(dst *parts, src []float32) {
	done := isa.vectorPart(len(src)/2, Lanes)
	if done > 0 {
		re, im := dst.pointers(done)
		splitPairsAVX2(re, im, &src[0], done, dst.step)
	}
	for ; done < len(src)/2; done += Lanes {
		var row [Row]float32
		for i := range copy(row[:], src[2*done:]) / 2 {
			dst.set(done+i, point{row[2*i], row[2*i+1]})
		}
	}
}

// joinPairs undoes splitPairs, from planes.
func (isa ISA) joinPairs(dst []float32, src *parts) {
	done := isa.vectorPart(len(dst)/2, Lanes)
	if done > 0 {
		joinPairsAVX2(&dst[0], first(src.re, done), first(src.im, done), done)
	}
	for i := done; i < len(dst)/2; i++ {
		dst[2*i], dst[2*i+1] = src.re[i], src.im[i]
	}
}

// mirror blends each of the first n = len(dst)/2 points of src with the conjugate of its mirror
// image, w[k]·src[k] + (1-w[k])·conj(src[n-k]), and writes the parts alternately. It takes planes.
func (isa ISA) mirror(dst []float32, src, weight *parts) {
	n := len(dst) / 2
	if isa.vector {
		mirrorAVX2(&dst[0], first(src.re, n+1), first(src.im, n+1), first(weight.re, n), first(weight.im, n), n)
		return
	}
	for k := range n {
		image := point{src.re[n-k], -src.im[n-k]}
		z := src.at(k).sub(image).mul(weight.at(k)).add(image)
		dst[2*k], dst[2*k+1] = z.re, z.im
	}
}
