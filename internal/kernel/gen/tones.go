package main

// toneCount matches kernel.ToneCount.
const toneCount = 16

// The fields of kernel.Rotors, each of toneCount floats. A complex value takes two.
const (
	rotorPhasor = 0
	rotorStep   = 2
)

// forEachToneFrame emits a loop over complex frames, with the oscillators of toneCount tones in registers. Each is a
// phasor that is multiplied by its step once a frame. body is given this frame's phasors, times its gain, and a
// function that addresses the lane of a tone, which may be any in the frame.
func forEachToneFrame(t *target, body func(scaled []complexVector, laneOf func(tone int) complexMemory)) {
	rows := t.argument("rows")
	rotors := t.argument("rotors")
	gains := t.argument("gains")
	lanes := t.argument("lanes")
	strideBytes := t.argumentInBytes("stride")

	vectors := toneCount / t.lanes
	rotorField := func(field, i int) complexMemory {
		return complexMemory{re: t.at(rotors, field*vectors+i), im: t.at(rotors, (field+1)*vectors+i)}
	}
	laneOf := func(tone int) complexMemory { return inRow(t.indexed(rows, lanes, tone)) }

	phasors := make([]complexVector, vectors)
	for i := range phasors {
		phasors[i] = t.loadComplex(rotorField(rotorPhasor, i).operand())
	}

	t.doWhile("frame", t.length("gains"), 1, func() {
		gain := t.factor(t.at(gains, 0))
		scaled := make([]complexVector, vectors)
		for i, phasor := range phasors {
			scaled[i] = t.scaleComplex(phasor, gain)
			step := t.loadComplex(rotorField(rotorStep, i).operand())
			next := t.mulComplex(phasor, step.operand())
			t.moveComplex(phasor, next.operand())
		}

		body(scaled, laneOf)
		t.advance(floatBytes, gains)
		t.advanceBy(strideBytes, rows)
	})

	for i, phasor := range phasors {
		t.storeComplex(rotorField(rotorPhasor, i), phasor)
	}
}

// scatter emits the addition of tones to their lanes. The oscillators run as vectors, but their values pass through
// the stack and are added one by one, since two tones may share a lane.
func scatter(t *target) {
	const tonesPerTest = 4 // how often it asks whether the remaining tones are in use
	re := t.reserveStack(toneCount / t.lanes)
	im := t.reserveStack(toneCount / t.lanes)

	forEachToneFrame(t, func(scaled []complexVector, laneOf func(int) complexMemory) {
		for i, z := range scaled {
			t.store(re.plus(i*t.vectorBytes()), z.re)
			t.store(im.plus(i*t.vectorBytes()), z.im)
		}

		end := t.newLabel("added")
		for tone := range toneCount {
			if tone > 0 && tone%tonesPerTest == 0 {
				t.branch(opJumpIfLess, t.parameter("tones"), tone+1, end)
			}
			lane := laneOf(tone)
			t.addOneFloat(lane.re, re.plus(tone*floatBytes))
			t.addOneFloat(lane.im, im.plus(tone*floatBytes))
		}
		t.label(end)
	})
}

// addOneFloat adds the float at src to the float at dst.
func (t *target) addOneFloat(dst, src memory) {
	sum := t.add(t.loadFloats(dst, 1), t.loadFloats(src, 1))
	t.storeOne(dst, sum)
}

// gather emits the correlation of each tone's lane with its oscillator. It fills a vector lane by lane, since on some
// processors the gather instruction is far slower.
func gather(t *target) {
	sums := t.argument("sums")
	forEachToneFrame(t, func(scaled []complexVector, laneOf func(int) complexMemory) {
		for i, phasor := range scaled {
			var z complexVector
			for lane := range t.lanes {
				source := laneOf(i*t.lanes + lane)
				z.re = t.loadIntoLane(z.re, lane, source.re)
				z.im = t.loadIntoLane(z.im, lane, source.im)
			}

			product := t.mulComplex(z, phasor.operand())
			sum := complexMemory{re: t.at(sums, i), im: t.at(sums, len(scaled)+i)}
			t.storeComplex(sum, t.addComplex(product, sum.operand()))
		}
	})
}

// loadIntoLane returns v with one lane loaded from m. Lane 0 must come first: it ignores v, and starts a new vector.
func (t *target) loadIntoLane(v vector, lane int, m memory) vector {
	loaded := t.factor(m).reads()[0]
	if lane == 0 {
		return loaded
	}
	return t.compute(instruction{op: opInsert, dst: v, src: []operand{v, loaded}, immediate: lane})
}
