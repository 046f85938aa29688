package main

// An operand is a source of an instruction: a *register, an element or a memory.
type operand interface {
	// reads returns the registers that an instruction reads in using the operand.
	reads() []*register
}

// A register is a virtual register: a variable of a kernel, known by its pointer. It may be written more than
// once. The allocator gives it the number of a physical register.
type register struct {
	lanes  int     // zero for an integer or a pointer
	number int     // of the physical register
	home   *memory // where a copy of its present value lies, if anywhere: a spill slot, or the constant pool
}

// These names say what a register holds.
type (
	vector  = *register
	integer = *register // a count or a pointer
)

func (r *register) isVector() bool { return r.lanes > 0 }

func (r *register) reads() []*register { return []*register{r} }

// An element is one lane of a vector, as a factor of all the lanes of another. Only NEON has such products.
type element struct {
	vector
	lane int
}

// An area is what an address counts from.
type area int

const (
	atPointer   area = iota // a base register
	inArguments             // the kernel's first argument
	inConstants             // the constant pool
	onStack                 // the kernel's vectors on the stack
)

// A memory is the operand at the address base + index·scale + offset, in bytes. Only the area atPointer has
// a base, and its index is optional.
type memory struct {
	area   area
	base   integer
	index  integer
	scale  int
	offset int
	name   string // of an argument, which Go's assembler wants beside its offset
	// gap is how many bytes the second eight lanes of a wider vector lie beyond the first eight.
	// Zero means that they follow directly.
	gap int
}

func (m memory) reads() []*register {
	var list []*register
	if m.base != nil {
		list = append(list, m.base)
	}
	if m.index != nil {
		list = append(list, m.index)
	}
	return list
}

// plus returns the operand that lies some bytes further on.
func (m memory) plus(bytes int) memory {
	m.offset += bytes
	return m
}

func isMemory(o operand) bool {
	_, ok := o.(memory)
	return ok
}
