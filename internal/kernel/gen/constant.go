package main

import (
	"math"
	"slices"
)

const (
	// signBit is that of a float32.
	signBit = 1 << 31
	// subnormalGuard matches the constant of package kernel, which explains it.
	subnormalGuard = 1e-15
)

// constantWords returns the place in the constant pool of a vector with these words in its lanes.
// It adds the vector, aligned to its own size, unless the pool has it already.
func (t *target) constantWords(words ...uint32) memory {
	for at := 0; at+len(words) <= len(t.constants); at += len(words) {
		if slices.Equal(t.constants[at:at+len(words)], words) {
			return memory{area: inConstants, offset: at * floatBytes}
		}
	}

	at := roundUp(len(t.constants), len(words))
	padding := make([]uint32, at-len(t.constants))
	t.constants = slices.Concat(t.constants, padding, words)
	return memory{area: inConstants, offset: at * floatBytes}
}

// constantBits returns a constant vector with the same 32 bits in every lane.
func (t *target) constantBits(word uint32) memory {
	return t.constantWords(slices.Repeat([]uint32{word}, t.lanes)...)
}

// constant returns a constant vector with x in every lane.
func (t *target) constant(x float64) memory { return t.constantBits(math.Float32bits(float32(x))) }
