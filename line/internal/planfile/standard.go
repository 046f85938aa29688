package planfile

import (
	"slices"

	"github.com/longlines-fdm/longlines/group"
)

// A standard block is found in a built-in plan, so many steps down through first children.
type standard struct {
	name, plan string
	depth      int
}

func standards() []standard {
	return []standard{
		{"channel", "group", 1}, {"group", "group", 0}, {"supergroup", "supergroup", 0},
		{"mastergroup", "mastergroup", 0}, {"supermastergroup", "supermastergroup", 0}, {"assembly", "g332-2", 1},
		{"channel-3khz", "g235-group", 1}, {"group-3khz", "g235-group", 0}, {"supergroup-3khz", "g235", 1},
	}
}

func standardNames() []string {
	var names []string
	for _, s := range standards() {
		names = append(names, s.name)
	}
	return names
}

// standardBlock takes one of standardNames.
func standardBlock(name string) (*built, error) {
	s := standards()[slices.Index(standardNames(), name)]
	plan, err := group.LookupPlan(s.plan)
	if err != nil {
		return nil, err
	}
	block := plan.Root()
	for range s.depth {
		block = block.Children[0].Block
	}
	return counted(block), nil
}

// counted walks a block of a built-in plan.
func counted(block group.Block) *built {
	b := &built{Block: block, pilots: len(block.Pilots)}
	if block.Kind == group.KindChannel {
		b.channels = 1
	}
	for _, child := range block.Children {
		part := counted(child.Block)
		b.channels, b.pilots = b.channels+part.channels, b.pilots+part.pilots
	}
	return b
}
