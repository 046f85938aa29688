package main

// parameter returns where the argument lies that the twin calls name. For a slice, that is its pointer, and
// name_len is its length.
func (t *target) parameter(name string) memory {
	place, ok := t.arguments[name]
	if !ok {
		panic("the twin has no parameter " + name)
	}
	return place
}

// applyInteger emits an operation whose result is a new integer register.
func (t *target) applyInteger(op opcode, immediate int, src ...operand) integer {
	result := &register{}
	t.emit(instruction{op: op, dst: result, src: src, immediate: immediate})
	return result
}

// argument loads an int, a pointer or a slice's pointer into a new register.
func (t *target) argument(name string) integer { return t.applyInteger(opLoad64, 0, t.parameter(name)) }

// length loads the length of a slice argument into a new register.
func (t *target) length(slice string) integer { return t.argument(slice + "_len") }

// argumentInBytes loads an argument that counts floats, such as a stride, and converts it to bytes.
func (t *target) argumentInBytes(name string) integer { return t.times(t.argument(name), floatBytes) }

// number returns a new register that holds n.
func (t *target) number(n int) integer { return t.applyInteger(opInteger, n) }

// setNumber puts n in an existing register.
func (t *target) setNumber(dst integer, n int) {
	t.emit(instruction{op: opInteger, dst: dst, immediate: n})
}

// address returns a new register that points to m.
func (t *target) address(m memory) integer { return t.applyInteger(opAddress, 0, m) }

// setAddress makes an existing register point to m.
func (t *target) setAddress(dst integer, m memory) {
	t.emit(instruction{op: opAddress, dst: dst, src: []operand{m}})
}

// duplicate returns a new register with the value of r.
func (t *target) duplicate(r integer) integer { return t.address(memory{base: r}) }

// times returns a new register that holds r·n.
func (t *target) times(r integer, n int) integer { return t.applyInteger(opTimes, n, r) }

// indexed loads entry i of a table of int32, and returns the operand base[table[i]], where base points to floats.
func (t *target) indexed(base, table integer, i int) memory {
	index := t.applyInteger(opLoad32, 0, memory{base: table, offset: i * int32Bytes})
	return memory{base: base, index: index, scale: floatBytes}
}

// advance adds a constant to each of some registers. For a pointer it counts bytes.
func (t *target) advance(amount int, registers ...integer) {
	for _, r := range registers {
		t.setAddress(r, memory{base: r, offset: amount})
	}
}

// advanceBy moves a pointer on by the bytes that a register holds.
func (t *target) advanceBy(bytes, pointer integer) {
	t.setAddress(pointer, memory{base: pointer, index: bytes, scale: 1})
}

// prefetch emits opPrefetch or opPrefetchToWrite for the cache line of m.
func (t *target) prefetch(op opcode, m memory) { t.emit(instruction{op: op, src: []operand{m}}) }
