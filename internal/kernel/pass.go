package kernel

// firstPassGo does the first pass of some FFTs, from src to work. Those are srcStride and workStride floats apart.
// With two frames to a vector, transforms counts the pairs of them.
//
// It takes each input as a matrix of radix rows, a vector of neighbouring columns at a time. For each such vector,
// offsets holds where its radix inputs lie in src, and then where its rows begin in each strip of work. It transforms
// each column, multiplies output k > 0 by the next row of twiddles, and writes the column's outputs across the lanes
// of one row in each strip.
func firstPassGo(work, src, twiddles []float32, offsets []int32, transforms, workStride, srcStride int, s *shape) {
	radix := s.radix
	width := s.width
	columns := s.columnsPerVector()
	imaginaryOffset := s.imaginaryOffset()
	offsetsPerVector := s.radix + s.strips()

	var x [maxRadix]complexFloat
	var outputInLane [2 * maxRadix]int // strip by strip
	for i := range s.strips() * columns {
		outputInLane[i] = s.outputInLane(i/columns, i%columns)
	}

	for f := range transforms * s.framesPerVector() {
		transformWork := work[f/s.framesPerVector()*workStride:]
		frame := f % s.framesPerVector()
		for v := range len(offsets) / offsetsPerVector {
			vectorOffsets := offsets[v*offsetsPerVector:][:offsetsPerVector]
			vectorTwiddles := twiddles[v*(radix-1)*2*columns:]
			for lane := range columns {
				column := s.numberInLane(lane)
				inputs := src[f*srcStride+s.index(column):]
				for i, offset := range vectorOffsets[:radix] {
					x[i] = complexFloat{re: inputs[offset], im: inputs[int(offset)+imaginaryOffset]}
				}

				smallDFT(&x, radix)
				for k := 1; k < radix; k++ {
					re := vectorTwiddles[(2*k-2)*columns+lane]
					im := vectorTwiddles[(2*k-1)*columns+lane]
					x[k] = x[k].mul(complexFloat{re: re, im: im})
				}

				for strip, offset := range vectorOffsets[radix:] {
					row := transformWork[int(offset)+2*width*column:]
					s.storeAcrossLanes(row, frame, &x, outputInLane[strip*columns:][:columns])
				}
			}
		}
	}
}

// storeAcrossLanes writes the listed outputs of a butterfly to one frame's lanes of a row of the work buffer.
func (s *shape) storeAcrossLanes(row []float32, frame int, x *[maxRadix]complexFloat, outputs []int) {
	for i, k := range outputs {
		lane := s.workLane(frame, i)
		row[lane], row[s.width+lane] = x[k].re, x[k].im
	}
}

// middlePassGo does one pass of decimation in frequency, in place, with a separate transform in each lane.
//
// work holds subtransforms of radix·butterflies rows each. Butterfly b of each transforms the rows b + butterflies·i,
// and multiplies output k > 0 by its next twiddle factor, a pair of floats. That leaves radix times as many
// subtransforms, of butterflies rows each.
func middlePassGo(work, twiddles []float32, butterflies, subtransforms int, s *shape) {
	radix := s.radix
	width := s.width
	spacing := 2 * s.width * butterflies // the floats between a butterfly's points

	var x [maxRadix]complexFloat
	for subtransform := range subtransforms {
		for b := range butterflies {
			butterflyTwiddles := twiddles[2*b*(radix-1):]
			for lane := range width {
				points := work[subtransform*radix*spacing+2*width*b+lane:]
				for i := range radix {
					x[i] = complexFloat{re: points[i*spacing], im: points[i*spacing+width]}
				}

				smallDFT(&x, radix)

				points[0], points[width] = x[0].re, x[0].im
				for k := 1; k < radix; k++ {
					y := x[k].mul(pairAt(butterflyTwiddles, 2*k-2))
					points[k*spacing], points[k*spacing+width] = y.re, y.im
				}
			}
		}
	}
}

// lastPassGo does the last pass of some FFTs, which lie end to end in work and stride floats apart in dst.
// With two frames to a vector, transforms counts the pairs of them.
//
// It transforms each radix neighbouring rows of work, lane by lane. For each row of the result, offsets holds where
// in dst each of its pieces goes.
func lastPassGo(dst, work []float32, offsets []int32, transforms, stride int, s *shape) {
	radix := s.radix
	width := s.width
	imaginaryOffset := s.imaginaryOffset()
	pieces := s.storesPerRow()

	var x [maxRadix]complexFloat
	for f := range transforms * s.framesPerVector() {
		rows := work[f/s.framesPerVector()*2*width*len(offsets)/pieces:]
		rowOffsets := offsets
		for len(rowOffsets) > 0 {
			for column := range s.columnsPerVector() {
				lane := s.workLane(f%s.framesPerVector(), column)
				for i := range radix {
					x[i] = complexFloat{re: rows[2*width*i+lane], im: rows[2*width*i+width+lane]}
				}

				smallDFT(&x, radix)

				number := s.numberInLane(column)
				piece := number * pieces / width
				numberInPiece := number - piece*width/2
				outputs := dst[f*stride+s.index(numberInPiece):]
				for k, y := range x[:radix] {
					offset := int(rowOffsets[k*pieces+piece])
					outputs[offset], outputs[offset+imaginaryOffset] = y.re, y.im
				}
			}
			rowOffsets = rowOffsets[radix*pieces:]
			rows = rows[2*width*radix:]
		}
	}
}
