package kernel

import (
	"math"
	"slices"
)

// callCost is about how many instructions it takes to start a pass.
const callCost = 60

// A plan is the passes of one [Transform]. The product of their radices is its size.
type plan struct {
	first  *codelet[firstKernel]
	middle []*codelet[middleKernel]
	last   *codelet[lastKernel]
	cost   int // in instructions
}

// plan returns the cheapest passes for n points, or false if no codelets suit that size.
//
// It searches all the ways to factorise n into the radices of this set's codelets, or of its base's, by branch and
// bound. It counts instructions and times nothing, so a size always gets the same plan, and rounds in the same way.
func (k *kernels) plan(n int, l layout) (best plan, ok bool) {
	best.cost = math.MaxInt
	for set := k; set != nil; set = set.base {
		for i := range set.first {
			first := &set.first[i]
			if first.layout != l || !first.canBegin(n) {
				continue
			}

			columns := n / first.radix
			vectors := roundUp(columns, first.columnsPerVector()) / first.columnsPerVector()
			begun := plan{first: first, cost: first.cost * vectors}
			set.complete(begun, columns, columns*first.strips(), &best)
		}
	}
	return best, best.first != nil
}

// canBegin reports whether a first pass of this shape suits a transform of n points.
func (s *shape) canBegin(n int) bool {
	columns := n / s.radix
	if n%s.radix != 0 || columns < s.columnsPerVector() {
		return false
	}
	// Vectors of pairs may start anywhere, but those of Rows must start with a row.
	return s.layout == inPairs || s.radix%Lanes == 0 && columns%Lanes == 0
}

// complete tries each way to finish a partial plan, and replaces best with any that is cheaper. The subtransforms that
// remain have the given size, and fill workRows rows in all. So a pass takes workRows/radix butterflies.
func (k *kernels) complete(partial plan, size, workRows int, best *plan) {
	if partial.cost >= best.cost {
		return
	}

	for i := range k.last {
		last := &k.last[i]
		if last.radix != size || last.layout != partial.first.layout {
			continue
		}
		cost := partial.cost + last.cost*(workRows/size)
		if cost < best.cost {
			*best = plan{first: partial.first, middle: slices.Clone(partial.middle), last: last, cost: cost}
		}
	}

	// The order of the middle passes changes no cost, so only that of rising radix is tried.
	leastRadix := 0
	if len(partial.middle) > 0 {
		leastRadix = partial.middle[len(partial.middle)-1].radix
	}
	for i := range k.middle {
		middle := &k.middle[i]
		// The codelets that are listed for pairs serve every layout.
		if middle.layout != inPairs || size%middle.radix != 0 || middle.radix < leastRadix {
			continue
		}
		longer := partial
		longer.middle = append(longer.middle, middle)
		longer.cost += callCost + middle.cost*(workRows/middle.radix)
		k.complete(longer, size/middle.radix, workRows, best)
	}
}
