package main

// The fields of kernel.Carriers. A complex value takes two.
const (
	carrierNow      = 0
	carrierLast     = 2
	carrierTwiceCos = 4
	carrierMirror   = 5
	carrierFields   = 6
)

// The fields of kernel.ExactCarriers. A complex value takes two, or four in double precision.
const (
	exactPhasor = 0
	exactLeap   = 4
	exactGain   = 8
	exactBack   = 10
	exactFields = 12
)

// An oscillator is one vector of kernel.Carriers, in registers.
type oscillator struct {
	now      complexVector // the phasor of this frame
	last     complexVector // and of the frame before
	twiceCos operand
}

func (t *target) loadOscillator(carriers cursor) *oscillator {
	return &oscillator{
		now:      t.loadComplex(carriers.complexField(carrierNow).operand()),
		last:     t.loadComplex(carriers.complexField(carrierLast).operand()),
		twiceCos: t.preload(carriers.field(carrierTwiceCos)),
	}
}

func (t *target) storeOscillator(carriers cursor, o *oscillator) {
	t.storeComplex(carriers.complexField(carrierNow), o.now)
	t.storeComplex(carriers.complexField(carrierLast), o.last)
}

// step emits one frame of Chebyshev's recurrence, next = 2·cos(ω)·now - last. The new phasor overwrites the oldest,
// and the two change roles.
func (o *oscillator) step(t *target) {
	t.assign(o.last.re, opProductMinus, o.last.re, o.now.re, o.twiceCos)
	t.assign(o.last.im, opProductMinus, o.last.im, o.now.im, o.twiceCos)
	o.now, o.last = o.last, o.now
}

// restart emits the kernel that sets each recursive carrier afresh from a phasor in double precision, and then turns
// that phasor on to the next restart.
func restart(t *target) {
	fast := t.newCursor("fast", carrierFields)
	exact := t.newCursor("exact", exactFields)
	t.doWhile("record", t.length("fast"), 1, func() {
		for firstLane := 0; firstLane < recordLanes; firstLane += t.lanes {
			t.restartVector(fast, exact, firstLane)
		}
		t.advance(fast.recordBytes, fast.pointer)
		t.advance(exact.recordBytes, exact.pointer)
	})
}

// restartVector emits the restart of one vector of carriers, which begins at some lane of the present records.
func (t *target) restartVector(fast, exact cursor, firstLane int) {
	singles := func(c cursor, field int) complexMemory {
		offset := firstLane * floatBytes
		return complexMemory{re: c.field(field).plus(offset), im: c.field(field + 1).plus(offset)}
	}
	// In double precision the same lanes take two vectors, half 0 and half 1.
	doubles := func(field, half int) complexMemory {
		offset := 2*firstLane*floatBytes + half*t.vectorBytes()
		return complexMemory{re: exact.field(field).plus(offset), im: exact.field(field + 2).plus(offset)}
	}

	low := doubles(exactPhasor, 0)
	high := doubles(exactPhasor, 1)
	phasor := complexVector{re: t.apply(opToSingle, low.re, high.re), im: t.apply(opToSingle, low.im, high.im)}

	gain := t.preloadComplex(singles(exact, exactGain).operand())
	now := t.mulComplex(phasor, gain)
	t.storeComplex(singles(fast, carrierNow), now)

	back := t.preloadComplex(singles(exact, exactBack).operand())
	last := t.mulComplex(now, back)
	t.storeComplex(singles(fast, carrierLast), last)

	for half := range 2 {
		exactNow := t.loadComplex(doubles(exactPhasor, half).operand())
		leap := t.loadComplex(doubles(exactLeap, half).operand())
		t.storeComplex(doubles(exactPhasor, half), t.mulComplex64(exactNow, leap))
	}
}

// mulComplex64 returns z·w, for vectors in double precision.
func (t *target) mulComplex64(z, w complexVector) complexVector {
	re := t.apply(opSubProduct64, t.apply(opMul64, z.re, w.re), z.im, w.im)
	im := t.apply(opAddProduct64, t.apply(opMul64, z.im, w.re), z.re, w.im)
	return complexVector{re: re, im: im}
}
