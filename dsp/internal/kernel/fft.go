package kernel

import "math"

// Pass is one decimation-in-frequency pass of a Stockham transform, of radix 2 to 6, or 8.
// For each of the groups g and each q below run, it transforms the points
// src[q+run·(g+groups·i)] into dst[q+run·(g·radix+i)], and multiplies output i > 0
// by the group's next twiddle, a (re, im) pair. A single group has no twiddles.
func (isa ISA) Pass(dst, src Split, radix, groups, run int, twiddles []float32) {
	if !isa.vector || run%Lanes != 0 {
		passGo(dst, src, radix, groups, run, twiddles)
		return
	}
	n := radix * groups * run
	dr, di, sr, si := first(dst.Re, n), first(dst.Im, n), first(src.Re, n), first(src.Im, n)
	if groups == 1 {
		lastPasses[radix](dr, di, sr, si, nil, groups, run)
	} else {
		passes[radix](dr, di, sr, si, first(twiddles, 2*(radix-1)*groups), groups, run)
	}
}

type passKernel func(dstRe, dstIm, srcRe, srcIm, twiddles *float32, groups, run int)

var (
	passes     = [...]passKernel{2: pass2AVX2, pass3AVX2, pass4AVX2, pass5AVX2, pass6AVX2, 8: pass8AVX2}
	lastPasses = [...]passKernel{2: lastPass2AVX2, lastPass3AVX2, lastPass4AVX2, lastPass5AVX2, lastPass6AVX2, 8: lastPass8AVX2}
)

// FirstPass is SplitPairs into scratch, then a Pass of radix 4 whose run is Lanes.
func (isa ISA) FirstPass(dst Split, src []float32, scratch Split, twiddles []float32) {
	n := len(src) / 2
	if groups := n / (4 * Lanes); isa.vector {
		firstPassAVX2(first(dst.Re, n), first(dst.Im, n), &src[0], first(twiddles, 6*groups), groups)
	} else {
		isa.SplitPairs(scratch, src)
		passGo(dst, scratch, 4, groups, Lanes, twiddles)
	}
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

// LanePass finishes a transform whose other passes ran down each of the Lanes
// lanes alone. With v = len(src.Re)/Lanes vectors, a multiple of Lanes,
//
//	dst[k+v·i] = Σ over lanes j of src[k·Lanes+j] · twiddle(k, j) · exp(-2πi·ij/Lanes).
//
// The twiddles come from [LaneTwiddles].
func (isa ISA) LanePass(dst, src Split, twiddles []float32) {
	n := len(src.Re)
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

// LanePassJoin is LanePass into scratch, then JoinPairs.
func (isa ISA) LanePassJoin(dst []float32, src, scratch Split, twiddles []float32) {
	if n := len(src.Re); isa.vector {
		lanePassJoinAVX2(first(dst, 2*n), nil, first(src.Re, n), first(src.Im, n), first(twiddles, 2*(n-n/Lanes)), n/Lanes)
	} else {
		isa.LanePass(scratch, src, twiddles)
		isa.JoinPairs(dst, scratch)
	}
}

// LaneTwiddles returns the table that LanePass needs for n points.
func LaneTwiddles(n int) []float32 {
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

// SplitPairs deals the even floats of src to dst.Re and the odd ones to dst.Im.
func (isa ISA) SplitPairs(dst Split, src []float32) {
	done := isa.vectorPart(len(src)/2, Lanes)
	if done > 0 {
		splitPairsAVX2(first(dst.Re, done), first(dst.Im, done), &src[0], done)
	}
	for i := done; i < len(src)/2; i++ {
		dst.set(i, point{src[2*i], src[2*i+1]})
	}
}

// JoinPairs undoes SplitPairs.
func (isa ISA) JoinPairs(dst []float32, src Split) {
	done := isa.vectorPart(len(dst)/2, Lanes)
	if done > 0 {
		joinPairsAVX2(&dst[0], first(src.Re, done), first(src.Im, done), done)
	}
	for i := done; i < len(dst)/2; i++ {
		dst[2*i], dst[2*i+1] = src.Re[i], src.Im[i]
	}
}

// Mirror blends each of the first n = len(weight.Re) points of src with the
// conjugate of its mirror image: dst[k] = w[k]·src[k] + (1-w[k])·conj(src[n-k]).
func (isa ISA) Mirror(dst, src, weight Split) {
	n := len(weight.Re)
	if isa.vector && n%Lanes == 0 {
		mirrorAVX2(first(dst.Re, n), first(dst.Im, n), first(src.Re, n+1), first(src.Im, n+1),
			first(weight.Re, n), first(weight.Im, n), n)
		return
	}
	for k := range n {
		image := point{src.Re[n-k], -src.Im[n-k]}
		dst.set(k, src.at(k).sub(image).mul(weight.at(k)).add(image))
	}
}
