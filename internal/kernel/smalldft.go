package kernel

const maxRadix = 16

// roots holds exp(-2πi·k/n) for each small n.
var roots = func() (table [maxRadix + 1][maxRadix]point) {
	for n := range table {
		for k := range n {
			table[n][k] = turned(-k, n)
		}
	}
	return table
}()

// smallDFT transforms the first points of x in place.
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
	case 6, 8, 10, 12, 14, 16:
		var even, odd [maxRadix]point
		half := radix / 2
		for j := range half {
			even[j], odd[j] = x[j].add(x[j+half]), x[j].sub(x[j+half]).mul(roots[radix][j])
		}
		smallDFT(&even, half)
		smallDFT(&odd, half)
		for j := range half {
			x[2*j], x[2*j+1] = even[j], odd[j]
		}
	default:
		in := *x
		for k := range radix {
			x[k] = in[0]
			for j := 1; j < radix; j++ {
				x[k] = x[k].add(in[j].mul(roots[radix][j*k%radix]))
			}
		}
	}
}
