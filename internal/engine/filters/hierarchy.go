package filters

import (
	"cmp"
	"slices"

	"github.com/longlines-fdm/longlines/group"
)

// A blockNode is a group or a larger block in the tree of a frequency plan.
type blockNode struct {
	group.Node
	band     Band       // its basic band
	parent   *blockNode // nil if it goes straight onto the line
	position int        // among the blocks of its rank, from the lowest on the line
}

// buildHierarchy makes the tree of the plan's blocks, and notes where each channel hangs in it.
func (l *LinkFilters) buildHierarchy() {
	l.channels = l.plan.Channels()
	l.innermost = make([]*blockNode, len(l.channels))

	// A plan lists each block before those within it. So when a block is reached, the innermost one
	// so far round any of its channels is its parent.
	for _, node := range l.plan.Nodes() {
		if node.Kind >= group.KindLine {
			continue
		}
		block := &blockNode{
			Node:   node,
			band:   basicBand(l.plan, l.channels, node),
			parent: l.innermost[node.FirstChannel-1],
		}
		l.blocksByRank[node.Kind] = append(l.blocksByRank[node.Kind], block)
		for number := node.FirstChannel; number <= node.LastChannel; number++ {
			l.innermost[number-1] = block
		}
	}

	for _, blocks := range l.blocksByRank {
		slices.SortFunc(blocks, func(a, b *blockNode) int { return cmp.Compare(a.LowHz, b.LowHz) })
		for i, block := range blocks {
			block.position = i
		}
	}
}

// hasBlocks reports whether any channel lies in a block, and is not modulated straight onto the line.
func (l *LinkFilters) hasBlocks() bool {
	return slices.ContainsFunc(l.innermost, func(block *blockNode) bool { return block != nil })
}

// adjacentBlocks returns the blocks of the same rank that lie next below and next above one on the line.
func (l *LinkFilters) adjacentBlocks(block *blockNode) []*blockNode {
	peers := l.blocksByRank[block.Kind]
	var adjacent []*blockNode
	if block.position > 0 {
		adjacent = append(adjacent, peers[block.position-1])
	}
	if block.position+1 < len(peers) {
		adjacent = append(adjacent, peers[block.position+1])
	}
	return adjacent
}

// enclosing returns the block itself, or else its first ancestor, that has at least a rank. It is nil
// if there is none, or if b is nil.
func (b *blockNode) enclosing(rank group.Kind) *blockNode {
	for b != nil && b.Kind < rank {
		b = b.parent
	}
	return b
}
