package kernel

// A layout is how a transform's caller keeps complex numbers.
type layout int

const (
	inPairs     layout = iota // each real part, then its imaginary part
	inRows                    // as [Rows]
	inTwoFrames               // likewise, with two frames sharing each wide vector, for sizes too small to fill one
)

// index returns where the real part of number i lies.
func (l layout) index(i int) int {
	if l != inPairs {
		return RowIndex(i)
	}
	return 2 * i
}

// gap returns how far an imaginary part lies from its real part.
func (l layout) gap() int {
	if l != inPairs {
		return Lanes
	}
	return 1
}

// frames returns how many frames go through the passes as one.
func (l layout) frames() int {
	if l == inTwoFrames {
		return 2
	}
	return 1
}

// A shape is what the generator fixes in the assembly of a pass. Only the twin reads it as it runs.
// Between passes a row is width real parts, and then as many imaginary ones.
type shape struct {
	radix, width int
	layout
}

// A codelet is the kernel of a pass, with the instructions that it spends on one small transform.
type codelet[K any] struct {
	shape
	cost int
	run  K
}

type (
	firstKernel  func(work, src, twiddles []float32, places []int32, frames, workStride, srcStride int, s *shape)
	middleKernel func(work, twiddles []float32, groups, blocks int, s *shape)
	lastKernel   func(dst, work []float32, places []int32, frames, stride int, s *shape)
)

func plainCodelets[K any](twin K, radices ...int) (list []codelet[K]) {
	for _, radix := range radices {
		for _, l := range []layout{inPairs, inRows} {
			list = append(list, codelet[K]{shape{radix, Lanes, l}, radix * (radix + 24), twin})
		}
	}
	return list
}

// number returns which of width neighbouring numbers a lane holds. Pairs come in the order that
// takes the fewest shuffles: each four lanes hold two from the first half, and two from the second.
func (s *shape) number(lane int) int {
	if s.layout != inPairs {
		return lane
	}
	return lane%2 + lane/4*2 + lane/2%2*s.width/2
}

// columns returns how many columns of each frame a first pass takes at a time.
func (s *shape) columns() int { return s.width / s.frames() }

// lane returns where a row of work holds the i-th of a frame's outputs. Two frames take turns, by fours.
func (s *shape) lane(frame, i int) int { return (i/4*s.frames()+frame)*4 + i%4 }

// groups returns how many rows it takes to hold the outputs of a first pass.
func (s *shape) groups() int { return roundUp(s.radix, s.width) / s.width }

// output returns which output of a first pass a lane of a group holds. Each half of a row holds
// neighbours. Where the radix leaves lanes over, halves overlap, and so they can be stored whole.
func (s *shape) output(group, lane int) int {
	i, half := group*s.width+s.number(lane), s.width/2
	return min(i-i%half, s.radix-half) + i%half
}

// firstPassGo takes some neighbouring columns at a time. For each such vector, places holds where
// its inputs are, and then where in work each group's rows begin. It transforms each column, multiplies
// output i > 0 by the next row of twiddles, and writes the column's outputs across the lanes of a row.
func firstPassGo(work, src, twiddles []float32, places []int32, frames, workStride, srcStride int, s *shape) {
	radix, width, columns, gap, entries := s.radix, s.width, s.columns(), s.gap(), s.radix+s.groups()
	var x [maxRadix]point
	var outputs [2 * maxRadix]int
	for i := range s.groups() * columns {
		outputs[i] = s.output(i/columns, i%columns)
	}
	for f := range frames * s.frames() {
		work, frame := work[f/s.frames()*workStride:], f%s.frames()
		for v := range len(places) / entries {
			places, twiddles := places[v*entries:][:entries], twiddles[v*(radix-1)*2*columns:]
			for lane := range columns {
				column := s.number(lane)
				src := src[f*srcStride+s.index(column):]
				for i, place := range places[:radix] {
					x[i] = point{src[place], src[int(place)+gap]}
				}
				smallDFT(&x, radix)
				for i := 1; i < radix; i++ {
					x[i] = x[i].mul(point{twiddles[(2*i-2)*columns+lane], twiddles[(2*i-1)*columns+lane]})
				}
				for group, place := range places[radix:] {
					row := work[int(place)+2*width*column:]
					for i, k := range outputs[group*columns:][:columns] {
						row[s.lane(frame, i)], row[width+s.lane(frame, i)] = x[k].re, x[k].im
					}
				}
			}
		}
	}
}

// middlePassGo is one decimation-in-frequency pass down the rows, in place. In each block of
// radix·groups rows, and for each group g, it transforms the rows g+groups·i, and multiplies
// output i > 0 by the group's next twiddle, a pair.
func middlePassGo(work, twiddles []float32, groups, blocks int, s *shape) {
	radix, width, spacing := s.radix, s.width, 2*s.width*groups
	var x [maxRadix]point
	for block := range blocks {
		for g := range groups {
			twiddles := twiddles[2*g*(radix-1):]
			for lane := range width {
				z := work[block*radix*spacing+2*width*g+lane:]
				for i := range radix {
					x[i] = point{z[i*spacing], z[i*spacing+width]}
				}
				smallDFT(&x, radix)
				z[0], z[width] = x[0].re, x[0].im
				for i := 1; i < radix; i++ {
					y := x[i].mul(pairAt(twiddles, 2*i-2))
					z[i*spacing], z[i*spacing+width] = y.re, y.im
				}
			}
		}
	}
}

// pieces returns in how many pieces a last pass stores a row.
func (s *shape) pieces() int {
	if s.layout != inPairs {
		return 1
	}
	return 2
}

// lastPassGo transforms each block of radix rows, and stores each piece of each output at its place.
// The frames lie end to end in work, and stride apart in dst.
func lastPassGo(dst, work []float32, places []int32, frames, stride int, s *shape) {
	radix, width, gap, pieces := s.radix, s.width, s.gap(), s.pieces()
	var x [maxRadix]point
	for f := range frames * s.frames() {
		work := work[f/s.frames()*2*width*len(places)/pieces:]
		for places := places; len(places) > 0; places, work = places[radix*pieces:], work[2*width*radix:] {
			for output := range s.columns() {
				lane := s.lane(f%s.frames(), output)
				for i := range radix {
					x[i] = point{work[2*width*i+lane], work[2*width*i+width+lane]}
				}
				smallDFT(&x, radix)
				number := s.number(output)
				piece := number * pieces / width
				dst := dst[f*stride+s.index(number-piece*width/2):]
				for i, y := range x[:radix] {
					place := int(places[i*pieces+piece])
					dst[place], dst[place+gap] = y.re, y.im
				}
			}
		}
	}
}
