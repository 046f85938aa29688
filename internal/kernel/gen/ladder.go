package main

import "slices"

// The fields of kernel.Rung. Each of the three is complex, and so takes two.
const (
	rungPole   = 0
	rungTap    = 2
	rungState  = 4
	rungFields = 6
)

// ladder emits a Kautz filter for eight lanes: a chain of first-order all-pass sections, whose states are tapped.
//
// The chain may have any length, so its state cannot all be in registers. The kernel sweeps through the frames once
// for each two poles, which is enough work to hide the latency of their recurrences. Between sweeps the tile holds
// the chain's signal, and the rows hold the sum of the taps so far.
func ladder(t *target) {
	rows := t.newCursor("rows", 2)
	rungs := t.newCursor("rungs", rungFields)
	t.forEachVector(t.number(1), 1, func(t *target) {
		k := kautzFilter{target: t, rows: rows}
		k.rungs = t.duplicateCursor(rungs)
		k.rungCount = t.length("rungs")
		k.strideBytes = t.argumentInBytes("stride")
		k.emitSweeps()
	}, rows, rungs)
}

// A kautzFilter is the registers that last from one sweep of a ladder to the next.
type kautzFilter struct {
	*target
	rows        cursor
	rungs       cursor // at the first rung of the next sweep
	rungCount   integer
	strideBytes integer
}

// A ladderSweep describes one sweep through the frames.
type ladderSweep struct {
	name  string // of its label
	poles int
	first bool // it takes the filter's input from the rows
	last  bool // it also does the final rung, which has a tap but no pole
}

// emitSweeps emits each kind of sweep, and the branches that choose among them by the number of rungs.
// Two poles or fewer take a single sweep. More take a first of one or two, which leaves an even number,
// and then two each.
func (k kautzFilter) emitSweeps() {
	fewPoles := k.newLabel("fewPoles")
	oddPoles := k.newLabel("oddPoles")
	afterFirst := k.newLabel("afterFirst")
	end := k.newLabel("end")

	// There is one pole fewer than there are rungs.
	k.branch(opJumpIfLess, k.rungCount, 4, fewPoles)
	k.branch(opJumpIfEven, k.rungCount, 0, oddPoles)
	k.emitSweep(ladderSweep{name: "firstTwo", poles: 2, first: true})
	k.advance(-1, k.rungCount) // for the pole that this sweep has more than the other
	k.jump(afterFirst)

	k.label(oddPoles)
	k.emitSweep(ladderSweep{name: "firstOne", poles: 1, first: true})

	k.label(afterFirst)
	k.advance(-4, k.rungCount) // one rung of the first sweep, and three of the last
	k.while("pairs", k.rungCount, 2, func() { k.emitSweep(ladderSweep{name: "two", poles: 2}) })
	k.emitSweep(ladderSweep{name: "lastTwo", poles: 2, last: true})
	k.jump(end)

	k.label(fewPoles)
	for poles := 2; poles >= 0; poles-- {
		k.ifAtLeast(k.rungCount, poles+1, func() {
			k.emitSweep(ladderSweep{name: "only", poles: poles, first: true, last: true})
			k.jump(end)
		})
	}
	k.label(end)
}

// rungField addresses the pole, the tap or the state of a rung, which counts from the first of the present sweep.
func (k kautzFilter) rungField(rung, field int) complexMemory {
	return k.rungs.complexField(rung*rungFields + field)
}

// emitSweep emits a loop that passes every frame through the next rungs, and then moves the cursor past them.
func (k kautzFilter) emitSweep(sweep ladderSweep) {
	poles := make([]complexVector, sweep.poles)
	states := make([]complexVector, sweep.poles)
	taps := make([]complexOperand, sweep.poles)
	for i := range sweep.poles {
		poles[i] = k.loadComplex(k.rungField(i, rungPole).operand())
		states[i] = k.loadComplex(k.rungField(i, rungState).operand())
		taps[i] = k.preloadComplex(k.rungField(i, rungTap).operand())
	}

	signal := k.newComplex()
	tilePointer := k.argument("tile")
	rowPointer := k.duplicate(k.rows.pointer)
	tile := k.adjacentParts(memory{base: tilePointer})
	row := inRow(memory{base: rowPointer})

	k.rotatingLoop(rotation{
		name:   sweep.name,
		frames: k.argument("frames"),
		period: sweep.poles + 1, // the signal and the states
		step: func() {
			sum := k.loadFrame(sweep, signal, row, tile)
			for i, pole := range poles {
				signal, states[i] = k.allPass(signal, states[i], pole)
				k.addComplexProduct(sum, states[i], k.loadComplex(taps[i]))
			}

			if sweep.last {
				finalTap := k.loadComplex(k.rungField(sweep.poles, rungTap).operand())
				k.addComplexProduct(sum, signal, finalTap)
			} else {
				k.storeComplex(tile, signal)
			}
			k.storeComplex(row, sum)

			k.advance(k.complexBytes(), tilePointer)
			k.advanceBy(k.strideBytes, rowPointer)
		},
		epilogue: func() func() {
			final := slices.Clone(states)
			return func() {
				for i, state := range final {
					k.storeComplex(k.rungField(i, rungState), state)
				}
			}
		},
	})
	k.advance(sweep.poles*k.rungs.recordBytes, k.rungs.pointer)
}

// loadFrame loads one frame of a sweep's input into signal, and returns the sum of the taps before this sweep.
func (k kautzFilter) loadFrame(sweep ladderSweep, signal complexVector, row, tile complexMemory) (sum complexVector) {
	if !sweep.first {
		k.moveComplex(signal, tile.operand())
		return k.loadComplex(row.operand())
	}

	k.assign(signal.re, opAdd, k.constant(subnormalGuard), row.re)
	k.move(signal.im, row.im)
	k.prefetch(opPrefetch, row.re.plus(k.rows.recordBytes)) // the next eight lanes, for the next call
	return complexVector{re: k.zero(), im: k.zero()}
}

// allPass emits one sample of a complex first-order all-pass section, whose state before this sample is previous:
//
//	state = x + pole·previous
//	y     = previous - conj(pole)·state
//
// No value is moved. The registers of x become the state, and those of previous become the output.
func (t *target) allPass(x, previous, pole complexVector) (y, state complexVector) {
	state = x
	t.addComplexProduct(state, previous, pole)

	y = previous
	t.subProduct(y.re, state.re, pole.re)
	t.addProduct(y.im, state.re, pole.im)
	t.subProduct(y.re, state.im, pole.im)
	t.subProduct(y.im, state.im, pole.re)
	return y, state
}
