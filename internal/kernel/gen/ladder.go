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
	walk := func(name string, count int, first, last bool) {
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
			if last { // that rung has no pole
				t.addTurned(y, x, t.loadPair(field(count, rungTap)))
			} else {
				t.storePair(t.at(tile, 0), t.at(tile, 1), x)
			}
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
	// There is one pole fewer than there are rungs.
	few, odd, begun, end := t.newLabel("fewPoles"), t.newLabel("oddPoles"), t.newLabel("begun"), t.newLabel("end")
	t.branch(opIfLess, count, 4, few)
	t.branch(opIfEven, count, 0, odd)
	walk("firstTwo", 2, true, false)
	t.advance(-1, count)
	t.jump(begun)
	t.label(odd)
	walk("firstOne", 1, true, false)
	t.label(begun)
	t.advance(-4, count)
	t.while("pairs", count, 2, func() { walk("two", 2, false, false) })
	walk("lastTwo", 2, false, true)
	t.jump(end)

	t.label(few)
	for poles := 2; poles >= 0; poles-- {
		t.ifAtLeast(count, poles+1, func() {
			walk("only", poles, true, true)
			t.jump(end)
		})
	}
	t.label(end)
}

// addTurned adds z·w to sum.
func (t *target) addTurned(sum, z, w pair) {
	t.addProduct(sum.re, z.re, w.re)
	t.addProduct(sum.im, z.re, w.im)
	t.subProduct(sum.re, z.im, w.im)
	t.addProduct(sum.im, z.im, w.re)
}
