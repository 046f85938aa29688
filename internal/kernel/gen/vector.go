package main

import (
	"math"
	"slices"
)

// bytes is the size of one vector.
func (t *target) bytes() int { return t.lanes * floatBytes }

// at addresses the i-th vector from a pointer.
func (t *target) at(p integer, i int) mem { return mem{base: p, offset: i * t.bytes()} }

func (t *target) register() vec { return &register{lanes: t.lanes} }

// parted reports whether a vector lies in two pieces.
func (t *target) parted(m mem) bool {
	return t.lanes > recordLanes && m.gap != 0 && m.gap != recordBytes
}

// into emits an operation, after loading the sources that it cannot read from memory.
func (t *target) into(dst vec, o op, n int, src ...operand) vec {
	src = slices.Clone(src)
	free := true
	for i, s := range slices.Backward(src) {
		if m, ok := s.(mem); ok && free && t.readsMemory(o, i) && !t.parted(m) {
			free = false
		} else if ok {
			src[i] = t.load(m)
		}
	}
	t.lower(t, instruction{op: o, dst: dst, src: src, n: n})
	return dst
}

func (t *target) apply(o op, src ...operand) vec { return t.into(t.register(), o, 0, src...) }

func (t *target) shift(o op, v vec, bits int) vec { return t.into(t.register(), o, bits, v) }

func (t *target) zero() vec            { return t.apply(opZero) }
func (t *target) add(a, b operand) vec { return t.apply(opAdd, a, b) }
func (t *target) sub(a, b operand) vec { return t.apply(opSub, a, b) }
func (t *target) mul(a, b operand) vec { return t.apply(opMul, a, b) }

// plusProduct and minusProduct return sum ± a·b.
func (t *target) plusProduct(sum, a, b operand) vec  { return t.apply(opAddProduct, sum, a, b) }
func (t *target) minusProduct(sum, a, b operand) vec { return t.apply(opSubProduct, sum, a, b) }

// addProduct and subProduct do the same in place.
func (t *target) addProduct(sum vec, a, b operand) { t.into(sum, opAddProduct, 0, sum, a, b) }
func (t *target) subProduct(sum vec, a, b operand) { t.into(sum, opSubProduct, 0, sum, a, b) }

func (t *target) set(dst vec, src operand) vec {
	m, ok := src.(mem)
	if !ok || !t.parted(m) {
		t.emit(instruction{op: opMove, dst: dst, src: []operand{src}})
		return dst
	}
	return t.loadHalves(dst, m, m.plus(m.gap))
}

// loadHalves loads sixteen lanes from two places, and loadTwice from one.
func (t *target) loadHalves(dst vec, low, high mem) vec {
	t.emit(instruction{op: opLoadHigh, dst: dst, src: []operand{t.narrow().load(low), high}})
	return dst
}

func (t *target) loadTwice(m operand) vec {
	v := t.register()
	t.emit(instruction{op: opLoadTwice, dst: v, src: []operand{m}})
	return v
}

// load returns a register with the value of src. It may be shared, if src is a register or a constant.
func (t *target) load(src operand) vec {
	m, ok := src.(mem)
	switch {
	case !ok:
		return src.(vec)
	case m.area != inConstants:
		return t.set(t.register(), m)
	case t.loaded[m] == nil:
		t.loaded[m] = t.set(t.register(), m)
	}
	return t.loaded[m]
}

// roomy reports whether there are registers to spare.
func (t *target) roomy() bool { return t.registers > 16 }

// hold loads what will be read more than once, unless registers are short.
func (t *target) hold(src operand) operand {
	if t.roomy() {
		return t.load(src)
	}
	return src
}

func (t *target) store(m mem, v vec) {
	if t.parted(m) {
		t.emit(instruction{op: opStoreLow, src: []operand{m, v}})
		t.emit(instruction{op: opStoreHigh, src: []operand{m.plus(m.gap), v}})
		return
	}
	t.emit(instruction{op: opStore, src: []operand{m, v}})
}

func (t *target) loadAll(at func(int) mem, n int) []vec {
	v := make([]vec, n)
	for i := range v {
		v[i] = t.load(at(i))
	}
	return v
}

func (t *target) storeAll(at func(int) mem, v []vec) {
	for i := range v {
		t.store(at(i), v[i])
	}
}

// loadFloats loads the first n lanes, and storeOne stores the first.
func (t *target) loadFloats(m mem, n int) vec {
	v := t.register()
	t.emit(instruction{op: opLoadFloats, dst: v, src: []operand{m}, n: n})
	return v
}

func (t *target) storeOne(m mem, v vec) { t.emit(instruction{op: opStoreOne, src: []operand{m, v}}) }

// spread loads one float into every lane.
func (t *target) spread(m mem) vec {
	v := t.register()
	t.emit(instruction{op: opSpread, dst: v, src: []operand{m}})
	return v
}

// scalar spreads a float32 parameter over a vector.
func (t *target) scalar(name string) vec { return t.spread(t.parameter(name)) }

// factors returns what gives each of n neighbouring floats, as the last source of a product.
func (t *target) factors(m mem, n int) func(i int) operand {
	if !t.hasElements {
		return func(i int) operand { return t.spread(m.plus(i * floatBytes)) }
	}
	v := t.loadFloats(m, n)
	return func(i int) operand { return element{v, i} }
}

// words is a constant vector.
func (t *target) words(words ...uint32) mem {
	for at := 0; at < len(*t.constants); at += len(words) {
		if slices.Equal((*t.constants)[at:min(at+len(words), len(*t.constants))], words) {
			return mem{area: inConstants, offset: at * floatBytes}
		}
	}
	*t.constants = append(*t.constants, make([]uint32, -len(*t.constants)&(len(words)-1))...)
	*t.constants = append(*t.constants, words...)
	return t.words(words...)
}

func (t *target) bits(word uint32) mem   { return t.words(slices.Repeat([]uint32{word}, t.lanes)...) }
func (t *target) constant(x float64) mem { return t.bits(math.Float32bits(float32(x))) }

// guard is kernel.subnormalGuard.
func (t *target) guard() mem { return t.constant(1e-15) }

// A pair is a vector of complex numbers, and a source is one that may still be in memory.
type (
	pair   struct{ re, im vec }
	source struct{ re, im operand }
)

func (z pair) source() source { return source{z.re, z.im} }

func (t *target) loadPair(re, im operand) pair { return pair{t.load(re), t.load(im)} }

func (t *target) storePair(re, im mem, z pair) {
	t.store(re, z.re)
	t.store(im, z.im)
}

// rotate returns z·(re + j·im).
func (t *target) rotate(z pair, re, im operand) pair {
	return pair{t.minusProduct(t.mul(z.re, re), z.im, im), t.plusProduct(t.mul(z.im, re), z.re, im)}
}
