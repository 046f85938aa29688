package main

import (
	"maps"
	"slices"
)

// An interferenceGraph lists, for each virtual register, those that may not share its physical register.
type interferenceGraph map[*register][]*register

// colour gives physical registers to all the integers, and to the vectors that are live from one basic block into
// another. It returns those, which keep their registers for the whole kernel.
//
// The method is greedy graph colouring: in the order of their first writes, each takes the lowest number that none of
// its neighbours in the interference graph has. Nothing is spilled. These values are a kernel's pointers and the
// state of its loops, so its author decides which of them stay in memory, and too many is an error.
func (t *target) colour(graph []*basicBlock) (coloured registerSet) {
	global := registerSet{}
	for _, b := range graph {
		maps.Copy(global, b.liveIn)
	}

	interference := interferenceGraph{}
	for _, b := range graph {
		interference.addIntegers(b)
		interference.addVectors(b, global)
	}

	coloured = registerSet{}
	for _, in := range t.code {
		r := in.dst
		if r == nil || coloured[r] {
			continue
		}
		if r.isVector() && !global[r] {
			continue // the allocator of its basic block will place it
		}

		r.number = interference.lowestFreeNumber(r, coloured)
		if r.number >= t.registers {
			panic("too many vectors are live across basic blocks")
		}
		coloured[r] = true
	}
	return coloured
}

// addIntegers records that each integer which a basic block writes interferes with those that are live after that.
func (g interferenceGraph) addIntegers(b *basicBlock) {
	b.scanBackward(func(written *register, live registerSet) {
		for other := range live {
			if !written.isVector() && !other.isVector() {
				g[written] = append(g[written], other)
				g[other] = append(g[other], written)
			}
		}
	})
}

// addVectors records that the global vectors which occupy a basic block all interfere with each other. That is
// coarser than for integers, because the allocator sets their registers aside for the whole basic block.
func (g interferenceGraph) addVectors(b *basicBlock, global registerSet) {
	var vectors []vector
	for r := range b.occupied {
		if r.isVector() && global[r] {
			vectors = append(vectors, r)
		}
	}
	for _, v := range vectors {
		g[v] = append(g[v], vectors...)
	}
}

// lowestFreeNumber returns the lowest number that no coloured neighbour of r has.
func (g interferenceGraph) lowestFreeNumber(r *register, coloured registerSet) int {
	var taken []int
	for _, neighbour := range g[r] {
		if coloured[neighbour] {
			taken = append(taken, neighbour.number)
		}
	}

	number := 0
	for slices.Contains(taken, number) {
		number++
	}
	return number
}
