package main

import (
	"maps"
	"math"
	"slices"
)

type registerSet map[*register]bool

// A run is code with no way in but its start, and no way out but its end.
type run struct {
	code    []instruction
	next    []*run
	liveIn  registerSet
	touched registerSet // what it reads, writes or must keep
}

// splitRuns cuts code at its labels and jumps, and finds what is live at each cut.
func splitRuns(code []instruction) []*run {
	var runs []*run
	labelled := map[string]*run{}
	for i, in := range code {
		if i == 0 || in.op == opLabel || code[i-1].op.jumps() {
			runs = append(runs, &run{liveIn: registerSet{}, touched: registerSet{}})
		}
		r := runs[len(runs)-1]
		if r.code = append(r.code, in); in.op == opLabel {
			labelled[in.label] = r
		}
	}
	for i, r := range runs {
		last := r.code[len(r.code)-1]
		if last.op.jumps() {
			r.next = append(r.next, labelled[last.label])
		}
		if last.op != opJump && i+1 < len(runs) {
			r.next = append(r.next, runs[i+1])
		}
	}
	for grown := true; grown; {
		grown = false
		for _, r := range slices.Backward(runs) {
			live := r.walkBack(func(written *register, _ registerSet) { r.touched[written] = true })
			grown = grown || len(live) > len(r.liveIn)
			r.liveIn = live
			maps.Copy(r.touched, live)
		}
	}
	return runs
}

// walkBack visits each write with what is live after it, and returns what is live at the start.
func (r *run) walkBack(visit func(written *register, live registerSet)) registerSet {
	live := registerSet{}
	for _, next := range r.next {
		maps.Copy(live, next.liveIn)
	}
	for _, in := range slices.Backward(r.code) {
		if in.dst != nil {
			visit(in.dst, live)
			delete(live, in.dst)
		}
		for _, s := range in.reads() {
			live[s] = true
		}
	}
	return live
}

// colour numbers the integers, and the vectors that outlive a run, and returns them. They never move.
func (t *target) colour(runs []*run) registerSet {
	lasting, clashes := registerSet{}, map[*register][]*register{}
	for _, r := range runs {
		maps.Copy(lasting, r.liveIn)
	}
	for _, r := range runs {
		r.walkBack(func(written *register, live registerSet) {
			for other := range live {
				if integers := written.lanes == 0 && other.lanes == 0; integers {
					clashes[written], clashes[other] = append(clashes[written], other), append(clashes[other], written)
				}
			}
		})
		for a := range r.touched {
			for b := range r.touched {
				if a.lanes > 0 && b.lanes > 0 && lasting[a] && lasting[b] {
					clashes[a] = append(clashes[a], b)
				}
			}
		}
	}
	fixed := registerSet{}
	for _, in := range t.code {
		r := in.dst
		if r == nil || fixed[r] || r.lanes > 0 && !lasting[r] {
			continue
		}
		for slices.ContainsFunc(clashes[r], func(other *register) bool { return fixed[other] && other.number == r.number }) {
			r.number++
		}
		if fixed[r] = true; r.number >= t.registers {
			panic("too many vectors outlive a run of code")
		}
	}
	return fixed
}

// An allocator gives registers to the vectors that live within one run. When there is none
// left it spills the vector whose next use is farthest, which is Belady's rule.
type allocator struct {
	*target
	fixed  registerSet
	holder []*register
	rest   []instruction // from the one in hand on
	slots  []*register   // who has each place on the stack
	print  func(instruction)
}

// allocate prints the function's instructions with their registers, and returns its stack's size.
func (t *target) allocate(write func(instruction)) (stackBytes int) {
	runs := splitRuns(t.code)
	fixed, slots := t.colour(runs), 0
	for _, r := range runs {
		a := &allocator{target: t, fixed: fixed, holder: make([]*register, t.registers), print: write}
		for v := range r.touched {
			if v.lanes > 0 && fixed[v] {
				a.holder[v.number] = v
			}
		}
		for i, in := range r.code {
			a.rest = r.code[i:]
			a.step(in)
		}
		slots = max(slots, len(a.slots))
	}
	return t.stackBytes + slots*t.bytes()
}

func (a *allocator) local(r *register) bool { return r != nil && !a.fixed[r] }
func (a *allocator) held(r *register) bool  { return a.holder[r.number] == r }

// nextUse counts the instructions until r is read, looking no sooner than from.
func (a *allocator) nextUse(r *register, from int) int {
	for i := from; i < len(a.rest); i++ {
		if slices.Contains(a.rest[i].reads(), r) {
			return i
		}
	}
	return math.MaxInt
}

func (a *allocator) dies(r *register) bool { return a.local(r) && a.nextUse(r, 1) == math.MaxInt }

func (a *allocator) step(in instruction) {
	in.src = slices.Clone(in.src)
	inMemory := slices.ContainsFunc(in.src, func(s operand) bool { _, ok := s.(mem); return ok })
	for i, s := range slices.Backward(in.src) {
		r, whole := s.(*register)
		if e, ok := s.(element); ok {
			r = e.vec
		}
		switch {
		case !a.local(r) || a.held(r):
		case whole && !inMemory && r != in.dst && a.readsMemory(in.op, i) && (a.dies(r) || !slices.Contains(a.holder, nil)):
			in.src[i], inMemory = *r.home, true
		default:
			a.give(r, a.vacancy())
			a.print(instruction{op: opMove, dst: r, src: []operand{*r.home}})
		}
	}
	if a.local(in.dst) {
		if !a.held(in.dst) {
			a.give(in.dst, a.placeFor(in))
		}
		in.dst.home = nil
		if in.op == opMove {
			if m, ok := in.src[0].(mem); ok && m.area == inConstants {
				in.dst.home = &m
			}
		}
	}
	a.print(in)
	for _, r := range append(in.reads(), in.dst) {
		if a.dies(r) && a.held(r) {
			a.holder[r.number] = nil
		}
	}
}

func (a *allocator) give(r *register, number int) { r.number, a.holder[number] = number, r }

// placeFor picks the register of a result: that of a source which dies, if the machine can write it.
func (a *allocator) placeFor(in instruction) int {
	for i, s := range in.src {
		if r, ok := s.(*register); ok && a.dies(r) && a.overwrites(in.op, i) {
			return r.number
		}
	}
	return a.vacancy()
}

// vacancy returns a free register, and spills for it if it must.
func (a *allocator) vacancy() int {
	if free := slices.Index(a.holder, nil); free >= 0 {
		return free
	}
	var victim *register
	farthest := 0
	for _, r := range a.holder {
		if use := a.nextUse(r, 0); a.local(r) && use > farthest {
			victim, farthest = r, use
		}
	}
	if victim == nil {
		panic("too few registers are left for one instruction")
	}
	if victim.home == nil {
		slot := slices.IndexFunc(a.slots, func(r *register) bool { return r == victim || a.nextUse(r, 0) == math.MaxInt })
		if slot < 0 {
			slot, a.slots = len(a.slots), append(a.slots, nil)
		}
		a.slots[slot], victim.home = victim, &mem{area: onStack, offset: a.stackBytes + slot*a.bytes()}
		a.print(instruction{op: opStore, src: []operand{*victim.home, victim}})
	}
	return victim.number
}
