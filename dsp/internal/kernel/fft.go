package kernel

import "math"

// A pass is one decimation-in-frequency pass of a Stockham transform, of radix 2 to 6, or 8.
// For each of the groups g and each q below run, it transforms the points
// src[q+run·(g+groups·i)] into dst[q+run·(g·radix+i)], and multiplies output i > 0
// by the group's next twiddle, a (re, im) pair. A single group needs no twiddles.
type pass struct {
	radix, groups, run int
	twiddles           []float32
	assembly           passKernel
}

type passKernel func(dstRe, dstIm, srcRe, srcIm, twiddles *float32, groups, run int)

func newPass(radix, groups, run int) pass {
	p := pass{radix: radix, groups: groups, run: run}
	for g := range groups {
		for i := 1; i < radix; i++ {
			sin, cos := math.Sincos(-2 * math.Pi * float64(g*i) / float64(radix*groups))
			p.twiddles = append(p.twiddles, float32(cos), float32(sin))
		}
	}
	p.assembly = [...]passKernel{2: pass2AVX2, pass3AVX2, pass4AVX2, pass5AVX2, pass6AVX2, 8: pass8AVX2}[radix]
	if groups == 1 {
		p.assembly = [...]passKernel{2: lastPass2AVX2, lastPass3AVX2, lastPass4AVX2, lastPass5AVX2, lastPass6AVX2, 8: lastPass8AVX2}[radix]
	}
	return p
}

// pass needs a run that Lanes divides, if it is to use the assembly.
func (isa ISA) pass(dst, src *Split, p *pass) {
	if !isa.vector {
		passGo(*dst, *src, p.radix, p.groups, p.run, p.twiddles)
		return
	}
	n := p.radix * p.groups * p.run
	p.assembly(first(dst.Re, n), first(dst.Im, n), first(src.Re, n), first(src.Im, n), &p.twiddles[0], p.groups, p.run)
}

func passGo(dst, src Split, radix, groups, run int, twiddles []float32) {
	var x [8]point
	for g := range groups {
		for q := range run {
			for i := range radix {
				x[i] = src.at(q + run*(g+groups*i))
			}
			smallDFT(&x, radix)
			for i := range radix {
				if i > 0 && groups > 1 {
					w := twiddles[2*(g*(radix-1)+i-1):]
					x[i] = x[i].mul(point{w[0], w[1]})
				}
				dst.set(q+run*(g*radix+i), x[i])
			}
		}
	}
}

func smallDFT(x *[8]point, radix int) {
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
	case 6, 8:
		const h, sin = math.Sqrt2 / 2, 0.8660254037844386
		turns := [4]point{{1, 0}, {h, -h}, {0, -1}, {-h, -h}}
		if radix == 6 {
			turns = [4]point{{1, 0}, {0.5, -sin}, {-0.5, -sin}}
		}
		var even, odd [8]point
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
// lanes alone. With v = n/Lanes vectors, a multiple of Lanes,
//
//	dst[k+v·i] = Σ over lanes j of src[k·Lanes+j] · twiddle(k, j) · exp(-2πi·ij/Lanes).
//
// The twiddles come from laneTwiddles.
func (isa ISA) lanePass(dst, src *Split, n int, twiddles []float32) {
	vectors := n / Lanes
	if isa.vector {
		lanePassAVX2(first(dst.Re, n), first(dst.Im, n), first(src.Re, n), first(src.Im, n),
			first(twiddles, 2*(n-vectors)), vectors)
		return
	}
	for k := range vectors {
		var x [Lanes]point
		x[0] = src.at(k * Lanes)
		for j := 1; j < Lanes; j++ {
			w := twiddles[laneTwiddleIndex(k, j):]
			x[j] = src.at(k*Lanes + j).mul(point{w[0], w[Lanes]})
		}
		smallDFT(&x, Lanes)
		for i, y := range x {
			dst.set(k+vectors*i, y)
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

// splitPairs deals the even floats of src to dst.Re and the odd ones to dst.Im.
func (isa ISA) splitPairs(dst *Split, src []float32) {
	done := isa.vectorPart(len(src)/2, Lanes)
	if done > 0 {
		splitPairsAVX2(first(dst.Re, done), first(dst.Im, done), &src[0], done)
	}
	for i := done; i < len(src)/2; i++ {
		dst.set(i, point{src[2*i], src[2*i+1]})
	}
}

// joinPairs undoes splitPairs.
func (isa ISA) joinPairs(dst []float32, src *Split) {
	done := isa.vectorPart(len(dst)/2, Lanes)
	if done > 0 {
		joinPairsAVX2(&dst[0], first(src.Re, done), first(src.Im, done), done)
	}
	for i := done; i < len(dst)/2; i++ {
		dst[2*i], dst[2*i+1] = src.Re[i], src.Im[i]
	}
}

// mirror blends each of the first n = len(dst)/2 points of src with the conjugate of its mirror
// image, w[k]·src[k] + (1-w[k])·conj(src[n-k]), and writes the parts alternately.
func (isa ISA) mirror(dst []float32, src, weight *Split) {
	n := len(dst) / 2
	if isa.vector {
		mirrorAVX2(&dst[0], first(src.Re, n+1), first(src.Im, n+1), first(weight.Re, n), first(weight.Im, n), n)
		return
	}
	for k := range n {
		image := point{src.Re[n-k], -src.Im[n-k]}
		z := src.at(k).sub(image).mul(weight.at(k)).add(image)
		dst[2*k], dst[2*k+1] = z.re, z.im
	}
}
