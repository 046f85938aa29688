package main

import "slices"

// The fields of kernel.Rung.
const (
	rungPole   = 0
	rungTap    = 2
	rungState  = 4
	rungFields = 6
)

func ladder(t *target) {
	rows, rungs := t.column("rows", 2), t.column("rungs", rungFields)
	t.columns(t.number(1), 1, func(t *target) { ladderColumn(t, rows, column{t.duplicate(rungs.pointer), rungs.bytes}) }, rows, rungs)
}

// ladderColumn walks down the frames once for each two rungs, which is enough work to hide the latency of
// their recurrences. Between walks the tile holds the chain's signal, and the rows the sum of the taps.
func ladderColumn(t *target, rows, rungs column) {
	count, stride := t.length("rungs"), t.byteCount("stride")
	field := func(rung, name int) (re, im mem) {
		return rungs.field(rung*rungFields + name), rungs.field(rung*rungFields + name + 1)
	}
	walk := func(name string, count int, first bool) {
		var pole, state []pair
		var taps []source
		for k := range count {
			pole, state = append(pole, t.loadPair(field(k, rungPole))), append(state, t.loadPair(field(k, rungState)))
			re, im := field(k, rungTap)
			taps = append(taps, source{t.hold(re), t.hold(im)})
		}
		x, tile, row := pair{t.register(), t.register()}, t.argument("tile"), t.duplicate(rows.pointer)
		rowRe, rowIm := inRow(mem{base: row})
		t.rotating(name, t.argument("frames"), count+1, func() {
			var y pair
			if first {
				t.into(x.re, opAdd, 0, t.guard(), rowRe)
				t.set(x.im, rowIm)
				t.emit(instruction{op: opPrefetch, src: []operand{rowRe.plus(rows.bytes)}})
				y = pair{t.zero(), t.zero()}
			} else {
				t.set(x.re, t.at(tile, 0))
				t.set(x.im, t.at(tile, 1))
				y = t.loadPair(rowRe, rowIm)
			}
			for k, p := range pole {
				// The input becomes the state, and the state the output.
				t.addTurned(x, state[k], p)
				x, state[k] = state[k], x
				w := state[k]
				t.subProduct(x.re, w.re, p.re)
				t.addProduct(x.im, w.re, p.im)
				t.subProduct(x.re, w.im, p.im)
				t.subProduct(x.im, w.im, p.re)
				t.addTurned(y, w, t.loadPair(taps[k].re, taps[k].im))
			}
			t.storePair(t.at(tile, 0), t.at(tile, 1), x)
			t.storePair(rowRe, rowIm, y)
			t.advance(t.rowBytes(), tile)
			t.advanceBy(stride, row)
		}, func() func() {
			now := slices.Clone(state)
			return func() {
				for k, w := range now {
					re, im := field(k, rungState)
					t.storePair(re, im, w)
				}
			}
		})
		t.advance(count*rungs.bytes, rungs.pointer)
	}
	// The last rung has no pole.
	odd, begun := t.newLabel("oddPoles"), t.newLabel("begun")
	t.branch(opIfEven, count, 0, odd)
	walk("none", 0, true)
	t.jump(begun)
	t.label(odd)
	walk("one", 1, true)
	t.label(begun)
	t.advance(-1, count)
	t.while("pairs", count, 2, func() { walk("two", 2, false) })

	tap, tile, row := t.loadPair(field(0, rungTap)), t.argument("tile"), t.duplicate(rows.pointer)
	t.loop("frame", t.argument("frames"), 1, func() {
		re, im := inRow(mem{base: row})
		y := t.loadPair(re, im)
		t.addTurned(y, t.loadPair(t.at(tile, 0), t.at(tile, 1)), tap)
		t.storePair(re, im, y)
		t.advance(t.rowBytes(), tile)
		t.advanceBy(stride, row)
	})
}

// addTurned adds z·w to sum.
func (t *target) addTurned(sum, z, w pair) {
	t.addProduct(sum.re, z.re, w.re)
	t.addProduct(sum.im, z.re, w.im)
	t.subProduct(sum.re, z.im, w.im)
	t.addProduct(sum.im, z.im, w.re)
}
