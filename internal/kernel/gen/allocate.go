package main

import (
	"math"
	"slices"
)

// never is the distance to the next use of a value that is not read again.
const never = math.MaxInt

// allocate gives physical registers to the kernel's virtual ones. It passes each instruction to write, with spills
// and reloads among them, and returns how many bytes of stack the kernel needs.
//
// A vector's number may change when it is reloaded, so write must print an instruction at once, and not keep it.
func (t *target) allocate(write func(instruction)) (stackBytes int) {
	graph := controlFlowGraph(t.code)
	findLiveness(graph)
	coloured := t.colour(graph)

	spillSlots := 0
	for _, b := range graph {
		a := &allocator{target: t, coloured: coloured, holders: make([]vector, t.registers), write: write}
		a.allocateBasicBlock(b)
		spillSlots = max(spillSlots, len(a.spillSlots))
	}
	return t.stackBytes + spillSlots*t.vectorBytes()
}

// An allocator gives registers to the local vectors of one basic block: those that are live nowhere else.
//
// It goes through the instructions in order. A vector takes a register when it is written, and frees it after its
// last use. When none is free, the allocator spills the vector whose next use is farthest away. That is Belady's
// rule, which gives the fewest reloads, and can be followed here because straight code's future is known. It matters
// most to the FFT, whose larger butterflies have more values than AVX2 has registers.
type allocator struct {
	*target
	coloured   registerSet   // what already has its register, and is not local
	holders    []vector      // what is in each physical register; nil if it is free
	spillSlots []vector      // what was last stored in each slot on the stack
	remaining  []instruction // of the basic block, from the one in hand on
	write      func(instruction)
}

// allocateBasicBlock sets aside the registers of the coloured vectors, and then allocates and writes each instruction.
func (a *allocator) allocateBasicBlock(b *basicBlock) {
	for r := range b.occupied {
		if r.isVector() && a.coloured[r] {
			a.holders[r.number] = r
		}
	}

	for i, in := range b.code {
		a.remaining = b.code[i:]
		in.src = a.restoreSources(in)
		if a.isLocal(in.dst) {
			a.placeResult(in)
		}
		a.write(in)
		a.freeDead(in)
	}
}

func (a *allocator) isLocal(r *register) bool { return r != nil && !a.coloured[r] }

// isResident reports whether a vector is in a physical register now.
func (a *allocator) isResident(v vector) bool { return a.holders[v.number] == v }

// nextUse returns how many instructions after the one in hand r is next read, or never. It ignores reads that are
// nearer than from.
func (a *allocator) nextUse(r *register, from int) int {
	for distance := from; distance < len(a.remaining); distance++ {
		if slices.Contains(a.remaining[distance].reads(), r) {
			return distance
		}
	}
	return never
}

// dies reports whether r is a local vector that nothing reads after the instruction in hand.
func (a *allocator) dies(r *register) bool { return a.isLocal(r) && a.nextUse(r, 1) == never }

// restoreSources returns an instruction's sources, after making readable those that were spilled. One of them may be
// read where it lies, as a memory operand. The others are reloaded.
func (a *allocator) restoreSources(in instruction) []operand {
	sources := slices.Clone(in.src)
	for i, source := range slices.Backward(in.src) {
		v, isWhole := source.(vector)
		if e, ok := source.(element); ok {
			v = e.vector
		}
		if !a.isLocal(v) || a.isResident(v) {
			continue
		}

		hasMemorySource := slices.ContainsFunc(sources, isMemory)
		mayStay := isWhole && !hasMemorySource && v != in.dst && a.readsMemory(in.op, i)
		// A reload pays only if the value is wanted again, and displaces no other.
		reloadPays := !a.dies(v) && slices.Contains(a.holders, nil)
		if mayStay && !reloadPays {
			sources[i] = *v.home
			continue
		}

		a.occupy(a.freeRegister(), v)
		a.write(instruction{op: opMove, dst: v, src: []operand{*v.home}})
	}
	return sources
}

// placeResult gives a register to the local vector that an instruction writes, and notes whether memory has a copy
// of the new value. Only a constant does, which can then be evicted without a store (rematerialisation).
func (a *allocator) placeResult(in instruction) {
	if !a.isResident(in.dst) {
		a.occupy(a.resultRegister(in), in.dst)
	}

	in.dst.home = nil
	if in.op != opMove {
		return
	}
	if m, ok := in.src[0].(memory); ok && m.area == inConstants {
		in.dst.home = &m
	}
}

// resultRegister picks the physical register for an instruction's result. It prefers that of a source which dies,
// if the machine can overwrite it: a multiply-add then needs no move.
func (a *allocator) resultRegister(in instruction) int {
	for i, source := range in.src {
		if v, ok := source.(vector); ok && a.dies(v) && a.overwrites(in.op, i) {
			return v.number
		}
	}
	return a.freeRegister()
}

// occupy puts a vector in the physical register of that number.
func (a *allocator) occupy(number int, v vector) {
	v.number = number
	a.holders[number] = v
}

// freeDead frees the registers of the local vectors that an instruction is the last to use.
func (a *allocator) freeDead(in instruction) {
	for _, r := range append(in.reads(), in.dst) {
		if a.dies(r) && a.isResident(r) {
			a.holders[r.number] = nil
		}
	}
}

// freeRegister returns the number of a physical register that may be overwritten. If none is free, it evicts the
// local vector whose next use is farthest, and never one that the instruction in hand reads.
func (a *allocator) freeRegister() int {
	if free := slices.Index(a.holders, nil); free >= 0 {
		return free
	}

	var victim vector
	farthest := 0
	for _, v := range a.holders {
		distance := a.nextUse(v, 0)
		if a.isLocal(v) && distance > farthest {
			victim = v
			farthest = distance
		}
	}
	if victim == nil {
		panic("too few registers are left for one instruction")
	}

	if victim.home == nil {
		a.spill(victim)
	}
	return victim.number
}

// spill stores a vector on the stack. It takes the first slot that was its own or whose value is dead, or a new one.
func (a *allocator) spill(v vector) {
	slot := slices.IndexFunc(a.spillSlots, func(owner vector) bool {
		return owner == v || a.nextUse(owner, 0) == never
	})
	if slot < 0 {
		slot = len(a.spillSlots)
		a.spillSlots = append(a.spillSlots, nil)
	}

	a.spillSlots[slot] = v
	v.home = &memory{area: onStack, offset: a.stackBytes + slot*a.vectorBytes()}
	a.write(instruction{op: opStore, src: []operand{*v.home, v}})
}
