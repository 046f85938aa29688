package main

import "slices"

// newVector returns a vector register that nothing has written yet.
func (t *target) newVector() vector { return &register{lanes: t.lanes} }

// at returns the i-th vector from a pointer.
func (t *target) at(pointer integer, i int) memory {
	return memory{base: pointer, offset: i * t.vectorBytes()}
}

// isSplit reports whether the halves of the vector at m lie apart, so that it takes two loads or stores.
func (t *target) isSplit(m memory) bool {
	return t.lanes > recordLanes && m.gap != 0 && m.gap != fieldBytes
}

// compute emits an operation on vectors, and returns its result. An instruction reads one source from memory at
// most, so the last that the machine can read there stays, and the others are loaded first.
func (t *target) compute(in instruction) vector {
	in.src = slices.Clone(in.src)
	hasMemorySource := false
	for i, source := range slices.Backward(in.src) {
		m, ok := source.(memory)
		if !ok {
			continue
		}
		if !hasMemorySource && t.readsMemory(in.op, i) && !t.isSplit(m) {
			hasMemorySource = true
		} else {
			in.src[i] = t.load(m)
		}
	}

	t.lower(t, in)
	return in.dst
}

// apply emits an operation whose result is a new vector.
func (t *target) apply(op opcode, src ...operand) vector {
	return t.compute(instruction{op: op, dst: t.newVector(), src: src})
}

// assign emits an operation whose result goes to an existing register. That is how a value is carried round a loop.
func (t *target) assign(dst vector, op opcode, src ...operand) {
	t.compute(instruction{op: op, dst: dst, src: src})
}

// shift returns the lanes of v, each shifted by some bits as op says.
func (t *target) shift(op opcode, v vector, bits int) vector {
	return t.compute(instruction{op: op, dst: t.newVector(), src: []operand{v}, immediate: bits})
}

// rotateByShifts does the work of an opRotateLeft with two shifts, for the sets that lack it.
func (t *target) rotateByShifts(in instruction) {
	const laneBits = 32
	v := in.src[0].(vector)
	high := t.shift(opShiftLeft, v, in.immediate)
	low := t.shift(opShiftRight, v, laneBits-in.immediate)
	t.assign(in.dst, opOr, high, low)
}

func (t *target) zero() vector            { return t.apply(opZero) }
func (t *target) add(a, b operand) vector { return t.apply(opAdd, a, b) }
func (t *target) sub(a, b operand) vector { return t.apply(opSub, a, b) }
func (t *target) mul(a, b operand) vector { return t.apply(opMul, a, b) }

// zeros returns n new vectors of zeros.
func (t *target) zeros(n int) []vector {
	vectors := make([]vector, n)
	for i := range vectors {
		vectors[i] = t.zero()
	}
	return vectors
}

// plusProduct returns sum + a·b, in a new vector.
func (t *target) plusProduct(sum, a, b operand) vector { return t.apply(opAddProduct, sum, a, b) }

// minusProduct returns sum - a·b, in a new vector.
func (t *target) minusProduct(sum, a, b operand) vector { return t.apply(opSubProduct, sum, a, b) }

// addProduct adds a·b to sum, in place.
func (t *target) addProduct(sum vector, a, b operand) { t.assign(sum, opAddProduct, sum, a, b) }

// subProduct takes a·b from sum, in place.
func (t *target) subProduct(sum vector, a, b operand) { t.assign(sum, opSubProduct, sum, a, b) }

// move copies a register, or a vector in memory, to dst.
func (t *target) move(dst vector, src operand) {
	if m, ok := src.(memory); ok && t.isSplit(m) {
		t.moveHalves(dst, m, m.plus(m.gap))
		return
	}
	t.emit(instruction{op: opMove, dst: dst, src: []operand{src}})
}

// moveHalves loads the sixteen lanes of dst from two places, eight from each.
func (t *target) moveHalves(dst vector, low, high memory) {
	lowHalf := t.narrow().load(low)
	t.emit(instruction{op: opLoadHigh, dst: dst, src: []operand{lowHalf, high}})
}

// load returns a register with the value of src. If src is a register or a constant, others may share the result,
// so it must not be written.
func (t *target) load(src operand) vector {
	m, inMemory := src.(memory)
	if !inMemory {
		return src.(vector)
	}
	if shared, ok := t.loadedConstants[m]; ok {
		return shared
	}

	v := t.newVector()
	t.move(v, m)
	if m.area == inConstants {
		t.loadedConstants[m] = v
	}
	return v
}

// preload prepares an operand that will be read more than once. It loads it if the set has registers to spare,
// and otherwise leaves it in memory.
func (t *target) preload(src operand) operand {
	if t.hasSpareRegisters() {
		return t.load(src)
	}
	return src
}

// loadAll loads n vectors, from at(0) to at(n-1).
func (t *target) loadAll(at func(i int) memory, n int) []vector {
	vectors := make([]vector, n)
	for i := range vectors {
		vectors[i] = t.load(at(i))
	}
	return vectors
}

// loadTwice loads eight floats into both halves of sixteen lanes.
func (t *target) loadTwice(src operand) vector {
	v := t.newVector()
	t.emit(instruction{op: opLoadTwice, dst: v, src: []operand{src}})
	return v
}

// loadFloats loads n floats into the first lanes of a new vector.
func (t *target) loadFloats(m memory, n int) vector {
	v := t.newVector()
	t.emit(instruction{op: opLoadFloats, dst: v, src: []operand{m}, immediate: n})
	return v
}

// broadcast loads one float into every lane of a new vector.
func (t *target) broadcast(m memory) vector {
	v := t.newVector()
	t.emit(instruction{op: opBroadcast, dst: v, src: []operand{m}})
	return v
}

// floatArgument loads a float32 argument into every lane of a new vector.
func (t *target) floatArgument(name string) vector { return t.broadcast(t.parameter(name)) }

// factors prepares n neighbouring floats, each of which is to multiply whole vectors. The result gives the i-th,
// which must be the last source of its product. NEON loads them all now, and multiplies by a lane. The other sets
// broadcast each one when it is asked for.
func (t *target) factors(m memory, n int) func(i int) operand {
	if !t.hasElements {
		return func(i int) operand { return t.broadcast(m.plus(i * floatBytes)) }
	}
	all := t.loadFloats(m, n)
	return func(i int) operand { return element{vector: all, lane: i} }
}

// factor loads one float, as the last source of products with whole vectors.
func (t *target) factor(m memory) operand { return t.factors(m, 1)(0) }

// store writes v at m, in two halves if they lie apart.
func (t *target) store(m memory, v vector) {
	if t.isSplit(m) {
		t.emit(instruction{op: opStoreLow, src: []operand{m, v}})
		t.emit(instruction{op: opStoreHigh, src: []operand{m.plus(m.gap), v}})
		return
	}
	t.emit(instruction{op: opStore, src: []operand{m, v}})
}

// storeAll writes vectors[i] to at(i), for each i.
func (t *target) storeAll(at func(i int) memory, vectors []vector) {
	for i, v := range vectors {
		t.store(at(i), v)
	}
}

// storeOne writes the first lane of v at m.
func (t *target) storeOne(m memory, v vector) {
	t.emit(instruction{op: opStoreOne, src: []operand{m, v}})
}
