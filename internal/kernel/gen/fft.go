package main

import (
	"fmt"
	"strings"
)

// A layout matches the type of that name in the parent package.
type layout string

const (
	inPairs     layout = "Pairs"
	inRows      layout = "Rows"
	inTwoFrames layout = "TwoFrames"
)

// emitPasses writes the passes of the FFT, and lists them with their costs for the planner.
func (t *target) emitPasses() {
	// A first radix must fill half a vector. Every size of 64 or more whose factors are 13 or less has one of these.
	firstRadices := map[int][]int{4: {3, 4, 5, 7, 8, 11, 13}, 8: {4, 5, 6, 7, 8, 9, 10, 11, 13, 15}, 16: {8, 9, 10, 11, 12, 13, 14, 15, 16}}
	type family struct {
		layout  layout
		radices []int
	}
	list := func(field string, body func(*target, int, layout), families ...family) {
		fmt.Fprintf(&t.table, "%s: []codelet[%[1]sKernel]{\n", field)
		for _, f := range families {
			if f.layout == inTwoFrames && t.lanes <= recordLanes {
				continue
			}
			for _, radix := range f.radices {
				name := fmt.Sprint(field, "Pass", radix, strings.TrimPrefix(string(f.layout), string(inPairs)))
				cost := t.kernel(name, field+"Pass", func(t *target) { body(t, radix, f.layout) })
				fmt.Fprintf(&t.table, "{shape{%d, %d, in%s}, %d, %s},\n", radix, t.lanes, f.layout, cost, name+t.name)
			}
		}
		t.table.WriteString("},\n")
	}
	bankRadices := []int{4, 6, 8, 9, 10, 12, 16}
	list("first", firstPass, family{inPairs, firstRadices[t.lanes]}, family{inRows, []int{max(t.lanes, recordLanes)}}, family{inTwoFrames, []int{recordLanes}})
	list("middle", middlePass, family{inPairs, []int{3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13}})
	list("last", lastPass, family{inPairs, []int{2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 16}}, family{inRows, bankRadices}, family{inTwoFrames, bankRadices})
}

// rowBytes is the size of a vector of complex numbers.
func (t *target) rowBytes() int { return 2 * t.bytes() }

// inRow addresses the parts of the complex numbers at a place in kernel.Rows.
func inRow(m mem) (re, im mem) {
	m.gap = 2 * recordBytes
	return m, m.plus(recordBytes)
}

// eachFrame runs body on each frame from p on, or on each two.
func (t *target) eachFrame(l layout, p integer, stride string, body func(second integer)) {
	next := func() mem { return mem{base: p, index: t.argument(stride), scale: floatBytes} }
	t.loop("frame", t.argument("frames"), 1, func() {
		if l != inTwoFrames {
			body(nil)
		} else {
			body(t.address(next()))
			t.point(p, next())
		}
		t.point(p, next())
	})
}

func firstPass(t *target, radix int, l layout) {
	work, src := t.argument("work"), t.argument("src")
	columns, twiddle := t.lanes, t.load
	if l == inTwoFrames {
		columns, twiddle = recordLanes, t.loadTwice
	}
	groups := (radix + columns - 1) / columns
	// output matches the method of kernel.shape.
	output := func(group, lane int) int {
		if l != inPairs {
			return group*columns + lane
		}
		i, half := group*columns+t.pairOrder(lane), columns/2
		return min(i-i%half, radix-half) + i%half
	}
	t.eachFrame(l, src, "srcStride", func(second integer) {
		twiddles, places := t.argument("twiddles"), t.argument("places")
		t.loop("vector", t.length("places"), radix+groups, func() {
			y := make([]pair, radix)
			t.dft(radix, func(i int) source { return t.readPoints(l, t.indexed(src, places, i), second) }, func(i int, z pair) {
				if y[i] = z; i > 0 {
					w := mem{base: twiddles, offset: 2 * (i - 1) * columns * floatBytes}
					y[i] = t.rotate(z, twiddle(w), twiddle(w.plus(columns*floatBytes)))
				}
			})
			for group := range groups {
				square := t.address(t.indexed(work, places, radix+group))
				for part := range 2 {
					rows := make([]vec, columns)
					for lane := range rows {
						z := y[output(group, lane)]
						rows[lane] = [...]vec{z.re, z.im}[part]
					}
					t.transpose(rows, func(column int, v vec) {
						if l == inPairs {
							column = t.pairOrder(column)
						}
						t.store(t.at(square, 2*column+part), v)
					})
				}
			}
			t.advance(2*(radix-1)*columns*floatBytes, twiddles)
			t.advance(4*(radix+groups), places)
		})
		t.advanceBy(t.byteCount("workStride"), work)
	})
}

// readPoints reads a vector of complex numbers at m, and at the same place from second if there are two frames.
func (t *target) readPoints(l layout, m mem, second integer) source {
	re, im := inRow(m)
	switch l {
	case inPairs:
		return t.split(m).source()
	case inRows:
		return source{re, im}
	}
	m.base = second
	return source{t.loadHalves(t.register(), re, m), t.loadHalves(t.register(), im, m.plus(recordBytes))}
}

func middlePass(t *target, radix int, _ layout) {
	work, step := t.argument("work"), t.times(t.argument("groups"), t.rowBytes())
	steps := map[int]integer{1: step} // the odd multiples
	for i := 3; i < radix; i += 2 {
		steps[i] = t.times(step, i)
	}
	row := func(i int) mem {
		if i == 0 {
			return mem{base: work}
		}
		return mem{base: work, index: steps[i/(i&-i)], scale: i & -i}
	}
	t.loop("block", t.argument("blocks"), 1, func() {
		twiddles := t.argument("twiddles")
		t.loop("group", t.argument("groups"), 1, func() {
			t.dft(radix, func(i int) source { return source{row(i), row(i).plus(t.bytes())} }, func(i int, y pair) {
				if i > 0 {
					w := t.factors(mem{base: twiddles, offset: 2 * floatBytes * (i - 1)}, 2)
					y = t.rotate(y, w(0), w(1))
				}
				t.storePair(row(i), row(i).plus(t.bytes()), y)
			})
			t.advance(t.rowBytes(), work)
			t.advance(2*(radix-1)*floatBytes, twiddles)
		})
		t.point(work, row(radix-1))
	})
}

func lastPass(t *target, radix int, l layout) {
	dst, work, entries := t.argument("dst"), t.argument("work"), radix
	if l == inPairs {
		entries *= 2
	}
	t.eachFrame(l, dst, "stride", func(second integer) {
		places := t.argument("places")
		t.loop("block", t.length("places"), entries, func() {
			t.dft(radix, func(i int) source { return source{t.at(work, 2*i), t.at(work, 2*i+1)} }, func(i int, y pair) {
				switch l {
				case inPairs:
					t.join(t.indexed(dst, places, 2*i), t.indexed(dst, places, 2*i+1), y)
				case inRows:
					re, im := inRow(t.indexed(dst, places, i))
					t.storePair(re, im, y)
				case inTwoFrames:
					m := t.indexed(dst, places, i)
					t.store(m, t.apply(opEvenQuads, y.re, y.im))
					m.base = second
					t.store(m, t.apply(opOddQuads, y.re, y.im))
				}
			})
			t.advance(radix*t.rowBytes(), work)
			t.advance(4*entries, places)
		})
	})
}

func multiply(t *target) {
	dst, a, b := t.argument("dst"), t.argument("a"), t.argument("b")
	t.loop("vector", t.length("dst"), 2*t.lanes, func() {
		z, w := t.split(t.at(a, 0)), t.split(t.at(b, 0))
		t.join(t.at(dst, 0), t.at(dst, 1), t.rotate(z, w.re, w.im))
		t.advance(t.rowBytes(), dst, a, b)
	})
}

func mirror(t *target) {
	dst, src, weights, reversed := t.argument("dst"), t.argument("src"), t.argument("weights"), t.reverser()
	end := func(p integer) integer {
		return t.address(mem{base: p, index: t.length("dst"), scale: floatBytes, offset: -t.rowBytes()})
	}
	dstBack, srcBack := end(dst), end(src)
	t.loop("vector", t.length("weights"), 2*t.lanes, func() {
		z, back, w := t.split(t.at(src, 0)), reversed(t.split(t.at(srcBack, 0))), t.split(t.at(weights, 0))
		y := t.rotate(pair{t.sub(z.re, back.re), t.add(z.im, back.im)}, w.re, w.im)
		t.join(t.at(dst, 0), t.at(dst, 1), pair{t.add(y.re, back.re), t.sub(y.im, back.im)})
		t.join(t.at(dstBack, 0), t.at(dstBack, 1), reversed(pair{t.sub(z.re, y.re), t.sub(y.im, z.im)}))
		t.advance(t.rowBytes(), dst, src, weights)
		t.advance(-t.rowBytes(), dstBack, srcBack)
	})
}

// matrix keeps the sums of the even and the odd inputs apart, to hide their latency.
func matrix(t *target) {
	dst, weights, vectors := t.argument("dst"), t.argument("weights"), turnFloats/t.lanes
	t.loop("outputs", t.length("dst"), turnFloats, func() {
		src, sums := t.argument("src"), t.zeros(2*vectors)
		t.loop("inputs", t.length("src"), 2, func() {
			x := t.factors(t.at(src, 0), 2)
			both := [...]operand{x(0), x(1)}
			for i, sum := range sums {
				t.addProduct(sum, t.at(weights, i), both[i/vectors])
			}
			t.advance(2*floatBytes, src)
			t.advance(len(sums)*t.bytes(), weights)
		})
		for i := range vectors {
			t.store(t.at(dst, i), t.add(sums[i], sums[vectors+i]))
		}
		t.advance(turnFloats*floatBytes, dst)
	})
}
