package main

import "math"

func interpolate(t *target) {
	const start, drift, cubicFloats = 12, 13, 16 // of kernel.Cubic
	dst, src := t.argument("dst"), t.argument("src")
	field := func(i int) mem { return mem{base: src, offset: i * floatBytes} }
	t.loop("cubic", t.length("src"), 1, func() {
		x0, dx := t.spread(field(start)), t.spread(field(drift))
		for first := 0; first < recordLanes; first += t.lanes {
			var counts []uint32
			for i := range t.lanes {
				counts = append(counts, math.Float32bits(float32(first+i)))
			}
			x := t.plusProduct(x0, dx, t.words(counts...))
			s := t.loadAll(func(i int) mem { return field(first + i) }, 4)
			slope := t.sub(s[2], s[1])
			bend := t.sub(slope, t.sub(s[1], s[0]))
			y := t.mul(t.sub(t.sub(t.sub(s[3], s[2]), slope), bend), t.constant(1.0/6))
			y = t.plusProduct(t.mul(bend, t.constant(0.5)), y, t.add(x, t.constant(1)))
			y = t.plusProduct(slope, y, t.sub(x, t.constant(1)))
			t.store(mem{base: dst, offset: first * floatBytes}, t.plusProduct(s[1], y, x))
		}
		t.advance(cubicFloats*floatBytes, src)
		t.advance(recordBytes, dst)
	})
}
