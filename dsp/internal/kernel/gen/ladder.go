package main

import (
	"slices"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// The vectors of kernel.Rung.
const (
	rungPole    = 0
	rungTap     = 2
	rungState   = 4
	rungVectors = 6
)

// ladder walks down the frames once for each two rungs, which is enough work to hide the latency of
// their recurrences. Between walks the tile holds the chain's signal, and the rows the sum of the taps.
func (t *target) ladder() {
	t.function("ladder", "(rows, rungs, tile *float32, poles, frames, stride int)")
	rungs, poles, stride := argument("rungs"), argument("poles"), byteCount("stride")
	field := func(rung, name int) (re, im operand.Mem) {
		return t.at(rungs, rung*rungVectors+name), t.at(rungs, rung*rungVectors+name+1)
	}
	walk := func(name string, count int, first bool) {
		var pole, state []pair
		for k := range count {
			pole, state = append(pole, t.loadPair(field(k, rungPole))), append(state, t.loadPair(field(k, rungState)))
		}
		x, tile, row := pair{t.register(), t.register()}, argument("tile"), argument("rows")
		rotating(name, argument("frames"), count+1, func() {
			var y pair
			if first {
				guard := t.load(t.constant(subnormalGuard))
				build.VADDPS(t.at(row, 0), guard, x.re)
				build.VMOVUPS(t.at(row, 1), x.im)
				build.PREFETCHT0(operand.Mem{Base: row, Disp: t.rowBytes()})
				y = pair{t.zero(), t.zero()}
			} else {
				build.VMOVUPS(t.at(tile, 0), x.re)
				build.VMOVUPS(t.at(tile, 1), x.im)
				y = t.loadPair(t.at(row, 0), t.at(row, 1))
			}
			for k, p := range pole {
				// The input becomes the state, and the state the output.
				addTurned(x, state[k], p.re, p.im)
				x, state[k] = state[k], x
				w := state[k]
				subProduct(x.re, w.re, p.re)
				addProduct(x.im, w.re, p.im)
				subProduct(x.re, w.im, p.im)
				subProduct(x.im, w.im, p.re)
				re, im := field(k, rungTap)
				addTurned(y, w, t.load(re), t.load(im))
			}
			x.store(t.at(tile, 0), t.at(tile, 1))
			y.store(t.at(row, 0), t.at(row, 1))
			advance(t.rowBytes(), tile)
			advanceBy(stride, row)
		}, func() func() {
			now := slices.Clone(state)
			return func() {
				for k, w := range now {
					w.store(field(k, rungState))
				}
			}
		})
		advance(count*rungVectors*t.bytes(), rungs)
	}
	build.TESTQ(operand.U32(1), poles)
	build.JZ(operand.LabelRef("even"))
	walk("one", 1, true)
	build.JMP(operand.LabelRef("begun"))
	build.Label("even")
	walk("none", 0, true)
	build.Label("begun")
	build.SHRQ(operand.Imm(1), poles)
	build.JZ(operand.LabelRef("last"))
	loop("pairs", poles, 1, func() { walk("two", 2, false) })
	build.Label("last")
	tap, tile, row := t.loadPair(field(0, rungTap)), argument("tile"), argument("rows")
	loop("frame", argument("frames"), 1, func() {
		y := t.loadPair(t.at(row, 0), t.at(row, 1))
		addTurned(y, t.loadPair(t.at(tile, 0), t.at(tile, 1)), tap.re, tap.im)
		y.store(t.at(row, 0), t.at(row, 1))
		advance(t.rowBytes(), tile)
		advanceBy(stride, row)
	})
	finish()
}

// addTurned adds z·(re + j·im) to sum.
func addTurned(sum, z pair, re, im vec) {
	addProduct(sum.re, z.re, re)
	addProduct(sum.im, z.re, im)
	subProduct(sum.re, z.im, im)
	addProduct(sum.im, z.im, re)
}
