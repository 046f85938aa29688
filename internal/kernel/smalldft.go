package kernel

// maxRadix is the size of the largest butterfly in any pass.
const maxRadix = 16

// roots[n][k] is exp(-2πj·k/n), for each small n.
var roots = func() (table [maxRadix + 1][maxRadix]complexFloat) {
	for n := range table {
		for k := range n {
			table[n][k] = rootOfUnity(-k, n)
		}
	}
	return table
}()

// smallDFT replaces the first radix points of x with their forward DFT. It is the butterfly of the twins' passes.
//
// The sizes up to 5 are written out. In those of 3 and 5, the sum of inputs i and -i meets only cosines, and their
// difference only sines, and outputs k and -k share both results. The cases stay in one function since Go would
// not inline them.
func smallDFT(x *[maxRadix]complexFloat, radix int) {
	switch radix {
	case 2:
		x[0], x[1] = x[0].add(x[1]), x[0].sub(x[1])

	case 3:
		const sin = 0.8660254037844386 // of a third of a turn, whose cosine is -0.5
		sum := x[1].add(x[2])
		cosineSum := x[0].sub(sum.scale(0.5))
		sineSum := x[1].sub(x[2]).scale(sin).timesJ()
		x[0] = x[0].add(sum)
		x[1] = cosineSum.sub(sineSum)
		x[2] = cosineSum.add(sineSum)

	case 4:
		sum02 := x[0].add(x[2])
		difference02 := x[0].sub(x[2])
		sum13 := x[1].add(x[3])
		difference13 := x[1].sub(x[3]).timesJ()
		x[0] = sum02.add(sum13)
		x[1] = difference02.sub(difference13)
		x[2] = sum02.sub(sum13)
		x[3] = difference02.add(difference13)

	case 5:
		const (
			cos1 = 0.30901699437494745 // of one fifth of a turn
			sin1 = 0.9510565162951535
			cos2 = -0.8090169943749475 // of two fifths
			sin2 = 0.5877852522924731
		)
		sum14 := x[1].add(x[4])
		sum23 := x[2].add(x[3])
		difference14 := x[1].sub(x[4]).timesJ()
		difference23 := x[2].sub(x[3]).timesJ()
		cosineSum1 := x[0].add(sum14.scale(cos1)).add(sum23.scale(cos2))
		sineSum1 := difference14.scale(sin1).add(difference23.scale(sin2))
		cosineSum2 := x[0].add(sum14.scale(cos2)).add(sum23.scale(cos1))
		sineSum2 := difference14.scale(sin2).sub(difference23.scale(sin1))
		x[0] = x[0].add(sum14).add(sum23)
		x[1] = cosineSum1.sub(sineSum1)
		x[2] = cosineSum2.sub(sineSum2)
		x[3] = cosineSum2.add(sineSum2)
		x[4] = cosineSum1.add(sineSum1)

	case 6, 8, 10, 12, 14, 16:
		// One radix-2 step of decimation in frequency leaves a DFT for the even outputs, and one for the odd.
		var even, odd [maxRadix]complexFloat
		half := radix / 2
		for i := range half {
			even[i] = x[i].add(x[i+half])
			odd[i] = x[i].sub(x[i+half]).mul(roots[radix][i])
		}
		smallDFT(&even, half)
		smallDFT(&odd, half)
		for k := range half {
			x[2*k], x[2*k+1] = even[k], odd[k]
		}

	default:
		// The other odd sizes go by the definition.
		in := *x
		for k := range radix {
			x[k] = in[0]
			for i := 1; i < radix; i++ {
				x[k] = x[k].add(in[i].mul(roots[radix][i*k%radix]))
			}
		}
	}
}
