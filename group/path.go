package group

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Find returns the channel with a number, such as "487", or a path, such as "9.1.7".
func (p *Plan) Find(numberOrPath string) (Channel, error) {
	text := strings.TrimSpace(numberOrPath)

	number, err := strconv.Atoi(text)
	if err == nil && 1 <= number && number <= len(p.channels) {
		return p.channels[number-1], nil
	}
	for _, c := range p.channels {
		if c.Path == text {
			return c, nil
		}
	}

	first := p.channels[0]
	last := p.channels[len(p.channels)-1]
	return Channel{}, fmt.Errorf("%s has no channel %q: give a number from 1 to %d, or a path from %s to %s",
		p.name, numberOrPath, last.Number, first.Path, last.Path)
}

// checkChannelNumber returns an error unless the plan has a channel with that number.
func (p *Plan) checkChannelNumber(number int) error {
	if number < 1 || number > len(p.channels) {
		return fmt.Errorf("plan %s has no channel %d: use 1 to %d", p.name, number, len(p.channels))
	}
	return nil
}

// findNode returns the index of the named node.
func (p *Plan) findNode(name string) (int, error) {
	i := slices.IndexFunc(p.nodes, func(node Node) bool { return node.Name == name })
	if i < 0 {
		return 0, fmt.Errorf("the plan has no block %q: it has %s", name, p.describeNodes())
	}
	return i, nil
}

// describeNodes lists the first and last block of each rank below the line, for an error message:
// "group.1.1 to group.1.5, supergroup.1".
func (p *Plan) describeNodes() string {
	var ranges []string
	for kind := KindGroup; kind < KindLine; kind++ {
		var names []string
		for _, node := range p.nodes {
			if node.Kind == kind {
				names = append(names, node.Name)
			}
		}
		switch {
		case len(names) == 1:
			ranges = append(ranges, names[0])
		case len(names) > 1:
			ranges = append(ranges, names[0]+" to "+names[len(names)-1])
		}
	}
	if len(ranges) == 0 {
		return "only channels"
	}
	return strings.Join(ranges, ", ")
}

// A blockNamer names the blocks of a tree as a depth-first walk enters them.
//
// A path has three parts in every plan. So a run of groups outside any supergroup is counted as
// an implicit supergroup, and a run of channels outside any group as an implicit group.
type blockNamer struct {
	// count holds the latest number of each kind. Those of groups and channels
	// start again in each parent.
	count [KindLine + 1]int
	// inSupergroup and inGroup say whether such a block, real or implicit, is open.
	inSupergroup bool
	inGroup      bool
}

// enter counts a block of the given kind and returns its name; for a channel, its path.
func (n *blockNamer) enter(kind Kind) string {
	// A block that begins ends any implicit group or supergroup of its own rank or lower,
	// just as one that ends does.
	n.leave(kind)

	if kind <= KindSupergroup && !n.inSupergroup {
		n.count[KindSupergroup]++
		n.count[KindGroup] = 0
		n.inSupergroup = true
	}
	if kind <= KindGroup && !n.inGroup {
		n.count[KindGroup]++
		n.count[KindChannel] = 0
		n.inGroup = true
	}
	if kind != KindGroup && kind != KindSupergroup { // those two were counted above
		n.count[kind]++
	}

	switch kind {
	case KindChannel:
		return fmt.Sprintf("%d.%d.%d", n.count[KindSupergroup], n.count[KindGroup], n.count[KindChannel])
	case KindGroup:
		return fmt.Sprintf("%v.%d.%d", kind, n.count[KindSupergroup], n.count[KindGroup])
	case KindLine:
		return kind.String()
	}
	return fmt.Sprintf("%v.%d", kind, n.count[kind])
}

// leave ends a block of the given kind, and with it any open group or supergroup of no higher rank.
func (n *blockNamer) leave(kind Kind) {
	if kind >= KindGroup {
		n.inGroup = false
	}
	if kind >= KindSupergroup {
		n.inSupergroup = false
	}
}
