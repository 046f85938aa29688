package main

import (
	"maps"
	"slices"
)

type registerSet map[*register]bool

// A basicBlock is code with no way in but its start, and no way out but its end.
type basicBlock struct {
	code       []instruction
	successors []*basicBlock
	liveIn     registerSet // the registers whose values at its start may yet be read
	occupied   registerSet // those, and the ones that it writes: all that need a place while it runs
}

// controlFlowGraph cuts code into basic blocks at its labels and jumps, and gives each its successors.
func controlFlowGraph(code []instruction) []*basicBlock {
	var graph []*basicBlock
	labelled := map[string]*basicBlock{}
	for i, in := range code {
		if i == 0 || in.op == opLabel || code[i-1].op.jumps() {
			graph = append(graph, &basicBlock{liveIn: registerSet{}, occupied: registerSet{}})
		}
		b := graph[len(graph)-1]
		b.code = append(b.code, in)
		if in.op == opLabel {
			labelled[in.label] = b
		}
	}

	for i, b := range graph {
		last := b.code[len(b.code)-1]
		if last.op.jumps() {
			b.successors = append(b.successors, labelled[last.label])
		}
		fallsThrough := last.op != opJump && i+1 < len(graph)
		if fallsThrough {
			b.successors = append(b.successors, graph[i+1])
		}
	}
	return graph
}

// findLiveness fills in liveIn and occupied for each basic block.
//
// A register is live where some path goes on to read it before writing it. This is the usual backward data-flow
// analysis: what is live at the start of a basic block follows from what is live at the start of its successors.
// Loops make that circular, so it starts from empty sets and repeats until none grows.
func findLiveness(graph []*basicBlock) {
	for grown := true; grown; {
		grown = false
		for _, b := range slices.Backward(graph) {
			liveIn := b.scanBackward(func(written *register, _ registerSet) { b.occupied[written] = true })
			if len(liveIn) > len(b.liveIn) {
				grown = true
			}
			b.liveIn = liveIn
			maps.Copy(b.occupied, liveIn)
		}
	}
}

// scanBackward goes from the end of a basic block to its start, and returns the registers that are live there.
// It calls visit for each write to a register, with those that are live just after it.
func (b *basicBlock) scanBackward(visit func(written *register, live registerSet)) registerSet {
	live := registerSet{}
	for _, successor := range b.successors {
		maps.Copy(live, successor.liveIn)
	}

	for _, in := range slices.Backward(b.code) {
		if in.dst != nil {
			visit(in.dst, live)
			delete(live, in.dst)
		}
		for _, r := range in.reads() {
			live[r] = true
		}
	}
	return live
}
