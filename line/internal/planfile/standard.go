package planfile

import "github.com/longlines-fdm/longlines/group"

// A standardBlock is one that a file may hold without defining it. It is taken from a built-in plan.
type standardBlock struct {
	name     string
	planName string
	// depth is how many steps below the plan's root it is, each to the first child.
	depth int
}

func standardBlocks() []standardBlock {
	return []standardBlock{
		{name: "channel", planName: "group", depth: 1},
		{name: "group", planName: "group", depth: 0},
		{name: "supergroup", planName: "supergroup", depth: 0},
		{name: "mastergroup", planName: "mastergroup", depth: 0},
		{name: "supermastergroup", planName: "supermastergroup", depth: 0},
		{name: "assembly", planName: "g332-2", depth: 1},
		{name: "channel-3khz", planName: "g235-group", depth: 1},
		{name: "group-3khz", planName: "g235-group", depth: 0},
		{name: "supergroup-3khz", planName: "g235", depth: 1},
	}
}

// findStandardBlock returns the standard block with a name, and reports whether there is one.
func findStandardBlock(name string) (standardBlock, bool) {
	for _, standard := range standardBlocks() {
		if standard.name == name {
			return standard, true
		}
	}
	return standardBlock{}, false
}

// build takes the block out of its built-in plan, and counts what is in it.
func (s standardBlock) build() (*sizedBlock, error) {
	plan, err := group.LookupPlan(s.planName)
	if err != nil {
		return nil, err
	}
	block := plan.Root()
	for range s.depth {
		block = block.Children[0].Block
	}
	return withSize(block), nil
}
