package kernel

import (
	"math"
	"slices"
)

// A plan is the passes of one transform. The first leaves radix shorter transforms side by side in
// the lanes, and the others run down those with no shuffles.
type plan struct {
	first  *codelet[firstKernel]
	middle []*codelet[middleKernel]
	last   *codelet[lastKernel]
	cost   int // in instructions
}

// callCost is the instructions that it takes to start a pass.
const callCost = 60

// plan returns the cheapest passes for n points, or false if no codelets suit that size.
func (k *kernels) plan(n int, l layout) (best plan, ok bool) {
	best.cost = math.MaxInt
	for ; k != nil; k = k.base {
		for i := range k.first {
			c := &k.first[i]
			rows := n / c.radix
			if c.layout != l || n%c.radix != 0 || rows < c.columns() || l != inPairs && (c.radix%Lanes != 0 || rows%Lanes != 0) {
				continue
			}
			k.descend(plan{first: c, cost: c.cost * roundUp(rows, c.columns()) / c.columns()}, rows, rows*c.groups(), &best)
		}
	}
	return best, best.first != nil
}

// descend tries each way to finish a plan that has transforms of size n left, on so many rows.
func (k *kernels) descend(p plan, n, rows int, best *plan) {
	if p.cost >= best.cost {
		return
	}
	for i := range k.last {
		c := &k.last[i]
		if cost := p.cost + c.cost*(rows/n); c.radix == n && c.layout == p.first.layout && cost < best.cost {
			*best = plan{p.first, slices.Clone(p.middle), c, cost}
		}
	}
	for i := range k.middle {
		c := &k.middle[i]
		// The order changes no cost, so only one is tried.
		if c.layout == inPairs && n%c.radix == 0 && (len(p.middle) == 0 || c.radix >= p.middle[len(p.middle)-1].radix) {
			k.descend(plan{p.first, append(p.middle, c), nil, p.cost + callCost + c.cost*(rows/c.radix)}, n/c.radix, rows, best)
		}
	}
}
